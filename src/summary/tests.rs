//! Tests of reading values, and of summaries from route tables whose rows have none of the flags of routes.

use std::cmp::Reverse;

use fastrand::Rng;

use super::{NoSummary, Summariser, batch, parse_value};
use crate::record::{AsName, Class, Route};
use crate::resource::Range;
use crate::search::{ReadError, Unread};
use crate::snapshot::tests::{Memory, now};
use crate::snapshot::{Cache, Catalog, Mask, NewRow, Reader, TableId, TableWriter};

#[test]
fn values_are_taken_as_logs_and_reports_have_them() {
    for (given, meant) in [
        ("192.0.2.1", "192.0.2.1/32"),
        (" \"192.0.2.1\",\r", "192.0.2.1/32"),
        ("\u{201c}192.0.2.1\u{201d}", "192.0.2.1/32"),
        ("192.0.2.1:443", "192.0.2.1/32"),
        ("192.0.2.1#53", "192.0.2.1/32"),
        ("[192.0.2.1]", "192.0.2.1/32"),
        ("192.0.2[.]1", "192.0.2.1/32"),
        ("192(.)0[DOT]2{.}1:80", "192.0.2.1/32"),
        ("::FFFF:192.0.2.1", "192.0.2.1/32"),
        ("::ffff:192.0.2.1:443", "192.0.2.1/32"),
        ("[::ffff:c000:201]:443", "192.0.2.1/32"),
        ("::ffff:192.0.2.0/120", "192.0.2.0/24"),
        ("hxxps[://]user:secret@192.0.2[.]1:8443/a@b?c#d", "192.0.2.1/32"),
        ("http://192.0.2.1\\@198.51.100.7/", "192.0.2.1/32"),
        ("http://[2001:db8::1]/", "2001:db8::1/128"),
        ("[2001:db8::1]:443", "2001:db8::1/128"),
        ("2001:db8::1:443", "2001:db8::1:443/128"),
        ("2001:db8[:][:]1", "2001:db8::1/128"),
        ("fe80::1%eth0", "fe80::1/128"),
        ("192.0.2.9/24", "192.0.2.0/24"),
        ("192.0.2.0 - 192.0.2.2", "192.0.2.0-192.0.2.2"),
        ("2002:c000:201::1", "192.0.2.1/32"),
        ("2002:c000:200::/40", "192.0.2.0/24"),
        ("2002::/16", "2002::/16"),
        ("64:ff9b::192.0.2.33", "192.0.2.33/32"),
        // 0x3ffffdd2 is the inverse of 0xc000022d.
        ("2001:0:4136:e378:8000:63bf:3fff:fdd2", "192.0.2.45/32"),
        ("2001::/32", "2001::/32"),
        ("3221225985", "192.0.2.1/32"),
        ("16777216", "1.0.0.0/32"),
        ("16777215", "16777215"),
        ("3758096383", "223.255.255.255/32"),
        ("3758096384", "3758096384"),
        ("AS3221225985", "3221225985"),
        ("as64496", "64496"),
        ("AS 64496", "64496"),
        ("64496", "64496"),
    ] {
        assert_eq!(parse_value(given).map(|value| value.to_string()).as_deref(), Ok(meant), "{given}");
    }
}

#[test]
fn nothing_else_is_guessed_at() {
    for given in [
        "",
        "example.net",
        "192.0.2.1.example.net",
        "http://192.0.2.1@example.net/192.0.2.1",
        "http://3221225985/",
        "192.0.2.1 - - \"GET /\" 200 \"http://198.51.100.7/\"",
        "example.net/r?u=http://192.0.2.1/",
        "192.0.2",
        "192.0.2.256",
        "192.0.2.010",
        "192.0.2.1:65536",
        "192.0.2.0/33",
        "1:2:3:4:5:6:7:8:9",
        "AS4294967296",
        "AS1-AS2",
    ] {
        assert!(parse_value(given).is_err(), "{given}");
    }
}

/// A snapshot of routes as earlier releases wrote it: without flags, and with the name of every origin.
struct Unflagged {
    memory: Memory,
    catalog: Catalog,
    cache: Cache,
}

fn long_name(origin: u32) -> String {
    format!("{origin:N<1000}")
}

impl Unflagged {
    fn new(mut routes: Vec<Route>, block_bytes: usize) -> Unflagged {
        routes.sort_by_key(Route::key);
        let (memory, mut catalog) = (Memory::default(), Catalog::default());
        let name = |origin| AsName { name: long_name(origin), ..AsName::default() }.encode();
        let cards: Vec<_> =
            routes.iter().map(|route| (AsName::card_key(route.origin), name(route.origin))).collect();
        let mut writer = TableWriter::new(&memory, block_bytes);
        for (route, (key, card)) in routes.iter().zip(&cards) {
            catalog.routing.count(route);
            let cards = &[(&key[..], &card[..])];
            writer
                .push(NewRow { key: &route.key(), mask: Mask::VISIBLE, value: &route.encode(), cards })
                .unwrap();
        }
        catalog.tables.push(writer.finish(TableId::Routes, true).unwrap());
        for class in [Class::Network, Class::Roa] {
            catalog.tables.push(TableWriter::new(&memory, 2).finish(TableId::Records(class), true).unwrap());
        }
        Unflagged { memory, catalog, cache: Cache::new(1 << 20) }
    }

