//! What the rows of the ROA table allow.

use std::collections::BTreeMap;

use crate::record::{Authorization, Body, Class, Roa};
use crate::resource::Range;
use crate::snapshot::{Error, Mask, Reader, Row, Store};

pub(super) struct Authorizations<'a, S> {
    reader: &'a Reader<'a, S>,
    /// By the key of a row that had to be decoded, since a ROA may have thousands of prefixes.
    decoded: BTreeMap<Vec<u8>, Vec<Authorization>>,
}

impl<'a, S: Store> Authorizations<'a, S> {
    pub(super) fn new(reader: &'a Reader<'a, S>) -> Self {
        Authorizations { reader, decoded: BTreeMap::new() }
    }

    /// Most rows tell this without a further read.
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
