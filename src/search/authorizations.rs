//! Reads what a row of the ROA table authorises for its prefix: origins and their maximum lengths.
//!
//! The table has three kinds of row. A single payload says everything in its key. A pointer row, which
//! stands for a further prefix of a signed ROA, usually says it in its value. Only for the rest must the
//! ROA itself be decoded.

use crate::record::{Authorization, Body, Class, Roa};
use crate::resource::Range;
use crate::snapshot::{Error, Mask, Reader, Row, Store};

/// Returns the authorizations of a row for `prefix`, which must be the prefix in the row's key. Returns
/// `None` if only the ROA itself tells them.
pub(super) fn stated<S: Store>(
    reader: &Reader<'_, S>,
    row: &Row,
    prefix: Range,
) -> Result<Option<Vec<Authorization>>, Error> {
    if let Some(payload) = Roa::from_payload_key(row.key()) {
        return Ok(Some(payload.authorizations(prefix)));
    }
    if !row.mask().meets(Mask::POINTER) {
        return Ok(None);
    }
    Ok(Some(reader.format().pointer(row)?.authorizations).filter(|stated| !stated.is_empty()))
}

/// Decodes the ROA of a row, which may take a read, and returns its authorizations for `prefix`.
pub(super) async fn decoded<S: Store>(
    reader: &Reader<'_, S>,
    row: &Row,
    prefix: Range,
) -> Result<Vec<Authorization>, Error> {
    match reader.object(Class::Roa, row).await?.record.body {
        Body::Roa(roa) => Ok(roa.authorizations(prefix)),
        _ => Err(row.block.inconsistent("a ROA in each row")),
    }
}
