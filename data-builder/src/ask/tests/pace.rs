//! Tests the paces against a clock that the test sets. Each step is made by a new [`Pace`], as by a new run.

use std::sync::Arc;
use std::time::Duration;

use crate::ask::directory::Directory;
use crate::ask::pace::{Consequence, Pace, Turn};
use crate::ask::problem::{Problem, Refusal};
use crate::ask::server::Server;
use crate::registry::Registry;

const SECOND: i64 = 1000;
const HOUR: i64 = 3600 * SECOND;
/// A midnight in UTC.
const START: i64 = 20_000 * 24 * HOUR;
const BUSY: Refusal = Refusal::Busy(429);

/// Returns a function that gives a registry's pace as a new run would find it.
fn runs(registry: Registry) -> impl Fn() -> Pace {
    let scratch = tempfile::tempdir().unwrap();
    let server = Server::of(&registry.facts().rdap_url.parse().unwrap());
    move || Pace::new(&server, 1.0, Arc::new(Directory::open(Some(scratch.path().into()))))
}

#[test]
fn lacnic_gets_ten_questions_a_minute_and_under_a_thousand_an_hour() {
    let (pace, mut now, mut sent) = (runs(Registry::Lacnic), START, Vec::new());
    while now < START + HOUR {
        match pace().take_turn(now) {
            Turn::Now => sent.push(now),
            Turn::After(wait) => now += wait.as_millis() as i64,
            Turn::Never(problem) => panic!("{problem:?}"),
        }
    }
    assert!(sent.windows(11).all(|times| times[10] - times[0] >= 60 * SECOND));
    assert_eq!(sent.len(), 600);
}

#[test]
fn a_refusal_is_waited_out_as_told_and_an_answer_cancels_it() {
    let (pace, told) = (runs(Registry::Arin), Duration::from_secs(42));
    for now in (0..10).map(|round| START + round * 60 * SECOND) {
        assert_eq!(pace().note_refusal(BUSY, Some(told), now), Consequence::Pause(told));
        assert_eq!(pace().take_turn(now + 2 * SECOND), Turn::After(Duration::from_secs(40)));
        assert_eq!(pace().take_turn(now + 42 * SECOND), Turn::Now);
        pace().note_answer(0, now + 43 * SECOND);
    }
}

#[test]
fn three_refusals_that_name_no_time_stop_ripe_for_a_day_even_between_answers() {
    let pace = runs(Registry::Ripe);
    for now in [START, START + HOUR] {
        assert!(matches!(pace().note_refusal(BUSY, None, now), Consequence::Pause(_)));
        pace().note_answer(0, now + 60 * SECOND);
    }
    assert_eq!(
        pace().note_refusal(BUSY, None, START + 2 * HOUR),
        Consequence::Stop(Duration::from_hours(24))
    );
    assert_eq!(pace().take_turn(START + 26 * HOUR - 1), Turn::Never(Problem::Stopped));
    assert_eq!(pace().take_turn(START + 26 * HOUR), Turn::Now);
    assert!(matches!(pace().note_refusal(BUSY, None, START + 26 * HOUR), Consequence::Pause(_)));
}

#[test]
fn a_long_wait_is_obeyed_but_not_sat_out() {
    let pace = runs(Registry::Apnic);
    pace().note_refusal(BUSY, Some(Duration::from_hours(2)), START);
    assert_eq!(pace().take_turn(START + 2 * HOUR - 1), Turn::Never(Problem::Stopped));
    assert_eq!(pace().take_turn(START + 2 * HOUR), Turn::Now);
    let longest = Consequence::Stop(Duration::from_hours(7 * 24));
    assert_eq!(pace().note_refusal(BUSY, Some(Duration::MAX), START + 2 * HOUR), longest);
}

#[test]
fn the_daily_limits_on_personal_objects_are_never_reached() {
    for (registry, limit) in [(Registry::Ripe, 1000), (Registry::Afrinic, 5000)] {
        let (pace, mut now, mut received) = (runs(registry), START, 0);
        while received < limit && pace().take_turn(now) == Turn::Now {
            pace().note_answer(30, now);
            (now, received) = (now + SECOND, received + 30);
        }
        assert!((limit * 8 / 10..limit).contains(&received), "{received}");
        assert_eq!(pace().take_turn(START + 24 * HOUR - 1), Turn::Never(Problem::DailyLimit));
        assert_eq!(pace().take_turn(START + 24 * HOUR), Turn::Now);
    }
}

#[test]
fn a_clock_that_is_set_back_costs_at_most_one_period() {
    let pace = runs(Registry::Lacnic);
    (0..10).for_each(|_| assert_eq!(pace().take_turn(START + 100 * HOUR), Turn::Now));
    assert_eq!(pace().take_turn(START), Turn::After(Duration::from_mins(1)));
    assert_eq!(pace().take_turn(START + 60 * SECOND), Turn::Now);
}
