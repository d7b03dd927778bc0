//! Decides which holders, AS numbers and networks a search by name can find, and under what name.
//!
//! Each chunk of linked records fills a [`Share`], and [`Gathered`] absorbs the shares in key order. A network
//! is complete at once. A holder needs the resources that name it, which are linked before any entity. An AS
//! needs the routes, which are measured meanwhile, so the AS numbers are completed last.

use foldhash::HashMap;
use rdap_edge::record::{AsName, Body, Card, Kind, Record, Statuses};
use rdap_edge::resource::Range;
use rdap_edge::snapshot::{AddressSpace, Named, Target};
use rdap_edge::text::clip;

use super::packed::Packed;
use super::space::SpaceCounter;
use crate::link::Redactor;

/// The longest name. Each word's row repeats the name, so its cost grows with the square of its length.
const NAME_BYTES: usize = 256;

/// A resource that names a holder.
struct Held<'a> {
    /// The holder's handle, as its entity spells it.
    holder: &'a str,
    range: Range,
    country: Option<[u8; 2]>,
}

/// What a holder's resources say about it.
#[derive(Default)]
struct Holdings {
    counter: SpaceCounter,
    /// The country of the first of its largest resources that have one.
    country: Option<[u8; 2]>,
    /// The size of that resource.
    largest: AddressSpace,
}

/// An autnum, named or not, that waits for the list of AS names and for the routes.
struct Autnum {
    range: Range,
    is_active: bool,
    is_shadowed: bool,
    named: Named,
}

/// What one chunk of records adds to the index.
#[derive(Default)]
pub struct Share<'a> {
    complete: Packed,
    held: Vec<Held<'a>>,
    autnums: Vec<Autnum>,
}

impl<'a> Share<'a> {
    /// Adds a linked record, which has this position in its class and these cards.
    pub fn add(&mut self, mut record: Record, at: usize, cards: &[(&'a str, &[u8])], gathered: &Gathered) {
        if record.entity().is_some() {
            // The card is stripped already. This asks whether the organisation is really one person.
            let is_personal = gathered.redactor.strip_card(at as u32, &mut record);
            if let Some(named) = gathered.holder(&record).filter(|_| !is_personal) {
                self.complete.push(&named);
            }
        }
        let Some(registration) = record.registration() else { return };
        let range = registration.range;
        let holders = record.contacts.iter().filter(|contact| contact.is_holder());
        for &(holder, _) in
            holders.filter_map(|holder| cards.iter().find(|(handle, _)| *handle == holder.handle))
        {
            self.held.push(Held { holder, range, country: registration.country.as_bytes().try_into().ok() });
        }
        let is_autnum = matches!(record.body, Body::Autnum(_));
        if !is_autnum && registration.name.is_empty() {
            return;
        }
        let named = Named {
            space: SpaceCounter::of(range),
            target: if is_autnum { Target::Autnum(range) } else { Target::Network(range) },
            name: clip(&registration.name, NAME_BYTES).to_owned(),
            country: clip(&registration.country, NAME_BYTES).to_owned(),
            own_handle: if record.has_own_handle() { record.handle().into() } else { String::new() },
            // A lookup of an administrative range may be redirected to its registry.
            needs_handle: record.shadowed || record.status.contains(Statuses::ADMINISTRATIVE),
            is_only_listed: false,
        };
        if is_autnum {
            let is_active = record.status.contains(Statuses::ACTIVE);
            self.autnums.push(Autnum { range, is_active, is_shadowed: record.shadowed, named });
        } else {
            self.complete.push(&named);
        }
    }
}

/// The names of the records that have been linked so far.
pub struct Gathered<'a> {
    redactor: &'a Redactor,
    complete: Vec<Packed>,
    holders: HashMap<&'a str, Holdings>,
    autnums: Vec<Autnum>,
}

impl<'a> Gathered<'a> {
    /// Starts without any names. The redactor tells which entities are individuals.
    pub fn new(redactor: &'a Redactor) -> Gathered<'a> {
        Gathered { redactor, complete: Vec::new(), holders: HashMap::default(), autnums: Vec::new() }
    }

    /// Returns one without any names, for classes that have none and are linked side by side with the others.
    pub fn empty_copy(&self) -> Gathered<'a> {
        Gathered::new(self.redactor)
    }

