//! Turns one line of rpki-client's dump into a ROA, an ASPA or a certificate.
//!
//! A record comes out as [`signed`](super::signed) would decode it from the object's file, except for what
//! the dump omits. Members are parsed by name, so the vCard of a Ghostbusters record is never looked at.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rdap_edge::record::{Aspa, Body, Certificate, Digest, Publication, Record, Roa};
use rdap_edge::resource::{Range, Space, parse_asn};
use rpki::repository::x509::Serial;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::found::{DumpedObject, Issuance};
use super::payload::roa_prefix;
use super::signed::{self, CRLS, MANIFESTS, OTHER_TYPES, ROUTER_KEY_ALGORITHM, SIGNATURE_ALGORITHM};
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, Skip, bad};
use crate::format::value;
use crate::registry::Source;
use crate::syntax::json::{self, Document, text};

/// The length of a key identifier, which is a SHA-1 hash (RFC 6487, 4.8.2).
const KEY_IDENTIFIER_BYTES: usize = 20;

/// The line of an object that passed validation.
pub struct Line<'a> {
    document: &'a Document<'a>,
}

impl<'a> Line<'a> {
    /// Refuses the line unless its object is valid. rpki-client does not judge a CRL by itself.
    pub fn validated(document: &'a Document<'a>) -> Parsed<Line<'a>> {
        let line = Line { document };
        match line.text("validation").to_ascii_lowercase().as_str() {
            "ok" => Ok(line),
            _ if line.text("type").eq_ignore_ascii_case("crl") => Err(Skip::Unserved(CRLS.into())),
            "failed" | "expired" | "not yet valid" | "signature path expired" | "n/a" => {
                Err(Skip::Unserved("RPKI objects that failed validation".into()))
            }
            _ => Err(bad("`validation` is missing, or is none of rpki-client's verdicts")),
        }
    }

    /// Returns the key identifier of the object's issuer. A trust anchor may have none.
    pub fn authority_key(&self) -> Option<Vec<u8>> {
        self.key_identifier("aki")
    }

    /// Returns the name of the object's issuer, with OpenSSL's `/CN=a/serialNumber=b` as
    /// `CN=a,serialNumber=b`. RFC 6487 allows only these two attributes, so any other slash is part of a
    /// value.
    pub fn issuer(&self) -> String {
        let mut name = self.text("cert_issuer").trim_start_matches('/').to_owned();
        for attribute in ["CN=", "serialNumber="] {
            for separator in ['/', '+'] {
                name = name.replace(&format!("{separator}{attribute}"), &format!(",{attribute}"));
            }
        }
        name
    }

    fn text(&self, name: &str) -> String {
        text(&self.document.member(name))
    }

    fn key_identifier(&self, name: &str) -> Option<Vec<u8>> {
        hex::decode(self.text(name).replace(':', "")).ok().filter(|key| key.len() == KEY_IDENTIFIER_BYTES)
    }

    /// Returns a URI, or an empty string. One that may not become a link is a warning.
    fn uri(&self, name: &str, sink: &mut dyn Sink) -> String {
        let uri = Some(self.text(name)).filter(|uri| !uri.is_empty());
        uri.and_then(|uri| sink.or_warn(name, value::url(&uri))).unwrap_or_default()
    }

    /// Returns a time, which the dump gives in seconds since 1970.
    fn time(&self, name: &str, sink: &mut dyn Sink) -> Option<i64> {
        let given = Some(self.text(name)).filter(|given| !given.is_empty())?;
        let seconds = given.parse().ok().filter(|&seconds| jiff::Timestamp::from_second(seconds).is_ok());
        sink.or_warn(name, seconds.ok_or_else(|| bad("it is not a time in seconds since 1970")))
    }

    /// Parses each element of an array of objects.
    fn each<T: DeserializeOwned>(&self, name: &str) -> Parsed<Vec<T>> {
        let elements = self.document.elements(name).map_err(bad)?;
        elements.iter().map(|element| json::object(element.text).map_err(bad)).collect()
    }
}

