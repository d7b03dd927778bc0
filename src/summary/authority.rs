//! Chooses the RDAP server that a summary names as the `authority` for its value.

use std::sync::Arc;

use super::status::Status;
use crate::record::{Record, Undelegated};
use crate::resource::Range;
use crate::snapshot::Catalog;

/// The RDAP server that knows the values of an object best.
#[derive(Default)]
pub(super) enum Server {
    /// An RIR lists the values, and this is the base URL of its server.
    OfRegistry(Arc<str>),
    /// The mirror knows of no holder, so it is the server that IANA's bootstrap files name for the value.
    #[default]
    Bootstrap,
    /// No server is known to have the values, as when their holder's registry is no RIR.
    None,
}

/// The last answer of IANA's bootstrap files.
#[derive(Default)]
pub(super) struct CachedBootstrap {
    /// The run of addresses or AS numbers for which the answer holds.
    run: Option<Range>,
    /// The base URL of the server, or `None` if the files name none.
    url: Option<Arc<str>>,
}

impl Server {
    /// Chooses the server for the values that have this status, object and undelegated range.
    pub fn of(
        status: Option<Status>,
        record: Option<&Record>,
        listed: Option<&Undelegated>,
        catalog: &Catalog,
    ) -> Server {
        let server_of = |source: &str| catalog.authority(catalog.source(source)?.registry.as_deref()?);
        let listed = listed.filter(|_| status == Some(Status::Unallocated));
        let authority =
            listed.and_then(|listed| server_of(&listed.source)).or_else(|| server_of(&record?.source));
        match authority {
            Some(authority) => Server::OfRegistry(authority.url[..].into()),
            None if status == Some(Status::Delegated) => Server::None,
            None => Server::Bootstrap,
        }
    }

    /// Returns the server's base URL for one value.
    pub fn url(&self, value: Range, cached: &mut CachedBootstrap, catalog: &Catalog) -> Option<Arc<str>> {
        match self {
            Server::OfRegistry(url) => Some(url.clone()),
            Server::None => None,
            Server::Bootstrap => {
                if !cached.run.is_some_and(|run| run.covers(value)) {
                    let url = catalog.bootstrap_service(value).map(|service| service.url[..].into());
                    *cached = CachedBootstrap { run: bootstrap_run(catalog, value), url };
                }
                cached.url.clone()
            }
        }
    }
}

/// Returns the run from the start of a value to where a range of the bootstrap files next starts or ends, or
/// `None` if that happens inside the value.
fn bootstrap_run(catalog: &Catalog, value: Range) -> Option<Range> {
    let ranges = catalog
        .bootstrap_services
        .iter()
        .flat_map(|service| &service.ranges)
        .filter(|range| range.space() == value.space());
    let edges = ranges.flat_map(|range| range.first().previous().into_iter().chain([range.last()]));
    let last =
        edges.filter(|&edge| edge >= value.first()).min().map_or(value.space().highest(), |edge| edge.value);
    Range::new(value.space(), value.first().value, last).filter(|run| run.covers(value))
}
