//! Collects the editions that the current file has, while it is read.
//!
//! An *edition* is one whole copy of a source: a statistics file, an RPKI export, a BGP table or a list of AS
//! names. Whether it is used depends on the other editions of its source, and its date may stand anywhere in
//! its file. So its records wait in [`OpenEditions`] until it ends, and then as an [`Edition`] until
//! [`choose`](super::choice) has seen them all.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::take;
use std::sync::Arc;

use rdap_edge::record::{AsName, Class, Undelegated};
use rdap_edge::resource::Space;
use rdap_edge::snapshot::{Scope, SourceKind};

use super::labels::Labels;
use super::report::Place;
use super::routing::Announcement;
use super::rpki::RpkiObject;
use super::staged::Staged;
use crate::format::{Extent, Payload};
use crate::limits;
use crate::registry::{Registry, Source};

/// One whole copy of a source.
pub struct Edition {
    /// The source that it is a copy of.
    pub source: Source,
    /// The name of its file, for messages.
    pub file: Arc<str>,
    /// The RIR that its file is named after, if any.
    pub named_after: Option<Registry>,
    /// The time in its content, or else in its file's name, in seconds since 1970.
    pub time: Option<i64>,
    /// The address families or trust anchors that it covers. A source that has no parts has none here.
    pub scopes: BTreeSet<Scope>,
    /// The kind of file that it is.
    pub form: Form,
    /// Its records.
    pub contents: Contents,
}

/// The kind of file that an edition is, as far as that matters in choosing among those of the RPKI.
#[derive(PartialEq, Eq)]
pub enum Form {
    /// A validator's export.
    Export {
        /// The classes besides ROAs of which it has a list.
        lists: Vec<Class>,
    },
    /// rpki-client's dump of every object.
    Dump(Extent),
    /// An edition of any other source.
    Other,
}

/// The records of an edition. Each kind of source uses only some of the lists.
#[derive(Default)]
pub struct Contents {
    /// The statistics rows, and the entities of their holders.
    pub rows: Vec<(Class, Staged)>,
    /// The ranges that the statistics list as free. Their rows have been counted as skipped.
    pub undelegated: Vec<Undelegated>,
    /// The ROA payloads that name no signed object.
    pub payloads: Vec<Payload>,
    /// The other entries of an RPKI export.
    pub rpki_objects: Vec<RpkiObject>,
    /// The routes of a BGP table.
    pub announced: Vec<Announcement>,
    /// The entries of a list of AS names.
    pub names: Vec<AsName>,
}

impl Contents {
    /// Returns how many records of the report's accounts are here.
    pub fn count(&self) -> usize {
        self.rows.len()
            + self.payloads.len()
            + self.rpki_objects.len()
            + self.announced.len()
            + self.names.len()
    }

    /// Returns whether the edition has nothing at all.
    pub fn is_empty(&self) -> bool {
        self.count() == 0 && self.undelegated.is_empty()
    }

    /// Returns whether a statistics file has opaque ids.
    pub fn has_holders(&self) -> bool {
        self.rows.iter().any(|(class, _)| *class == Class::Entity)
    }

    /// Returns whether the edition has any ROA payloads, with or without the objects that they are from.
    pub fn has_roas(&self) -> bool {
        !self.payloads.is_empty()
            || self.rpki_objects.iter().any(|object| object.record.class() == Class::Roa)
    }

    fn append(&mut self, later: Contents) {
        self.rows.extend(later.rows);
        self.undelegated.extend(later.undelegated);
        self.payloads.extend(later.payloads);
        self.rpki_objects.extend(later.rpki_objects);
        self.announced.extend(later.announced);
        self.names.extend(later.names);
    }
}

/// The editions that have begun in the current file, and not yet ended.
#[derive(Default)]
pub struct OpenEditions {
    /// The date that the content gives for each source.
    declared: BTreeMap<Source, Option<i64>>,
    /// The records of each registry's statistics. The NRO's combined file has five.
    statistics: BTreeMap<Source, Contents>,
    /// The records of the other kinds, of which a file has at most one edition each.
    pub others: Contents,
    /// The trust anchors as the RPKI export spells them.
    trust_anchors: BTreeSet<String>,
    /// The classes besides ROAs of which the RPKI export has a list.
    pub exported_lists: Vec<Class>,
}

