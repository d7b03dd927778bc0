//! The JSON exports of rpki-client, Routinator, GoRTR and StayRTR.

use anyhow::Result;
use rdap_edge::record::{Aspa, Body, Certificate, Publication, Record};
use rdap_edge::resource::{Range, parse_asn};
use serde::Deserialize;
use serde_json::Value;

use super::found::Provenance;
use super::payload::{keep_payload, roa_prefix};
use crate::format::reader::{Format, JsonRead};
use crate::format::records::each_element;
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, bad};
use crate::format::value::{self, handle_of};
use crate::registry::Source;
use crate::syntax::json::{Document, items, text};

pub const FORMAT: Format = Format::json("a validator's export", is_export, JsonRead::Whole(read));

fn is_export(document: &Document) -> bool {
    ["roas", "aspas", "bgpsec_keys", "routerKeys", "provider_authorizations"]
        .iter()
        .any(|name| document.has(name))
}

fn read(document: &Document, sink: &mut dyn Sink) -> Result<()> {
    let metadata = document.member("metadata");
    let stated = ["buildtime", "generatedTime"]
        .iter()
        .find_map(|name| value::time(&text(&metadata[name])).ok().flatten());
    if let Some(time) = stated.or(metadata["generated"].as_i64().filter(|&seconds| seconds > 0)) {
        sink.declare_source(Source::rpki(), Some(time));
    }
    each_element(document, "roas", sink, roa)?;
    each_element(document, "aspas", sink, aspa)?;
    each_element(document, "bgpsec_keys", sink, router_key)?;
    each_element(document, "routerKeys", sink, router_key)?;
    let by_family = document.member("provider_authorizations");
    for entry in ["ipv4", "ipv6"].iter().flat_map(|family| items(&by_family[family])) {
        sink.record(0, |sink| aspa(entry, sink));
    }
    Ok(())
}

/// The objects that Routinator's `jsonext` names as an entry's sources, or one empty publication.
/// An `expires` is not used: it is the end of the whole chain, not of the object.
fn publications(sources: &Value, sink: &mut dyn Sink) -> Vec<Publication> {
    let mut found = Vec::new();
    for source in items(sources) {
        let Some(uri) = source["uri"].as_str().and_then(|uri| sink.or_warn("a URI", value::url(uri))) else {
            continue;
        };
        let mut time =
            |name: &str| sink.or_warn(name, value::time(&text(&source["validity"][name]))).flatten();
        found.push(Publication {
            uri,
            not_before: time("notBefore"),
            not_after: time("notAfter"),
            ..Publication::default()
        });
    }
    if found.is_empty() { vec![Publication::default()] } else { found }
}

/// Keeps an entry once for each object that has it.
fn keep_each(
    sources: &Value,
    sink: &mut dyn Sink,
    keep: impl Fn(Publication, &mut dyn Sink) -> Parsed,
) -> Parsed {
    for (at, publication) in publications(sources, sink).into_iter().enumerate() {
        match keep(publication, sink) {
            Err(skip) if at == 0 => return Err(skip),
            Ok(()) if at > 0 => sink.count_derived(),
            _ => {}
        }
    }
    Ok(())
}

fn either(entry: &Value, names: [&str; 2]) -> String {
    text(entry.get(names[0]).unwrap_or(&entry[names[1]]))
}

/// There are hundreds of thousands, so they are not read as trees.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct RoaEntry {
    asn: Value,
    prefix: Value,
    max_length: Value,
    ta: Value,
    source: Value,
}

fn roa(entry: &RoaEntry, sink: &mut dyn Sink) -> Parsed {
    let origin = parse_asn(&text(&entry.asn))?;
    let prefix = roa_prefix(&text(&entry.prefix), &text(&entry.max_length))?;
    keep_each(&entry.source, sink, |publication, sink| {
        keep_payload(origin, prefix, publication, &text(&entry.ta), sink)
    })
}

fn aspa(entry: &Value, sink: &mut dyn Sink) -> Parsed {
    let customer = parse_asn(&either(entry, ["customer_asid", "customer"]))?;
    // Older rpki-client wraps each provider in an object.
    let provider = |it: &Value| parse_asn(&text(it.get("asid").unwrap_or(it)));
    let providers: Vec<u32> = items(&entry["providers"]).iter().map(provider).collect::<Result<_, _>>()?;
    keep_each(&entry["source"], sink, |publication, sink| {
        let (handle, provenance) = match publication.uri.is_empty() {
            true => (format!("ASPA-AS{customer}"), Provenance::Exported),
            false => (handle_of(publication.uri.as_bytes()), Provenance::ExportedWithUri),
        };
        let body = Body::Aspa(Aspa { publication, customer, providers: providers.clone() });
        sink.keep_rpki(
            Record::new(body, &Source::rpki().name).with_handle(handle),
            provenance,
            Source::rpki(),
        )
    })
}

fn router_key(entry: &Value, sink: &mut dyn Sink) -> Parsed {
    let key_identifier =
        hex::decode(either(entry, ["ski", "SKI"]).replace(':', "")).map_err(|_| bad("the SKI is not hex"))?;
    // Routinator writes URL-safe Base64 without padding.
    let mut public_key = either(entry, ["pubkey", "routerPublicKey"]).replace('-', "+").replace('_', "/");
    public_key.extend(std::iter::repeat_n('=', public_key.len().wrapping_neg() % 4));
    let certificate = Certificate {
        publication: publications(&entry["source"], sink).swap_remove(0),
        resources: vec![Range::asn(parse_asn(&text(&entry["asn"]))?)],
        // RFC 8208 allows no other.
        key_algorithm: "id-ecPublicKey".into(),
        public_key,
        key_identifier,
        ..Certificate::default()
    };
    let handle = hex::encode(&certificate.key_identifier);
    sink.keep_rpki(
        Record::new(Body::Certificate(Box::new(certificate)), &Source::rpki().name).with_handle(handle),
        Provenance::Exported,
        Source::rpki(),
    )
}
