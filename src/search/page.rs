//! One page of results, bounded in objects and in bytes.

use super::Resume;
use crate::record::{Body, Holdings};
use crate::snapshot::Object;

/// Stored bytes that a page may hold beyond a kibibyte for each object of its size.
const SPARE_BYTES: usize = 192 << 10;

#[derive(Debug)]
pub struct Page {
    pub objects: Vec<Object>,
    pub next: Resume,
    pub total: Option<u64>,
    size: usize,
    bytes: usize,
}

impl Page {
    pub(super) fn new(size: usize) -> Page {
        Page { objects: Vec::new(), next: None, total: None, size, bytes: 0 }
    }

    /// How many more objects fit.
    pub(super) fn room(&self) -> usize {
        if self.bytes > SPARE_BYTES + (self.size << 10) { 0 } else { self.size - self.objects.len() }
    }

    pub(super) fn push(&mut self, mut object: Object) {
        // Only a lookup shows an entity's resources.
        if let Body::Entity(entity) = &mut object.record.body {
            (entity.networks, entity.autnums) = (Holdings::default(), Holdings::default());
            object.bytes = object.record.encode().len() + object.cards.len() * 128;
        }
        self.bytes += object.bytes;
        self.objects.push(object);
    }
}
