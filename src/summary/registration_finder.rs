//! Finds the registration fields of one value after another, and decodes no large record again for each.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::age::SharedDays;
use super::ancestors::{Inheritance, MAX_REMEMBERED, is_large};
use super::authority::Server;
use super::registration::RegistrationFields;
use super::status::Status;
use crate::record::{Class, Undelegated, UndelegatedReason};
use crate::resource::Range;
use crate::snapshot::{Error, Mask, Object, Reader, Row, Store, Sweep};

/// The registration fields of a value, which serve every value that finds the same object and the same
/// undelegated range.
#[derive(Default)]
pub(super) struct CachedRegistration {
    /// Whether the fields are those of an AS number, which no address may reuse.
    is_of_an_as: bool,
    /// The range of the network or autnum, or `None` if none covers the value.
    range: Option<Range>,
    /// The undelegated range that covers the value.
    listed_range: Option<Range>,
    /// The members of the summary.
    pub fields: Arc<RegistrationFields>,
    /// The server to ask about the value.
    pub server: Server,
    /// Whether the value has a special purpose that gives it no meaning on the Internet.
    pub is_local: bool,
    /// Whether the object [is large](is_large).
    is_large: bool,
}

/// The registration fields of the last value, and what may spare later values some work.
///
/// Its methods take a sweep of the networks or autnums that is at the value, and as `listed` the undelegated
/// range that covers the value.
#[derive(Default)]
pub(super) struct RegistrationFinder {
    /// The fields of the last value.
    pub last: CachedRegistration,
    /// The fields of large networks, by `range` and `listed_range`. Sorted values return to a network after
    /// each one inside it.
    large_networks: BTreeMap<[Option<Range>; 2], CachedRegistration>,
    /// The last large autnum, with its range. A block of AS numbers is found again for each of them.
    large_autnum: Option<(Range, Arc<Object>)>,
    inheritance: Inheritance,
}

impl RegistrationFinder {
    /// Makes `last` the fields of a range of addresses.
    pub async fn move_to_addresses<S: Store>(
        &mut self,
        reader: &Reader<'_, S>,
        networks: &Sweep,
        value: Range,
        listed: Option<Undelegated>,
        days: &SharedDays,
    ) -> Result<(), Error> {
        let range = smallest_covering(networks, value).map(|(range, _)| *range);
        let key = [range, listed.as_ref().map(|listed| listed.range)];
        if !self.last.is_of_an_as && key == [self.last.range, self.last.listed_range] {
            return Ok(());
        }
        let registration = match self.large_networks.remove(&key) {
            Some(known) => known,
            None => self.find(reader, networks, value, listed, days).await?.0,
        };
        let left = std::mem::replace(&mut self.last, registration);
        if left.is_large && !left.is_of_an_as {
            if self.large_networks.len() >= MAX_REMEMBERED {
                self.large_networks.clear();
            }
            self.large_networks.insert([left.range, left.listed_range], left);
        }
        Ok(())
    }

    /// Makes `last` the fields of an AS number, which no summary shares yet, and returns its autnum.
    pub async fn move_to_as<S: Store>(
        &mut self,
        reader: &Reader<'_, S>,
        autnums: &Sweep,
        value: Range,
        listed: Option<Undelegated>,
        days: &SharedDays,
    ) -> Result<Option<Arc<Object>>, Error> {
        let (registration, autnum) = self.find(reader, autnums, value, listed, days).await?;
        self.last = registration;
        Ok(autnum)
    }

    /// Finds the smallest covering object, and returns the value's registration fields and that object.
    async fn find<S: Store>(
        &mut self,
        reader: &Reader<'_, S>,
        sweep: &Sweep,
        value: Range,
        listed: Option<Undelegated>,
        days: &SharedDays,
    ) -> Result<(CachedRegistration, Option<Arc<Object>>), Error> {
        let (catalog, class) = (reader.catalog, Class::of(value));
        let found = smallest_covering(sweep, value);
        let object = match (found, &self.large_autnum) {
            (Some((range, _)), Some((known, autnum))) if range == known => Some(autnum.clone()),
            (Some((range, row)), _) => {
                let object = Arc::new(reader.object(class, row).await?);
                if class == Class::Autnum && is_large(row) {
                    self.large_autnum = Some((*range, object.clone()));
                }
                Some(object)
            }
            (None, _) => None,
        };
        let record = object.as_ref().map(|object| &object.record);
        let status = Status::of(record, listed.as_ref(), catalog);
        let mut fields = RegistrationFields::of_status(status, listed.as_ref(), catalog);
        if let Some(((range, row), object)) = found.zip(object.as_ref()) {
            let ancestors = || sweep.covering(*range).filter(|(_, other)| other.key() != row.key());
            if sweep.covering(*range).any(|(other, row)| other != range && is_large(row)) {
                self.inheritance.add_object(&mut fields, reader, row, object, ancestors(), days).await?;
            } else {
                fields.add_object(reader, row, object, ancestors(), days).await?;
            }
        }
        let is_local = status == Some(Status::SpecialPurpose)
            && listed.as_ref().is_some_and(|listed| listed.reason == UndelegatedReason::LocalUse);
        let registration = CachedRegistration {
            is_of_an_as: class == Class::Autnum,
            range: found.map(|(range, _)| *range),
            listed_range: listed.as_ref().map(|listed| listed.range),
            fields: Arc::new(fields),
            server: if is_local {
                Server::None
            } else {
                Server::of(status, record, listed.as_ref(), catalog)
            },
            is_local,
            is_large: found.is_some_and(|(_, row)| is_large(row)),
        };
        Ok((registration, object))
    }
}

/// Finds the row that an RDAP lookup of the value would give.
fn smallest_covering(sweep: &Sweep, value: Range) -> Option<&(Range, Row)> {
    let visible = sweep.covering(value).filter(|(_, row)| row.mask().meets(Mask::VISIBLE));
    visible.min_by_key(|(range, _)| range.smallest_first())
}
