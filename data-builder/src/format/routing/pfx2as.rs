//! Reads CAIDA's pfx2as tables, whose rows are `ADDRESS LENGTH ORIGIN`.
//!
//! The last field may list several origins, as in `64496_64497`, and each gives a route. The origin that
//! was seen most comes first. An origin may also be an AS set, as in `64496,64497`, which gives no route.

use anyhow::Result;
use rdap_edge::snapshot::SourceKind;

use super::found::{ObservedRoute, SeenIn};
use super::parse;
use super::rows::{each_row, fields, is_address, is_number, is_origin, words};
use crate::format::reader::Format;
use crate::format::sink::Sink;
use crate::format::skip::{Parsed, Skip};
use crate::format::value;
use crate::registry::Source;
use crate::syntax::lines::Text;

/// The format, which is known by the shape of its rows.
pub const FORMAT: Format = Format::rows("a pfx2as BGP table", is_row, read);

fn is_row(line: &str) -> bool {
    words(line).is_some_and(|[address, length, origins]| {
        is_address(address) && is_number(length) && is_origin(origins)
    })
}

fn read(text: Text, sink: &mut dyn Sink) -> Result<()> {
    each_row(text, sink, |_| {}, row)?;
    sink.declare_edition(&Source::new(SourceKind::BgpTable, "pfx2as BGP table"), None);
    Ok(())
}

fn row(line: &str, sink: &mut dyn Sink) -> Parsed {
    let [address, length, origins] = fields(line, "ADDRESS LENGTH ORIGIN")?;
    let prefix = parse::prefix(&[address, "/", length].concat())?;
    value::check_reference_limit(origins.split('_').count(), "origins")?;
    let (mut observations, mut sets) = (Vec::new(), Vec::new());
    for origin in origins.split('_').map(parse::origin) {
        match origin {
            Ok(origin) => {
                let seen_in = match observations.is_empty() {
                    true => SeenIn::Table { peers: None },
                    false => SeenIn::TableAsLesserOrigin,
                };
                observations.push(ObservedRoute { prefix, origin, seen_in })
            }
            Err(set @ Skip::Unserved(_)) => sets.push(set),
            Err(fault) => return Err(fault),
        }
    }
    // If all origins are sets, one is counted as the skipped record, and the others are not counted.
    if let Some(set) = sets.pop_if(|_| observations.is_empty()) {
        return Err(set);
    }
    parse::keep_all(observations, sink)?;
    sets.into_iter().for_each(|set| sink.skip_derived(set));
    Ok(())
}

#[cfg(test)]
mod tests {
    use crate::format::recorder::{RecordedRoute, read};

    #[test]
    fn each_origin_of_a_row_gives_a_route() {
        let routes = [64496, 64497].map(|origin| RecordedRoute::announced("2001:db8::/32", origin, None));
        assert_eq!(read("2001:db8::\t32\t64496_64497\n").routes, routes);
    }

    #[test]
    fn a_set_is_skipped_and_an_origin_beside_it_is_kept() {
        let found = read("192.0.2.0\t24\t64496,64497\n198.51.100.0\t24\t64496,64497_64500\n");
        assert_eq!(found.routes, [RecordedRoute::announced("198.51.100.0/24", 64500, None)]);
        assert_eq!(found.unserved, ["routes whose origin is an AS set"; 2]);
    }

    #[test]
    fn one_bad_origin_makes_the_whole_row_bad() {
        let found = read("192.0.2.0 24 64496\n198.51.100.0 24 64496_x\n");
        assert_eq!(found.routes.len(), 1);
        assert_eq!(found.bad, ["2: 'x' is not an AS number from 0 to 4294967295"]);
    }
}
