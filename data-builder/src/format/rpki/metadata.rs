//! Reads the metadata file, in which an operator gives what only a registry knows about its RPKI objects:
//! their names, types and history. `docs/rpki.md` describes the file.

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

/// The format, which is known by its member `rpki_metadata`.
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

/// Keeps every entry. The operator writes this file, so a fault in it is an error and not a bad record.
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

#[cfg(test)]
mod tests {
    use rdap_edge::record::{Action, Event};

    use crate::format::recorder::{read, refusal, seconds};

    const URI: &str = "rsync://rpki.example/a.cer";

    fn file(key: &str, members: &str) -> String {
        format!(r#"{{"rpki_metadata": {{"{key}": {{{members}}}}}}}"#)
    }

    #[test]
    fn an_entry_gives_a_name_a_type_events_and_a_server() {
        let members = r#""name": "ACME-CA", "rpkiType": "Hosted", "rdapBaseUrl": "https://rdap.example/",
            "events": [{"eventAction": "registration", "eventDate": "2024-01-15T10:00:00Z"}]"#;
        let entry = &read(file(URI, members)).annotations[0];
        assert_eq!([&entry.key, &entry.name, &entry.rpki_type], [URI, "ACME-CA", "hosted"]);
        assert_eq!(entry.rdap_base_url, "https://rdap.example/");
        assert_eq!(
            entry.events,
            [Event { action: Action::Registration, time: seconds("2024-01-15T10:00:00Z") }]
        );
    }

    #[test]
    fn a_key_may_be_a_digest_and_every_member_is_optional() {
        for bytes in [32, 64] {
            assert_eq!(read(file(&"AB".repeat(bytes), "")).annotations[0].key, "ab".repeat(bytes));
        }
    }

    #[test]
    fn any_fault_fails_the_file_and_names_the_entry() {
        for (key, members, cause) in [
            ("abcd", "", "a key must be a publication URI"),
            (URI, r#""nmae": "A""#, "unknown field `nmae`"),
            (URI, r#""rpkiType": "own""#, "rpkiType must be hosted, delegated or hybrid"),
            (URI, r#""rdapBaseUrl": "rsync://a.example/""#, "rdapBaseUrl must be an http or https URL"),
            (URI, r#""events": [{"eventAction": "a", "eventDate": "soon"}]"#, "'soon' is not a date"),
        ] {
            let error = refusal(file(key, members));
            assert!(error.contains(&format!("the entry '{key}': {cause}")), "{error}");
        }
    }
}
