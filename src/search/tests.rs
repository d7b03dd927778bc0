//! Every relation against a brute-force reading of its definition.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
#[cfg(target_arch = "wasm32")]
use wasm_bindgen_test::wasm_bindgen_test as test;

use super::*;
use crate::query::{Cursor, FieldSet, Lookup, Relative};
use crate::record::{Body, Record, Registration, Statuses};
use crate::resource::{Range, Space};
use crate::snapshot::tests::{Memory, Rows, now};
use crate::snapshot::{Cache, Catalog, Mask, Object, OwnedRow, RelationWriter};

/// First and last, so that the oracle shares no code with what it checks.
type PrefixOrigin = (u128, u128);

fn inside(inner: PrefixOrigin, outer: PrefixOrigin) -> bool {
    outer.0 <= inner.0 && inner.1 <= outer.1
}

fn strictly_inside(inner: PrefixOrigin, outer: PrefixOrigin) -> bool {
    inside(inner, outer) && inner != outer
}

fn smallest(pairs: impl Iterator<Item = PrefixOrigin>) -> Option<PrefixOrigin> {
    pairs.min_by_key(|&(first, last)| (last - first, first))
}

fn oracle_down(all: &[PrefixOrigin], query: PrefixOrigin) -> BTreeSet<PrefixOrigin> {
    let within = || all.iter().copied().filter(|&it| strictly_inside(it, query));
    within().filter(|&it| !within().any(|other| strictly_inside(it, other))).collect()
}

/// The smallest holder changes only where some range starts or has just ended.
fn oracle_bottom(all: &[PrefixOrigin], query: PrefixOrigin) -> BTreeSet<PrefixOrigin> {
    if !all.iter().any(|&it| strictly_inside(it, query)) {
        return BTreeSet::new();
    }
    let addresses = all.iter().flat_map(|it| [it.0, it.1.saturating_add(1)]).chain([query.0]);
    let holder = |address| smallest(all.iter().copied().filter(|&it| inside((address, address), it)));
    addresses.filter(|&address| inside((address, address), query)).filter_map(holder).collect()
}

/// Crowded into both ends of the space: prefixes, arbitrary ranges, and some that span the middle.
fn random_pair(rng: &mut Rng, space: Space) -> PrefixOrigin {
    let (bits, start) = (rng.u32(..7), rng.u128(..96));
    let (first, last) = match rng.u8(..12) {
        0 => return (rng.u128(..3) * 20, space.highest() - rng.u128(..3) * 20),
        1..6 => (start >> bits << bits, start | ((1 << bits) - 1)),
        _ => (start, start + rng.u128(..1 << bits)),
    };
    if rng.bool() { (first, last) } else { (space.highest() - last, space.highest() - first) }
}

struct Registry {
    memory: Memory,
    catalog: Catalog,
    cache: Cache,
}

impl Registry {
    fn new(objects: impl Iterator<Item = (Space, PrefixOrigin, Statuses)>, block_bytes: usize) -> Registry {
        let row = |(space, (first, last), status): (Space, PrefixOrigin, Statuses)| {
            let range = Range::new(space, first, last).unwrap();
            let record = Record {
                status,
                ..Record::new(Body::Network(Registration { range, ..Default::default() }), "T")
            };
            (record.key(), (Mask::VISIBLE | Mask::statuses(status), record.encode()))
        };
        let memory = Memory::default();
        let mut writer = RelationWriter::new(&memory, Class::Network, Statuses::ACTIVE, block_bytes);
        for (key, (mask, value)) in objects.map(row).collect::<Rows>() {
            writer.push(OwnedRow { key, mask, value, cards: Vec::new() }).unwrap();
        }
        let written = Catalog { tables: writer.finish().unwrap(), ..Catalog::default() };
        let catalog = Catalog::decode(Default::default(), &written.encode()).unwrap();
        Registry { memory, catalog, cache: Cache::new(1 << 16) }
    }

