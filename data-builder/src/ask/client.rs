//! Makes one request to an RDAP server, without following its redirect.
//!
//! The URLs come from snapshots, mirrors and redirects, so they must not lead into the user's own network.
//! The check is made by the resolver of the HTTP client, on the very addresses that are then connected to. A
//! name therefore cannot pass the check with one address and be used with another.

use std::net::{SocketAddr, ToSocketAddrs};
use std::sync::Arc;
use std::time::Duration;
use std::{fmt, io};

use http::{Response, Uri};
use ureq::unversioned::resolver::{DefaultResolver, ResolvedSocketAddrs, Resolver};
use ureq::unversioned::transport::{DefaultConnector, NextTimeout};
use ureq::{Agent, Proxy};
use url::Url;

use super::problem::Problem;
use super::special;
use crate::retry;

/// The largest answer. Real ones have a few kilobytes, and the largest a few hundred.
const MAX_ANSWER_BYTES: u64 = 2 << 20;

/// Where a request may connect to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// Only to public addresses.
    Public,
    /// To any address. This holds for the server that the user named, and for redirects from private servers.
    Anywhere,
}

/// A whole response.
pub struct Fetched {
    /// The status, headers and body.
    pub response: Response<Vec<u8>>,
    /// Where a redirect in it may lead.
    pub onward: Reach,
}

/// The names and addresses of the network that the client is on. Tests supply one that has only loopback.
pub trait Network: fmt::Debug + Send + Sync + 'static {
    /// Returns the addresses of `HOST:PORT`.
    fn resolve(&self, host_and_port: &str) -> io::Result<Vec<SocketAddr>>;
    /// Returns whether an address is on the public Internet.
    fn is_public(&self, address: SocketAddr) -> bool;
}

/// The network of this machine.
#[derive(Debug)]
pub struct SystemNetwork;

impl Network for SystemNetwork {
    fn resolve(&self, host_and_port: &str) -> io::Result<Vec<SocketAddr>> {
        Ok(host_and_port.to_socket_addrs()?.collect())
    }

    fn is_public(&self, address: SocketAddr) -> bool {
        special::is_public(address.ip())
    }
}

/// Resolves the host of a URL. The system's resolver has no time limit, so it runs on a thread of its own.
fn addresses_of(
    network: &Arc<dyn Network>,
    uri: &Uri,
    limit: Duration,
) -> Result<Vec<SocketAddr>, ureq::Error> {
    let parts = uri.scheme().zip(uri.authority());
    let name = parts.and_then(|(scheme, authority)| DefaultResolver::host_and_port(scheme, authority));
    let (name, network) = (name.ok_or(ureq::Error::HostNotFound)?, network.clone());
    let (sender, receiver) = std::sync::mpsc::channel();
    std::thread::Builder::new().spawn(move || sender.send(network.resolve(&name)).ok())?;
    Ok(receiver.recv_timeout(limit).map_err(|_| ureq::Error::Timeout(ureq::Timeout::Resolve))??)
}

/// A resolver that gives only public addresses, or only the others.
#[derive(Debug)]
struct OneSide {
    network: Arc<dyn Network>,
    wants_public: bool,
}

/// The error of [`OneSide`] for a host that has no address on its side.
#[derive(Debug)]
struct OtherSide;

impl fmt::Display for OtherSide {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("the host has no address that may be used")
    }
}

impl std::error::Error for OtherSide {}

impl Resolver for OneSide {
    fn resolve(
        &self,
        uri: &Uri,
        _: &ureq::config::Config,
        timeout: NextTimeout,
    ) -> Result<ResolvedSocketAddrs, ureq::Error> {
        let mut kept = self.empty();
        for address in addresses_of(&self.network, uri, *timeout.after)? {
            // The list has a fixed size, and the addresses beyond it are not needed.
            if self.network.is_public(address) == self.wants_public && kept.try_push(address).is_err() {
                break;
            }
        }
        if kept.is_empty() { Err(ureq::Error::Other(Box::new(OtherSide))) } else { Ok(kept) }
    }
}

/// The HTTP client. Each of its agents has its own connections, so a request knows which side it reached.
pub struct Client {
    network: Arc<dyn Network>,
    timeout: Duration,
    public: Agent,
    private: Agent,
    proxied: Agent,
}

impl Client {
    /// Returns a client that gives each request `timeout`, and reaches public servers through `proxy`.
    pub fn new(network: Arc<dyn Network>, proxy: Option<Proxy>, timeout: Duration) -> Client {
        let settings = |proxy| {
            let settings = retry::client_settings(timeout).proxy(proxy).max_redirects(0);
            settings.accept("application/rdap+json, application/json").build()
        };
        let direct = |wants_public| {
            let resolver = OneSide { network: network.clone(), wants_public };
            Agent::with_parts(settings(None), DefaultConnector::default(), resolver)
        };
        Client {
            public: direct(true),
            private: direct(false),
            proxied: settings(proxy).into(),
            network,
            timeout,
        }
    }

    /// Gets a URL, within the limits on size and time.
    pub fn get(&self, url: &Url, reach: Reach) -> Result<Fetched, Problem> {
        let uri: Uri = url.as_str().parse().map_err(|_| Problem::BadUrl)?;
        let is_proxied = self.proxied.config().proxy().is_some_and(|proxy| !proxy.is_no_proxy(&uri));
        // A proxy resolves the name itself, and may be the only one that can. So only what is known here
        // counts.
        let is_private = (is_proxied || reach == Reach::Anywhere)
            && addresses_of(&self.network, &uri, self.timeout)
                .is_ok_and(|addresses| addresses.iter().any(|&address| !self.network.is_public(address)));
        let (agent, onward) = match reach {
            Reach::Anywhere if is_private => (&self.private, Reach::Anywhere),
            Reach::Public if is_private => return Err(Problem::PrivateAddress),
            _ if is_proxied => (&self.proxied, Reach::Public),
            _ => (&self.public, Reach::Public),
        };
        let (head, body) = agent.get(uri).call().map_err(problem_of)?.into_parts();
        let body = match body.into_with_config().limit(MAX_ANSWER_BYTES).read_to_vec() {
            Ok(body) => body,
            Err(error) if head.status.is_success() => return Err(problem_of(error)),
            // A refusal or a redirect counts even if its body is broken.
            Err(_) => Vec::new(),
        };
        Ok(Fetched { response: Response::from_parts(head, body), onward })
    }
}

fn problem_of(error: ureq::Error) -> Problem {
    match error {
        ureq::Error::Other(cause) if cause.is::<OtherSide>() => Problem::PrivateAddress,
        ureq::Error::Timeout(_) => Problem::TimedOut,
        ureq::Error::BodyExceedsLimit(_) => Problem::TooLarge,
        ureq::Error::Io(cause) => Problem::Unreachable(cause.to_string()),
        other => Problem::Unreachable(other.to_string()),
    }
}
