//! ROAs, ASPAs and certificates in DER or BER, as a validator's cache holds them.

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

pub const FORMAT: Format = Format {
    name: "RPKI objects",
    reader: Reader::Binary(BinaryReader { starts_so: is_der, is_named_so: has_object_name, read }),
};

/// The encoded OID id-ct, 1.2.840.113549.1.9.16.1. One more byte gives a signed object's type.
const CONTENT_TYPE: &[u8] = b"\x06\x0b\x2a\x86\x48\x86\xf7\x0d\x01\x09\x10\x01";
const ROA: u8 = 24;
const MANIFEST: u8 = 26;
const ASPA: u8 = 49;

/// A SEQUENCE with a long or indefinite length. No text starts so.
fn is_der(head: &[u8]) -> bool {
    matches!(head, [0x30, 0x80..=0x84, ..])
}

/// A validator's cache may hold a broken object, which must not stop a build.
fn has_object_name(name: &str) -> bool {
    [".roa", ".asa", ".cer", ".mft", ".crl", ".gbr"].iter().any(|ending| name.ends_with(ending))
}

fn read(stream: &mut dyn Read, path: &str, sink: &mut dyn Sink) -> Result<()> {
    let mut der = Vec::new();
    stream.take(limits::RECORD_BYTES as u64 + 1).read_to_end(&mut der)?;
    sink.record(0, |sink| match der.len() {
        0 => Err(bad("the RPKI object is empty")),
        _ if !is_der(&der) => Err(bad("the RPKI object is not DER")),
        1..=limits::RECORD_BYTES => object(&der, "", path, sink),
        _ => Err(bad(format_args!("the RPKI object is over the limit of {} bytes", limits::RECORD_BYTES))),
    });
    Ok(())
}

/// `uri` is where the object is known to be published, and `path` its file. Either may be empty.
pub fn object(der: &[u8], uri: &str, path: &str, sink: &mut dyn Sink) -> Parsed {
    let head = &der[..der.len().min(96)];
    let content_type =
        memchr::memmem::find(head, CONTENT_TYPE).and_then(|at| der.get(at + CONTENT_TYPE.len()));
    let undecodable = |what: &str, error: &dyn std::fmt::Display| {
        bad(format_args!("the {what} cannot be decoded: {error}"))
    };
    let mut issuance = Issuance { path: path.to_owned(), ..Issuance::default() };
    // Not strict: RIPE's objects were BER for years.
    let body = match content_type.copied() {
        Some(ROA) => {
            let roa = repository::Roa::decode(der, false).map_err(|error| undecodable("ROA", &error))?;
            let prefix = |it: repository::roa::FriendlyRoaIpAddress| {
                roa_prefix(&format!("{}/{}", it.address(), it.address_length()), &it.max_length().to_string())
            };
            let prefixes = roa.content().iter().map(prefix).collect::<Parsed<_>>()?;
            let publication = publication(der, uri, roa.cert(), &mut issuance);
            Body::Roa(Roa { publication, origin: roa.content().as_id().into_u32(), prefixes })
        }
        Some(ASPA) => {
            let aspa =
                repository::aspa::Aspa::decode(der, false).map_err(|error| undecodable("ASPA", &error))?;
            let providers = aspa.content().provider_as_set().iter().map(|asn| asn.into_u32()).collect();
            let publication = publication(der, uri, aspa.cert(), &mut issuance);
            Body::Aspa(Aspa { publication, customer: aspa.content().customer_as().into_u32(), providers })
        }
        Some(MANIFEST) => return Err(Skip::Unserved("RPKI manifests".into())),
        Some(_) => return Err(Skip::Unserved("RPKI signed objects of other types".into())),
        None if is_crl(head) => return Err(Skip::Unserved("RPKI CRLs".into())),
        None => {
            let cert = Cert::decode(der).map_err(|error| undecodable("certificate", &error))?;
            let publication = publication(der, uri, &cert, &mut issuance);
            Body::Certificate(Box::new(certificate(&cert, publication, &mut issuance)))
        }
    };
    let record = Record::new(body, &Source::rpki().name);
    // A reissued object keeps its URI, and a reissued certificate its key.
    let handle = match (&record.body, record.publication()) {
        (Body::Certificate(certificate), _) => hex::encode(&certificate.key_identifier),
        (_, Some(publication)) if !publication.uri.is_empty() => handle_of(publication.uri.as_bytes()),
        _ => handle_of(der),
    };
    sink.keep_rpki(record.with_handle(handle), Provenance::Signed(Box::new(issuance)), Source::rpki())
}

/// Inside two SEQUENCEs, a CRL starts with its version 2, and a certificate with a tagged one.
fn is_crl(head: &[u8]) -> bool {
    fn inside(der: &[u8]) -> Option<&[u8]> {
        let [0x30, length, rest @ ..] = der else { return None };
        rest.get(usize::from(length.saturating_sub(0x80))..)
    }
    inside(head).and_then(inside).is_some_and(|fields| fields.starts_with(&[2, 1, 1]))
}

fn safe_uri(uri: Option<impl ToString>) -> String {
    uri.and_then(|uri| value::url(&uri.to_string()).ok()).unwrap_or_default()
}

fn publication(der: &[u8], uri: &str, cert: &Cert, issuance: &mut Issuance) -> Publication {
    issuance.authority_key =
        cert.authority_key_identifier().map(|key| key.as_slice().to_vec()).unwrap_or_default();
    issuance.issuer_uri = safe_uri(cert.ca_issuer());
    issuance.repository = safe_uri(cert.ca_repository());
    Publication {
        digests: vec![Digest(Sha256::digest(der).to_vec()), Digest(Sha512::digest(der).to_vec())],
        not_before: Some(cert.validity().not_before().timestamp()),
        not_after: Some(cert.validity().not_after().timestamp()),
        uri: if uri.is_empty() { safe_uri(cert.signed_object()) } else { uri.to_owned() },
        notification_uri: safe_uri(cert.rpki_notify()),
        ..Publication::default()
    }
}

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
        Ok(blocks) => {
            resources.extend(blocks.iter().filter_map(|it| {
                Range::new(Space::Asn, it.min().into_u32().into(), it.max().into_u32().into())
            }))
        }
        Err(_) => issuance.inherits.push(Space::Asn),
    }
    Range::merge(&mut resources);
    let key = cert.subject_public_key_info();
    Certificate {
        publication,
        serial_number: cert.serial_number().to_string(),
        issuer: name::format(cert.issuer()),
        subject: name::format(cert.subject()),
        // RFC 7935 allows no other, and the crate decodes no other.
        signature_algorithm: "sha256WithRSAEncryption".into(),
        key_algorithm: if key.algorithm() == PublicKeyFormat::Rsa {
            "rsaEncryption"
        } else {
            "id-ecPublicKey"
        }
        .into(),
        public_key: STANDARD.encode(key.to_info_bytes()),
        key_identifier: cert.subject_key_identifier().as_slice().to_vec(),
        resources,
    }
}
