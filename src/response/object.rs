//! Writes the members of an RDAP object (RFC 9083, 5), and those of networks and autnums in particular.
//!
//! The field set decides how much is written. `id` has only what identifies the object, `brief` adds the main
//! members of its class and its status, and `full` adds contacts, events, remarks and most links.

use super::conformance::Extension;
use super::json::Name;
use super::provenance::Provenance;
use super::{Writer, format_time};
use crate::query::FieldSet;
use crate::record::{Body, Class, Holding, Record, Registration};
use crate::resource::{Range, Space};
use crate::snapshot::Object;

impl Writer<'_> {
    /// Writes all members of an object, without its braces. `path` is its JSONPath in the answer, by which
    /// redactions refer to it.
    pub(super) fn object_members(&mut self, object: &Object, path: &str) {
        let record = &object.record;
        self.json.plain("objectClassName", &[record.class().name()]);
        self.json.string("handle", &record.handle());
        let provenance = self.context.catalog.and_then(|catalog| Provenance::of(record, catalog));
        let mut truncations = Vec::new();
        match &record.body {
            Body::Domain(domain) => self.domain(domain),
            Body::Nameserver(host) => self.nameserver(host),
            Body::Network(registration) | Body::Autnum(registration) => self.registration(registration),
            _ if self.field_set == FieldSet::Id => {}
            Body::Entity(entity) => truncations = self.entity(entity),
            Body::Roa(roa) => self.roa(roa),
            Body::Aspa(aspa) => self.aspa(aspa),
            Body::Certificate(certificate) => truncations = self.certificate(certificate),
        }
        if record.class().is_rpki() {
            self.conformance.add(&[Extension::Rpki]);
        }
        if self.field_set > FieldSet::Id {
            self.json.strings("status", record.status.names());
        }
        if self.field_set == FieldSet::Full {
            self.contacts(object);
            self.events(record);
            self.json.string("port43", &record.port43);
            self.json.string("lang", &record.language);
        }
        if self.field_set == FieldSet::Full || !truncations.is_empty() {
            self.remarks(object, provenance, &truncations);
        }
        self.links(object, provenance);
        self.redacted(object, path);
    }

    /// Claims `geofeed1` if the range is a network's. Every answer with a network does, so that a client can
    /// take the lack of a link to mean that there is no geofeed.
    fn claim_geofeed(&mut self, range: Range) {
        if range.space() != Space::Asn {
            self.conformance.add(&[Extension::Geofeed]);
        }
    }

    fn registration(&mut self, registration: &Registration) {
        self.claim_geofeed(registration.range);
        if self.field_set == FieldSet::Id {
            return;
        }
        self.range(registration.range);
        self.json.string("name", &registration.name);
        self.json.string("type", &registration.kind);
        self.json.string("country", &registration.country);
        // RFC 9083 gives autnums no parentHandle, but an export must not lose it.
        if registration.range.space() != Space::Asn || self.is_bulk {
            self.json.string("parentHandle", &registration.parent);
        }
    }

    fn range(&mut self, range: Range) {
        let (version, prefix) = match range.space() {
            Space::Asn => {
                self.json.number(Some("startAutnum"), range.first().value as u32);
                return self.json.number(Some("endAutnum"), range.last().value as u32);
            }
            Space::V4 => ("v4", "v4prefix"),
            Space::V6 => ("v6", "v6prefix"),
        };
        self.json.plain("startAddress", &[&range.first().to_string()]);
        self.json.plain("endAddress", &[&range.last().to_string()]);
        self.json.plain("ipVersion", &[version]);
        self.json.objects("cidr0_cidrs", range.cidrs(), |json, (address, length)| {
            json.plain(prefix, &[&address.to_string()]);
            json.number(Some("length"), length);
        });
    }

    /// Writes a network or autnum inside an entity or domain.
    pub(super) fn holding(&mut self, name: Name, holding: &Holding) {
        let (range, handle) = (holding.range, holding.handle());
        self.json.open_object(name);
        self.json.plain("objectClassName", &[Class::of(range).name()]);
        self.json.string("handle", &handle);
        if !self.is_bulk {
            self.range(range);
            self.json.string("name", &holding.name);
            self.json.strings("status", holding.status.names());
        }
        self.claim_geofeed(range);
        // A holding does not tell whether its answer is thin, so any might be redirected.
        let needs_handle =
            holding.shadowed || self.redirects_thin() || self.is_referred(range, holding.status);
        let url = self.range_url(Class::of(range), &range.to_string(), needs_handle.then_some(&handle));
        self.self_link(&url, holding.geofeed.as_ref().filter(|_| !self.is_bulk));
        self.json.close_object();
    }

    fn events(&mut self, record: &Record) {
        let dated = record.events.iter().filter_map(|event| Some((event, format_time(event.time)?)));
        self.json.objects("events", dated, |json, (event, date)| {
            json.string("eventAction", event.action.as_str());
            json.plain("eventDate", &[&date]);
        });
    }
}
