//! Parses the values that all routing formats share: prefixes, origins and counts of peers.

use rdap_edge::resource::{Range, parse_address, parse_asn};
use rdap_edge::text::quote;

use super::found::ObservedRoute;
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, Skip, bad};
use crate::format::value;

/// Parses the prefix of a route, and skips a default route. Host bits are a fault here, since nothing says
/// whether the address or the length is wrong.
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

/// In asdot, no RIR's AS number has this much or more before its dot.
const ASDOT_HIGH_LIMIT: u32 = 256;

/// Parses an origin such as `64496`, `AS64496`, or `1.10` in asdot. An AS set of one member is that AS, and
/// a larger one is skipped as unserved.
pub fn origin(text: &str) -> Parsed<u32> {
    if let Ok(number) = parse_asn(text) {
        return Ok(number);
    }
    if let Some(members) = as_set(text) {
        return match members.iter().all(|&member| member == members[0]) {
            true => Ok(members[0]),
            false => Err(Skip::Unserved("routes whose origin is an AS set".into())),
        };
    }
    // Spreadsheets and data frames write a column of numbers with decimals, which looks like asdot.
    if let Some((whole, decimals)) = text.split_once('.')
        && let Ok(number) = whole.parse::<u32>()
        && !decimals.is_empty()
        && decimals.bytes().all(|digit| digit == b'0')
    {
        return if number >= ASDOT_HIGH_LIMIT {
            Ok(number)
        } else {
            Err(bad(format_args!("{} may be AS{number} or asdot: write it without a dot", quote(text))))
        };
    }
    let single = value::asn_range(text).ok().filter(|range| range.span() == 0);
    single
        .map(|range| range.first().value as u32)
        .ok_or_else(|| bad(format_args!("{} is not an AS number from 0 to 4294967295", quote(text))))
}

/// Parses `{64496,64497}`, as RIS writes a set, or `64496,64497`, as pfx2as does. The result is never empty.
fn as_set(text: &str) -> Option<Vec<u32>> {
    let members = text.trim_start_matches('{').trim_end_matches('}').split(',');
    text.contains(['{', ',']).then(|| members.map(|member| parse_asn(member).ok()).collect())?
}

/// Parses the number of peers that saw a route.
pub fn peers(text: &str) -> Parsed<u32> {
    text.parse().map_err(|_| bad(format_args!("{} is not a number of peers", quote(text))))
}

/// Keeps all the routes of one record, of which there must be at least one. The first is counted as the
/// record, and the others as derived from it.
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::recorder::range;

    fn fault<T>(parsed: Parsed<T>) -> String {
        let Err(Skip::Bad(cause)) = parsed else { panic!("not a bad record") };
        cause
    }

    #[test]
    fn a_prefix_needs_its_length_and_no_host_bits() {
        assert_eq!(prefix("2001:db8::/32").unwrap(), range("2001:db8::/32"));
        assert_eq!(fault(prefix("192.0.2.0")), "'192.0.2.0' is not a prefix with its length");
        assert_eq!(fault(prefix("192.0.2.1/24")), "'192.0.2.1/24' has bits set past its length");
    }

    #[test]
    fn an_origin_is_one_number_in_any_notation() {
        assert_eq!(["65546", "as65546", "AS1.10"].map(|text| origin(text).unwrap()), [65546; 3]);
        for text in ["4294967296", "64496-64497"] {
            assert_eq!(fault(origin(text)), format!("'{text}' is not an AS number from 0 to 4294967295"));
        }
    }

    #[test]
    fn default_routes_and_sets_of_several_origins_are_sound_but_not_served() {
        assert!(matches!(
            [prefix("0.0.0.0/0"), prefix("::/0")],
            [Err(Skip::Unserved(_)), Err(Skip::Unserved(_))]
        ));
        assert!(matches!(origin("{64496,64497}"), Err(Skip::Unserved(_))));
    }
}
