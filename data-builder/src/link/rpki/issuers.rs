//! Completes signed objects and their issuers' certificates from each other.
//!
//! A signed object does not say all about itself. Its RRDP notification URI stands in its issuer's
//! certificate, as do any resources that it inherits. A certificate does not say where it is published, but
//! the objects that it issued do. An issuer is found by its key identifier, and no signature is checked
//! here.

use foldhash::HashMap;
use rdap_edge::record::Body;
use rdap_edge::resource::Range;

use crate::format::{Issuance, MAX_CHAIN, Provenance};
use crate::staging::RpkiObject;

/// Fills in the URIs and inherited resources of the signed objects whose issuers are among `objects`, and
/// the URIs of those issuers.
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
        let notification =
            objects[issuer].record.publication().map(|publication| publication.notification_uri.clone());
        let (own_uri, issuer_uri) = (
            cached_uri(&objects[at], &objects[issuer]),
            issuance(&objects[at]).map(|issuance| issuance.issuer_uri.clone()),
        );
        let inherited = inherited_resources(objects, &issuers, at);
        if let Body::Certificate(certificate) = &mut objects[at].record.body {
            certificate.resources.extend(inherited);
        }
        if let Some(publication) = objects[at].record.publication_mut() {
            fill_if_empty(&mut publication.notification_uri, notification);
            fill_if_empty(&mut publication.uri, own_uri);
        }
        if let Some(publication) = objects[issuer].record.publication_mut() {
            fill_if_empty(&mut publication.uri, issuer_uri);
        }
    }
}

/// Returns what ties an object to its issuer, or `None` if it is not from a signed file.
fn issuance(object: &RpkiObject) -> Option<&Issuance> {
    if let Provenance::Signed(issuance) = &object.provenance { Some(issuance) } else { None }
}

/// Sets a member that has no value yet.
fn fill_if_empty(member: &mut String, value: Option<String>) {
    if member.is_empty() {
        *member = value.unwrap_or_default();
    }
}

/// Infers an object's URI from its path. A validator's cache lays files out by URI, so a file in the
/// directory of the issuer's repository is published there.
fn cached_uri(object: &RpkiObject, issuer: &RpkiObject) -> Option<String> {
    let (directory, file) = issuance(object)?.path.rsplit_once('/')?;
    let repository = issuance(issuer)?.repository.trim_end_matches('/');
    let uri =
        directory.ends_with(repository.strip_prefix("rsync://")?).then(|| format!("{repository}/{file}"));
    uri.filter(|uri| rdap_edge::text::is_safe_url(uri))
}

/// Returns the resources that the certificate at `at` inherits: in each such space, those of the nearest
/// issuer that does not inherit them too. `issuers` has the position of each object's issuer.
fn inherited_resources(objects: &[RpkiObject], issuers: &[Option<usize>], at: usize) -> Vec<Range> {
    let inherits = |at: usize| issuance(&objects[at]).map_or(&[][..], |issuance| &issuance.inherits);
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
