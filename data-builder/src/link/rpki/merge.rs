//! Decides which RPKI objects and payloads stay, and under which handles.

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;
use rdap_edge::record::{Body, ByClass, Class, Record, Remark, Roa, RoaPrefix};
use rdap_edge::resource::Range;
use rdap_edge::snapshot::MAX_OPEN_ROWS;
use rdap_edge::text::fold;

use super::{annotate, issuers};
use crate::format::{Payload, Provenance, Rank};
use crate::limits::RPKI_ON_ONE_RANGE;
use crate::link::handles::suffix::rename;
use crate::link::index::depth::{self, ObjectRange};
use crate::link::index::positions::remove_at;
use crate::registry::Source;
use crate::staging::{Report, RpkiIntake, RpkiObject, Staged};

/// The title of the remark on a record that is known only from an export.
const EXPORT_REMARK: &str = "Validated payload";

/// Merges all RPKI inputs, and adds the resulting records to `by_class`, unsorted. Objects that are too
/// large, or too many for one range, are reported as bad records.
pub fn merge(intake: RpkiIntake, by_class: &mut ByClass<Vec<Staged>>, report: &mut Report) {
    let RpkiIntake { objects, mut payloads, annotations, .. } = intake;
    let mut objects = join_rows_and_repeats(objects, report);
    issuers::complete(&mut objects);
    drop_replaced_exports(&mut objects, report);
    objects.iter_mut().for_each(normalize);
    annotate::apply(&annotations, &mut objects, report);
    separate_handles(&mut objects, report);

    // Only now is an object whole, and its size known.
    let staged: Vec<_> = objects
        .par_iter()
        .map(|object| Staged::within_limit(&object.record, Rank::Full, object.lineage, &object.place))
        .collect();
    let (mut kept, mut encoded) = (Vec::with_capacity(objects.len()), Vec::with_capacity(objects.len()));
    for (object, staged) in objects.into_iter().zip(staged) {
        match staged {
            Ok(staged) => {
                encoded.push(staged);
                kept.push(object);
            }
            Err(skip) => report.skip(&object.place, skip),
        }
    }
    drop_replaced_payloads(&mut payloads, &kept, report);
    let crowded = drop_crowded(&kept, &mut payloads, report);
    for (at, staged) in encoded.into_iter().enumerate().filter(|(at, _)| crowded.binary_search(at).is_err()) {
        by_class[kept[at].record.class()].push(staged);
    }
    by_class[Class::Roa].par_extend(
        payloads
            .into_par_iter()
            .map(|payload| Staged::new(&payload_record(payload), Rank::Full, Source::rpki().lineage)),
    );
}

/// Reports the objects and payloads that are over the limits on depth. Removes those payloads, and returns
/// the sorted positions of those objects.
fn drop_crowded(objects: &[RpkiObject], payloads: &mut Vec<Payload>, report: &mut Report) -> Vec<usize> {
    let mut excess = Vec::new();
    for class in Class::RPKI {
        let own = objects.iter().enumerate().filter(|(_, object)| object.record.class() == class);
        let ranges = own.flat_map(|(at, object)| {
            object.record.ranges().into_iter().map(move |range| ObjectRange { range, object: at })
        });
        // The payloads are numbered after the objects.
        let single = payloads
            .iter()
            .zip(objects.len()..)
            .map(|(payload, object)| ObjectRange { range: payload.prefix.range, object });
        excess.extend(depth::excess(ranges.chain(single.filter(|_| class == Class::Roa)).collect()));
    }
    excess.sort_by_key(|range| range.object);
    excess.dedup_by_key(|range| range.object);
    let (mut crowded, mut dropped) = (Vec::new(), Vec::new());
    for ObjectRange { range, object: at } in excess {
        let cause = format!(
            "{range} is over the limit of {RPKI_ON_ONE_RANGE} RPKI objects on one range, or {MAX_OPEN_ROWS} around one address"
        );
        match at.checked_sub(objects.len()) {
            None => {
                report.skip_bad(&objects[at].place, cause);
                crowded.push(at);
            }
            Some(at) => {
                report.skip_bad(format_args!("the ROA payload for AS{}", payloads[at].origin), cause);
                dropped.push(at);
            }
        }
    }
    remove_at(payloads, &dropped);
    crowded
}

