//! The part of a summary that the registries give, taken from the object that an RDAP lookup would find.
//!
//! If that object says nothing of its holder, the name is taken from the nearest enclosing object that does.
//! So an assignment of 192.0.2.0/28 with no organisation or description gets the name of the ISP that holds
//! 192.0.2.0/24, and [`HolderBasis::Ancestor`] says so.

use super::holder::{HolderBasis, abuse_mailbox, holder};
use crate::record::{Action, Class, Record, Statuses};
use crate::resource::{Range, Space};
use crate::snapshot::{Catalog, Error, Object, Reader, Row, SourceKind, Store};
use crate::text::clip;
use crate::time::format_time;

/// The length at which a member's text is cut. A description may run to megabytes, and a batch has a hundred
/// summaries.
const MAX_TEXT_BYTES: usize = 1024;
/// The most enclosing objects that are searched for a holder.
const MAX_ANCESTORS: usize = 16;

/// The members of a summary that come from a network or autnum. `None` means that the mirror does not know.
#[derive(Debug, Default, PartialEq)]
pub struct RegistrationFields {
    /// The object's range: a prefix, `FIRST - LAST`, or AS numbers as in `AS64496`.
    pub network: Option<String>,
    /// The object's own name, such as RPSL's `netname`.
    pub name: Option<String>,
    /// The object's country code.
    pub country: Option<String>,
    /// The object's publisher: its RIR, or else its source.
    pub registry: Option<String>,
    /// The date of registration, as `YYYY-MM-DD`.
    pub allocated: Option<String>,
    /// A name for the holder that a person can read.
    pub holder: Option<String>,
    /// The holder's handle, which may be known without a name.
    pub holder_handle: Option<String>,
    /// The place that `holder` was taken from.
    pub holder_basis: Option<HolderBasis>,
    /// The e-mail address for abuse reports.
    pub abuse: Option<String>,
}

/// Returns a stored text as a member's value: cut to length, or `None` if it is empty.
pub(super) fn member_text(text: &str) -> Option<String> {
    (!text.is_empty()).then(|| clip(text, MAX_TEXT_BYTES).to_owned())
}

/// Returns the RIR that publishes a record, if one does.
pub(super) fn rir<'a>(record: &Record, catalog: &'a Catalog) -> Option<&'a str> {
    catalog.source(&record.source)?.registry.as_deref()
}

/// Returns whether a record is reserved space or a registry's own block. Whoever is named on such a record
/// does not hold it.
pub(super) fn has_no_holder(record: &Record) -> bool {
    record.status.contains(Statuses::RESERVED) || record.is_pool && !record.status.contains(Statuses::ACTIVE)
}

fn is_statistics(record: &Record, catalog: &Catalog) -> bool {
    catalog.source(&record.source).is_some_and(|source| source.kind == SourceKind::Statistics)
}

fn registration_date(record: &Record) -> Option<String> {
    let event = record.events.iter().find(|event| event.action == Action::Registration)?;
    let mut date = format_time(event.time)?;
    date.truncate(date.find('T')?);
    Some(date)
}

impl RegistrationFields {
    /// Takes the fields from `object`, which was read from `row`. `ancestors` are the other rows that cover
    /// its range, and are read only if the object says nothing of its holder.
    pub(super) async fn of<S: Store>(
        reader: &Reader<'_, S>,
        row: &Row,
        object: &Object,
        ancestors: impl Iterator<Item = &(Range, Row)>,
    ) -> Result<RegistrationFields, Error> {
        let record = &object.record;
        let registration =
            record.registration().ok_or_else(|| row.block.inconsistent("a network or autnum in each row"))?;
        let range = registration.range;
        let is_prefix = range.space() != Space::Asn && range.prefix_length().is_some();
        let publisher =
            reader.catalog.source(&record.source).map_or(&record.source[..], |source| source.publisher());
        let mut fields = RegistrationFields {
            network: Some(if is_prefix { range.prefix_text() } else { range.default_handle() }),
            name: member_text(&registration.name),
            country: member_text(&registration.country),
            registry: member_text(publisher),
            allocated: registration_date(record),
            ..RegistrationFields::default()
        };
        if has_no_holder(record) {
            return Ok(fields);
        }
        fields.abuse = abuse_mailbox(object, reader.format()).and_then(member_text);
        let own = holder(object, reader.format());
        fields.holder_handle = own.handle.and_then(member_text);
        match own.name {
            Some(name) => {
                fields.holder = member_text(name.text);
                fields.holder_basis = Some(name.basis);
            }
            // An object that names its holder, if only by a handle, does not belong to an ancestor's holder.
            // Nor does a statistics row, which is a delegation from the registry itself.
            None if own.handle.is_some() || is_statistics(record, reader.catalog) => {}
            None => fields.inherit_holder(reader, record, ancestors.collect()).await?,
        }
        Ok(fields)
    }

    /// Takes the holder of the nearest ancestor that names one. The search also ends, without a name, at an
    /// ancestor that has only its holder's handle or is a statistics row, since those above have another
    /// holder.
    async fn inherit_holder<S: Store>(
        &mut self,
        reader: &Reader<'_, S>,
        record: &Record,
        mut ancestors: Vec<&(Range, Row)>,
    ) -> Result<(), Error> {
        ancestors.sort_by_key(|(range, _)| range.smallest_first());
        let own_rir = rir(record, reader.catalog);
        for (range, row) in ancestors.into_iter().take(MAX_ANCESTORS) {
            let ancestor = reader.object(Class::of(*range), row).await?;
            // What another registry says of the enclosing space dates from before a transfer.
            let is_foreign = own_rir.is_some() && rir(&ancestor.record, reader.catalog) != own_rir;
            if is_foreign || ancestor.record.is_pool || has_no_holder(&ancestor.record) {
                continue;
            }
            let found = holder(&ancestor, reader.format());
            if let Some(name) = found.name {
                self.holder = member_text(name.text);
                self.holder_handle = found.handle.and_then(member_text);
                self.holder_basis = Some(HolderBasis::Ancestor);
            }
            if found.name.is_some()
                || found.handle.is_some()
                || is_statistics(&ancestor.record, reader.catalog)
            {
                break;
            }
        }
        Ok(())
    }
}
