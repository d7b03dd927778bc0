//! Remembers the holders that objects have inherited from large ancestors.
//!
//! An object without a holder takes that of an enclosing one, which must be decoded for it. An allocation may
//! have megabytes of remarks and thousands of such objects inside it, so [`Inheritance`] decodes it once for
//! all the objects that would find the same holder.

use std::collections::BTreeMap;

use xxhash_rust::xxh3::xxh3_128;

use super::age::{Day, SharedDays};
use super::holder::{HolderBasis, holder};
use super::registration::RegistrationFields;
use super::status::Status;
use crate::record::Class;
use crate::resource::Range;
use crate::snapshot::{Error, Object, Reader, Row, Store};

/// The stored size from which decoding a record again costs more than remembering what it gave.
const LARGE_BYTES: usize = 2 << 10;
/// The most results of large records that one cache holds. A full cache is emptied.
pub(super) const MAX_REMEMBERED: usize = 64;
/// The most small ancestors that are decoded to see whether they are silent.
const MAX_SILENT: usize = 8;

/// Returns whether a row's record is large, or is in another leaf for want of room.
pub(super) fn is_large(row: &Row) -> bool {
    !(1..LARGE_BYTES).contains(&row.value().len())
}

/// All that decides what an object without a holder inherits.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Heir {
    source: String,
    as_of: Option<Day>,
    /// The number of nearest ancestors that have the same source, and say nothing of a holder either.
    silent: usize,
    /// A hash of the keys of the other ancestors, of which there may be thousands.
    ancestors: u128,
}

/// The fields that inheriting a holder sets.
#[derive(Clone)]
struct Inherited {
    holder: Option<String>,
    handle: Option<String>,
    basis: Option<HolderBasis>,
    as_of: Option<Day>,
}

/// A cache of inherited holders.
#[derive(Default)]
pub(super) struct Inheritance {
    known: BTreeMap<Heir, Inherited>,
}

impl Inheritance {
    /// Does what [`RegistrationFields::add_object`] does, for an object that has a large ancestor.
    pub async fn add_object<S: Store>(
        &mut self,
        fields: &mut RegistrationFields,
        reader: &Reader<'_, S>,
        row: &Row,
        object: &Object,
        ancestors: impl Iterator<Item = &(Range, Row)>,
        days: &SharedDays,
    ) -> Result<(), Error> {
        fields.add_object(reader, row, object, std::iter::empty(), days).await?;
        if fields.status != Some(Status::Delegated) || !is_silent(object, reader) {
            return Ok(());
        }
        let mut ancestors: Vec<_> = ancestors.collect();
        ancestors.sort_by_key(|(range, _)| range.smallest_first());
        let (source, mut silent) = (object.record.source.clone(), 0);
        for (range, row) in ancestors.iter().take(MAX_SILENT).take_while(|(_, row)| !is_large(row)) {
            let ancestor = reader.object(Class::of(*range), row).await?;
            if ancestor.record.source != source || !is_silent(&ancestor, reader) {
                break;
            }
            silent += 1;
        }
        let keys: Vec<&[u8]> = ancestors[silent..].iter().map(|(_, row)| row.key()).collect();
        let heir = Heir { source, as_of: fields.as_of, silent, ancestors: xxh3_128(&keys.concat()) };
        if let Some(Inherited { holder, handle, basis, as_of }) = self.known.get(&heir).cloned() {
            (fields.holder, fields.holder_handle) = (holder, handle);
            (fields.holder_basis, fields.as_of) = (basis, as_of);
            return Ok(());
        }
        fields.add_object(reader, row, object, ancestors.into_iter(), days).await?;
        if self.known.len() >= MAX_REMEMBERED {
            self.known.clear();
        }
        let (holder, handle) = (fields.holder.clone(), fields.holder_handle.clone());
        self.known
            .insert(heir, Inherited { holder, handle, basis: fields.holder_basis, as_of: fields.as_of });
        Ok(())
    }
}

/// Returns whether an object gives neither a name nor a handle for its holder.
fn is_silent<S: Store>(object: &Object, reader: &Reader<'_, S>) -> bool {
    let own = holder(object, reader.format());
    own.name.is_none() && own.handle.is_none()
}