/// Joins the rows of one export that describe one object. Of an object that was read twice, the later
/// stays, unless that is only a dump's line. An object is known by its digest, or else by its source, origin
/// and handle.
fn join_rows_and_repeats(objects: Vec<RpkiObject>, report: &mut Report) -> Vec<RpkiObject> {
    let mut grouped: Vec<RpkiObject> = Vec::new();
    let mut positions = HashMap::default();
    for mut object in objects {
        let record = &object.record;
        let is_whole = matches!(object.provenance, Provenance::Signed(_) | Provenance::Registered);
        let origin = if let Body::Roa(roa) = &record.body { roa.origin } else { 0 };
        let identity = match record.publication().and_then(|publication| publication.digests.first()) {
            Some(digest) => hex::encode(&digest.0),
            None => format!("{is_whole} {} {origin} {}", record.source, record.handle()),
        };
        let at = *positions.entry((record.class(), identity)).or_insert(grouped.len());
        let Some(known) = grouped.get_mut(at) else {
            grouped.push(object);
            continue;
        };
        if is_whole || known.place.file_number != object.place.file_number {
            report.merged.add("RPKI objects that were read twice", 1);
            // A dump's line has one digest, and says less than the object's own file, which has two.
            let digests = |object: &RpkiObject| object.record.publication().map(|known| known.digests.len());
            if is_signed(&object) && is_signed(known) && digests(&object) < digests(known) {
                std::mem::swap(known, &mut object);
            }
            // A certificate does not say where it is published, so one copy may know more.
            if let (Some(new), Some(old)) = (object.record.publication_mut(), known.record.publication())
                && new.uri.is_empty()
            {
                new.uri.clone_from(&old.uri);
            }
            *known = object;
            continue;
        }
        report.merged.add("rows of RPKI exports joined into their object", 1);
        match (&mut known.record.body, object.record.body) {
            (Body::Roa(known), Body::Roa(more)) => known.prefixes.extend(more.prefixes),
            (Body::Aspa(known), Body::Aspa(more)) => known.providers.extend(more.providers),
            (Body::Certificate(known), Body::Certificate(more)) => known.resources.extend(more.resources),
            _ => {}
        }
    }
    grouped
}

fn is_signed(object: &RpkiObject) -> bool {
    matches!(object.provenance, Provenance::Signed(_))
}

/// Drops what an export says of an object if a fuller form was read too. They are matched by URI or, where
/// the export names none, by an ASPA's customer or a certificate's key.
fn drop_replaced_exports(objects: &mut Vec<RpkiObject>, report: &mut Report) {
    let subject = |record: &Record| match &record.body {
        Body::Aspa(aspa) => aspa.customer.to_be_bytes().to_vec(),
        Body::Certificate(certificate) => certificate.key_identifier.clone(),
        _ => Vec::new(),
    };
    let uri =
        |record: &Record| record.publication().map(|publication| publication.uri.clone()).unwrap_or_default();
    let (mut uris, mut subjects) = (HashSet::default(), HashSet::default());
    for RpkiObject { record, provenance, .. } in
        objects.iter().filter(|object| !matches!(object.provenance, Provenance::Exported))
    {
        subjects.insert((record.class(), subject(record)));
        if !matches!(provenance, Provenance::ExportedWithUri) {
            uris.insert(uri(record));
        }
    }
    let before = objects.len();
    objects.retain(|RpkiObject { record, provenance, .. }| match provenance {
        Provenance::ExportedWithUri => !uris.contains(&uri(record)),
        Provenance::Exported => !subjects.contains(&(record.class(), subject(record))),
        Provenance::Signed(_) | Provenance::Registered => true,
    });
    report.merged.add("exported RPKI data replaced by its object", (before - objects.len()) as u64);
}

