//! The half of a summary that the registries give.

use super::holder::{abuse_mailbox, holder};
use crate::record::{Action, Class, Record, Statuses};
use crate::resource::{Range, Space};
use crate::snapshot::{Catalog, Error, Object, Reader, Row, SourceKind, Store};
use crate::text::clip;
use crate::time::format_time;

/// A description may run to megabytes, and a batch has a hundred.
const MAX_TEXT_BYTES: usize = 1024;
/// How far up a holder is looked for.
const MAX_ANCESTORS: usize = 16;

/// An empty text is unknown.
#[derive(Debug, Default, PartialEq)]
pub struct RegistrationFields {
    pub network: String,
    pub name: String,
    pub country: String,
    pub registry: String,
    pub allocated: String,
    pub holder: String,
    pub holder_handle: String,
    pub holder_basis: &'static str,
    pub abuse: String,
}

pub(super) fn short(text: &str) -> String {
    clip(text, MAX_TEXT_BYTES).to_owned()
}

/// The RIR whose record it is, if it is one's.
pub(super) fn rir<'a>(record: &Record, catalog: &'a Catalog) -> Option<&'a str> {
    catalog.source(&record.source)?.registry.as_deref()
}

/// Whoever is named on reserved space, or on a registry's own block, does not hold it.
pub(super) fn is_nobodys(record: &Record) -> bool {
    record.status.contains(Statuses::RESERVED) || record.is_pool && !record.status.contains(Statuses::ACTIVE)
}

fn is_statistics(record: &Record, catalog: &Catalog) -> bool {
    catalog.source(&record.source).is_some_and(|source| source.kind == SourceKind::Statistics)
}

impl RegistrationFields {
    /// `around` are the other rows that cover the object.
    pub(super) async fn of<S: Store>(
        reader: &Reader<'_, S>,
        row: &Row,
        object: &Object,
        around: impl Iterator<Item = &(Range, Row)>,
    ) -> Result<RegistrationFields, Error> {
        let record = &object.record;
        let registration =
            record.registration().ok_or_else(|| row.block.inconsistent("a network or autnum in each row"))?;
        let range = registration.range;
        let is_prefix = range.space() != Space::Asn && range.prefix_length().is_some();
        let allocated = record.events.iter().find(|event| event.action == Action::Registration);
        let mut allocated = allocated.and_then(|event| format_time(event.time)).unwrap_or_default();
        allocated.truncate(allocated.find('T').unwrap_or(0));
        let publisher =
            reader.catalog.source(&record.source).map_or(&record.source[..], |source| source.publisher());
        let mut registered = RegistrationFields {
            network: if is_prefix { range.prefix_text() } else { range.default_handle() },
            name: short(&registration.name),
            country: short(&registration.country),
            registry: short(publisher),
            allocated,
            ..RegistrationFields::default()
        };
        if is_nobodys(record) {
            return Ok(registered);
        }
        registered.abuse = short(abuse_mailbox(object, reader.format()).unwrap_or_default());
        let own = holder(object, reader.format());
        registered.holder_handle = short(own.handle);
        match own.name {
            Some((name, basis)) => (registered.holder, registered.holder_basis) = (short(name), basis),
            // What names its own holder, if only by a handle, is not an ancestor's.
            None if !own.handle.is_empty() || is_statistics(record, reader.catalog) => {}
            None => registered.take_ancestors_holder(reader, record, around.collect()).await?,
        }
        Ok(registered)
    }

    async fn take_ancestors_holder<S: Store>(
        &mut self,
        reader: &Reader<'_, S>,
        record: &Record,
        mut around: Vec<&(Range, Row)>,
    ) -> Result<(), Error> {
        around.sort_by_key(|(range, _)| range.smallest_first());
        let own_rir = rir(record, reader.catalog);
        for (range, row) in around.into_iter().take(MAX_ANCESTORS) {
            let ancestor = reader.object(Class::of(*range), row).await?;
            // What another registry says of the space around is from before a transfer.
            let is_foreign = own_rir.is_some() && rir(&ancestor.record, reader.catalog) != own_rir;
            if is_foreign || ancestor.record.is_pool || is_nobodys(&ancestor.record) {
                continue;
            }
            let found = holder(&ancestor, reader.format());
            if let Some((name, _)) = found.name {
                (self.holder, self.holder_handle, self.holder_basis) =
                    (short(name), short(found.handle), "ancestor");
            }
            if found.name.is_some()
                || !found.handle.is_empty()
                || is_statistics(&ancestor.record, reader.catalog)
            {
                break;
            }
        }
        Ok(())
    }
}
