//! Where in a snapshot a stored value belongs, so that an error can say where it happened.

use std::fmt;

use crate::snapshot::{BlockId, TableId};

/// The place of a stored value in its generation.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Location {
    /// The catalog that is stored under this name.
    Catalog(BlockId),
    /// The root block of a table. It has no name of its own, because the catalog contains it.
    Root(TableId),
    /// A block below the root of a table.
    Block(TableId, BlockId),
}

impl Location {
    /// Returns the name of the value in the store. A root block has none.
    pub fn id(&self) -> Option<BlockId> {
        match *self {
            Location::Catalog(id) | Location::Block(_, id) => Some(id),
            Location::Root(_) => None,
        }
    }

    /// Returns the location of a block that the index block at this location lists.
    pub fn child(&self, id: BlockId) -> Location {
        match self {
            Location::Root(table) | Location::Block(table, _) => Location::Block(table.clone(), id),
            Location::Catalog(_) => Location::Block(TableId::default(), id),
        }
    }
}

/// Writes the subject of an error's sentence, such as "in the table 'ips', block b-…".
impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Location::Catalog(id) => write!(f, "the catalog in block {id}"),
            Location::Root(table) => write!(f, "in the table '{table}', the root block"),
            Location::Block(table, id) => write!(f, "in the table '{table}', block {id}"),
        }
    }
}
