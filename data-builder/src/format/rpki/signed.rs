//! Reads ROAs, ASPAs and certificates in DER or BER, one to a file, as a validator's cache holds them.
//!
//! A ROA or an ASPA is a signed object (RFC 6488): a CMS envelope around its content and an end-entity
//! certificate, which gives its validity and URI. The envelope names the content's type near its start. A
//! file that names none is a CRL or a certificate. The `rpki` crate does the decoding.

use std::io::Read;

use anyhow::Result;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rdap_edge::record::{Aspa, Body, Certificate, Digest, Publication, Record, Roa};
use rdap_edge::resource::{Range, Space};
use rpki::crypto::PublicKeyFormat;
use rpki::repository::resources::IpResources;
use rpki::repository::{self, Cert};
use sha2::{Digest as _, Sha256, Sha512};

use super::found::{Issuance, Provenance};
use super::name;
use super::payload::roa_prefix;
use crate::format::reader::{BinaryReader, Format, Reader};
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, Skip, bad};
use crate::format::value::{self, handle_of};
use crate::limits;
use crate::registry::Source;

/// The format, which is known by the first bytes of DER.
pub const FORMAT: Format = Format {
    name: "RPKI objects",
    reader: Reader::Binary(BinaryReader { has_magic: is_der, has_file_name: has_object_name, read }),
};

/// The encoded OID id-ct, 1.2.840.113549.1.9.16.1. One more byte gives a signed object's type.
const CONTENT_TYPE: &[u8] = b"\x06\x0b\x2a\x86\x48\x86\xf7\x0d\x01\x09\x10\x01";
/// The last byte of a ROA's content type. The next two constants are those of other types.
const ROA: u8 = 24;
const MANIFEST: u8 = 26;
const ASPA: u8 = 49;

/// The report's label for the manifests, which are not served.
pub const MANIFESTS: &str = "RPKI manifests";
/// The report's label for the CRLs.
pub const CRLS: &str = "RPKI CRLs";
/// The report's label for the remaining types that are not served, such as Ghostbusters records.
pub const OTHER_TYPES: &str = "RPKI signed objects of other types";
/// The only algorithm that RFC 7935 allows for a certificate's signature.
pub const SIGNATURE_ALGORITHM: &str = "sha256WithRSAEncryption";
/// The only algorithm that RFC 8208 allows for a router's key.
pub const ROUTER_KEY_ALGORITHM: &str = "id-ecPublicKey";

/// Recognises a SEQUENCE with a long or indefinite length. No text starts with those bytes.
fn is_der(head: &[u8]) -> bool {
    matches!(head, [0x30, 0x80..=0x84, ..])
}

/// Recognises an object by its extension. A validator's cache may hold a broken one, which must be a bad
/// record and not stop a build.
fn has_object_name(name: &str) -> bool {
    [".roa", ".asa", ".cer", ".mft", ".crl", ".gbr"].iter().any(|ending| name.ends_with(ending))
}

fn read(stream: &mut dyn Read, path: &str, sink: &mut dyn Sink) -> Result<()> {
    let mut der = Vec::new();
    stream.take(limits::RECORD_BYTES as u64 + 1).read_to_end(&mut der)?;
    sink.record(0, |sink| match der.len() {
        0 => Err(bad("the RPKI object is empty")),
        _ if !is_der(&der) => Err(bad("the RPKI object is not DER")),
        1..=limits::RECORD_BYTES => object(&der, FoundAt::File(path), sink),
        _ => Err(bad(format_args!("the RPKI object is over the limit of {} bytes", limits::RECORD_BYTES))),
    });
    Ok(())
}

