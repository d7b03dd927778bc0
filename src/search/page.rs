//! One page of results, bounded in objects and in bytes.

use crate::query::Keys;
use crate::record::{Body, Holdings};
use crate::snapshot::Object;

/// What a page may hold beyond two kibibytes for each object of its size.
const SPARE_BYTES: usize = 192 << 10;

/// Counting decodes each object, so it stops here.
const MOST_COUNTED: usize = 2000;

#[derive(Debug)]
pub struct Page {
    pub objects: Vec<Object>,
    /// `None` at the end of the results.
    pub next: Option<Keys>,
    pub total: Option<u64>,
    pub(super) found: usize,
    size: usize,
    bytes: usize,
    keeps_objects: bool,
}

impl Page {
    pub(super) fn new(size: usize) -> Page {
        Page { objects: Vec::new(), next: None, total: None, found: 0, size, bytes: 0, keeps_objects: true }
    }

    /// A page that only counts, for a total that no index gives.
    pub(super) fn counting() -> Page {
        Page { keeps_objects: false, ..Page::new(MOST_COUNTED) }
    }

    /// How many more objects fit.
    pub(super) fn room(&self) -> usize {
        if self.bytes > SPARE_BYTES + (self.size << 11) { 0 } else { self.size - self.found }
    }

    pub(super) fn push(&mut self, mut object: Object) {
        self.found += 1;
        if !self.keeps_objects {
            return;
        }
        // Only a lookup shows an entity's resources.
        if let Body::Entity(entity) = &mut object.record.body {
            (entity.networks, entity.autnums) = (Holdings::default(), Holdings::default());
            object.stored = object.record.encode().len();
        }
        self.bytes += object.footprint();
        self.objects.push(object);
    }
}
