//! The rpki1 classes.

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

fn publication(object: &Value, sink: &mut dyn Sink) -> Publication {
    let mut time = |name: &str| sink.or_warn(name, value::time(&text(&object[name]))).flatten();
    let (not_before, not_after) = (time("notValidBefore"), time("notValidAfter"));
    let mut url = |name: &str| {
        object[name].as_str().and_then(|url| sink.or_warn(name, value::url(url))).unwrap_or_default()
    };
    let (uri, notification_uri) = (url("publicationUri"), url("notificationUri"));
    let digest = |it: &Value| {
        Digest::from_hex(&text(&it["digest"])).ok_or_else(|| bad("it is no SHA-256 or SHA-512 in hex"))
    };
    let digests =
        items(&object["digests"]).iter().filter_map(|it| sink.or_warn("a digest", digest(it))).collect();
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

pub fn roa(object: &Value, sink: &mut dyn Sink) -> Parsed<Body> {
    let prefixes: Vec<_> = items(&object["roaIps"])
        .iter()
        .map(|it| roa_prefix(&text(&it["ip"]), &text(&it["maxLength"])))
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

pub fn aspa(object: &Value, sink: &mut dyn Sink) -> Parsed<Body> {
    let providers =
        items(&object["providerAutnums"]).iter().map(|it| parse_asn(&text(it))).collect::<Result<_, _>>()?;
    Ok(Body::Aspa(Aspa {
        customer: parse_asn(&text(&object["customerAutnum"]))?,
        providers,
        publication: publication(object, sink),
    }))
}

pub fn certificate(object: &Value, sink: &mut dyn Sink) -> Parsed<Body> {
    let all_asns = items(&object["remarks"])
        .iter()
        .filter(|it| it["title"] == AUTNUM_RANGES_REMARK)
        .flat_map(|it| items(&it["description"]));
    let asns = items(&object["autnums"]).iter().chain(all_asns).map(|it| value::asn_range(&text(it)));
    let mut resources = items(&object["ips"])
        .iter()
        .map(|it| value::ip_range(&text(it)))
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