/// Sorts the payloads, and drops the repeated ones and those that a ROA among `objects` contains.
fn drop_replaced_payloads(payloads: &mut Vec<Payload>, objects: &[RpkiObject], report: &mut Report) {
    let read = payloads.len();
    payloads.par_sort_by_key(|payload| (payload.prefix, payload.origin));
    payloads.dedup_by_key(|payload| (payload.prefix, payload.origin));
    report.merged.add("repeated ROA payloads", (read - payloads.len()) as u64);

    let mut contained: HashSet<(RoaPrefix, u32)> = HashSet::default();
    for object in objects.iter().filter(|_| read > 0) {
        if let Body::Roa(roa) = &object.record.body {
            contained.extend(roa.prefixes.iter().map(|&prefix| (prefix, roa.origin)));
        }
    }
    let distinct = payloads.len();
    payloads.retain(|payload| !contained.contains(&(payload.prefix, payload.origin)));
    report.merged.add("exported RPKI data replaced by its object", (distinct - payloads.len()) as u64);
}

/// Returns the remark for a record that is known only from an export, with an optional further line.
fn export_remark(more: Option<String>) -> Remark {
    let text = "From an export that does not name the signed object.";
    Remark { title: EXPORT_REMARK.into(), lines: std::iter::once(text.to_owned()).chain(more).collect() }
}

/// Sorts an object's lists and removes their repeats, and adds the remark if only an export tells of it.
fn normalize(RpkiObject { record, provenance, .. }: &mut RpkiObject) {
    match &mut record.body {
        Body::Roa(roa) => {
            roa.prefixes.sort_unstable();
            roa.prefixes.dedup();
        }
        Body::Aspa(aspa) => {
            aspa.providers.sort_unstable();
            aspa.providers.dedup();
        }
        Body::Certificate(certificate) => Range::merge(&mut certificate.resources),
        _ => {}
    }
    if matches!(provenance, Provenance::Exported)
        && record.publication().is_some_and(|publication| publication.uri.is_empty())
    {
        record.remarks.push(export_remark(None));
    }
}

/// Returns the ROA that stands for a single payload.
fn payload_record(Payload { prefix, origin, trust_anchor }: Payload) -> Record {
    let remarks =
        vec![export_remark((!trust_anchor.is_empty()).then(|| format!("Trust anchor: {trust_anchor}")))];
    Record { remarks, ..Record::new(Body::Roa(Roa::payload(origin, prefix)), &Source::rpki().name) }
}

/// Makes the handles unique in each class. Two versions of one object both stay: the newer keeps the plain
/// handle, and the older gains the start of its digest.
fn separate_handles(objects: &mut [RpkiObject], report: &mut Report) {
    objects.sort_by_key(|object| {
        std::cmp::Reverse(object.record.publication().and_then(|publication| publication.not_before))
    });
    let (mut claimed, mut wanted_before) = (HashSet::default(), HashMap::default());
    let is_first: Vec<bool> = objects
        .iter()
        .map(|object| claimed.insert((object.record.class(), fold(&object.record.handle()))))
        .collect();
    for (RpkiObject { record, .. }, _) in objects.iter_mut().zip(is_first).filter(|(_, is_first)| !is_first) {
        let digest = record
            .publication()
            .and_then(|publication| publication.digests.first())
            .map(|digest| hex::encode(&digest.0[..4]));
        let (class, wanted) =
            (record.class(), format!("{}-{}", record.handle(), digest.as_deref().unwrap_or("other")));
        // Numbering from the count keeps a long run from being searched each time.
        let count = wanted_before.entry((class, fold(&wanted))).and_modify(|count| *count += 1).or_insert(1);
        let wanted = if *count > 1 { format!("{wanted}-{count}") } else { wanted };
        rename(record, &wanted, report, |key| claimed.insert((class, key)));
    }
}