    /// Adds the share of the next chunk of records.
    pub fn absorb(&mut self, share: Share<'a>) {
        self.complete.push(share.complete.shrunk());
        self.autnums.extend(share.autnums);
        for Held { holder, range, country } in share.held {
            let (holdings, size) = (self.holders.entry(holder).or_default(), SpaceCounter::of(range));
            holdings.counter.add(range);
            if country.is_some() && (holdings.country.is_none() || size > holdings.largest) {
                (holdings.country, holdings.largest) = (country, size);
            }
        }
    }

    /// Returns an entity as a search finds it, if it is an organisation or holds a resource, and has a name.
    fn holder(&self, record: &Record) -> Option<Named> {
        let (card, handle) = (record.card()?, record.handle());
        let holdings = self.holders.get(&*handle);
        let is_wanted = match card.kind {
            Kind::Individual => false,
            // An organisation without a name goes by its handle.
            Kind::Org => holdings.is_some() || card.name != handle,
            Kind::Group => holdings.is_some(),
        };
        let country = holdings.and_then(|holdings| holdings.country);
        (is_wanted && !card.name.is_empty()).then(|| Named {
            space: holdings.map(|holdings| holdings.counter.space).unwrap_or_default(),
            target: Target::Holder(handle.into()),
            name: all_names(card),
            country: country.map(|code| String::from_utf8_lossy(&code).into()).unwrap_or_default(),
            ..Named::default()
        })
    }

    /// Adds the AS numbers, and returns all named objects. `listed` must be sorted and redacted.
    pub fn finish(mut self, listed: &[AsName], announced: &HashMap<u32, AddressSpace>) -> Vec<Packed> {
        let space = |number: u32| announced.get(&number).copied().unwrap_or_default();
        let mut registered =
            self.autnums.iter().filter(|autnum| autnum.is_active).map(|autnum| autnum.range).collect();
        Range::merge(&mut registered);
        let (mut packed, mut has_autnum) = (Packed::default(), vec![false; listed.len()]);
        for Autnum { range, is_active, is_shadowed, mut named } in self.autnums {
            let position = |number| listed.partition_point(|entry| u128::from(entry.number) < number);
            let inside = position(range.first().value)..position(range.last().value + 1);
            let mut organisation = "";
            if range.span() == 0 {
                named.space = space(range.first().value as u32);
                let entry = listed[inside.clone()].first().filter(|_| !is_shadowed);
                if let Some(entry) = entry {
                    has_autnum[inside.start] = true;
                    organisation = &entry.organisation;
                    // A list may have the registry's name, and then the organisation without a separator.
                    if !is_active || !names_somebody(&named.name) || entry.name.starts_with(&named.name) {
                        named.name.clone_from(&entry.name);
                    }
                    if !entry.country.is_empty() {
                        named.country.clone_from(&entry.country);
                    }
                }
            } else if inside.len() as u128 > range.span()
                && listed[inside].iter().all(|entry| entry.name == named.name)
            {
                // The block has its name from the list, by which each of its numbers is found.
                continue;
            }
            if let Some(name) = as_name(&named.name, organisation) {
                packed.push(&Named { name, ..named });
            }
        }
        for (entry, _) in listed.iter().zip(has_autnum).filter(|(_, has_autnum)| !has_autnum) {
            let Some(name) = as_name(&entry.name, &entry.organisation) else { continue };
            let range = Range::asn(entry.number);
            packed.push(&Named {
                space: space(entry.number),
                target: Target::Autnum(range),
                name,
                country: entry.country.clone(),
                is_only_listed: !Range::any_between(&registered, range.first(), range.last()),
                ..Named::default()
            });
        }
        self.complete.push(packed);
        self.complete
    }
}

/// Returns a card's name, followed by its names in other scripts.
fn all_names(card: &Card) -> String {
    let others = card.other_names.iter().map(|name| &name.text[..]).filter(|&name| name != card.name);
    let names: Vec<&str> = std::iter::once(&card.name[..]).chain(others).collect();
    clip(&names.join(" / "), NAME_BYTES).to_owned()
}

fn names_somebody(name: &str) -> bool {
    AsName { name: name.to_owned(), ..AsName::default() }.holder().is_some()
}

/// Joins what an AS is called and who holds it, as lists of AS names do. Returns `None` if both are filler.
fn as_name(called: &str, organisation: &str) -> Option<String> {
    let mut parts: Vec<&str> =
        [called, organisation].into_iter().filter(|part| names_somebody(part)).collect();
    parts.dedup();
    (!parts.is_empty()).then(|| clip(&parts.join(" - "), NAME_BYTES).to_owned())
}
