//! Reads `route` and `route6` objects. They become routes, like those of a BGP table, and not RDAP
//! objects.

use rdap_edge::snapshot::SourceKind;

use super::token::{date_of_change, token};
use crate::format::routing::found::{ObservedRoute, SeenIn};
use crate::format::routing::parse;
use crate::format::sink::Sink;
use crate::format::skip::Parsed;
use crate::format::value;
use crate::registry::Source;
use crate::syntax::attributes::Attributes;

/// Hands the sink a route for each `origin:` of the prefix `key`, since DN42 lists several in one object.
/// The object's latest change counts towards the date of its source.
pub fn read(key: &str, attributes: &Attributes, source: &str, sink: &mut dyn Sink) -> Parsed {
    let prefix = parse::prefix(key)?;
    value::check_reference_limit(attributes.all("origin").count(), "origins")?;
    let observed = |origin| {
        Ok(ObservedRoute {
            prefix,
            origin: parse::origin(&token(origin))?,
            seen_in: SeenIn::Registry(source),
        })
    };
    parse::keep_all(attributes.all("origin").map(observed).collect::<Parsed<Vec<_>>>()?, sink)?;

    let changes = attributes.all("changed").map(|change| date_of_change(&token(change)).to_owned());
    let dates = attributes.all("last-modified").map(token).chain(changes);
    let newest = dates.filter_map(|date| value::time(&date).ok().flatten()).max();
    sink.note_change(&Source::new(SourceKind::RouteObjects, source), newest);
    Ok(())
}
