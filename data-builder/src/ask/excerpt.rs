//! Builds one answer of a registry into a snapshot in memory, and reads the summary from that.
//!
//! The answer passes through the same reader, linking and redaction as any input of a build. What comes out
//! is an [`Excerpt`] of the registry's database, which is also what the cache keeps. Its blocks are named
//! after their hashes, so damage to them is noticed.

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, Mutex, PoisonError};

use base64::prelude::{BASE64_STANDARD, Engine};
use rdap_edge::Store;
use rdap_edge::record::{Class, Kind};
use rdap_edge::resource::Range;
use rdap_edge::snapshot::{BlockId, BlockSink, Cache, Catalog, Object, Reader, compress_block};
use rdap_edge::summary::{RegistrationFields, Status, Summariser};
use serde::{Deserialize, Serialize};

use super::problem::Problem;
use crate::registry::Registry;
use crate::staging::Intake;
use crate::store::walk::block_on;
use crate::{compile, format};

/// The size of the block cache for reading one excerpt.
const CACHE_BYTES: usize = 1 << 20;

/// A snapshot that has only what one answer said.
#[derive(Default, Serialize, Deserialize)]
pub struct Excerpt {
    /// The key of the catalog.
    generation: String,
    /// The compressed blocks in Base64, by key.
    blocks: Mutex<BTreeMap<String, String>>,
}

/// What a registry says of the network or autnum that covers a value.
pub struct Registered {
    /// The members of the summary.
    pub fields: Arc<RegistrationFields>,
    /// The object's range.
    pub range: Range,
    /// The registry's word for the kind of delegation, such as `ASSIGNED PA`.
    pub kind: String,
    /// The RIR that answered, or whose national registry did.
    pub registry: Option<Registry>,
    /// When the answer arrived, in seconds since 1970.
    pub time: i64,
    /// How many of the object's contacts count against a limit on personal objects.
    pub personal_objects: u32,
}

impl Excerpt {
    /// Builds an answer that arrived at `time`, in seconds since 1970.
    pub fn build(answer: &[u8], time: i64) -> Result<Excerpt, Problem> {
        let (mut intake, excerpt) = (Intake::default(), Excerpt::default());
        format::read_bytes("answer", answer, &mut intake).map_err(|_| Problem::Unreadable)?;
        if intake.records[Class::Network].is_empty() && intake.records[Class::Autnum].is_empty() {
            // The reader skips a placeholder without calling it malformed.
            let is_placeholder = intake.report.malformed.count == 0;
            return Err(if is_placeholder { Problem::NoDelegation } else { Problem::Unreadable });
        }
        let mut catalog = compile::compile(&mut intake, &excerpt, &compile::Options::default())
            .map_err(|_| Problem::Unreadable)?;
        // The build dates a source by its newest change, but an answer is as recent as its arrival.
        catalog.sources.iter_mut().for_each(|source| source.time = Some(time));
        let generation = excerpt.put(&catalog.encode()).map_err(|_| Problem::Unreadable)?;
        Ok(Excerpt { generation: generation.to_string(), ..excerpt })
    }

    /// Returns what the excerpt says of a value, if it has a delegation that covers the value.
    pub fn registered(&self, value: Range) -> Result<Registered, Problem> {
        block_on(self.read(value)).unwrap_or(Err(Problem::Unreadable))
    }

    /// Does the work of [`Excerpt::registered`]. Returns `None` if the excerpt is damaged.
    async fn read(&self, value: Range) -> Option<Result<Registered, Problem>> {
        let catalog = Catalog::fetch(self, BlockId::from_key(&self.generation)?).await.ok()?;
        let (cache, class) = (Cache::new(CACHE_BYTES), Class::of(value));
        let reader = Reader::new(self, &cache, &catalog, u32::MAX);
        let covering = reader.covering(class, value).await.ok()?;
        let Some((range, row)) = covering.into_iter().min_by_key(|(range, _)| range.smallest_first()) else {
            return Some(Err(Problem::NotCovering));
        };
        let object = reader.object(class, &row).await.ok()?;
        let fields = Summariser::new(&reader).summary(value).await.ok()?.registration;
        if fields.status != Some(Status::Delegated) || object.record.is_pool {
            return Some(Err(Problem::NoDelegation));
        }
        let source = catalog.source(&object.record.source)?;
        let national = || Registry::of_national_server(&source.name).map(|(registry, _)| registry);
        Some(Ok(Registered {
            fields,
            range,
            kind: object.record.registration()?.kind.clone(),
            registry: Registry::of_source(&source.name).or_else(national),
            time: source.time?,
            personal_objects: personal_objects(&object),
        }))
    }

    fn put(&self, raw: &[u8]) -> io::Result<BlockId> {
        let (id, compressed) = compress_block(raw)?;
        let mut blocks = self.blocks.lock().unwrap_or_else(PoisonError::into_inner);
        blocks.insert(id.to_string(), BASE64_STANDARD.encode(compressed));
        Ok(id)
    }
}

/// Counts the people and roles whose cards came with an object. A role with an abuse mailbox does not count.
fn personal_objects(object: &Object) -> u32 {
    let contacts = object.record.contacts.iter().zip(&object.cards);
    let cards = contacts.filter(|(contact, _)| !contact.is_maintainer).filter_map(|(_, card)| card.as_ref());
    cards.filter(|card| card.kind != Kind::Org && !card.has_abuse_mailbox()).count() as u32
}

impl Registered {
    /// Returns whether the object is known to have been delegated by an ISP, and not by the RIR itself.
    pub fn is_sub_delegation(&self) -> bool {
        let words = self.registry.map_or(&[][..], |registry| registry.facts().rdap_sub_delegations);
        words.iter().any(|word| word.eq_ignore_ascii_case(&self.kind))
            || Registry::level(self.registry, &self.kind).is_some_and(|level| !level.is_direct())
    }

    /// Returns whether nothing more specific can be registered inside the object, so that it is the answer
    /// for every value that it covers.
    pub fn is_final(&self) -> bool {
        let statuses = self.registry.map_or(&[][..], |registry| registry.facts().final_statuses);
        Class::of(self.range) == Class::Network
            && statuses.iter().any(|status| status.eq_ignore_ascii_case(&self.kind))
    }
}

impl BlockSink for Excerpt {
    fn store(&self, raw_blocks: Vec<Vec<u8>>) -> io::Result<Vec<BlockId>> {
        raw_blocks.iter().map(|raw| self.put(raw)).collect()
    }
}

impl Store for Excerpt {
    async fn get(&self, key: &str) -> io::Result<Option<Vec<u8>>> {
        let blocks = self.blocks.lock().unwrap_or_else(PoisonError::into_inner);
        blocks.get(key).map(|block| BASE64_STANDARD.decode(block).map_err(io::Error::other)).transpose()
    }
}
