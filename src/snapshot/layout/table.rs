//! One table, as a catalog lists it.

use std::sync::Arc;

use crate::snapshot::{Block, Error, Location, TableId};
use crate::wire::{Raw, Value, message};

/// A static B-tree of rows. Only its root is held here, and the blocks below are read on demand.
#[derive(Debug)]
pub struct Table {
    /// The identity of the table, which says what its rows are.
    pub id: TableId,
    /// Whether no object has two rows, so that counting rows counts objects.
    pub one_row_per_object: bool,
    /// The top of the tree, which is always an index block. That of an empty table has no rows.
    pub root: Arc<Block>,
}

impl Table {
    /// Decodes the root block of a table.
    pub(in crate::snapshot) fn new(
        id: TableId,
        one_row_per_object: bool,
        root: Vec<u8>,
    ) -> Result<Table, Error> {
        let root = Arc::new(Block::decode(root, Location::Root(id.clone()))?);
        Ok(Table { id, one_row_per_object, root })
    }

    /// Returns whether the table has no rows.
    pub fn is_empty(&self) -> bool {
        self.root.is_empty()
    }
}

/// A table whose root is not decoded yet. The root needs the table's name, which may come after it.
#[derive(Default)]
struct StoredTable {
    id: TableId,
    one_row_per_object: bool,
    root: Vec<u8>,
}
message!(StoredTable { 1: id, 2: one_row_per_object, 3: root });

impl Value for Table {
    fn write(&self, number: u64, out: &mut Vec<u8>) {
        let Table { id, one_row_per_object, root } = self;
        StoredTable { id: id.clone(), one_row_per_object: *one_row_per_object, root: root.raw().to_vec() }
            .write(number, out);
    }

    fn read(raw: Raw) -> Option<Table> {
        let StoredTable { id, one_row_per_object, root } = StoredTable::read(raw)?;
        if root.is_empty() {
            return Some(Table { id, one_row_per_object, root: Arc::default() });
        }
        Table::new(id, one_row_per_object, root).ok()
    }
}
