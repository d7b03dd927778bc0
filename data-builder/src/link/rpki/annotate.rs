//! Applies the metadata file, which has what only a registry knows, to the RPKI objects that it names.

use foldhash::HashMap;
use rdap_edge::record::{Class, Link, Record};

use crate::format::Annotation;
use crate::staging::{PlacedAnnotation, Report, RpkiObject};

/// Applies each annotation to the objects with its URI or digest, and warns of those that name no object.
/// Of several with one key, the last counts.
pub fn apply(annotations: &[PlacedAnnotation], objects: &mut [RpkiObject], report: &mut Report) {
    let by_key: HashMap<&str, usize> =
        annotations.iter().map(|placed| placed.annotation.key.as_str()).zip(0..).collect();
    let mut is_used = vec![false; annotations.len()];
    for RpkiObject { record, .. } in objects.iter_mut().filter(|_| !annotations.is_empty()) {
        let Some(publication) = record.publication() else { continue };
        // A digest names one version, so it overrides what is said of the URI.
        let keys = [publication.uri.clone()]
            .into_iter()
            .chain(publication.digests.iter().map(|digest| hex::encode(&digest.0)));
        for at in keys.filter_map(|key| by_key.get(key.as_str()).copied()).collect::<Vec<_>>() {
            is_used[at] = true;
            annotate(record, &annotations[at].annotation);
        }
    }
    let unused = annotations.iter().filter(|placed| !is_used[by_key[placed.annotation.key.as_str()]]);
    for PlacedAnnotation { annotation, place } in unused {
        report.warnings.add(format_args!("{place}: no RPKI object is {}", annotation.key));
    }
}

/// Overwrites the members of a record that the annotation gives.
fn annotate(record: &mut Record, annotation: &Annotation) {
    if let Some(publication) = record.publication_mut() {
        for (member, given) in
            [(&mut publication.name, &annotation.name), (&mut publication.rpki_type, &annotation.rpki_type)]
        {
            if !given.is_empty() {
                member.clone_from(given);
            }
        }
    }
    if !annotation.events.is_empty() {
        record.events.clone_from(&annotation.events);
    }
    if record.class() == Class::Certificate && !annotation.rdap_base_url.is_empty() {
        let href = format!("{}/help", annotation.rdap_base_url.trim_end_matches('/'));
        record.links.retain(|link| link.rel != "rdap-help");
        record.links.push(Link { rel: "rdap-help".into(), href, media_type: "application/rdap+json".into() });
    }
}
