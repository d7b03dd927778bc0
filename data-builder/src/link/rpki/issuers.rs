//! What a signed object learns from its issuer's certificate, and a certificate from its subjects.

use foldhash::HashMap;
use rdap_edge::record::Body;
use rdap_edge::resource::Range;

use crate::format::{Issuance, Provenance};
use crate::staging::RpkiObject;

/// Validators stop at about this depth.
const MAX_CHAIN: usize = 32;

pub fn complete(objects: &mut [RpkiObject]) {
    let mut authorities = HashMap::default();
    for (at, object) in objects.iter().enumerate() {
        if let (Body::Certificate(certificate), Some(_)) = (&object.record.body, issuance(object)) {
            authorities.insert(certificate.key_identifier.clone(), at);
        }
    }
    let issuer_of = |at: usize| {
        authorities.get(&issuance(&objects[at])?.authority_key).copied().filter(|&issuer| issuer != at)
    };
    let issuers: Vec<Option<usize>> = (0..objects.len()).map(issuer_of).collect();
    let issued = || issuers.iter().enumerate().filter_map(|(at, issuer)| Some((at, (*issuer)?)));

    for (at, issuer) in issued() {
        let notification = objects[issuer].record.publication().map(|it| it.notification_uri.clone());
        let (own_uri, issuer_uri) = (
            cached_uri(&objects[at], &objects[issuer]),
            issuance(&objects[at]).map(|it| it.issuer_uri.clone()),
        );
        let inherited = inherited(objects, &issuers, at);
        if let Body::Certificate(certificate) = &mut objects[at].record.body {
            certificate.resources.extend(inherited);
        }
        if let Some(publication) = objects[at].record.publication_mut() {
            fill(&mut publication.notification_uri, notification);
            fill(&mut publication.uri, own_uri);
        }
        if let Some(publication) = objects[issuer].record.publication_mut() {
            fill(&mut publication.uri, issuer_uri);
        }
    }
}

fn issuance(object: &RpkiObject) -> Option<&Issuance> {
    if let Provenance::Signed(issuance) = &object.provenance { Some(issuance) } else { None }
}

fn fill(member: &mut String, value: Option<String>) {
    if member.is_empty() {
        *member = value.unwrap_or_default();
    }
}

/// A cache lays files out by URI, so a file in the issuer's repository is published there.
fn cached_uri(object: &RpkiObject, issuer: &RpkiObject) -> Option<String> {
    let (directory, file) = issuance(object)?.path.rsplit_once('/')?;
    let repository = issuance(issuer)?.repository.trim_end_matches('/');
    let uri =
        directory.ends_with(repository.strip_prefix("rsync://")?).then(|| format!("{repository}/{file}"));
    uri.filter(|uri| rdap_edge::text::is_safe_url(uri))
}

fn inherited(objects: &[RpkiObject], issuers: &[Option<usize>], at: usize) -> Vec<Range> {
    let inherits = |at: usize| issuance(&objects[at]).map_or(&[][..], |it| &it.inherits);
    let mut resources = Vec::new();
    for space in inherits(at) {
        let mut chain = std::iter::successors(issuers[at], |&at| issuers[at]).take(MAX_CHAIN);
        if let Some(holder) = chain.find(|&at| !inherits(at).contains(space)) {
            resources
                .extend(objects[holder].record.ranges().into_iter().filter(|range| range.space() == *space));
        }
    }
    resources
}
