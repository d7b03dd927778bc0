//! The candidates of a reverse search that has a predicate on a name or an e-mail address.
//!
//! This is a join of two indexes. The outer scan walks an index of entities for the driving predicate, and
//! tests the other predicates on each entity, usually from the posting alone. For each entity that passes,
//! the inner scan walks its postings in the searched class's index by contact, and each of those is a
//! candidate.
//!
//! Every inner scan starts in a different place, so one after another they would cost a round trip for each
//! entity. [`ContactCandidates`] therefore runs the outer scan ahead, and reads the first leaves of the
//! coming inner scans side by side.

use std::collections::VecDeque;
use std::ops::Range as Span;

use futures_util::future::try_join;

use super::collect::{Candidates, Next};
use super::pattern::{Postings, meets_all};
use super::position::{NextKey, ReversePosition, start_key};
use crate::query::{Predicate, Property};
use crate::record::{Class, Field};
use crate::snapshot::{Error, Mask, MultiGet, OtherTerms, Posting, Reader, Row, Scan, Step, Store, TableId};
use crate::text::clip;

/// The most entities by which the outer scan runs ahead of the inner one.
const MAX_AHEAD: usize = 64;
/// The most entities that one page tests against further predicates, which bounds its CPU time.
const MAX_EXAMINED: usize = 10_000;

/// The keys of the objects that name a matching entity, entity by entity.
pub(super) struct ContactCandidates<'a, S> {
    reader: &'a Reader<'a, S>,
    /// The index of the searched class by contact.
    table: TableId,
    /// The outer scan.
    entities: Postings<'a, S>,
    /// The predicates on entities. The first is the one that `entities` follows.
    predicates: &'a [Predicate],
    /// One mask for each predicate on roles.
    roles: &'a [Mask],
    /// The cursor's position, until the inner scan that it interrupted has been started again.
    resumed: Option<ReversePosition>,
    multi_get: MultiGet<'a, S>,
    /// The entities that passed, and whose inner scans are still to come.
    ahead: VecDeque<QueuedEntity>,
    /// How many entities have left `ahead`. An entity's ticket in `multi_get` is this plus its index there.
    taken: usize,
    examined: usize,
    /// The pause or end that comes after `ahead`, once that is known.
    end: Option<Next<ReversePosition>>,
    /// The inner scan that is under way.
    current: Option<InnerScan<'a, S>>,
}

struct InnerScan<'a, S> {
    /// The entity's key in the outer index.
    entity: NextKey,
    /// The entity's postings in the index by contact.
    postings: Scan<'a, S>,
}

struct QueuedEntity {
    /// The entity's key in the outer index.
    entity: NextKey,
    /// Whether the leaf in which its inner scan starts has been read.
    has_leaf: bool,
}

impl<'a, S: Store> ContactCandidates<'a, S> {
    /// Starts the join. `entities` must already stand at the driving key of `resumed`.
    pub fn new(
        reader: &'a Reader<'a, S>,
        class: Class,
        entities: Postings<'a, S>,
        predicates: &'a [Predicate],
        roles: &'a [Mask],
        resumed: Option<ReversePosition>,
    ) -> Result<Self, Error> {
        let table = TableId::index(class, Field::Contact);
        let multi_get = MultiGet::new(reader, &table)?;
        let (ahead, taken, examined, end, current) = (VecDeque::new(), 0, 0, None, None);
        Ok(ContactCandidates {
            reader,
            table,
            entities,
            predicates,
            roles,
            resumed,
            multi_get,
            ahead,
            taken,
            examined,
            end,
            current,
        })
    }

    /// Runs the outer scan ahead through cached blocks. It waits for a leaf of the outer index only while
    /// `ahead` is empty.
    async fn look_ahead(&mut self) -> Result<(), Error> {
        while self.end.is_none() && self.ahead.len() < MAX_AHEAD && self.multi_get.has_spare_read() {
            let step = match self.entities.step_cached()? {
                Some(step) => step,
                None if self.ahead.is_empty() => self.read_entity().await?,
                None => break,
            };
            let pause = |key| Some(Next::Paused(ReversePosition::at(NextKey(key))));
            match step {
                Step::End => self.end = Some(Next::End),
                Step::Paused(key) => self.end = pause(key),
                Step::Row(row)
                    if self.examined >= MAX_EXAMINED
                        || self.examined > 0 && self.reader.is_out_of_budget() =>
                {
                    self.end = pause(row.key().to_vec())
                }
                Step::Row(row) => self.examine(&row).await?,
            }
        }
        Ok(())
    }

