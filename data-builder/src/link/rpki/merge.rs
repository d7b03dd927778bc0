//! Which RPKI objects and payloads stay, and under which handles.

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;
use rdap_edge::record::{Body, ByClass, Class, Record, Remark, Roa, RoaPrefix};
use rdap_edge::resource::Range;
use rdap_edge::snapshot::MAX_OPEN_ROWS;
use rdap_edge::text::fold;

use super::{annotate, issuers};
use crate::format::{Payload, Provenance, Rank};
use crate::limits::RPKI_ON_ONE_RANGE;
use crate::link::handles::collisions::rename;
use crate::link::index::depth;
use crate::link::merge::oversized;
use crate::registry::Source;
use crate::staging::{Report, RpkiIntake, RpkiObject, Staged};

const EXPORT_REMARK: &str = "Validated payload";

pub fn settle(intake: RpkiIntake, shelves: &mut ByClass<Vec<Staged>>, report: &mut Report) {
    let RpkiIntake { objects, mut payloads, annotations } = intake;
    let mut objects = regroup(objects, report);
    issuers::complete(&mut objects);
    drop_replaced(&mut objects, report);
    objects.iter_mut().for_each(finish);
    annotate::apply(&annotations, &mut objects, report);
    separate_handles(&mut objects, report);

    // Only now is an object whole, and its size known.
    let staged: Vec<_> = objects
        .par_iter()
        .map(|it| Staged::within_limit(&it.record, Rank::Full, it.lineage, &it.place))
        .collect();
    let (mut kept, mut whole) = (Vec::with_capacity(objects.len()), Vec::with_capacity(objects.len()));
    for (object, staged) in objects.into_iter().zip(staged) {
        match staged {
            Ok(staged) => {
                whole.push(staged);
                kept.push(object);
            }
            Err(skip) => report.skip(&object.place, skip),
        }
    }
    drop_replaced_payloads(&mut payloads, &kept, report);
    let crowded = drop_crowded(&kept, &mut payloads, report);
    for (at, staged) in whole.into_iter().enumerate().filter(|(at, _)| crowded.binary_search(at).is_err()) {
        shelves[kept[at].record.class()].push(staged);
    }
    shelves[Class::Roa].par_extend(
        payloads
            .into_par_iter()
            .map(|it| Staged::new(&payload_record(it), Rank::Full, Source::rpki().lineage)),
    );
}

/// Takes out the payloads that are too many for their range, and returns the positions of such objects.
fn drop_crowded(objects: &[RpkiObject], payloads: &mut Vec<Payload>, report: &mut Report) -> Vec<usize> {
    let mut excess = Vec::new();
    for class in Class::RPKI {
        let own = objects.iter().enumerate().filter(|(_, it)| it.record.class() == class);
        let rows = own.flat_map(|(at, it)| it.record.ranges().into_iter().map(move |range| (range, at)));
        let single = payloads.iter().map(|it| it.prefix.range).zip(objects.len()..);
        excess.extend(depth::excess(rows.chain(single.filter(|_| class == Class::Roa)).collect()));
    }
    excess.sort_by_key(|&(_, at)| at);
    excess.dedup_by_key(|&mut (_, at)| at);
    let (mut crowded, mut dropped) = (Vec::new(), Vec::new());
    for (range, at) in excess {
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
    oversized::remove(payloads, &dropped);
    crowded
}

/// Joins the rows of an export that describe one object, and the copies of one object.
fn regroup(objects: Vec<RpkiObject>, report: &mut Report) -> Vec<RpkiObject> {
    let mut grouped: Vec<RpkiObject> = Vec::new();
    let mut positions = HashMap::default();
    for mut object in objects {
        let record = &object.record;
        let is_whole = matches!(object.provenance, Provenance::Signed(_) | Provenance::Registered);
        let origin = if let Body::Roa(roa) = &record.body { roa.origin } else { 0 };
        let identity = match record.publication().and_then(|it| it.digests.first()) {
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

/// What an export says of an object gives way to the object itself.
fn drop_replaced(objects: &mut Vec<RpkiObject>, report: &mut Report) {
    let subject = |record: &Record| match &record.body {
        Body::Aspa(aspa) => aspa.customer.to_be_bytes().to_vec(),
        Body::Certificate(certificate) => certificate.key_identifier.clone(),
        _ => Vec::new(),
    };
    let uri = |record: &Record| record.publication().map(|it| it.uri.clone()).unwrap_or_default();
    let (mut uris, mut subjects) = (HashSet::default(), HashSet::default());
    for RpkiObject { record, provenance, .. } in
        objects.iter().filter(|it| !matches!(it.provenance, Provenance::Exported))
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

fn export_remark(more: Option<String>) -> Remark {
    let text = "From an export that does not name the signed object.";
    Remark { title: EXPORT_REMARK.into(), lines: std::iter::once(text.to_owned()).chain(more).collect() }
}

fn finish(RpkiObject { record, provenance, .. }: &mut RpkiObject) {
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
    if matches!(provenance, Provenance::Exported) && record.publication().is_some_and(|it| it.uri.is_empty())
    {
        record.remarks.push(export_remark(None));
    }
}

fn payload_record(Payload { prefix, origin, trust_anchor }: Payload) -> Record {
    let remarks =
        vec![export_remark((!trust_anchor.is_empty()).then(|| format!("Trust anchor: {trust_anchor}")))];
    Record { remarks, ..Record::new(Body::Roa(Roa::payload(origin, prefix)), &Source::rpki().name) }
}

/// Two versions of one object are both kept, and the newer has the plain handle.
fn separate_handles(objects: &mut [RpkiObject], report: &mut Report) {
    objects.sort_by_key(|object| std::cmp::Reverse(object.record.publication().and_then(|it| it.not_before)));
    let (mut claimed, mut wanted_before) = (HashSet::default(), HashMap::default());
    let is_first: Vec<bool> =
        objects.iter().map(|it| claimed.insert((it.record.class(), fold(&it.record.handle())))).collect();
    for (RpkiObject { record, .. }, _) in objects.iter_mut().zip(is_first).filter(|(_, is_first)| !is_first) {
        let digest = record.publication().and_then(|it| it.digests.first()).map(|it| hex::encode(&it.0[..4]));
        let (class, wanted) =
            (record.class(), format!("{}-{}", record.handle(), digest.as_deref().unwrap_or("other")));
        // Numbering from the count keeps a long run from being searched each time.
        let count = wanted_before.entry((class, fold(&wanted))).and_modify(|count| *count += 1).or_insert(1);
        let wanted = if *count > 1 { format!("{wanted}-{count}") } else { wanted };
        rename(record, &wanted, report, |key| claimed.insert((class, key)));
    }
}
