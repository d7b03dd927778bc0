//! The state and the limits that all connections share.

use std::net::IpAddr;
use std::time::Duration;

use rdap_edge::Service;

use super::whois::BannerHost;
use crate::store::Directory;

/// The engine, the snapshot and the options of one `rdap-edge serve`.
pub struct Server {
    /// The engine, whose caches serve HTTP and whois alike.
    pub service: Service,
    /// The snapshot that is served.
    pub directory: Directory,
    /// The peers whose `X-Forwarded-Proto` is believed, besides loopback.
    pub proxies: Vec<IpAddr>,
    /// The most connections at once, for each protocol.
    pub max_connections: u32,
    /// How long a client may take to send a request, or go without reading.
    pub idle_timeout: Duration,
    /// The host name in the banner of whois's bulk mode.
    pub banner_host: BannerHost,
}