/// Where an object was found.
#[derive(Clone, Copy)]
pub enum FoundAt<'a> {
    /// The object is the file at this path.
    File(&'a str),
    /// An RRDP snapshot publishes the object at this URI, which overrides the one in the object.
    Uri(&'a str),
}

/// Decodes one object, and keeps it as one record. Manifests, CRLs and other types are skipped as unserved.
pub fn object(der: &[u8], found_at: FoundAt, sink: &mut dyn Sink) -> Parsed {
    let head = &der[..der.len().min(96)];
    let content_type =
        memchr::memmem::find(head, CONTENT_TYPE).and_then(|at| der.get(at + CONTENT_TYPE.len()));
    let undecodable = |what: &str, error: &dyn std::fmt::Display| {
        bad(format_args!("the {what} cannot be decoded: {error}"))
    };
    let mut issuance = Issuance::default();
    if let FoundAt::File(path) = found_at {
        issuance.path = path.to_owned();
    }
    // The `false` given to each decoder turns strict DER off, since RIPE's objects were BER for years.
    let body = match content_type.copied() {
        Some(ROA) => {
            let roa = repository::Roa::decode(der, false).map_err(|error| undecodable("ROA", &error))?;
            let prefix = |entry: repository::roa::FriendlyRoaIpAddress| {
                roa_prefix(
                    &format!("{}/{}", entry.address(), entry.address_length()),
                    &entry.max_length().to_string(),
                )
            };
            let prefixes = roa.content().iter().map(prefix).collect::<Parsed<_>>()?;
            let publication = publication(der, found_at, roa.cert(), &mut issuance);
            Body::Roa(Roa { publication, origin: roa.content().as_id().into_u32(), prefixes })
        }
        Some(ASPA) => {
            let aspa =
                repository::aspa::Aspa::decode(der, false).map_err(|error| undecodable("ASPA", &error))?;
            let providers = aspa.content().provider_as_set().iter().map(|asn| asn.into_u32()).collect();
            let publication = publication(der, found_at, aspa.cert(), &mut issuance);
            Body::Aspa(Aspa { publication, customer: aspa.content().customer_as().into_u32(), providers })
        }
        Some(MANIFEST) => return Err(Skip::Unserved(MANIFESTS.into())),
        Some(_) => return Err(Skip::Unserved(OTHER_TYPES.into())),
        None if is_crl(head) => return Err(Skip::Unserved(CRLS.into())),
        None => {
            let cert = Cert::decode(der).map_err(|error| undecodable("certificate", &error))?;
            let publication = publication(der, found_at, &cert, &mut issuance);
            Body::Certificate(Box::new(certificate(&cert, publication, &mut issuance)))
        }
    };
    let record = Record::new(body, &Source::rpki().name);
    let handle = lasting_handle(&record).unwrap_or_else(|| handle_of(der));
    sink.keep_rpki(record.with_handle(handle), Provenance::Signed(Box::new(issuance)), Source::rpki())
}

/// Returns a handle that outlasts a reissue, in which an object keeps its URI and a certificate its key. An
/// object whose URI is unknown has no such handle.
pub fn lasting_handle(record: &Record) -> Option<String> {
    match (&record.body, record.publication()) {
        (Body::Certificate(certificate), _) => Some(hex::encode(&certificate.key_identifier)),
        (_, Some(publication)) if !publication.uri.is_empty() => Some(handle_of(publication.uri.as_bytes())),
        _ => None,
    }
}

/// Tells a CRL from a certificate. Inside two SEQUENCEs, a CRL starts with its version as a plain INTEGER,
/// which is 1 for version 2, and a certificate with a tagged one.
fn is_crl(head: &[u8]) -> bool {
    fn inside(der: &[u8]) -> Option<&[u8]> {
        let [0x30, length, rest @ ..] = der else { return None };
        rest.get(usize::from(length.saturating_sub(0x80))..)
    }
    inside(head).and_then(inside).is_some_and(|fields| fields.starts_with(&[2, 1, 1]))
}

/// Returns a URI that may become a link, or else an empty string.
fn safe_uri(uri: Option<impl ToString>) -> String {
    uri.and_then(|uri| value::url(&uri.to_string()).ok()).unwrap_or_default()
}

/// Collects the members that all RPKI objects have, and notes in `issuance` who issued this one. `cert` is
/// the object itself, or the certificate inside a signed object.
fn publication(der: &[u8], found_at: FoundAt, cert: &Cert, issuance: &mut Issuance) -> Publication {
    issuance.authority_key =
        cert.authority_key_identifier().map(|key| key.as_slice().to_vec()).unwrap_or_default();
    issuance.issuer_uri = safe_uri(cert.ca_issuer());
    issuance.repository = safe_uri(cert.ca_repository());
    Publication {
        digests: vec![Digest(Sha256::digest(der).to_vec()), Digest(Sha512::digest(der).to_vec())],
        not_before: Some(cert.validity().not_before().timestamp()),
        not_after: Some(cert.validity().not_after().timestamp()),
        uri: match found_at {
            FoundAt::File(_) => safe_uri(cert.signed_object()),
            FoundAt::Uri(uri) => uri.to_owned(),
        },
        notification_uri: safe_uri(cert.rpki_notify()),
        ..Publication::default()
    }
}

/// Collects the members of a certificate, and notes in `issuance` the spaces whose resources it inherits.
fn certificate(cert: &Cert, publication: Publication, issuance: &mut Issuance) -> Certificate {
    let mut resources = Vec::new();
    let mut add_addresses = |space: Space, given: &IpResources| match given.to_blocks() {
        // The crate keeps an IPv4 address in the high bits.
        Ok(blocks) => resources.extend(blocks.iter().filter_map(|block| {
            let [first, last] = [block.min(), block.max()].map(|end| end.to_bits() >> (128 - space.bits()));
            Range::new(space, first, last)
        })),
        Err(_) => issuance.inherits.push(space),
    };
    add_addresses(Space::V4, cert.v4_resources());
    add_addresses(Space::V6, cert.v6_resources());
    match cert.as_resources().to_blocks() {
        Ok(blocks) => resources.extend(blocks.iter().filter_map(|block| {
            Range::new(Space::Asn, block.min().into_u32().into(), block.max().into_u32().into())
        })),
        Err(_) => issuance.inherits.push(Space::Asn),
    }
    Range::merge(&mut resources);
    let key = cert.subject_public_key_info();
    Certificate {
        publication,
        serial_number: cert.serial_number().to_string(),
        issuer: name::format(cert.issuer()),
        subject: name::format(cert.subject()),
        // The crate decodes no other algorithm.
        signature_algorithm: SIGNATURE_ALGORITHM.into(),
        key_algorithm: if key.algorithm() == PublicKeyFormat::Rsa {
            "rsaEncryption"
        } else {
            ROUTER_KEY_ALGORITHM
        }
        .into(),
        public_key: STANDARD.encode(key.to_info_bytes()),
        key_identifier: cert.subject_key_identifier().as_slice().to_vec(),
        resources,
    }
}

#[cfg(test)]
mod tests {
    use rdap_edge::record::{Body, Record, RoaPrefix};
    use sha2::{Digest, Sha256};

    use crate::format::recorder::{range, read, try_read};

    fn sample(path: &str) -> Vec<u8> {
        std::fs::read(format!("{}/../sample/rpki.example.net/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
    }

    fn record(path: &str) -> Record {
        read(sample(path)).records.remove(0)
    }

    #[test]
    fn a_roa_has_its_origin_prefixes_uri_and_digest() {
        let Body::Roa(roa) = record("acme/acme.roa").body else { panic!("no ROA") };
        let prefix = |text, max_length| RoaPrefix { range: range(text), max_length };
        assert_eq!(
            (roa.origin, roa.prefixes),
            (64496, vec![prefix("192.0.2.0/24", 26), prefix("2001:db8::/48", 64)])
        );
        assert_eq!(roa.publication.uri, "rsync://rpki.example.net/acme/acme.roa");
        assert_eq!(roa.publication.digests[0].0, Sha256::digest(sample("acme/acme.roa")).to_vec());
    }

    #[test]
    fn an_aspa_has_its_customer_and_providers() {
        let Body::Aspa(aspa) = record("acme/acme.asa").body else { panic!("no ASPA") };
        assert_eq!((aspa.customer, aspa.providers), (64496, vec![64497, 64500]));
    }

    #[test]
    fn a_certificate_has_its_names_and_resources_and_its_key_is_its_handle() {
        let record = record("nic/acme.cer");
        let Body::Certificate(certificate) = &record.body else { panic!("no certificate") };
        assert_eq!([&certificate.issuer, &certificate.subject], ["CN=NIC-TA", "CN=ACME-CA"]);
        let mut resources = ["192.0.2.0/24", "2001:db8::/36", "64496", "64500"].map(range);
        resources.sort();
        assert_eq!(certificate.resources, resources);
        assert_eq!(record.handle(), hex::encode(&certificate.key_identifier));
    }

    #[test]
    fn a_router_certificate_has_an_elliptic_curve_key() {
        let Body::Certificate(router) = record("acme/router.cer").body else { panic!("no certificate") };
        assert_eq!(router.key_algorithm, "id-ecPublicKey");
    }

    #[test]
    fn manifests_and_crls_are_passed_over_without_being_decoded() {
        // The content type 1.2.840.113549.1.9.16.1.26 of RFC 9286, and the start of a CRL of RFC 5280.
        let manifest = b"\x30\x80\x06\x0b\x2a\x86\x48\x86\xf7\x0d\x01\x09\x10\x01\x1a";
        assert_eq!(read(manifest).unserved, ["RPKI manifests"]);
        assert_eq!(read(b"\x30\x82\x01\x00\x30\x81\x90\x02\x01\x01").unserved, ["RPKI CRLs"]);
    }

    #[test]
    fn a_broken_object_is_a_bad_record_and_does_not_fail_the_build() {
        assert!(read(&sample("acme/acme.roa")[..200]).bad[0].starts_with("0: the ROA cannot be decoded"));
        assert_eq!(try_read("a.roa", "").unwrap().bad, ["0: the RPKI object is empty"]);
        assert_eq!(try_read("a.cer", "text").unwrap().bad, ["0: the RPKI object is not DER"]);
    }
}