    fn reader(&self, budget: u32) -> Reader<'_, Memory> {
        Reader::new(&self.memory, &self.cache, &self.catalog, budget)
    }
}

fn value(text: &str) -> Range {
    parse_value(text).unwrap()
}

fn route(prefix: Range, origin: u32, peers: Option<u32>) -> Route {
    let registries = vec!["RADB".to_owned()];
    Route { prefix, origin, is_announced: peers.is_some(), peers, registries, is_lesser_origin: false }
}

#[test]
fn unflagged_route_objects_with_long_names_take_few_reads() {
    let prefix = value("2001:db8::/32");
    let snapshot =
        Unflagged::new((100_000..103_000).map(|origin| route(prefix, origin, None)).collect(), 24 << 10);
    let found = now(Summariser::new(&snapshot.reader(140)).summary(value("2001:db8::1"))).unwrap().routing;
    assert_eq!((found.asn, &found.as_name), (Some(100_000), &Some(long_name(100_000))));
    assert_eq!(found.other_asns, Vec::from_iter(100_001..=100_100));
    assert_eq!(snapshot.memory.reads.get(), 2);
}

#[test]
fn unflagged_routes_that_outlast_the_budget_give_an_error_and_no_guess() {
    let prefix = value("192.0.2.0/24");
    let routes = (1..=200).map(|origin| route(prefix, origin, Some(if origin == 150 { 9 } else { 5 })));
    let snapshot = Unflagged::new(routes.collect(), 1000);
    let summary = |budget| now(Summariser::new(&snapshot.reader(budget)).summary(prefix));
    assert!(matches!(summary(50), Err(ReadError::OverBudget(Unread::Routes(unread))) if unread == prefix));
    assert_eq!(summary(300).unwrap().routing.asn, Some(150));

    let rows = |queries: [&str; 2]| now(batch(&snapshot.reader(50), &queries.map(String::from))).unwrap();
    assert!(matches!(rows(["10.0.0.1", "192.0.2.1"])[..], [Ok(_), Err(NoSummary::OverBudget)]));
    assert!(matches!(
        rows(["192.0.2.1", "198.51.100.1"])[..],
        [Err(NoSummary::TooLarge(_)), Err(NoSummary::OverBudget)]
    ));
}

#[test]
fn unflagged_routes_give_the_origins_of_a_full_scan_in_any_order() {
    let mut rng = Rng::with_seed(1);
    for round in 0..40 {
        let range = |rng: &mut Rng| value(&format!("192.0.2.{}/{}", rng.u8(..), rng.u8(24..=30)));
        let has_table = round % 2 == 0;
        let mut routes = Vec::new();
        for _ in 0..rng.usize(1..60) {
            let origin = rng.choice([0, 1, 2, 3, 23456, 64512, 64513]).unwrap();
            let peers = (has_table && rng.bool()).then(|| rng.u32(5..8));
            routes.push(route(range(&mut rng), origin, peers));
        }
        routes.sort_by_key(Route::key);
        routes.dedup_by_key(|route| route.key());
        let needs_table = routes.iter().any(|route| route.is_announced);
        let snapshot = Unflagged::new(routes.clone(), 3000);
        let reader = snapshot.reader(u32::MAX);
        let mut summariser = Summariser::new(&reader);
        for _ in 0..60 {
            let asked = range(&mut rng);
            let mut covering: Vec<&Route> =
                routes.iter().filter(|route| route.prefix.covers(asked)).collect();
            covering.retain(|route| route.is_announced == needs_table && ![0, 23456].contains(&route.origin));
            let class = |route: &Route| (route.origin >= 64512, route.prefix.span());
            let main = covering.iter().min_by_key(|route| (class(route), Reverse(route.peers), route.origin));
            let is_other =
                |route: &Route| main.is_some_and(|main| class(main) == class(route) && *main != route);
            let others: Vec<u32> =
                covering.iter().filter(|route| is_other(route)).map(|route| route.origin).collect();
            let found = now(summariser.summary(asked)).unwrap().routing;
            assert_eq!((found.asn, &found.other_asns), (main.map(|main| main.origin), &others), "{asked}");
            assert_eq!(found.as_name, main.map(|main| long_name(main.origin)));
        }
    }
}
