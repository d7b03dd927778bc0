//! Reads the JSON exports of rpki-client, Routinator, GoRTR and StayRTR.
//!
//! An export is one object with arrays of ROA payloads, ASPAs and router keys. The validators name the same
//! members differently, and every spelling is accepted. Only Routinator's `jsonext` says which signed objects
//! an entry came from, in the entry's `source`.

use anyhow::Result;
use rdap_edge::record::{Aspa, Body, Certificate, Class, Publication, Record};
use rdap_edge::resource::{Range, parse_asn};
use serde::Deserialize;
use serde_json::Value;

use super::found::Provenance;
use super::payload::{keep_payload, roa_prefix};
use super::signed::ROUTER_KEY_ALGORITHM;
use crate::format::reader::{Format, JsonRead};
use crate::format::records::each_element;
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, bad};
use crate::format::value::{self, handle_of};
use crate::registry::Source;
use crate::syntax::json::{Document, items, text};

/// The format, which is known by any of its arrays.
pub const FORMAT: Format = Format::json("a validator's export", is_export, JsonRead::Whole(read));

/// The names of the lists besides `roas`, and the class of each list's entries.
const OTHER_LISTS: [(&str, Class); 4] = [
    ("aspas", Class::Aspa),
    ("provider_authorizations", Class::Aspa),
    ("bgpsec_keys", Class::Certificate),
    ("routerKeys", Class::Certificate),
];

fn is_export(document: &Document) -> bool {
    document.has("roas") || OTHER_LISTS.iter().any(|(name, _)| document.has(name))
}

fn read(document: &Document, sink: &mut dyn Sink) -> Result<()> {
    let metadata = document.member("metadata");
    let stated = ["buildtime", "generatedTime"]
        .iter()
        .find_map(|name| value::time(&text(&metadata[name])).ok().flatten());
    let time = stated.or(metadata["generated"].as_i64()).filter(|&seconds| seconds > 0);
    sink.declare_edition(Source::rpki(), time);
    for (_, class) in OTHER_LISTS.into_iter().filter(|(name, _)| document.has(name)) {
        sink.declare_exported_list(class);
    }
    each_element(document, "roas", sink, roa)?;
    each_element(document, "aspas", sink, aspa)?;
    each_element(document, "bgpsec_keys", sink, router_key)?;
    each_element(document, "routerKeys", sink, router_key)?;
    let by_family = document.member("provider_authorizations");
    for entry in ["ipv4", "ipv6"].iter().flat_map(|family| items(&by_family[family])) {
        sink.record(0, |sink| aspa(entry, sink));
    }
    sink.end_editions();
    Ok(())
}

/// Returns the objects that `jsonext` names as an entry's sources, or else one empty publication. An entry's
/// `expires` is not used, since it is the end of the whole chain and not of the object.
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

/// Keeps an entry once for each object that has it. The first is counted as the record, and the others as
/// derived from it.
fn keep_each(
    sources: &Value,
    sink: &mut dyn Sink,
    keep: impl Fn(Publication, &mut dyn Sink) -> Parsed,
) -> Parsed {
    for (index, publication) in publications(sources, sink).into_iter().enumerate() {
        match keep(publication, sink) {
            Err(skip) if index == 0 => return Err(skip),
            Ok(()) if index > 0 => sink.count_derived(),
            _ => {}
        }
    }
    Ok(())
}

/// Returns the text of a member that validators have two names for.
fn either(entry: &Value, [name, other_name]: [&str; 2]) -> String {
    text(entry.get(name).unwrap_or(&entry[other_name]))
}

/// One element of `roas`. An export has hundreds of thousands, so they are not read as trees.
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
    let trust_anchor = text(if entry.ta.is_null() { &entry.source[0]["tal"] } else { &entry.ta });
    keep_each(&entry.source, sink, |publication, sink| {
        keep_payload(origin, prefix, publication, &trust_anchor, sink)
    })
}

/// Parses an ASPA's list of providers. Older rpki-client wraps each in an object.
pub fn providers(list: &Value) -> Parsed<Vec<u32>> {
    items(list)
        .iter()
        .map(|provider| Ok(parse_asn(&text(provider.get("asid").unwrap_or(provider)))?))
        .collect()
}

