//! `rdap-edge serve`, which sets up a [`Server`] from its flags and from the Worker's variables in the
//! environment.

use std::net::{IpAddr, SocketAddr, ToSocketAddrs};
use std::time::Duration;

use anyhow::Result;
use clap::value_parser;
use rdap_edge::{Service, Settings};

use super::location::SnapshotArgument;
use crate::serve::whois::BannerHost;
use crate::serve::{self, Server};
use crate::store::Directory;

/// The size of the cache of decoded blocks. It is larger than the Worker's, since no isolate's limit applies
/// here.
const CACHE_BYTES: usize = 256 << 20;

/// The arguments of `serve`.
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    snapshot: SnapshotArgument,
    /// The address and port to listen on
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:8080", value_parser = parse_address)]
    listen: SocketAddr,
    /// Also answer Team Cymru's whois protocol there. Its clients expect port 43
    #[arg(long, value_name = "ADDR", value_parser = parse_address)]
    whois: Option<SocketAddr>,
    /// The host name in the first line of whois's bulk mode. Some scripts expect whois.cymru.com
    #[arg(long, value_name = "NAME", env = "WHOIS_BANNER_HOST", default_value = BannerHost::DEFAULT)]
    whois_banner_host: BannerHost,
    /// A TLS proxy on another host, whose X-Forwarded-Proto is believed as loopback's is
    #[arg(long, value_name = "IP")]
    trust_proxy: Vec<IpAddr>,
    /// The most connections at once, for HTTP and for whois each. Further ones are told so, and closed
    #[arg(long, value_name = "COUNT", default_value_t = 400, value_parser = value_parser!(u32).range(1..=1_000_000))]
    max_connections: u32,
    /// How long a client may take to send a request or a line, or go without reading
    #[arg(long, value_name = "SECONDS", default_value_t = 30, value_parser = value_parser!(u64).range(1..=86_400))]
    idle_seconds: u64,
}

fn parse_address(text: &str) -> Result<SocketAddr, &'static str> {
    text.to_socket_addrs()
        .ok()
        .and_then(|mut found| found.next())
        .ok_or("expected an address and port, such as 127.0.0.1:8080")
}

/// Checks the settings and that the snapshot can be opened, and then serves it.
pub fn run(arguments: Arguments) -> Result<()> {
    let directory = Directory::follow(&arguments.snapshot.path()?)?;
    let service =
        Service::with_cache(Settings::from_variables(|name| std::env::var(name).ok())?, CACHE_BYTES);
    directory.live()?;
    let server = Server {
        service,
        directory,
        proxies: arguments.trust_proxy,
        max_connections: arguments.max_connections,
        idle_timeout: Duration::from_secs(arguments.idle_seconds),
        banner_host: arguments.whois_banner_host,
    };
    serve::run(server, arguments.listen, arguments.whois)
}
