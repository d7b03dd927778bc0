//! Tests every relation against an oracle: a brute-force reading of its definition.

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

/// A plain range, so that the oracle shares no code with what it checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Interval {
    first: u128,
    last: u128,
}

fn interval(first: u128, last: u128) -> Interval {
    Interval { first, last }
}

/// A network to put in a test's registry.
#[derive(Clone, Copy)]
struct Network {
    space: Space,
    interval: Interval,
    status: Statuses,
}

impl Network {
    fn v4(interval: Interval, status: Statuses) -> Network {
        Network { space: Space::V4, interval, status }
    }
}

fn inside(inner: Interval, outer: Interval) -> bool {
    outer.first <= inner.first && inner.last <= outer.last
}

fn strictly_inside(inner: Interval, outer: Interval) -> bool {
    inside(inner, outer) && inner != outer
}

fn smallest(intervals: impl Iterator<Item = Interval>) -> Option<Interval> {
    intervals.min_by_key(|&Interval { first, last }| (last - first, first))
}

fn oracle_down(all: &[Interval], query: Interval) -> BTreeSet<Interval> {
    let within = || all.iter().copied().filter(|&object| strictly_inside(object, query));
    within().filter(|&object| !within().any(|other| strictly_inside(object, other))).collect()
}

/// The smallest holder changes only where some range starts or has just ended.
fn oracle_bottom(all: &[Interval], query: Interval) -> BTreeSet<Interval> {
    if !all.iter().any(|&object| strictly_inside(object, query)) {
        return BTreeSet::new();
    }
    let addresses =
        all.iter().flat_map(|object| [object.first, object.last.saturating_add(1)]).chain([query.first]);
    let holder =
        |address| smallest(all.iter().copied().filter(|&object| inside(interval(address, address), object)));
    addresses.filter(|&address| inside(interval(address, address), query)).filter_map(holder).collect()
}

/// Returns a prefix or an arbitrary range crowded into either end of the space, or one that spans its
/// middle.
fn random_interval(rng: &mut Rng, space: Space) -> Interval {
    let (bits, start) = (rng.u32(..7), rng.u128(..96));
    let (first, last) = match rng.u8(..12) {
        0 => return interval(rng.u128(..3) * 20, space.highest() - rng.u128(..3) * 20),
        1..6 => (start >> bits << bits, start | ((1 << bits) - 1)),
        _ => (start, start + rng.u128(..1 << bits)),
    };
    if rng.bool() { interval(first, last) } else { interval(space.highest() - last, space.highest() - first) }
}

struct Registry {
    memory: Memory,
    catalog: Catalog,
    cache: Cache,
}

