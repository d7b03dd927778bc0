//! The catalog: what one generation holds, and the root of each of its tables.

use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Block, BlockId, Error, Store};
use crate::record::{ByClass, Class, Field, Registry, Statuses};
use crate::resource::Range;
use crate::text::authority;

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Catalog {
    pub sources: Vec<Source>,
    pub counts: ByClass<u64>,
    /// Where IANA's bootstrap files send the queries that the mirror cannot answer.
    pub delegations: Vec<Delegation>,
    /// The registries that have active resources in this snapshot.
    pub held: Vec<Registry>,
    /// Empty tables are left out.
    pub tables: Vec<Table>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Source {
    pub name: String,
    /// When the data was produced, or else its newest change, in seconds since 1970.
    pub time: Option<i64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Delegation {
    /// The base URL of an RDAP service, with its trailing slash.
    pub url: String,
    pub ranges: Vec<Range>,
}

/// A class's records, or one of its indexes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct TableId {
    pub class: Class,
    pub field: Option<Field>,
}

impl TableId {
    pub fn records(class: Class) -> TableId {
        TableId { class, field: None }
    }

    pub fn index(class: Class, field: Field) -> TableId {
        match (class, field) {
            (Class::Entity, Field::Handle) => TableId::records(class),
            _ => TableId { class, field: Some(field) },
        }
    }
}

impl fmt::Display for TableId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(self.class.search_path())?;
        self.field.map_or(Ok(()), |field| write!(f, " by {field:?}"))
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Table {
    pub id: TableId,
    /// No object has two rows, so counting rows counts objects.
    pub one_row_per_object: bool,
    #[serde(with = "raw_block")]
    pub root: Arc<Block>,
}

impl Catalog {
    pub fn table(&self, id: TableId) -> Option<&Table> {
        self.tables.iter().find(|table| table.id == id)
    }

    pub fn count(&self, class: Class) -> u64 {
        self.counts[class]
    }

    /// Where to send a lookup of a range, given the status of the mirror's own answer, if any.
    /// An administrative object only stands in for a registry that the mirror does not hold.
    pub fn referral(&self, range: Range, answer: Option<Statuses>) -> Option<&str> {
        if answer.is_some_and(|status| !status.contains(Statuses::ADMINISTRATIVE)) {
            return None;
        }
        let offers =
            self.delegations.iter().flat_map(|it| it.ranges.iter().map(move |offer| (offer, &it.url)));
        let (_, url) =
            offers.filter(|(offer, _)| offer.covers(range)).min_by_key(|(offer, _)| offer.span())?;
        let is_held =
            Registry::named_in(authority(url)).is_some_and(|registry| self.held.contains(&registry));
        (answer.is_none() || !is_held).then_some(url)
    }

    pub fn encode(&self) -> Vec<u8> {
        postcard::to_allocvec(self).unwrap_or_default()
    }

    pub async fn fetch(store: &impl Store, generation: BlockId) -> Result<Catalog, Error> {
        Catalog::decode(&generation.fetch(store).await?)
    }

    pub fn decode(raw: &[u8]) -> Result<Catalog, Error> {
        postcard::from_bytes(raw).map_err(|_| Error::Inconsistent)
    }
}

mod raw_block {
    use serde::de::Error;
    use serde::{Deserializer, Serializer};

    use super::{Arc, Block, Deserialize};

    pub fn serialize<S: Serializer>(block: &Arc<Block>, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(block.raw())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Arc<Block>, D::Error> {
        let raw = <&[u8]>::deserialize(deserializer)?;
        Block::decode(raw.to_vec()).map(Arc::new).map_err(D::Error::custom)
    }
}
