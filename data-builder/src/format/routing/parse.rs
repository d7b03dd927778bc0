//! The values that all routing formats share.

use rdap_edge::resource::{Range, parse_address, parse_asn};
use rdap_edge::text::quote;

use super::found::ObservedRoute;
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, Skip, bad};
use crate::format::value;

/// Host bits are a fault here: nothing says whether the address or the length is wrong.
pub fn prefix(text: &str) -> Parsed<Range> {
    let Some((address, _)) = text.split_once('/') else {
        return Err(bad(format_args!("{} is not a prefix with its length", quote(text))));
    };
    let prefix = value::ip_range(text)?;
    if parse_address(address).is_ok_and(|address| address != prefix.first().address()) {
        return Err(bad(format_args!("{} has bits set past its length", quote(text))));
    }
    if prefix.is_whole_space() {
        return Err(Skip::Unserved("default routes".into()));
    }
    Ok(prefix)
}

pub fn origin(text: &str) -> Parsed<u32> {
    if let Ok(number) = parse_asn(text) {
        return Ok(number);
    }
    if is_as_set(text) {
        return Err(Skip::Unserved("routes whose origin is an AS set".into()));
    }
    let single = value::asn_range(text).ok().filter(|range| range.span() == 0);
    single
        .map(|range| range.first().value as u32)
        .ok_or_else(|| bad(format_args!("{} is not an AS number from 0 to 4294967295", quote(text))))
}

fn is_as_set(text: &str) -> bool {
    let members = text.trim_start_matches('{').trim_end_matches('}');
    text.contains(['{', ',']) && members.split(',').all(|member| parse_asn(member).is_ok())
}

pub fn peers(text: &str) -> Parsed<u32> {
    text.parse().map_err(|_| bad(format_args!("{} is not a number of peers", quote(text))))
}

/// Keeps what one record says. All but the first count as derived.
pub fn keep_all<'a>(
    observations: impl IntoIterator<Item = ObservedRoute<'a>>,
    sink: &mut dyn Sink,
) -> Parsed {
    let mut observations = observations.into_iter();
    sink.keep_route(observations.next().ok_or_else(|| bad("the route has no origin, or no source"))?)?;
    for observed in observations {
        let kept = sink.keep_route(observed);
        if sink.or_warn("a further route", kept).is_some() {
            sink.count_derived();
        }
    }
    Ok(())
}
