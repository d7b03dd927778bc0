//! Each rule of linking: a few records, and what becomes of them.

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

use super::{Linker, PersonalData, settle};
use crate::format;
use crate::staging::{Intake, Report};

pub struct Mirror {
    records: Vec<Record>,
    pub report: Report,
}

/// RPSL on one line: `;` ends an attribute, and `;;` an object.
pub fn rpsl(text: &str) -> String {
    text.split(';').map(|line| format!("{}\n", line.trim())).collect()
}

/// Statistics rows of one registry, each as `type|start|size|holder`.
pub fn rows(registry: &str, rows: &[&str]) -> String {
    let line = |row: &&str| {
        let (range, holder) = row.rsplit_once('|').unwrap();
        format!("{registry}|NL|{range}|20200101|allocated|{holder}\n")
    };
    rows.iter().map(line).collect()
}

pub fn link(inputs: &[&str]) -> Mirror {
    link_with(inputs, false)
}

pub fn link_with(inputs: &[&str], keep_personal_data: bool) -> Mirror {
    let mut intake = Intake::default();
    for input in inputs {
        format::read_bytes("input", input.as_bytes(), &mut intake).unwrap();
    }
    Mirror::of(intake, keep_personal_data)
}

/// The mirrors of two inputs, in both orders.
pub fn in_either_order(first: &str, second: &str) -> [Mirror; 2] {
    [link(&[first, second]), link(&[second, first])]
}

impl Mirror {
    pub fn of(mut intake: Intake, keep_personal_data: bool) -> Mirror {
        let settled = settle(&mut intake).unwrap();
        let linker =
            Linker::new(&settled, if keep_personal_data { PersonalData::All } else { PersonalData::Names })
                .unwrap();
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

    pub fn all(&self, class: Class) -> impl Iterator<Item = &Record> {
        self.records.iter().filter(move |record| record.class() == class)
    }

    pub fn handles(&self, class: Class) -> Vec<String> {
        self.all(class).map(|record| record.handle().into_owned()).collect()
    }

    pub fn named(&self, handle: &str) -> &Record {
        self.records.iter().find(|record| record.handle() == handle).unwrap_or_else(|| panic!("no {handle}"))
    }

    /// The network or autnum that a lookup gives, by brute force.
    pub fn find(&self, value: &str) -> Option<&Record> {
        let range = Range::parse_asns(value).or_else(|_| Range::parse_ip(value)).unwrap();
        let covering = self
            .records
            .iter()
            .filter(|it| !it.shadowed && it.registration().is_some_and(|it| it.range.covers(range)));
        covering.min_by_key(|it| registration(it).range.span())
    }

    pub fn at(&self, value: &str) -> &Record {
        self.find(value).unwrap_or_else(|| panic!("nothing covers {value}"))
    }

    pub fn entity(&self, handle: &str) -> &Entity {
        let Body::Entity(entity) = &self.named(handle).body else { panic!("{handle} is no entity") };
        entity
    }

    pub fn card(&self, handle: &str) -> &Card {
        &self.entity(handle).card
    }
}

pub fn registration(record: &Record) -> &Registration {
    record.registration().unwrap()
}

pub fn contacts<'a>(record: &'a Record, role: &Roles) -> Vec<&'a str> {
    record.contacts_with(role).map(|contact| contact.handle.as_str()).collect()
}

pub fn abuse(record: &Record) -> Vec<&str> {
    contacts(record, &Roles::ABUSE)
}

pub fn registrants(record: &Record) -> Vec<&str> {
    contacts(record, &Roles::REGISTRANT)
}
