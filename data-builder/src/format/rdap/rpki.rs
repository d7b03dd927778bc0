//! Reads the ROAs, ASPAs and resource certificates of RDAP's `rpki1` extension
//! (draft-ietf-regext-rdap-rpki).

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rdap_edge::record::{Aspa, Body, Certificate, Digest, Publication, Roa};
use rdap_edge::resource::{Range, parse_asn};
use rdap_edge::response::AUTNUM_RANGES_REMARK;
use serde_json::Value;

use crate::format::rpki::payload::roa_prefix;
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, bad};
use crate::format::value;
use crate::syntax::json::{items, text};

/// Parses the members that the three classes share. A malformed one is left out, with a warning.
fn publication(object: &Value, sink: &mut dyn Sink) -> Publication {
    let mut time = |name: &str| sink.or_warn(name, value::time(&text(&object[name]))).flatten();
    let (not_before, not_after) = (time("notValidBefore"), time("notValidAfter"));
    let mut url = |name: &str| {
        object[name].as_str().and_then(|url| sink.or_warn(name, value::url(url))).unwrap_or_default()
    };
    let (uri, notification_uri) = (url("publicationUri"), url("notificationUri"));
    let digest = |entry: &Value| {
        Digest::from_hex(&text(&entry["digest"])).ok_or_else(|| bad("it is no SHA-256 or SHA-512 in hex"))
    };
    let digests = items(&object["digests"])
        .iter()
        .filter_map(|entry| sink.or_warn("a digest", digest(entry)))
        .collect();
    Publication {
        name: text(&object["name"]),
        digests,
        not_before,
        not_after,
        uri,
        notification_uri,
        rpki_type: text(&object["rpkiType"]),
    }
}

/// Parses an `rpki1_roa`, which must have at least one prefix.
pub fn roa(object: &Value, sink: &mut dyn Sink) -> Parsed<Body> {
    let prefixes: Vec<_> = items(&object["roaIps"])
        .iter()
        .map(|prefix| roa_prefix(&text(&prefix["ip"]), &text(&prefix["maxLength"])))
        .collect::<Parsed<_>>()?;
    if prefixes.is_empty() {
        return Err(bad("the ROA has no roaIps"));
    }
    Ok(Body::Roa(Roa {
        origin: parse_asn(&text(&object["originAutnum"]))?,
        prefixes,
        publication: publication(object, sink),
    }))
}

/// Parses an `rpki1_aspa`.
pub fn aspa(object: &Value, sink: &mut dyn Sink) -> Parsed<Body> {
    let providers = items(&object["providerAutnums"])
        .iter()
        .map(|provider| parse_asn(&text(provider)))
        .collect::<Result<_, _>>()?;
    Ok(Body::Aspa(Aspa {
        customer: parse_asn(&text(&object["customerAutnum"]))?,
        providers,
        publication: publication(object, sink),
    }))
}

/// Parses an `rpki1_x509ResourceCert`. Its key identifier may be in hex or in Base64.
pub fn certificate(object: &Value, sink: &mut dyn Sink) -> Parsed<Body> {
    // `autnums` lists single numbers, so this mirror puts the ranges of a large certificate in a remark.
    let all_asns = items(&object["remarks"])
        .iter()
        .filter(|remark| remark["title"] == AUTNUM_RANGES_REMARK)
        .flat_map(|remark| items(&remark["description"]));
    let asns = items(&object["autnums"]).iter().chain(all_asns).map(|range| value::asn_range(&text(range)));
    let mut resources = items(&object["ips"])
        .iter()
        .map(|range| value::ip_range(&text(range)))
        .chain(asns)
        .collect::<Parsed<_>>()?;
    Range::merge(&mut resources);
    let identifier = text(&object["subjectKeyIdentifier"]);
    let identifier = hex::decode(identifier.replace(':', "")).or_else(|_| STANDARD.decode(&identifier));
    let key = &object["subjectPublicKeyInfo"];
    Ok(Body::Certificate(Box::new(Certificate {
        key_identifier: sink.or_warn("subjectKeyIdentifier", identifier.map_err(bad)).unwrap_or_default(),
        publication: publication(object, sink),
        serial_number: text(&object["serialNumber"]),
        issuer: text(&object["issuer"]),
        subject: text(&object["subject"]),
        signature_algorithm: text(&object["signatureAlgorithm"]),
        key_algorithm: text(&key["publicKeyAlgorithm"]),
        public_key: text(&key["publicKey"]),
        resources,
    })))
}
