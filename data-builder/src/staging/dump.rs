//! Settles between rpki-client's dumps and validators' exports, which are seldom of the same age.
//!
//! For each trust anchor, the newer of a whole dump and an export *decides* which payloads there are.
//!
//! - If the dump decides, the export's entries are left out.
//! - If the export decides, an object of the dump stays only if the export [confirms](super::confirm) it. It
//!   then adds its digest, URI and validity to payloads that are there anyway.
//! - A partial dump decides nothing, since the ROA that makes a route valid may be among its missing lines.
//!
//! So every ROA that reaches a snapshot counts in full, and validation needs to know nothing of dumps. As
//! among exports, both are used if they are of one time or if either is undated.

use std::collections::BTreeSet;

use rdap_edge::record::{Body, Class};
use rdap_edge::snapshot::{Scope, SourceKind};

use super::choice::{self, DAY};
use super::confirm::Exported;
use super::edition::{Contents, Edition, Form, is_listable, trust_anchor_scope};
use super::report::{Place, Report};
use super::rpki::RpkiObject;
use crate::format::{Dump, DumpedObject, Extent, Provenance};
use crate::limits;
use crate::registry::Source;

/// How many days older than an export a dump may be before the build warns.
const DUMP_DAYS: i64 = 7;

/// Returns a dump as an edition of the RPKI. `place` is in the dump's file.
pub fn edition_of(Dump { extent, time, objects }: Dump, place: &Place) -> Edition {
    let roas = objects.iter().filter(|object| object.record.class() == Class::Roa);
    let names: BTreeSet<&str> = roas.map(|roa| &*roa.trust_anchor).filter(|name| is_listable(name)).collect();
    let scopes = names.into_iter().take(limits::TRUST_ANCHORS).map(trust_anchor_scope).collect();
    let object = |DumpedObject { record, issuance, trust_anchor, line }| RpkiObject {
        record,
        provenance: Provenance::Signed(issuance),
        lineage: Source::rpki().lineage,
        trust_anchor,
        place: Place { line, ..place.clone() },
    };
    Edition {
        source: Source::rpki().clone(),
        file: place.file.clone(),
        named_after: None,
        time: time.or(place.date),
        scopes,
        form: Form::Dump(extent),
        contents: Contents { rpki_objects: objects.into_iter().map(object).collect(), ..Contents::default() },
    }
}

/// What is to be used of all editions.
pub struct Settled {
    /// The editions that date their source and its parts.
    pub editions: Vec<Edition>,
    /// The objects of the dumps that decide no route's state, and so date nothing.
    pub details: Vec<RpkiObject>,
}

/// Chooses among the editions of every source, and then between the dumps and the exports that remain.
/// `others` are the RPKI objects that belong to no edition.
pub fn settle(editions: Vec<Edition>, others: &[RpkiObject], report: &mut Report) -> Settled {
    let (dumps, rest): (Vec<_>, Vec<_>) =
        editions.into_iter().partition(|edition| matches!(edition.form, Form::Dump(_)));
    let mut editions = choice::choose(rest, report);
    let mut dumps = choose_among_dumps(dumps, report);
    if dumps.is_empty() {
        return Settled { editions, details: Vec::new() };
    }
    let exports: Vec<&Edition> = editions.iter().filter(|edition| is_export(edition)).collect();
    let reaches: Vec<Reach> = exports.iter().map(|export| Reach::of(export)).collect();
    let deciding: Vec<_> = dumps.iter_mut().map(|dump| weigh(dump, &reaches, report)).collect();
    let is_decided = !exports.is_empty() || !others.is_empty() || deciding.iter().any(Option::is_some);

    let (mut used, mut details) = (Vec::new(), Vec::new());
    for (mut dump, scopes) in dumps.into_iter().zip(deciding) {
        editions.retain_mut(|export| !is_export(export) || outdate(export, &dump, scopes.as_ref(), report));
        match scopes {
            Some(scopes) => dump.scopes = scopes,
            // Without any other RPKI data, even a dump that decides nothing is what the source's date is of.
            None if !is_decided => dump.scopes.clear(),
            None => {
                details.append(&mut dump.contents.rpki_objects);
                continue;
            }
        }
        used.push(dump);
    }
    editions.extend(used);
    Settled { editions, details }
}

fn is_export(edition: &Edition) -> bool {
    edition.source.kind == SourceKind::Rpki
}

/// Keeps the newest whole dump of each trust anchor, and what the partial dumps have of other trust anchors.
fn choose_among_dumps(dumps: Vec<Edition>, report: &mut Report) -> Vec<Edition> {
    let (whole, mut partial): (Vec<_>, Vec<_>) =
        dumps.into_iter().partition(|dump| dump.form == Form::Dump(Extent::Whole));
    let whole = choice::choose(whole, report);
    for Edition { contents, .. } in &mut partial {
        let before = contents.count();
        contents.rpki_objects.retain(|object| {
            !whole.iter().any(|dump| !dump.contents.is_empty() && meets(&dump.scopes, &object.trust_anchor))
        });
        report
            .skipped
            .add("objects of a truncated dump beside a whole one", (before - contents.count()) as u64);
    }
    partial.into_iter().chain(whole).collect()
}

