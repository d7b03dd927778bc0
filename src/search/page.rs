//! One page of a search's results, which is bounded both in objects and in bytes.

use crate::query::Keys;
use crate::record::{Body, Holdings};
use crate::snapshot::Object;

/// The bytes that a page may hold beyond 2 KiB for each object of its size.
const SPARE_BYTES: usize = 192 << 10;

/// The most results that are counted one by one. Counting has to decode each object.
const MAX_COUNTED: usize = 2000;

/// The objects that one request for a search returns.
#[derive(Debug)]
pub struct Page {
    /// The results, in the order of the search.
    pub objects: Vec<Object>,
    /// Where the next page starts, or `None` at the end of the results. A page that paused for the read
    /// budget has a next page even if it is short or empty.
    pub next: Option<Keys>,
    /// The number of results on all pages, if the client asked for it and it could be counted.
    pub total: Option<u64>,
    /// The number of objects that were pushed, including those that a counting page did not keep.
    pub(super) found: usize,
    /// The most objects that the page takes.
    size: usize,
    /// The sum of the footprints of `objects`.
    bytes: usize,
    keeps_objects: bool,
}

impl Page {
    /// Returns an empty page for at most `size` objects.
    pub(super) fn new(size: usize) -> Page {
        Page { objects: Vec::new(), next: None, total: None, found: 0, size, bytes: 0, keeps_objects: true }
    }

    /// Returns a page that only counts its objects, for a total that no index gives.
    pub(super) fn counting() -> Page {
        Page { keeps_objects: false, ..Page::new(MAX_COUNTED) }
    }

    /// Returns how many more objects fit, which is none once the page has too many bytes.
    pub(super) fn room(&self) -> usize {
        if self.bytes > SPARE_BYTES + (self.size << 11) { 0 } else { self.size - self.found }
    }

    /// Adds an object. The caller must have checked that there is [room](Page::room).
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