/// Returns the object of a line. Manifests and the other types are skipped as unserved.
pub fn object(line: &Line, sink: &mut dyn Sink) -> Parsed<DumpedObject> {
    let mut issuance = Issuance::default();
    let body = match line.text("type").to_ascii_lowercase().as_str() {
        "roa" => Body::Roa(roa(line)?),
        "aspa" => Body::Aspa(aspa(line)?),
        "ca_cert" | "router_key" => Body::Certificate(Box::new(certificate(line, &mut issuance)?)),
        "manifest" => return Err(Skip::Unserved(MANIFESTS.into())),
        "crl" => return Err(Skip::Unserved(CRLS.into())),
        "" => return Err(bad("the line has no type")),
        _ => return Err(Skip::Unserved(OTHER_TYPES.into())),
    };
    let digest = STANDARD.decode(line.text("hash_id")).ok().filter(|digest| digest.len() == 32);
    let digest = digest.ok_or_else(|| bad("hash_id is not a SHA-256 hash in Base64"))?;
    issuance.authority_key = line.authority_key().unwrap_or_default();
    issuance.issuer_uri = line.uri("aia", sink);
    let mut record = Record::new(body, &Source::rpki().name);
    if let Some(publication) = record.publication_mut() {
        let stated = Some(line.uri("sia", sink)).filter(|uri| !uri.is_empty());
        *publication = Publication {
            digests: vec![Digest(digest.clone())],
            not_before: line.time("valid_since", sink),
            not_after: line.time("valid_until", sink),
            uri: stated.or_else(|| uri_of_cached(&line.text("file"))).unwrap_or_default(),
            notification_uri: line.uri("notify_url", sink),
            ..Publication::default()
        };
    }
    let handle = signed::lasting_handle(&record).unwrap_or_else(|| hex::encode(&digest[..16]));
    Ok(DumpedObject {
        record: record.with_handle(handle),
        issuance: Box::new(issuance),
        trust_anchor: line.text("tal").into(),
        line: line.document.line,
    })
}

/// Returns the URI of a file in rpki-client's cache, whose directories are named after hosts. The trust
/// anchors are kept apart, under `ta/`, and so their paths tell nothing.
fn uri_of_cached(path: &str) -> Option<String> {
    let path = path.trim_start_matches("./");
    let (host, _) = path.split_once('/')?;
    value::url(&format!("rsync://{path}")).ok().filter(|_| host.contains('.') && !host.starts_with('.'))
}

/// One element of a ROA's `vrps`.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Vrp {
    asid: Value,
    prefix: Value,
    maxlen: Value,
}

fn roa(line: &Line) -> Parsed<Roa> {
    let vrps: Vec<Vrp> = line.each("vrps")?;
    let origin = parse_asn(&text(&vrps.first().ok_or_else(|| bad("the ROA has no vrps"))?.asid))?;
    let prefix = |vrp: &Vrp| match parse_asn(&text(&vrp.asid))? == origin {
        true => roa_prefix(&text(&vrp.prefix), &text(&vrp.maxlen)),
        false => Err(bad("the ROA has more than one origin")),
    };
    Ok(Roa { origin, prefixes: vrps.iter().map(prefix).collect::<Parsed<_>>()?, ..Roa::default() })
}

fn aspa(line: &Line) -> Parsed<Aspa> {
    let providers = super::export::providers(&line.document.member("providers"))?;
    if providers.is_empty() {
        return Err(bad("the ASPA has no providers"));
    }
    Ok(Aspa { customer: parse_asn(&line.text("customer_asid"))?, providers, ..Aspa::default() })
}

/// Collects the members of a certificate, and notes in `issuance` the spaces whose resources it inherits.
fn certificate(line: &Line, issuance: &mut Issuance) -> Parsed<Certificate> {
    let serial = line.text("cert_serial");
    let serial = hex::decode(format!("{}{serial}", "0".repeat(serial.len() % 2))).ok();
    let serial = serial.and_then(|bytes| Serial::from_slice(&bytes).ok());
    let public_key = line.text("router_key");
    Ok(Certificate {
        serial_number: serial.ok_or_else(|| bad("cert_serial is not a serial number in hex"))?.to_string(),
        issuer: line.issuer(),
        signature_algorithm: SIGNATURE_ALGORITHM.into(),
        key_algorithm: if public_key.is_empty() { "" } else { ROUTER_KEY_ALGORITHM }.into(),
        public_key,
        key_identifier: line
            .key_identifier("ski")
            .ok_or_else(|| bad("ski is not a key identifier in hex"))?,
        resources: resources(line, issuance)?,
        ..Certificate::default()
    })
}

fn resources(line: &Line, issuance: &mut Issuance) -> Parsed<Vec<Range>> {
    let (mut resources, mut inherited_families) = (Vec::new(), 0);
    for entry in line.each::<serde_json::Map<String, Value>>("subordinate_resources")? {
        for (name, given) in &entry {
            let ends = || format!("{}-{}", text(&given["min"]), text(&given["max"]));
            match name.as_str() {
                "asid" => resources.push(Range::asn(parse_asn(&text(given))?)),
                "asrange" => resources.push(Range::parse_asns(&ends())?),
                "asid_inherit" => issuance.inherits.push(Space::Asn),
                "ip_prefix" => resources.push(Range::parse_ip(&text(given))?),
                "ip_range" => resources.push(Range::parse_ip(&ends())?),
                "ip_inherit" => inherited_families += 1,
                _ => {}
            }
        }
    }
    // The dump does not say which family is inherited, so that is known only if no other is left.
    let mut unlisted = vec![Space::V4, Space::V6];
    unlisted.retain(|&space| resources.iter().all(|range| range.space() != space));
    if unlisted.len() == inherited_families {
        issuance.inherits.extend(unlisted);
    }
    Range::merge(&mut resources);
    Ok(resources)
}