/// Returns whether data of these trust anchors speaks for the one of this name. Data that names none is taken
/// to be of all.
fn meets(scopes: &BTreeSet<Scope>, trust_anchor: &str) -> bool {
    scopes.is_empty() || trust_anchor.is_empty() || scopes.contains(&trust_anchor_scope(trust_anchor))
}

/// What an export speaks for.
struct Reach<'a> {
    export: &'a Edition,
    /// The classes of which it has a list. An export in CSV, for one, says nothing of ASPAs.
    classes: Vec<Class>,
}

impl<'a> Reach<'a> {
    fn of(export: &'a Edition) -> Reach<'a> {
        let mut classes = Vec::from_iter(export.contents.has_roas().then_some(Class::Roa));
        // An empty export has more likely failed than found that everything is gone.
        if let (Form::Export { lists }, false) = (&export.form, export.contents.is_empty()) {
            classes.extend(lists);
        }
        Reach { export, classes }
    }
}

fn is_newer(edition: &Edition, other: &Edition) -> bool {
    edition.time.zip(other.time).is_some_and(|(time, other)| time > other)
}

/// Removes the objects of a dump that an export decides on and does not confirm. Returns the trust anchors
/// whose payloads the dump itself decides, or `None` if it decides no payload.
fn weigh(dump: &mut Edition, exports: &[Reach], report: &mut Report) -> Option<BTreeSet<Scope>> {
    let is_partial = dump.form == Form::Dump(Extent::Partial);
    let stronger: Vec<&Reach> =
        exports.iter().filter(|reach| is_partial || is_newer(reach.export, dump)).collect();
    let is_overruled = |class: Class, trust_anchor: &str| {
        let decides =
            |reach: &&Reach| reach.classes.contains(&class) && meets(&reach.export.scopes, trust_anchor);
        is_partial && class == Class::Roa || stronger.iter().any(decides)
    };
    let exported = Exported::of(&stronger.iter().map(|reach| reach.export).collect::<Vec<_>>());
    let objects = &mut dump.contents.rpki_objects;
    let (before, confirmation, mut decides) = (objects.len(), exported.compare(objects), false);
    objects.retain(|object| match &object.record.body {
        // An export lists routers' keys, but no authority's certificate.
        Body::Certificate(certificate) if certificate.public_key.is_empty() => true,
        _ if is_overruled(object.record.class(), &object.trust_anchor) => {
            confirmation.holds_for(&object.record)
        }
        body => {
            decides |= matches!(body, Body::Roa(_));
            true
        }
    });
    let cause = match is_partial {
        true => "objects of a truncated dump that no export confirms",
        false => "objects of a dump that a newer export does not confirm",
    };
    report.skipped.add(cause, (before - objects.len()) as u64);
    let newest = stronger.iter().filter_map(|reach| reach.export.time).max();
    if let Some(age) = newest.zip(dump.time).map(|(newest, time)| newest.saturating_sub(time) / DAY)
        && age > DUMP_DAYS
    {
        report.warnings.add(format_args!(
            "{}: the dump is {age} days older than the RPKI export, so its certificates, digests and validity \
             periods may be out of date",
            dump.file
        ));
    }
    let own = dump.scopes.iter().filter(|scope| !is_overruled(Class::Roa, scope.member().1));
    decides.then(|| own.cloned().collect())
}

/// Removes from an export what a newer whole dump decides on. `deciding` is what [`weigh`] returned for the
/// dump. Returns whether the export is still to be used.
fn outdate(
    export: &mut Edition,
    dump: &Edition,
    deciding: Option<&BTreeSet<Scope>>,
    report: &mut Report,
) -> bool {
    if dump.form != Form::Dump(Extent::Whole) || dump.contents.is_empty() || !is_newer(dump, export) {
        return true;
    }
    let is_decided = |trust_anchor: &str| deciding.is_some_and(|scopes| meets(scopes, trust_anchor));
    // An export does not say below which trust anchor an ASPA or a router key lies.
    let has_all_anchors = dump.scopes.is_empty() || dump.scopes.is_superset(&export.scopes);
    let before = export.contents.count();
    export.contents.payloads.retain(|payload| !is_decided(&payload.trust_anchor));
    export.contents.rpki_objects.retain(|object| match object.record.class() {
        Class::Roa => !is_decided(&object.trust_anchor),
        _ => !has_all_anchors,
    });
    export.scopes.retain(|scope| !is_decided(scope.member().1));
    report
        .skipped
        .add("exported RPKI data that is older than the dump", (before - export.contents.count()) as u64);
    !export.contents.is_empty()
}