    fn one(&self, query: &Lookup) -> Option<PrefixOrigin> {
        now(lookup(&Reader::new(&self.memory, &self.cache, &self.catalog, 0), query))
            .unwrap()
            .as_ref()
            .map(pair_of)
    }

    fn page(&self, query: &Search, keys: Option<Keys>, size: usize, allowance: u32) -> Page {
        let cursor = keys.map(|keys| Cursor { page: 2, keys });
        let options = Options { cursor, count: false, field_set: FieldSet::Full, scope: String::new() };
        now(search(&Reader::new(&self.memory, &self.cache, &self.catalog, allowance), query, &options, size))
            .unwrap()
    }

    fn all(&self, query: &Search, size: usize, allowance: u32) -> BTreeSet<PrefixOrigin> {
        let (mut found, mut keys) = (BTreeSet::new(), None);
        for _ in 0..5000 {
            let page = self.page(query, keys, size, allowance);
            assert!(page.objects.len() <= size);
            assert!(page.objects.iter().all(|it| found.insert(pair_of(it))), "{query:?} repeats an object");
            keys = page.next;
            match &keys {
                Some(keys) => assert!(keys.0.len() < 64, "the cursor grows with the depth"),
                None => return found,
            }
        }
        panic!("{query:?} never ends");
    }
}

fn pair_of(object: &Object) -> PrefixOrigin {
    let range = object.record.ranges()[0];
    (range.first().value, range.last().value)
}

#[test]
fn relations_match_the_oracle() {
    let spaces = [Space::V4, Space::V6, Space::Asn];
    let statuses = [
        Statuses::ACTIVE,
        Statuses::ACTIVE,
        Statuses::ACTIVE,
        Statuses::ADMINISTRATIVE,
        Statuses(Statuses::ACTIVE.0 | 1 << 35),
    ];
    for seed in 0..40 {
        let mut rng = Rng::with_seed(seed);
        let mut objects = BTreeMap::new();
        for space in spaces.repeat(rng.usize(1..120)) {
            objects.insert((space, random_pair(&mut rng, space)), statuses[rng.usize(..statuses.len())]);
        }
        let registry = Registry::new(
            objects.iter().map(|(&(space, pair), &status)| (space, pair, status)),
            32 << rng.u32(..6),
        );
        for space in spaces.repeat(15) {
            let query = random_pair(&mut rng, space);
            let status =
                [None, None, Some(Statuses::ACTIVE), Some(Statuses::ADMINISTRATIVE), Some(Statuses(1 << 35))]
                    [rng.usize(..5)];
            let seen = objects
                .iter()
                .filter(|(key, own)| key.0 == space && status.is_none_or(|it| own.0 & it.0 != 0));
            let all: Vec<PrefixOrigin> = seen.map(|(key, _)| key.1).collect();
            let (class, range) = (Class::Network, Range::new(space, query.0, query.1).unwrap());
            let relative = Relative { class, range, status };
            let above = || all.iter().copied().filter(|&it| strictly_inside(query, it));

            if status.is_none() {
                let expected = smallest(all.iter().copied().filter(|&it| inside(query, it)));
                assert_eq!(
                    registry.one(&Lookup::Covering { class, range, handle: None }),
                    expected,
                    "seed {seed} {range}"
                );
            }
            assert_eq!(registry.one(&Lookup::Up(relative)), smallest(above()), "seed {seed} {relative:?}");
            let largest = above().max_by_key(|&(first, last)| (last - first, std::cmp::Reverse(first)));
            assert_eq!(registry.one(&Lookup::Top(relative)), largest, "seed {seed} {relative:?}");
            let (size, allowance) = (rng.usize(1..9), [0, 3, 10, 120][rng.usize(..4)]);
            assert_eq!(
                registry.all(&Search::Down(relative), size, allowance),
                oracle_down(&all, query),
                "seed {seed} {relative:?}"
            );
            assert_eq!(
                registry.all(&Search::Bottom(relative), size, allowance),
                oracle_bottom(&all, query),
                "seed {seed} {relative:?}"
            );
        }
    }
}

