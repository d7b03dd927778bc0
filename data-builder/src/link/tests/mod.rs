//! Tests each rule of linking: a test states a few records, and checks what becomes of them.
//!
//! [`link`] reads inputs as a build does and returns a [`Mirror`] of the linked records, without writing
//! any table. [`rpsl`] and [`rows`] keep the inputs short.

mod abuse;
mod handles;
mod hierarchy;
mod merging;
mod more_inputs;
mod privacy;
mod rpki;
mod statistics;
mod status;

use rdap_edge::record::{Body, Card, Class, Entity, Record, Registration, Roles};
use rdap_edge::resource::Range;

use super::{Linker, PersonalData, learn_details, merge_inputs};
use crate::format;
use crate::staging::{Intake, Report};

/// The linked records of some inputs, and the report of linking them.
pub struct Mirror {
    records: Vec<Record>,
    pub report: Report,
}

/// Expands RPSL that is written on one line: `;` ends an attribute, and `;;` an object.
pub fn rpsl(text: &str) -> String {
    text.split(';').map(|line| format!("{}\n", line.trim())).collect()
}

/// Returns statistics rows of one registry, each given as `type|start|size|holder`.
pub fn rows(registry: &str, rows: &[&str]) -> String {
    let line = |row: &&str| {
        let (range, holder) = row.rsplit_once('|').unwrap();
        format!("{registry}|NL|{range}|20200101|allocated|{holder}\n")
    };
    rows.iter().map(line).collect()
}

/// Links the inputs with the default treatment of personal data.
pub fn link(inputs: &[&str]) -> Mirror {
    link_with(inputs, PersonalData::Names)
}

/// Links the inputs, and keeps the given personal data.
pub fn link_with(inputs: &[&str], kept: PersonalData) -> Mirror {
    let mut intake = Intake::default();
    for input in inputs {
        format::read_bytes("input", input.as_bytes(), &mut intake).unwrap();
    }
    Mirror::of(intake, kept)
}

/// Links two inputs in both orders.
pub fn in_either_order(first: &str, second: &str) -> [Mirror; 2] {
    [link(&[first, second]), link(&[second, first])]
}

impl Mirror {
    /// Links all that was read, and checks that the report accounts for every record.
    pub fn of(mut intake: Intake, kept: PersonalData) -> Mirror {
        intake.choose_editions();
        let mut merged = merge_inputs(&mut intake, &[]).unwrap();
        let redactor = learn_details(&mut merged, &intake.routing.names, kept).unwrap();
        let linker = Linker::new(&merged, &redactor).unwrap();
        let mut records = Vec::new();
        for class in Class::RPKI.into_iter().chain(Linker::REGISTERED).chain([Class::Entity]) {
            linker.link(class, 0..linker.count(class), |linked| records.push(linked.record)).unwrap();
        }
        let mut report = intake.report;
        report.inherited.absorb(linker.into_inherited());
        assert_eq!(
            report.read + report.derived,
            records.len() as u64 + report.merged.total() + report.skipped.total()
        );
        Mirror { records, report }
    }

    /// Returns the records of a class, in key order.
    pub fn all(&self, class: Class) -> impl Iterator<Item = &Record> {
        self.records.iter().filter(move |record| record.class() == class)
    }

    /// Returns the handles of a class, in key order.
    pub fn handles(&self, class: Class) -> Vec<String> {
        self.all(class).map(|record| record.handle().into_owned()).collect()
    }

    /// Returns the record with a handle, which must exist.
    pub fn named(&self, handle: &str) -> &Record {
        self.records.iter().find(|record| record.handle() == handle).unwrap_or_else(|| panic!("no {handle}"))
    }

    /// Finds the network or autnum that a lookup gives, by brute force.
    pub fn find(&self, value: &str) -> Option<&Record> {
        let range = Range::parse_asns(value).or_else(|_| Range::parse_ip(value)).unwrap();
        let covering = self.records.iter().filter(|record| {
            !record.shadowed && record.registration().is_some_and(|resource| resource.range.covers(range))
        });
        covering.min_by_key(|record| registration(record).range.span())
    }

    /// Returns the network or autnum that a lookup gives, which must exist.
    pub fn at(&self, value: &str) -> &Record {
        self.find(value).unwrap_or_else(|| panic!("nothing covers {value}"))
    }

    /// Returns the entity with a handle, which must exist.
    pub fn entity(&self, handle: &str) -> &Entity {
        let Body::Entity(entity) = &self.named(handle).body else { panic!("{handle} is no entity") };
        entity
    }

    /// Returns the redacted card of the entity with a handle.
    pub fn card(&self, handle: &str) -> &Card {
        &self.entity(handle).card
    }
}

/// Returns the range, name and parent of a record that must be a network or autnum.
pub fn registration(record: &Record) -> &Registration {
    record.registration().unwrap()
}

/// Returns the handles of a record's contacts in one role, in order.
pub fn contacts<'a>(record: &'a Record, role: &Roles) -> Vec<&'a str> {
    record.contacts_with(role).map(|contact| contact.handle.as_str()).collect()
}

/// Returns the handles of a record's abuse contacts, in order.
pub fn abuse(record: &Record) -> Vec<&str> {
    contacts(record, &Roles::ABUSE)
}

/// Returns the handles of a record's registrants, in order.
pub fn registrants(record: &Record) -> Vec<&str> {
    contacts(record, &Roles::REGISTRANT)
}