/// Returns whether a catalog can list a trust anchor of this name.
pub fn is_listable(trust_anchor: &str) -> bool {
    !trust_anchor.is_empty() && trust_anchor.len() <= limits::SOURCE_BYTES
}

/// Returns the scope of the trust anchor that a validator calls `name`. Validators spell the RIRs' differently.
pub fn trust_anchor_scope(name: &str) -> Scope {
    Scope::TrustAnchor(Registry::of_trust_anchor(name).map_or(name, |registry| registry.name()).to_owned())
}

impl OpenEditions {
    /// Notes that the file is an edition of a source.
    pub fn declare(&mut self, source: &Source, time: Option<i64>) {
        if !self.declared.contains_key(source) {
            self.declared.insert(source.clone(), time);
        }
    }

    /// Returns the records of a statistics file that has been declared as an edition. Rows from anywhere else,
    /// such as a saved RDAP answer, are part of no edition.
    pub fn statistics_of(&mut self, source: &Source) -> Option<&mut Contents> {
        if source.kind != SourceKind::Statistics || !self.declared.contains_key(source) {
            return None;
        }
        if !self.statistics.contains_key(source) {
            self.statistics.insert(source.clone(), Contents::default());
        }
        self.statistics.get_mut(source)
    }

    /// Notes a trust anchor of the RPKI export, within the limits on what a catalog lists.
    pub fn note_trust_anchor(&mut self, name: &str) {
        let has_room = self.trust_anchors.len() < limits::TRUST_ANCHORS;
        if is_listable(name) && has_room && !self.trust_anchors.contains(name) {
            self.trust_anchors.insert(name.to_owned());
        }
    }

    /// Appends what another thread read from a later part of the file.
    pub fn absorb(&mut self, later: OpenEditions) {
        later.declared.iter().for_each(|(source, &time)| self.declare(source, time));
        for (source, contents) in later.statistics {
            self.statistics.entry(source).or_default().append(contents);
        }
        self.others.append(later.others);
        self.exported_lists.extend(later.exported_lists);
        later.trust_anchors.iter().for_each(|name| self.note_trust_anchor(name));
    }

    /// Ends every edition, and returns those of the file at `place`.
    pub fn end(&mut self, place: &Place, labels: &Labels) -> Vec<Edition> {
        let OpenEditions { declared, mut statistics, mut others, trust_anchors, mut exported_lists } =
            take(self);
        let path = labels.unmask(&place.file);
        let named_after = path.rsplit('/').next().and_then(Registry::named_in);
        let edition = |(source, time): (Source, Option<i64>)| {
            let (mut contents, mut scopes) = (Contents::default(), BTreeSet::new());
            let mut form = Form::Other;
            match source.kind {
                SourceKind::Rpki => {
                    form = Form::Export { lists: take(&mut exported_lists) };
                    (contents.payloads, contents.rpki_objects) =
                        (take(&mut others.payloads), take(&mut others.rpki_objects));
                    scopes.extend(trust_anchors.iter().map(|name| trust_anchor_scope(name)));
                    if scopes.is_empty() && contents.has_roas() {
                        // The RIPE NCC's archive has a directory for each trust anchor, such as `arin.tal`.
                        let directory = path.rsplit('/').find_map(|segment| segment.strip_suffix(".tal"));
                        scopes.extend(directory.map(trust_anchor_scope));
                    }
                }
                SourceKind::BgpTable => {
                    contents.announced = take(&mut others.announced);
                    let has =
                        |&space: &Space| contents.announced.iter().any(|route| route.pair.space() == space);
                    scopes.extend([Space::V4, Space::V6].into_iter().filter(has).map(Scope::Family));
                }
                SourceKind::AsNames => contents.names = take(&mut others.names),
                _ => contents = statistics.remove(&source).unwrap_or_default(),
            }
            Edition {
                source,
                file: place.file.clone(),
                named_after,
                time: time.or(place.date),
                scopes,
                form,
                contents,
            }
        };
        declared.into_iter().map(edition).collect()
    }
}