fn aspa(entry: &Value, sink: &mut dyn Sink) -> Parsed {
    let customer = parse_asn(&either(entry, ["customer_asid", "customer"]))?;
    let providers = providers(&entry["providers"])?;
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

/// Keeps a BGPsec router key as a certificate, of which an export gives little but the key and the AS.
fn router_key(entry: &Value, sink: &mut dyn Sink) -> Parsed {
    let key_identifier =
        hex::decode(either(entry, ["ski", "SKI"]).replace(':', "")).map_err(|_| bad("the SKI is not hex"))?;
    // Routinator writes URL-safe Base64 without padding.
    let mut public_key = either(entry, ["pubkey", "routerPublicKey"]).replace('-', "+").replace('_', "/");
    public_key.extend(std::iter::repeat_n('=', public_key.len().wrapping_neg() % 4));
    let certificate = Certificate {
        publication: publications(&entry["source"], sink).swap_remove(0),
        resources: vec![Range::asn(parse_asn(&text(&entry["asn"]))?)],
        key_algorithm: ROUTER_KEY_ALGORITHM.into(),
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

#[cfg(test)]
mod tests {
    use rdap_edge::record::{Body, RoaPrefix};

    use crate::format::recorder::{range, read, seconds};

    #[test]
    fn an_origin_may_be_a_number_or_a_string_and_the_maximum_length_may_be_absent() {
        for asn in ["64496", r#""64496""#, r#""AS64496""#] {
            let found =
                read(format!(r#"{{"roas": [{{"asn": {asn}, "prefix": "192.0.2.0/24", "ta": "a"}}]}}"#));
            let payload = &found.payloads[0];
            assert_eq!((payload.origin, &*payload.trust_anchor), (64496, "a"));
            assert_eq!(payload.prefix, RoaPrefix { range: range("192.0.2.0/24"), max_length: 24 });
        }
    }

    #[test]
    fn the_metadata_dates_the_export() {
        for member in [r#""buildtime": "2026-01-01T00:00:00Z""#, r#""generated": 1767225600"#] {
            let dates = read(format!(r#"{{"metadata": {{{member}}}, "roas": []}}"#)).dates;
            assert!(matches!(dates[..], [(_, Some(date))] if date == seconds("2026-01-01T00:00:00Z")));
        }
    }

    #[test]
    fn jsonext_gives_a_roa_for_each_source_and_expires_is_not_its_end() {
        let found = read(
            r#"{"roas": [{"asn": 64496, "prefix": "192.0.2.0/24", "expires": 1767225600, "source": [
                {"uri": "rsync://rpki.example/a.roa", "validity": {"notAfter": "2035-01-01T00:00:00Z"}},
                {"uri": "rsync://rpki.example/b.roa"}]}]}"#,
        );
        let ends: Vec<_> = found.records.iter().map(|roa| roa.publication().unwrap().not_after).collect();
        assert_eq!(ends, [Some(seconds("2035-01-01T00:00:00Z")), None]);
    }

    #[test]
    fn every_spelling_of_an_aspa_is_read() {
        for export in [
            r#"{"aspas": [{"customer": "AS64496", "providers": ["AS64497"]}]}"#,
            r#"{"aspas": [{"customer_asid": 64496, "providers": [{"asid": 64497}]}]}"#,
            r#"{"provider_authorizations": {"ipv4": [{"customer_asid": 64496, "providers": [64497]}]}}"#,
        ] {
            let Body::Aspa(aspa) = &read(export).records[0].body else { panic!("no ASPA in {export}") };
            assert_eq!((aspa.customer, &aspa.providers[..]), (64496, &[64497][..]));
        }
    }

    #[test]
    fn a_router_key_is_a_certificate_with_its_key_in_standard_base64() {
        for export in [
            r#"{"bgpsec_keys": [{"asn": 64496, "ski": "0A:FF", "pubkey": "+/8="}]}"#,
            r#"{"routerKeys": [{"asn": "AS64496", "SKI": "0AFF", "routerPublicKey": "-_8"}]}"#,
        ] {
            let record = &read(export).records[0];
            let Body::Certificate(key) = &record.body else { panic!("no certificate in {export}") };
            assert_eq!((&*record.handle(), &*key.public_key), ("0aff", "+/8="));
            assert_eq!(key.resources, [range("64496")]);
        }
    }

    #[test]
    fn a_bad_entry_is_named_by_its_own_line() {
        let found = read("{\"roas\": [\n7],\n\"routerKeys\": [{\"SKI\": \"xy\"}]}");
        assert_eq!(found.bad, ["2: the record is not a JSON object", "3: the SKI is not hex"]);
    }
}