    /// Takes a step of the outer scan that needs a read.
    async fn read_entity(&mut self) -> Result<Step, Error> {
        // Both tables are in the order of handles, so a pattern of handles says where to read in each, and
        // the first leaves of both can be read side by side.
        let by_handle =
            self.predicates.first().filter(|predicate| field_of(predicate.property) == Field::Handle);
        let start = by_handle.filter(|_| self.examined == 0).map(|predicate| {
            start_key(
                predicate.pattern.start.clone().into(),
                self.resumed.as_ref().map(|position| position.driver.clone()),
            )
        });
        let (step, ()) =
            try_join(self.entities.step(), self.reader.prefetch(&self.table, start.as_slice())).await?;
        Ok(step)
    }

    /// Queues the entity of an outer posting, if it meets the other predicates too.
    async fn examine(&mut self, row: &Row) -> Result<(), Error> {
        self.examined += 1;
        if self.predicates.len() == 1 || self.meets_predicates(row).await? {
            let start = postings_of(row.key()).start;
            let has_leaf = self.multi_get.add(self.taken + self.ahead.len(), &start)?.is_some();
            self.ahead.push_back(QueuedEntity { entity: NextKey(row.key().to_vec()), has_leaf });
        }
        Ok(())
    }

    /// Tests all predicates on the entity of an outer posting. The entity is read only if the row is
    /// neither the entity itself nor a posting that carries its other terms.
    async fn meets_predicates(&self, row: &Row) -> Result<bool, Error> {
        let Posting { term, target: handle } = Posting::read(row.key());
        let (format, own_field) = (self.reader.format(), field_of(self.predicates[0].property));
        let mut terms = if own_field == Field::Handle {
            OtherTerms::of(&format.own_card(row)?)
        } else if row.mask().meets(Mask::HAS_OTHER_TERMS) {
            OtherTerms::decode(row)?
        } else {
            let entity = self.reader.get_referred(&TableId::Records(Class::Entity), handle, row).await?;
            OtherTerms::of(&format.own_card(&entity)?)
        };
        let matches = |predicate: &Predicate, term: &[u8]| {
            str::from_utf8(term).is_ok_and(|term| predicate.pattern.matches(term))
        };
        Ok(self.predicates.iter().all(|predicate| match field_of(predicate.property) {
            Field::Handle => matches(predicate, handle),
            field => {
                field == own_field && matches(predicate, term)
                    || terms.by(field).iter().any(|term| predicate.pattern.matches(term))
            }
        }))
    }

    /// Returns the entity for the next inner scan, or `None` if `end` is all that is left.
    async fn next_entity(&mut self) -> Result<Option<NextKey>, Error> {
        self.look_ahead().await?;
        while self.ahead.front().is_some_and(|first| !first.has_leaf)
            && let Some(arrival) = self.multi_get.arrival().await?
        {
            for at in arrival.into_iter().filter_map(|(ticket, _)| ticket.checked_sub(self.taken)) {
                self.ahead[at].has_leaf = true;
            }
            self.look_ahead().await?;
        }
        let Some(QueuedEntity { entity, .. }) = self.ahead.pop_front() else { return Ok(None) };
        if self.taken > 0 && self.reader.is_out_of_budget() {
            self.end = Some(Next::Paused(ReversePosition::at(entity)));
            return Ok(None);
        }
        self.taken += 1;
        Ok(Some(entity))
    }
}

impl<S: Store> Candidates for ContactCandidates<'_, S> {
    type Position = ReversePosition;

    async fn next(&mut self) -> Result<Next<ReversePosition>, Error> {
        loop {
            if let Some(InnerScan { entity, postings }) = &mut self.current {
                let position = |key| ReversePosition { driver: entity.clone(), object: Some(NextKey(key)) };
                match postings.next(meets_all(self.roles)).await? {
                    Step::Row(row) => {
                        let key = Posting::read(row.key()).target.to_vec();
                        return Ok(Next::Candidate { position: position(row.key().to_vec()), key });
                    }
                    Step::Paused(key) => return Ok(Next::Paused(position(key))),
                    Step::End => {}
                }
            }
            let Some(entity) = self.next_entity().await? else {
                return Ok(self.end.take().unwrap_or(Next::End));
            };
            let resumed = self
                .resumed
                .take_if(|position| position.driver == entity)
                .and_then(|position| position.object);
            let Span { start, end: until } = postings_of(entity.as_bytes());
            let postings = Scan::new(self.reader, &self.table, start_key(start, resumed), until)?;
            self.current = Some(InnerScan { entity, postings });
        }
    }
}

/// Returns the span of keys that the entity of an outer posting has in an index by contact.
fn postings_of(entity: &[u8]) -> Span<Vec<u8>> {
    let handle = String::from_utf8_lossy(Posting::read(entity).target);
    Posting::of_term(clip(&handle, Field::Contact.indexed_bytes()))
}

/// Returns the field of an entity that a property searches. A role is no such field, and callers deal with
/// it separately.
pub(super) fn field_of(property: Property) -> Field {
    match property {
        Property::Name => Field::Name,
        Property::Email => Field::Email,
        Property::Handle | Property::Role => Field::Handle,
    }
}
