//! Checks that a record can be stored and found again, before the intake keeps it.

use rdap_edge::record::{Body, Handle, MAX_TERM_BYTES, Record};
use rdap_edge::text::{fold, quote};

use crate::format::{Parsed, bad};
use crate::limits;

/// Refuses a record that could not be found again by its handles, or whose source name or card is over its
/// limit.
pub fn check_servable(record: &Record) -> Parsed {
    // Room is left for the suffix that a collision adds. URLs cannot hold "." or ".." as a segment.
    let is_name = matches!(record.body, Body::Domain(_) | Body::Nameserver(_));
    let longest = if is_name { MAX_TERM_BYTES } else { MAX_TERM_BYTES - 55 };
    let is_unusable = |handle: &str| matches!(handle, "" | "." | "..") || handle.len() > longest;
    let own = if let Handle::Own(handle) = &record.handle { Some(handle) } else { None };
    let mut handles = record.contacts.iter().map(|contact| &contact.handle).chain(own);
    if let Some(handle) =
        handles.find(|handle| is_unusable(handle) || !handle.is_ascii() && is_unusable(&fold(handle)))
    {
        return Err(bad(format_args!(
            "the handle {} is empty, a dot, or over {longest} bytes",
            quote(handle)
        )));
    }
    if record.source.len() > limits::SOURCE_BYTES {
        return Err(bad(format_args!(
            "the source's name is over the limit of {} bytes",
            limits::SOURCE_BYTES
        )));
    }
    if matches!(&record.body, Body::Entity(entity) if entity.card.text_bytes() > limits::CARD_BYTES) {
        return Err(bad(format_args!(
            "the contact details are over the limit of {} bytes",
            limits::CARD_BYTES
        )));
    }
    Ok(())
}