impl Registry {
    fn new(objects: impl Iterator<Item = Network>, block_bytes: usize) -> Registry {
        let row = |Network { space, interval: Interval { first, last }, status }| {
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

    fn one(&self, query: &Lookup) -> Option<Interval> {
        now(lookup(&Reader::new(&self.memory, &self.cache, &self.catalog, 0), query))
            .unwrap()
            .as_ref()
            .map(interval_of)
    }

    fn page(&self, query: &Search, keys: Option<Keys>, size: usize, allowance: u32) -> Page {
        let cursor = keys.map(|keys| Cursor { page: 2, keys });
        let options = Options { cursor, count: false, field_set: FieldSet::Full, scope: String::new() };
        now(search(&Reader::new(&self.memory, &self.cache, &self.catalog, allowance), query, &options, size))
            .unwrap()
    }

    /// Follows the cursors to the end of a search, and checks that no object appears twice.
    fn all(&self, query: &Search, size: usize, allowance: u32) -> BTreeSet<Interval> {
        let (mut found, mut keys) = (BTreeSet::new(), None);
        for _ in 0..5000 {
            let page = self.page(query, keys, size, allowance);
            assert!(page.objects.len() <= size);
            assert!(
                page.objects.iter().all(|object| found.insert(interval_of(object))),
                "{query:?} repeats an object"
            );
            keys = page.next;
            match &keys {
                Some(Keys(keys)) => assert!(keys.len() < 64, "the cursor grows with the depth"),
                None => return found,
            }
        }
        panic!("{query:?} never ends");
    }
}

fn interval_of(object: &Object) -> Interval {
    let range = object.record.ranges()[0];
    interval(range.first().value, range.last().value)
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
            objects.insert((space, random_interval(&mut rng, space)), statuses[rng.usize(..statuses.len())]);
        }
        let registry = Registry::new(
            objects.iter().map(|(&(space, interval), &status)| Network { space, interval, status }),
            32 << rng.u32(..6),
        );
        for space in spaces.repeat(15) {
            let query = random_interval(&mut rng, space);
            let status =
                [None, None, Some(Statuses::ACTIVE), Some(Statuses::ADMINISTRATIVE), Some(Statuses(1 << 35))]
                    [rng.usize(..5)];
            let seen = objects.iter().filter(|&(&(own_space, _), own)| {
                own_space == space && status.is_none_or(|status| own.contains(status))
            });
            let all: Vec<Interval> = seen.map(|(&(_, interval), _)| interval).collect();
            let (class, range) = (Class::Network, Range::new(space, query.first, query.last).unwrap());
            let relative = Relative { class, range, status };
            let above = || all.iter().copied().filter(|&object| strictly_inside(query, object));

            if status.is_none() {
                let expected = smallest(all.iter().copied().filter(|&object| inside(query, object)));
                assert_eq!(
                    registry.one(&Lookup::Covering { class, range, handle: None }),
                    expected,
                    "seed {seed} {range}"
                );
            }
            assert_eq!(registry.one(&Lookup::Up(relative)), smallest(above()), "seed {seed} {relative:?}");
            let largest =
                above().max_by_key(|&Interval { first, last }| (last - first, std::cmp::Reverse(first)));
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

/// Adds a tree of wide fan-out and uneven subtrees, in which some ranges reach into their next sibling.
fn grow(rng: &mut Rng, first: u128, bits: u32, intervals: &mut BTreeSet<Interval>) {
    let overhang = if rng.u8(..25) == 0 { rng.u128(..1 << bits) } else { 0 };
    intervals.insert(interval(first, first + (1 << bits) - 1 + overhang));
    let Some(child_bits) = bits.checked_sub(rng.u32(2..8)) else { return };
    for slot in (0..1 << (bits - child_bits)).filter(|_| rng.bool()).collect::<Vec<u128>>() {
        grow(rng, first + (slot << child_bits), child_bits, intervals);
    }
}

#[test]
fn children_from_the_tables_of_siblings_match_the_oracle() {
    let mut with_siblings = 0;
    for seed in 0..12 {
        let (mut rng, mut intervals) = (Rng::with_seed(seed), BTreeSet::new());
        (0..70).for_each(|slot| grow(&mut rng, slot << 7, 7, &mut intervals));
        let statuses = [Statuses::ACTIVE, Statuses::ACTIVE, Statuses::ADMINISTRATIVE, Statuses::RESERVED];
        let objects: Vec<_> =
            intervals.iter().map(|&interval| Network::v4(interval, statuses[rng.usize(..4)])).collect();
        let registry = Registry::new(objects.iter().copied(), 64 << rng.u32(..4));
        let is_siblings = |id: &TableId| matches!(id, TableId::Siblings(..));
        with_siblings += usize::from(registry.catalog.tables.iter().any(|table| is_siblings(&table.id)));
        for status in [None, Some(Statuses::ACTIVE), Some(Statuses::RESERVED)].repeat(4) {
            let first = rng.u128(..4000);
            let query = interval(first, first + rng.u128(..9000));
            let seen = objects.iter().filter(|object| status.is_none_or(|status| object.status == status));
            let all: Vec<Interval> = seen.map(|object| object.interval).collect();
            let range = Range::new(Space::V4, query.first, query.last).unwrap();
            let search = Search::Down(Relative { class: Class::Network, range, status });
            let found = registry.all(&search, [3, 50, 200][rng.usize(..3)], [2, 120][rng.usize(..2)]);
            assert_eq!(found, oracle_down(&all, query), "seed {seed} {search:?}");
        }
    }
    assert_eq!(with_siblings, 12);
}

#[test]
fn five_hundred_nested_ranges_page_with_a_short_cursor() {
    let all: Vec<Interval> = (0..500).map(|depth| interval(depth, 2000 - depth)).collect();
    let registry = Registry::new(all.iter().map(|&interval| Network::v4(interval, Statuses::ACTIVE)), 1024);
    let relative =
        Relative { class: Class::Network, range: Range::new(Space::V4, 0, 2000).unwrap(), status: None };
    assert_eq!(registry.all(&Search::Bottom(relative), 7, 120), oracle_bottom(&all, interval(0, 2000)));
}

#[test]
fn work_follows_the_page_and_not_the_subtree() {
    let leaves = (0..20_000).map(|at| {
        Network::v4(interval(at, at), if at == 15_000 { Statuses::RESERVED } else { Statuses::ACTIVE })
    });
    let halves =
        [interval(0, 9999), interval(10_000, 19_999)].map(|interval| Network::v4(interval, Statuses::ACTIVE));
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
