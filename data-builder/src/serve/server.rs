//! What all connections share.

use std::net::IpAddr;
use std::time::Duration;

use rdap_edge::Service;

use crate::store::Directory;

pub struct Server {
    pub service: Service,
    pub directory: Directory,
    /// Those whose `X-Forwarded-Proto` is believed, besides loopback.
    pub proxies: Vec<IpAddr>,
    /// For each protocol.
    pub max_connections: u32,
    /// How long a client may take to send a request, or go without reading.
    pub patience: Duration,
}
