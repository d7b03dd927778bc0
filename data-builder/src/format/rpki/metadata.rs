//! The metadata file: what only a registry knows about its RPKI objects. See `docs/rpki.md`.

use std::collections::BTreeMap;

use anyhow::{Context, Result, anyhow, bail};
use rdap_edge::record::{Action, Digest, Event};
use rdap_edge::text::{is_safe_url, is_web_url, quote};
use serde::Deserialize;
use serde_json::Value;

use super::found::Annotation;
use crate::format::reader::{Format, JsonRead};
use crate::format::sink::Sink;
use crate::format::value::{time, url};
use crate::syntax::json::Document;
use crate::syntax::lines::clean;

pub const FORMAT: Format =
    Format::json("RPKI metadata", |document| document.has(MEMBER), JsonRead::Whole(read));

const MEMBER: &str = "rpki_metadata";

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "camelCase")]
struct Entry {
    name: String,
    rpki_type: String,
    events: Vec<EntryEvent>,
    rdap_base_url: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "camelCase")]
struct EntryEvent {
    event_action: String,
    event_date: String,
}

/// The operator writes this file, so any fault in it is an error.
fn read(document: &Document, sink: &mut dyn Sink) -> Result<()> {
    let entries = BTreeMap::<String, Value>::deserialize(document.member(MEMBER))
        .with_context(|| format!("`{MEMBER}` is not an object"))?;
    for (key, entry) in entries {
        let annotation = annotation(&key, &entry).with_context(|| format!("the entry {}", quote(&key)))?;
        sink.keep_annotation(annotation);
    }
    Ok(())
}

fn annotation(key: &str, entry: &Value) -> Result<Annotation> {
    let entry = Entry::deserialize(entry)?;
    let key = match Digest::from_hex(key) {
        Some(digest) => hex::encode(digest.0),
        None if is_safe_url(key) => key.to_owned(),
        None => bail!("a key must be a publication URI, or a SHA-256 or SHA-512 digest in hex"),
    };
    let rpki_type = clean(&entry.rpki_type).to_ascii_lowercase();
    if !["", "hosted", "delegated", "hybrid"].contains(&&*rpki_type) {
        bail!("rpkiType must be hosted, delegated or hybrid");
    }
    let rdap_base_url = url(&entry.rdap_base_url).unwrap_or_default();
    if !entry.rdap_base_url.is_empty() && !is_web_url(&rdap_base_url) {
        bail!("rdapBaseUrl must be an http or https URL");
    }
    let event = |event: &EntryEvent| {
        let time = time(&event.event_date)
            .ok()
            .flatten()
            .ok_or_else(|| anyhow!("{} is not a date", quote(&event.event_date)))?;
        Ok(Event { action: Action::parse(&clean(&event.event_action)), time })
    };
    let events = entry.events.iter().map(event).collect::<Result<_>>()?;
    Ok(Annotation { key, name: clean(&entry.name), rpki_type, events, rdap_base_url })
}
