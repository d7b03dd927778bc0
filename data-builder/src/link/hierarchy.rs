//! What a network or autnum takes from those above it: its parent, and perhaps an abuse contact.

use anyhow::Result;
use foldhash::HashMap;
use rdap_edge::record::{Record, Roles};
use rdap_edge::text::fold;

use super::coverage::Coverage;
use super::entities::Entities;
use super::merge::MAX_ON_ONE_RANGE;
use super::shelf::position;

/// Walks one class. Neighbours share their ancestors, so it remembers those it has seen.
pub struct Hierarchy<'a> {
    coverage: &'a Coverage<'a>,
    entities: &'a Entities<'a>,
    handles: HashMap<usize, String>,
    abuse_contacts: HashMap<usize, Vec<String>>,
}

impl<'a> Hierarchy<'a> {
    pub fn new(coverage: &'a Coverage<'a>, entities: &'a Entities<'a>) -> Self {
        Hierarchy { coverage, entities, handles: HashMap::default(), abuse_contacts: HashMap::default() }
    }

    /// The parent that has the very same range, if the record names one.
    fn twin(&self, at: usize, record: &Record) -> Option<usize> {
        let (registration, shelf) =
            (record.registration().filter(|it| !it.parent.is_empty())?, self.coverage.shelf);
        let has_twins = record.shadowed || shelf.get(at + 1)?.is_shadowed();
        let key = has_twins
            .then(|| [registration.range.key(), fold(&registration.parent).into_bytes()].concat())?;
        position(shelf, &key).filter(|&twin| twin != at && shelf[twin].is_shadowed())
    }

    pub fn parent_handle(&mut self, at: usize, record: &Record) -> Result<String> {
        let Some(parent) = self.twin(at, record).or_else(|| self.coverage.above(at, |_| true)) else {
            return Ok(String::new());
        };
        if !self.handles.contains_key(&parent) {
            self.handles.insert(parent, self.coverage.shelf[parent].record()?.handle().into_owned());
        }
        Ok(self.handles[&parent].clone())
    }

    fn active_ancestor(&self, at: usize, record: &Record, visited: &[usize]) -> Option<usize> {
        let shelf = self.coverage.shelf;
        // Twins that name each other as parent must not make the walk endless.
        let is_new = |twin: &usize| !visited.iter().rev().take(MAX_ON_ONE_RANGE).any(|it| it == twin);
        let twin = self.twin(at, record).filter(|twin| is_new(twin) && shelf[*twin].is_active);
        let ancestor = twin.or_else(|| self.coverage.above(at, |it| it.is_active))?;
        (!shelf[ancestor].origin.is_another_registry(shelf[at].origin)).then_some(ancestor)
    }

    /// The abuse contacts of the nearest active ancestor that has any.
    pub fn inherited_abuse_contacts(&mut self, at: usize, record: &Record) -> Result<Vec<String>> {
        let (mut path, mut next) = (Vec::new(), self.active_ancestor(at, record, &[]));
        let mut found = Vec::new();
        while let Some(at) = next.filter(|_| found.is_empty()) {
            if let Some(known) = self.abuse_contacts.get(&at) {
                found.clone_from(known);
                break;
            }
            let mut ancestor = self.coverage.shelf[at].record()?;
            self.entities.disambiguate(&mut ancestor);
            found = abuse_contacts(&ancestor, self.entities);
            next = self.active_ancestor(at, &ancestor, &path);
            path.push(at);
        }
        self.abuse_contacts.extend(path.into_iter().map(|at| (at, found.clone())));
        Ok(found)
    }
}

/// The object's own abuse contacts, else its organisation's.
pub fn abuse_contacts(record: &Record, entities: &Entities) -> Vec<String> {
    let own: Vec<_> = record.contacts_with(&Roles::ABUSE).map(|contact| contact.handle.clone()).collect();
    if !own.is_empty() {
        return own;
    }
    let of_organisation =
        record.contacts_with(&Roles::REGISTRANT).find_map(|it| entities.abuse_contact_of(&it.handle));
    of_organisation.into_iter().map(str::to_owned).collect()
}
