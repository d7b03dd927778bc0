//! The leads of a reverse search by name or e-mail: from an index of entities, through each entity's
//! postings as a contact, to the objects that name it.

use std::collections::VecDeque;
use std::ops::Range as Span;

use futures_util::future::try_join;

use super::collect::{Lead, Leads};
use super::pattern::{Postings, meets_all};
use super::position::{NextKey, ReversePosition, start_key};
use crate::query::{Predicate, Property};
use crate::record::{Class, Field};
use crate::snapshot::{Error, Mask, MultiGet, OtherTerms, Posting, Reader, Row, Scan, Step, Store, TableId};
use crate::text::clip;

/// How many entities it looks ahead, to read their postings together.
const MOST_AHEAD: usize = 64;
/// The most entities that one page holds against further predicates, which bounds its CPU time.
const MOST_EXAMINED: usize = 10_000;

pub(super) struct ContactLeads<'a, S> {
    reader: &'a Reader<'a, S>,
    /// The index of the searched class by contact.
    table: TableId,
    entities: Postings<'a, S>,
    /// The first is the one that `entities` follows.
    predicates: &'a [Predicate],
    roles: &'a [Mask],
    resumed: Option<ReversePosition>,
    multi_get: MultiGet<'a, S>,
    ahead: VecDeque<Ahead>,
    /// How many entities have left `ahead`, which is the ticket of its first.
    taken: usize,
    examined: usize,
    /// What comes after `ahead`, once that is known.
    end: Option<Lead<ReversePosition>>,
    /// An entity's key in the index of entities, and the scan of its postings as a contact.
    current: Option<(NextKey, Scan<'a, S>)>,
}

struct Ahead {
    entity: NextKey,
    has_leaf: bool,
}

impl<'a, S: Store> ContactLeads<'a, S> {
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
        Ok(ContactLeads {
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

    /// Waits for the index of entities only while it knows no entity at all.
    async fn look_ahead(&mut self) -> Result<(), Error> {
        while self.end.is_none() && self.ahead.len() < MOST_AHEAD && self.multi_get.has_spare_read() {
            let step = match self.entities.step_cached()? {
                Some(step) => step,
                None if self.ahead.is_empty() => self.read_entity().await?,
                None => break,
            };
            let pause = |key| Some(Lead::Paused(ReversePosition::at(NextKey(key))));
            match step {
                Step::End => self.end = Some(Lead::End),
                Step::Paused(key) => self.end = pause(key),
                Step::Row(row)
                    if self.examined >= MOST_EXAMINED
                        || self.examined > 0 && self.reader.is_out_of_budget() =>
                {
                    self.end = pause(row.key().to_vec())
                }
                Step::Row(row) => self.examine(&row).await?,
            }
        }
        Ok(())
    }

    async fn read_entity(&mut self) -> Result<Step, Error> {
        // Both tables are in the order of handles, so a pattern of those says where to read in each.
        let by_handle = self.predicates.first().filter(|it| field_of(it.property) == Field::Handle);
        let start = by_handle.filter(|_| self.examined == 0).map(|it| {
            start_key(it.pattern.start.clone().into(), self.resumed.as_ref().map(|it| it.driver.clone()))
        });
        Ok(try_join(self.entities.step(), self.reader.prefetch(&self.table, start.as_slice())).await?.0)
    }

    async fn examine(&mut self, row: &Row) -> Result<(), Error> {
        self.examined += 1;
        if self.predicates.len() == 1 || self.meets_predicates(row).await? {
            let start = postings_of(row.key()).start;
            let has_leaf = self.multi_get.add(self.taken + self.ahead.len(), &start)?.is_some();
            self.ahead.push_back(Ahead { entity: NextKey(row.key().to_vec()), has_leaf });
        }
        Ok(())
    }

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
        let matches =
            |it: &Predicate, term: &[u8]| str::from_utf8(term).is_ok_and(|term| it.pattern.matches(term));
        Ok(self.predicates.iter().all(|it| match field_of(it.property) {
            Field::Handle => matches(it, handle),
            field => {
                field == own_field && matches(it, term)
                    || terms.by(field).iter().any(|term| it.pattern.matches(term))
            }
        }))
    }

    /// `None` if `end` is all that is left.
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
        let Some(Ahead { entity, .. }) = self.ahead.pop_front() else { return Ok(None) };
        if self.taken > 0 && self.reader.is_out_of_budget() {
            self.end = Some(Lead::Paused(ReversePosition::at(entity)));
            return Ok(None);
        }
        self.taken += 1;
        Ok(Some(entity))
    }
}

impl<S: Store> Leads for ContactLeads<'_, S> {
    type Position = ReversePosition;

    async fn next(&mut self) -> Result<Lead<ReversePosition>, Error> {
        loop {
            if let Some((entity, postings)) = &mut self.current {
                let position = |key| ReversePosition { driver: entity.clone(), object: Some(NextKey(key)) };
                match postings.next(meets_all(self.roles)).await? {
                    Step::Row(row) => {
                        let key = Posting::read(row.key()).target.to_vec();
                        return Ok(Lead::To { position: position(row.key().to_vec()), key });
                    }
                    Step::Paused(key) => return Ok(Lead::Paused(position(key))),
                    Step::End => {}
                }
            }
            let Some(entity) = self.next_entity().await? else {
                return Ok(self.end.take().unwrap_or(Lead::End));
            };
            let resumed = self.resumed.take_if(|it| it.driver.0 == entity.0).and_then(|it| it.object);
            let Span { start, end: until } = postings_of(&entity.0);
            let postings = Scan::new(self.reader, &self.table, start_key(start, resumed), until)?;
            self.current = Some((entity, postings));
        }
    }
}

/// The keys that an entity has in an index by contact.
fn postings_of(entity: &[u8]) -> Span<Vec<u8>> {
    let handle = String::from_utf8_lossy(Posting::read(entity).target);
    Posting::of_term(clip(&handle, Field::Contact.indexed_bytes()))
}

pub(super) fn field_of(property: Property) -> Field {
    match property {
        Property::Name => Field::Name,
        Property::Email => Field::Email,
        Property::Handle | Property::Role => Field::Handle,
    }
}
