//! The JSON exports of rpki-client, Routinator, GoRTR and StayRTR.

use anyhow::Result;
use rdap_edge::record::{Aspa, Body, Certificate, Publication, Record};
use rdap_edge::resource::{Range, parse_asn};
use serde_json::Value;

use super::{SOURCE, handle_of, keep_payload, roa_prefix};
use crate::format::value;
use crate::staging::{Intake, Parsed, Provenance, bad};
use crate::syntax::json::{Document, items, text};

pub fn is_export(document: &Document) -> bool {
    ["roas", "aspas", "bgpsec_keys", "routerKeys", "provider_authorizations"]
        .iter()
        .any(|name| document.has(name))
}

pub fn read(document: &Document, intake: &mut Intake) -> Result<()> {
    let metadata = document.member("metadata");
    let stated = ["buildtime", "generatedTime"]
        .iter()
        .find_map(|name| value::time(&text(&metadata[name])).ok().flatten());
    if let Some(time) = stated.or(metadata["generated"].as_i64().filter(|&seconds| seconds > 0)) {
        intake.declare_source(SOURCE, Some(time));
    }
    document.records("roas", intake, roa)?;
    document.records("aspas", intake, aspa)?;
    document.records("bgpsec_keys", intake, router_key)?;
    document.records("routerKeys", intake, router_key)?;
    let by_family = document.member("provider_authorizations");
    for entry in ["ipv4", "ipv6"].iter().flat_map(|family| items(&by_family[family])) {
        intake.record(0, |intake| aspa(entry, intake));
    }
    Ok(())
}

/// The objects that Routinator's `jsonext` names as an entry's sources, or one empty publication.
/// An `expires` is not used: it is the end of the whole chain, not of the object.
fn publications(entry: &Value, intake: &mut Intake) -> Vec<Publication> {
    let mut found = Vec::new();
    for source in items(&entry["source"]) {
        let Some(uri) = source["uri"].as_str().and_then(|uri| intake.or_warn("a URI", value::url(uri)))
        else {
            continue;
        };
        let mut time =
            |name: &str| intake.or_warn(name, value::time(&text(&source["validity"][name]))).flatten();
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
    entry: &Value,
    intake: &mut Intake,
    keep: impl Fn(Publication, &mut Intake) -> Parsed,
) -> Parsed {
    for (at, publication) in publications(entry, intake).into_iter().enumerate() {
        match keep(publication, intake) {
            Err(skip) if at == 0 => return Err(skip),
            kept => intake.report.derived += u64::from(at > 0 && kept.is_ok()),
        }
    }
    Ok(())
}

fn either(entry: &Value, names: [&str; 2]) -> String {
    text(entry.get(names[0]).unwrap_or(&entry[names[1]]))
}

fn roa(entry: &Value, intake: &mut Intake) -> Parsed {
    let origin = parse_asn(&text(&entry["asn"]))?;
    let prefix = roa_prefix(&text(&entry["prefix"]), &text(&entry["maxLength"]))?;
    keep_each(entry, intake, |publication, intake| {
        keep_payload(origin, prefix, publication, &text(&entry["ta"]), intake)
    })
}

fn aspa(entry: &Value, intake: &mut Intake) -> Parsed {
    let customer = parse_asn(&either(entry, ["customer_asid", "customer"]))?;
    // Older rpki-client wraps each provider in an object.
    let provider = |it: &Value| parse_asn(&text(it.get("asid").unwrap_or(it)));
    let providers: Vec<u32> = items(&entry["providers"]).iter().map(provider).collect::<Result<_, _>>()?;
    keep_each(entry, intake, |publication, intake| {
        let (handle, provenance) = match publication.uri.is_empty() {
            true => (format!("ASPA-AS{customer}"), Provenance::Exported),
            false => (handle_of(publication.uri.as_bytes()), Provenance::ExportedWithUri),
        };
        let body = Body::Aspa(Aspa { publication, customer, providers: providers.clone() });
        intake.keep_rpki(Record { handle, ..Record::new(body, SOURCE) }, provenance)
    })
}

fn router_key(entry: &Value, intake: &mut Intake) -> Parsed {
    let key_identifier =
        hex::decode(either(entry, ["ski", "SKI"]).replace(':', "")).map_err(|_| bad("the SKI is not hex"))?;
    // Routinator writes URL-safe Base64 without padding.
    let mut public_key = either(entry, ["pubkey", "routerPublicKey"]).replace('-', "+").replace('_', "/");
    public_key.extend(std::iter::repeat_n('=', public_key.len().wrapping_neg() % 4));
    let certificate = Certificate {
        publication: publications(entry, intake).swap_remove(0),
        resources: vec![Range::asn(parse_asn(&text(&entry["asn"]))?)],
        // RFC 8208 allows no other.
        key_algorithm: "id-ecPublicKey".into(),
        public_key,
        key_identifier,
        ..Certificate::default()
    };
    let handle = hex::encode(&certificate.key_identifier);
    intake.keep_rpki(
        Record { handle, ..Record::new(Body::Certificate(Box::new(certificate)), SOURCE) },
        Provenance::Exported,
    )
}
