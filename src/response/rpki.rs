//! Writes the members that are peculiar to ROAs, ASPAs and resource certificates.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::writer::Truncation;
use super::{Writer, format_time};
use crate::query::FieldSet;
use crate::record::{Aspa, Certificate, Publication, Roa};
use crate::resource::{Range, Space};

/// The title of the remark whose lines are all of a certificate's AS ranges.
pub const AUTNUM_RANGES_REMARK: &str = "All AS numbers of this certificate";
/// The most AS numbers that a certificate lists. RDAP lists them one by one, and a trust anchor holds four
/// billion.
const MAX_AUTNUMS: usize = 1000;

impl Writer<'_> {
    fn publication(&mut self, publication: &Publication) {
        self.json.string("name", &publication.name);
        self.json.string("notValidBefore", &publication.not_before.and_then(format_time).unwrap_or_default());
        self.json.string("notValidAfter", &publication.not_after.and_then(format_time).unwrap_or_default());
        if self.field_set == FieldSet::Full {
            self.json.objects("digests", &publication.digests, |json, digest| {
                json.plain("digest", &[&hex::encode(&digest.0)]);
                json.plain("digestAlgorithm", &[digest.algorithm()]);
            });
            self.json.string("publicationUri", &publication.uri);
            self.json.string("notificationUri", &publication.notification_uri);
            self.json.string("rpkiType", &publication.rpki_type);
        }
    }

    /// Writes a ROA's origin, prefixes and publication.
    pub(super) fn roa(&mut self, roa: &Roa) {
        self.json.number(Some("originAutnum"), roa.origin);
        self.json.objects("roaIps", &roa.prefixes, |json, prefix| {
            json.plain("ip", &[&prefix.range.to_string()]);
            json.number(Some("maxLength"), prefix.max_length);
        });
        self.publication(&roa.publication);
    }

    /// Writes an ASPA's customer, providers and publication.
    pub(super) fn aspa(&mut self, aspa: &Aspa) {
        self.json.number(Some("customerAutnum"), aspa.customer);
        self.json.array("providerAutnums", &aspa.providers, |json, &provider| json.number(None, provider));
        self.publication(&aspa.publication);
    }

    /// Writes a certificate's members. If it has too many AS numbers to list, returns a remark that gives
    /// them all as ranges.
    pub(super) fn certificate(&mut self, certificate: &Certificate) -> Vec<Truncation> {
        let json = &mut self.json;
        json.string("serialNumber", &certificate.serial_number);
        json.string("issuer", &certificate.issuer);
        json.string("subject", &certificate.subject);
        json.string("subjectKeyIdentifier", &STANDARD.encode(&certificate.key_identifier));
        if self.field_set == FieldSet::Full {
            json.string("signatureAlgorithm", &certificate.signature_algorithm);
            if !certificate.public_key.is_empty() {
                json.open_object(Some("subjectPublicKeyInfo"));
                json.string("publicKeyAlgorithm", &certificate.key_algorithm);
                json.string("publicKey", &certificate.public_key);
                json.close_object();
            }
        }
        let (asns, ips): (Vec<Range>, Vec<Range>) =
            certificate.resources.iter().partition(|range| range.space() == Space::Asn);
        json.strings(
            "ips",
            ips.iter().flat_map(|range| range.cidrs()).map(|(address, length)| format!("{address}/{length}")),
        );
        let mut numbers =
            asns.iter().flat_map(|range| range.first().value as u32..=range.last().value as u32);
        json.array("autnums", numbers.by_ref().take(MAX_AUTNUMS), |json, number| json.number(None, number));
        self.publication(&certificate.publication);
        let ranges = |_| Truncation {
            title: AUTNUM_RANGES_REMARK,
            lines: asns.iter().map(Range::to_string).collect(),
        };
        numbers.next().map(ranges).into_iter().collect()
    }
}
