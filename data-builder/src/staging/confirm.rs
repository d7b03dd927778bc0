//! Judges whether an export still has what an object of an older or partial dump says.
//!
//! An object is signed as a whole. If the export lacks even one of a ROA's payloads, that ROA has been
//! revoked or replaced, and its digest and validity describe nothing that is still published. So the object
//! is not shortened but left out, and its other payloads are served as the export has them.

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};
use rdap_edge::record::{Body, Record, Roa, RoaPrefix};
use rdap_edge::resource::Range;

use super::edition::Edition;
use super::rpki::RpkiObject;

/// A ROA payload, without its trust anchor.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Allowed {
    prefix: RoaPrefix,
    origin: u32,
}

fn payloads_of(roa: &Roa) -> impl Iterator<Item = Allowed> {
    roa.prefixes.iter().map(|&prefix| Allowed { prefix, origin: roa.origin })
}

/// What an export lists AS numbers for. It joins all the objects that have one subject.
#[derive(PartialEq, Eq, Hash)]
enum Subject {
    /// The customer of an ASPA, whose providers are listed.
    Customer(u32),
    /// The identifier of a router's key.
    RouterKey(Vec<u8>),
}

impl Subject {
    fn of(record: &Record) -> Option<Subject> {
        match &record.body {
            Body::Aspa(aspa) => Some(Subject::Customer(aspa.customer)),
            Body::Certificate(key) if !key.public_key.is_empty() => {
                Some(Subject::RouterKey(key.key_identifier.clone()))
            }
            _ => None,
        }
    }
}

/// What the objects of one [`Subject`] say together.
#[derive(Default)]
struct Listed {
    /// The AS numbers, merged.
    numbers: Vec<Range>,
    /// The URIs of the objects, as far as they are known.
    uris: BTreeSet<String>,
}

fn by_subject<'a>(objects: impl Iterator<Item = &'a RpkiObject>) -> HashMap<Subject, Listed> {
    let mut all = HashMap::<Subject, Listed>::default();
    for RpkiObject { record, .. } in objects {
        let Some(subject) = Subject::of(record) else { continue };
        let listed = all.entry(subject).or_default();
        match &record.body {
            Body::Aspa(aspa) => listed.numbers.extend(aspa.providers.iter().map(|&asn| Range::asn(asn))),
            _ => listed.numbers.extend(record.ranges()),
        }
        let uri = record.publication().map(|publication| &publication.uri);
        listed.uris.extend(uri.filter(|uri| !uri.is_empty()).cloned());
    }
    all.values_mut().for_each(|listed| Range::merge(&mut listed.numbers));
    all
}

/// What an export that names objects says of one ROA.
#[derive(Default)]
struct NamedRoa {
    payloads: BTreeSet<Allowed>,
    not_before: Option<i64>,
}

/// All that the exports have which overrule a dump.
pub struct Exported {
    /// The payloads that name no object.
    payloads: HashSet<Allowed>,
    /// The ROAs that are named, by their URIs.
    roas: HashMap<String, NamedRoa>,
    subjects: HashMap<Subject, Listed>,
}

impl Exported {
    /// Indexes the exports.
    pub fn of(exports: &[&Edition]) -> Exported {
        let objects = || exports.iter().flat_map(|export| &export.contents.rpki_objects);
        let mut roas = HashMap::<String, NamedRoa>::default();
        for object in objects() {
            if let Body::Roa(roa) = &object.record.body {
                let named = roas.entry(roa.publication.uri.clone()).or_default();
                named.payloads.extend(payloads_of(roa));
                named.not_before = named.not_before.max(roa.publication.not_before);
            }
        }
        let payloads = exports.iter().flat_map(|export| &export.contents.payloads);
        Exported {
            payloads: payloads
                .map(|payload| Allowed { prefix: payload.prefix, origin: payload.origin })
                .collect(),
            roas,
            subjects: by_subject(objects()),
        }
    }

    /// Prepares to judge the objects of one dump.
    pub fn compare(&self, dumped: &[RpkiObject]) -> Confirmation<'_> {
        Confirmation { exported: self, dumped: by_subject(dumped.iter()) }
    }
}

/// A comparison of one dump with the exports.
pub struct Confirmation<'a> {
    exported: &'a Exported,
    dumped: HashMap<Subject, Listed>,
}

impl Confirmation<'_> {
    /// Returns whether the exports confirm a ROA, an ASPA or a router's certificate of the dump.
    pub fn holds_for(&self, record: &Record) -> bool {
        if let Body::Roa(roa) = &record.body {
            return match self.exported.roas.get(&roa.publication.uri) {
                Some(named) => {
                    named.payloads == payloads_of(roa).collect()
                        && named.not_before.is_none_or(|time| Some(time) == roa.publication.not_before)
                }
                None => payloads_of(roa).all(|payload| self.exported.payloads.contains(&payload)),
            };
        }
        let Some(subject) = Subject::of(record) else { return false };
        self.exported.subjects.get(&subject).zip(self.dumped.get(&subject)).is_some_and(
            |(exported, dumped)| {
                exported.numbers == dumped.numbers
                    && (exported.uris.is_empty() || exported.uris == dumped.uris)
            },
        )
    }
}
