//! Reads what a row of the ROA table authorises for its prefix: origins and their maximum lengths.
//!
//! The table has three kinds of row. A single payload says everything in its key. A pointer row, which
//! stands for a further prefix of a signed ROA, usually says it in its value. Only for the rest must the
//! ROA itself be decoded.

use std::collections::BTreeMap;

use crate::record::{Authorization, Body, Class, Roa};
use crate::resource::Range;
use crate::snapshot::{Error, Mask, Reader, Row, Store};

/// A reader of authorizations, which remembers those that took decoding.
pub(super) struct Authorizations<'a, S> {
    reader: &'a Reader<'a, S>,
    /// The authorizations of each row that had to be decoded, by the row's key. They are kept because a ROA
    /// may have thousands of prefixes.
    decoded: BTreeMap<Vec<u8>, Vec<Authorization>>,
}

impl<'a, S: Store> Authorizations<'a, S> {
    /// Returns a reader that has decoded nothing yet.
    pub(super) fn new(reader: &'a Reader<'a, S>) -> Self {
        Authorizations { reader, decoded: BTreeMap::new() }
    }

    /// Returns the authorizations of a row for `prefix`, which must be the prefix in the row's key.
    pub(super) async fn of(&mut self, row: &Row, prefix: Range) -> Result<Vec<Authorization>, Error> {
        if let Some(payload) = Roa::from_payload_key(row.key()) {
            return Ok(payload.authorizations(prefix));
        }
        if row.mask().meets(Mask::POINTER) {
            let authorizations = self.reader.format().pointer(row)?.authorizations;
            if !authorizations.is_empty() {
                return Ok(authorizations);
            }
        }
        if let Some(known) = self.decoded.get(row.key()) {
            return Ok(known.clone());
        }
        let Body::Roa(roa) = self.reader.object(Class::Roa, row).await?.record.body else {
            return Err(row.block.inconsistent("a ROA in each row"));
        };
        Ok(self.decoded.entry(row.key().to_vec()).or_insert(roa.authorizations(prefix)).clone())
    }
}
