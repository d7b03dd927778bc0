//! The part of a summary that the registries give, taken from the object that an RDAP lookup would find.
//!
//! If that object says nothing of its holder, the name is taken from the nearest enclosing object that does.
//! So an assignment of 192.0.2.0/28 with no organisation or description gets the name of the ISP that holds
//! 192.0.2.0/24, and [`HolderBasis::Ancestor`] says so.

use super::age::{Day, SharedDays, day_of_record, day_of_source, oldest};
use super::holder::{HolderBasis, HolderName, abuse_mailbox, holder};
use super::status::{Status, has_no_holder};
use crate::record::{AsName, Class, Record, Undelegated};
use crate::resource::{Range, Space};
use crate::snapshot::{Catalog, Error, Object, Reader, Row, SourceKind, Store};
use crate::text::clip;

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
    /// The date of registration, if the value is delegated.
    pub allocated: Option<Day>,
    /// A name for the holder that a person can read.
    pub holder: Option<String>,
    /// The holder's handle, which may be known without a name.
    pub holder_handle: Option<String>,
    /// The place that `holder` was taken from.
    pub holder_basis: Option<HolderBasis>,
    /// The e-mail address for abuse reports.
    pub abuse: Option<String>,
    /// Whether the value is delegated, and if not, why not.
    pub status: Option<Status>,
    /// The day of the oldest source behind these fields.
    pub as_of: Option<Day>,
}

/// Returns a stored text as a member's value: cut to length, or `None` if it is empty.
pub(super) fn member_text(text: &str) -> Option<String> {
    (!text.is_empty()).then(|| clip(text, MAX_TEXT_BYTES).to_owned())
}

/// Returns the RIR that publishes a record, if one does.
fn rir<'a>(record: &Record, catalog: &'a Catalog) -> Option<&'a str> {
    catalog.source(&record.source)?.registry.as_deref()
}

fn is_statistics(record: &Record, catalog: &Catalog) -> bool {
    catalog.source(&record.source).is_some_and(|source| source.kind == SourceKind::Statistics)
}

impl RegistrationFields {
    /// Returns the fields that need no object: the status, and the date of the source that lists the value as
    /// undelegated, if that is what decided it.
    pub(super) fn of_status(
        status: Option<Status>,
        listed: Option<&Undelegated>,
        catalog: &Catalog,
    ) -> RegistrationFields {
        let listed = listed.filter(|_| matches!(status, Some(Status::Unallocated | Status::SpecialPurpose)));
        let as_of = listed.and_then(|listed| day_of_source(&listed.source, catalog));
        RegistrationFields { status, as_of, ..RegistrationFields::default() }
    }

    /// Adds the fields of `object`, which was read from `row`. `ancestors` are the other rows that cover its
    /// range, and are read only if the object says nothing of its holder.
    pub(super) async fn add_object<S: Store>(
        &mut self,
        reader: &Reader<'_, S>,
        row: &Row,
        object: &Object,
        ancestors: impl Iterator<Item = &(Range, Row)>,
        days: &SharedDays,
    ) -> Result<(), Error> {
        let record = &object.record;
        let registration =
            record.registration().ok_or_else(|| row.block.inconsistent("a network or autnum in each row"))?;
        let range = registration.range;
        let is_prefix = range.space() != Space::Asn && range.prefix_length().is_some();
        let publisher =
            reader.catalog.source(&record.source).map_or(&record.source[..], |source| source.publisher());
        self.network = Some(if is_prefix { range.prefix_text() } else { range.default_handle() });
        self.name = member_text(&registration.name);
        self.country = member_text(&registration.country);
        self.registry = member_text(publisher);
        self.rests_on(day_of_record(record, reader.catalog));
        if self.status != Some(Status::Delegated) {
            return Ok(());
        }
        self.allocated = record.registration_time().and_then(Day::of);
        self.abuse = abuse_mailbox(object, reader.format()).and_then(member_text);
        let own = holder(object, reader.format());
        self.holder_handle = own.handle.and_then(member_text);
        match own.name {
            Some(name) => self.set_holder(name, name.basis, days),
            // An object that names its holder, if only by a handle, does not belong to an ancestor's holder.
            // Nor does a statistics row, which is a delegation from the registry itself.
            None if own.handle.is_some() || is_statistics(record, reader.catalog) => {}
            None => self.inherit_holder(reader, record, ancestors.collect(), days).await?,
        }
        Ok(())
    }

    /// Names the holder of a delegated AS after the AS itself, unless its registry names one. The holder's other
    /// AS numbers say less about this one than its own name does. If the mirror lacks the AS's registry, only a
    /// list's word for its organisation counts.
    pub(super) fn prefer_own_name(&mut self, name: &AsName) {
        let is_inferred = matches!(self.holder_basis, None | Some(HolderBasis::Autnum));
        let has_holder =
            self.status.map_or(!name.organisation.is_empty(), |status| status == Status::Delegated);
        if let Some(text) = name.holder().filter(|_| is_inferred && has_holder) {
            // The routing fields have the date of this name.
            (self.holder, self.holder_basis) = (member_text(text), Some(HolderBasis::Autnum));
        }
    }

    /// Sets the holder's name, with the basis that the summary shows for it.
    fn set_holder(&mut self, name: HolderName, shown: HolderBasis, days: &SharedDays) {
        (self.holder, self.holder_basis) = (member_text(name.text), Some(shown));
        self.rests_on(days.as_names.filter(|_| name.basis == HolderBasis::Autnum));
    }

    /// Notes the day of a source that is behind some of the fields.
    fn rests_on(&mut self, day: Option<Day>) {
        self.as_of = oldest([self.as_of, day]);
    }

    /// Takes the holder of the nearest ancestor that names one. The search also ends, without a name, at an
    /// ancestor that has only its holder's handle or is a statistics row, since those above have another
    /// holder.
    async fn inherit_holder<S: Store>(
        &mut self,
        reader: &Reader<'_, S>,
        record: &Record,
        mut ancestors: Vec<&(Range, Row)>,
        days: &SharedDays,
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
                self.set_holder(name, HolderBasis::Ancestor, days);
                self.holder_handle = found.handle.and_then(member_text);
                self.rests_on(day_of_record(&ancestor.record, reader.catalog));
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
