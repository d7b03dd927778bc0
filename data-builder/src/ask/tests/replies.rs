//! Tests how responses are interpreted, and how long an answer is kept.

use std::sync::Arc;
use std::time::Duration;

use rdap_edge::resource::Range;
use rdap_edge::summary::Summary;

use crate::ask::cache::AnswerCache;
use crate::ask::directory::Directory;
use crate::ask::excerpt::Excerpt;
use crate::ask::problem::{Problem, Refusal};
use crate::ask::reply::{Reply, interpret};
use crate::registry::ServerLimits;

const NETWORK: &str =
    r#"{"objectClassName": "ip network", "startAddress": "192.0.2.0", "endAddress": "192.0.2.9"}"#;

fn reply(from: &str, status: u16, headers: &[(&str, &str)], body: &str) -> Reply {
    let start = http::Response::builder().status(status);
    let head = headers.iter().fold(start, |head, (name, value)| head.header(*name, *value));
    interpret(&head.body(body.into()).unwrap(), &from.parse().unwrap(), &ServerLimits::UNPUBLISHED, 0)
}

#[test]
fn a_redirect_never_leaves_https_or_the_web() {
    let to = |url: &str| Reply::Redirect(url.parse().unwrap());
    for (from, location, expected) in [
        ("https://a.example/ip/1", "http://b.example/ip/1", Reply::Failed(Problem::Downgrade)),
        ("https://a.example/ip/1", "HTTP://a.example:443/", Reply::Failed(Problem::Downgrade)),
        ("https://a.example/ip/1", "file:///ip/1", Reply::Failed(Problem::BadUrl)),
        ("https://a.example/ip/1", "https://", Reply::Failed(Problem::BadUrl)),
        ("https://a.example/ip/1", "//b.example/ip/1", to("https://b.example/ip/1")),
        ("https://a.example/ip/1", "../v2/ip/1", to("https://a.example/v2/ip/1")),
        ("http://a.example/ip/1", "https://b.example/", to("https://b.example/")),
        ("http://a.example/ip/1", "http://b.example/", to("http://b.example/")),
    ] {
        for status in [301, 302, 303, 307, 308] {
            assert_eq!(reply(from, status, &[("location", location)], ""), expected, "{location}");
        }
    }
    assert_eq!(reply("https://a.example/", 302, &[], ""), Reply::Failed(Problem::BadUrl));
}

#[test]
fn retry_after_may_be_seconds_or_a_date_on_the_servers_clock() {
    let told = |headers: &[(&str, &str)]| match reply("https://a.example/", 429, headers, "") {
        Reply::Refused { told, .. } => told.as_ref().map(Duration::as_secs),
        other => panic!("{other:?}"),
    };
    let date = ("date", "Wed, 20 Oct 2021 03:55:23 GMT");
    assert_eq!(told(&[("retry-after", "7"), date]), Some(7));
    assert_eq!(told(&[("retry-after", "Wed, 20 Oct 2021 03:57:23 GMT"), date]), Some(120));
    assert_eq!(told(&[("retry-after", "Wed, 20 Oct 2021 03:00:00 GMT"), date]), Some(0));
    assert_eq!(told(&[("retry-after", "Thu, 01 Jan 1970 00:00:30 GMT")]), Some(30));
    assert_eq!(told(&[("retry-after", "soon")]), None);
}

#[test]
fn a_notice_of_the_limit_is_a_refusal_only_without_the_object() {
    let notices = r#""notices": [{"title": "Rate Limit Notice"}]"#;
    let of = |body: String| reply("https://a.example/", 200, &[], &body);
    assert_eq!(of(format!("{{{notices}}}")), Reply::Refused { refusal: Refusal::Notice, told: None });
    assert_eq!(of(NETWORK.replacen('{', &format!("{{{notices},"), 1)), Reply::Object);
    assert_eq!(
        of(r#"{"errorCode": 429}"#.into()),
        Reply::Refused { refusal: Refusal::Busy(429), told: None }
    );
}

#[test]
fn a_cached_answer_has_the_day_of_its_arrival_and_lasts_a_week() {
    let scratch = tempfile::tempdir().unwrap();
    let open = || AnswerCache::new(Arc::new(Directory::open(Some(scratch.path().into()))));
    let (value, arrival, week) = (Range::parse_ip("192.0.2.1").unwrap(), 1_634_702_123, 7 * 86_400);
    let excerpt = Excerpt::build(NETWORK.as_bytes(), arrival).unwrap();
    open().keep("base", value, &excerpt, &Arc::new(excerpt.registered(value).unwrap()));
    let find = |base, now| open().find(base, &Summary { value, ..Summary::default() }, now);
    assert_eq!(find("base", arrival + week - 1).unwrap().fields.as_of.unwrap().as_str(), "2021-10-20");
    assert!(find("base", arrival + week).is_none());
    assert!(find("base", arrival - 60).is_none());
    assert!(find("other", arrival).is_none());
}
