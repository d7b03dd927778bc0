//! What the rows of the ROA table allow.

use std::collections::BTreeMap;

use crate::record::{Body, Class, Permit, Roa};
use crate::resource::Range;
use crate::snapshot::{Error, Mask, Reader, Row, Store};

pub(super) struct Permits<'a, S> {
    reader: &'a Reader<'a, S>,
    /// By the key of a row that had to be decoded, since a ROA may have thousands of prefixes.
    decoded: BTreeMap<Vec<u8>, Vec<Permit>>,
}

impl<'a, S: Store> Permits<'a, S> {
    pub(super) fn new(reader: &'a Reader<'a, S>) -> Self {
        Permits { reader, decoded: BTreeMap::new() }
    }

    /// Most rows tell this without a further read.
    pub(super) async fn of(&mut self, row: &Row, prefix: Range) -> Result<Vec<Permit>, Error> {
        if let Some(payload) = Roa::from_payload_key(row.key()) {
            return Ok(payload.permits(prefix));
        }
        if row.mask().meets(Mask::POINTER) {
            let permits = self.reader.format().pointer(row)?.permits;
            if !permits.is_empty() {
                return Ok(permits);
            }
        }
        if let Some(known) = self.decoded.get(row.key()) {
            return Ok(known.clone());
        }
        let Body::Roa(roa) = self.reader.object(Class::Roa, row).await?.record.body else {
            return Err(row.block.inconsistent("a ROA in each row"));
        };
        Ok(self.decoded.entry(row.key().to_vec()).or_insert(roa.permits(prefix)).clone())
    }
}