/// A tree of wide fan-out and uneven subtrees, in which some ranges reach into their next sibling.
fn grow(rng: &mut Rng, first: u128, bits: u32, pairs: &mut BTreeSet<PrefixOrigin>) {
    let overhang = if rng.u8(..25) == 0 { rng.u128(..1 << bits) } else { 0 };
    pairs.insert((first, first + (1 << bits) - 1 + overhang));
    let Some(child_bits) = bits.checked_sub(rng.u32(2..8)) else { return };
    for slot in (0..1 << (bits - child_bits)).filter(|_| rng.bool()).collect::<Vec<u128>>() {
        grow(rng, first + (slot << child_bits), child_bits, pairs);
    }
}

#[test]
fn children_from_the_tables_of_siblings_match_the_oracle() {
    let mut with_siblings = 0;
    for seed in 0..12 {
        let (mut rng, mut pairs) = (Rng::with_seed(seed), BTreeSet::new());
        (0..70).for_each(|slot| grow(&mut rng, slot << 7, 7, &mut pairs));
        let statuses = [Statuses::ACTIVE, Statuses::ACTIVE, Statuses::ADMINISTRATIVE, Statuses::RESERVED];
        let objects: Vec<_> = pairs.iter().map(|&pair| (Space::V4, pair, statuses[rng.usize(..4)])).collect();
        let registry = Registry::new(objects.iter().copied(), 64 << rng.u32(..4));
        let is_siblings = |id: &TableId| matches!(id, TableId::Siblings(..));
        with_siblings += usize::from(registry.catalog.tables.iter().any(|it| is_siblings(&it.id)));
        for status in [None, Some(Statuses::ACTIVE), Some(Statuses::RESERVED)].repeat(4) {
            let first = rng.u128(..4000);
            let query = (first, first + rng.u128(..9000));
            let seen = objects.iter().filter(|it| status.is_none_or(|status| it.2 == status));
            let all: Vec<PrefixOrigin> = seen.map(|it| it.1).collect();
            let range = Range::new(Space::V4, query.0, query.1).unwrap();
            let search = Search::Down(Relative { class: Class::Network, range, status });
            let found = registry.all(&search, [3, 50, 200][rng.usize(..3)], [2, 120][rng.usize(..2)]);
            assert_eq!(found, oracle_down(&all, query), "seed {seed} {search:?}");
        }
    }
    assert_eq!(with_siblings, 12);
}

#[test]
fn five_hundred_nested_ranges_page_with_a_short_cursor() {
    let all: Vec<PrefixOrigin> = (0..500).map(|depth| (depth, 2000 - depth)).collect();
    let registry = Registry::new(all.iter().map(|&pair| (Space::V4, pair, Statuses::ACTIVE)), 1024);
    let relative =
        Relative { class: Class::Network, range: Range::new(Space::V4, 0, 2000).unwrap(), status: None };
    assert_eq!(registry.all(&Search::Bottom(relative), 7, 120), oracle_bottom(&all, (0, 2000)));
}

#[test]
fn work_follows_the_page_and_not_the_subtree() {
    let leaves = (0..20_000)
        .map(|at| (Space::V4, (at, at), if at == 15_000 { Statuses::RESERVED } else { Statuses::ACTIVE }));
    let halves = [(0, 9999), (10_000, 19_999)].map(|pair| (Space::V4, pair, Statuses::ACTIVE));
    let registry = Registry::new(leaves.chain(halves), 1024);
    let relative =
        |status| Relative { class: Class::Network, range: Range::parse_ip("0.0.0.0/0").unwrap(), status };
    let reserved = relative(Some(Statuses::RESERVED));
    for (query, count) in
        [(Search::Down(relative(None)), 2), (Search::Down(reserved), 1), (Search::Bottom(reserved), 1)]
    {
        registry.memory.reads.set(0);
        let page = registry.page(&query, None, 50, 120);
        assert_eq!((page.objects.len(), page.next), (count, None));
        assert!(registry.memory.reads.get() <= 8, "{query:?} took {} reads", registry.memory.reads.get());
    }
}
