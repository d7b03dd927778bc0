//! Tests where questions may go, on an invented network in which every name leads to a listener on loopback.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{SocketAddr, TcpListener};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use anyhow::Result;
use rdap_edge::resource::Range;
use rdap_edge::summary::Summary;

use crate::ask::client::Network;
use crate::ask::{Asker, Options};
use crate::lookup::{Answer, Asked, Summaries};

/// A server that redirects `/to/HOST/REST` to `http://HOST/REST`, and answers any other path with a network.
#[derive(Debug)]
struct Listener {
    address: SocketAddr,
    connections: Arc<AtomicUsize>,
}

impl Listener {
    fn start() -> Listener {
        let socket = TcpListener::bind("127.0.0.1:0").unwrap();
        let listener = Listener { address: socket.local_addr().unwrap(), connections: Arc::default() };
        let connections = listener.connections.clone();
        std::thread::spawn(move || {
            for mut stream in socket.incoming().flatten() {
                connections.fetch_add(1, SeqCst);
                let lines = BufReader::new(&stream).lines().map_while(Result::ok);
                let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
                let response = match head[0].split(' ').nth(1).unwrap().strip_prefix("/to/") {
                    Some(rest) => format!(
                        "302 Found\r\nLocation: http://{rest}\r\n\
                         Content-Length: 0\r\nConnection: close\r\n\r\n"
                    ),
                    None => format!(
                        "200 OK\r\nConnection: close\r\n\r\n{}",
                        serde_json::json!({
                            "objectClassName": "ip network",
                            "startAddress": "11.0.0.0", "endAddress": "11.0.0.9"
                        })
                    ),
                };
                let _ = write!(stream, "HTTP/1.1 {response}");
            }
        });
        listener
    }
}

/// A network with one listener that counts as public and one that does not.
#[derive(Debug)]
struct TwoSides {
    public: Listener,
    private: Listener,
    /// How often the name that changes its address has been resolved.
    changes: AtomicUsize,
}

impl Network for TwoSides {
    fn resolve(&self, host_and_port: &str) -> io::Result<Vec<SocketAddr>> {
        let (public, private) = (self.public.address, self.private.address);
        Ok(match host_and_port {
            "public.test:80" => vec![public],
            "private.test:80" => vec![private],
            "both.test:80" => vec![private, public],
            "changing.test:80" if self.changes.fetch_add(1, SeqCst) == 0 => vec![public],
            "changing.test:80" => vec![private],
            _ => return Err(io::ErrorKind::NotFound.into()),
        })
    }

    fn is_public(&self, address: SocketAddr) -> bool {
        address == self.public.address
    }
}

/// A mirror that knows nothing but the authority of every value.
struct Mirror(&'static str);

impl Summaries for Mirror {
    fn batch_rows(&self) -> usize {
        1
    }

    fn part_values(&self) -> usize {
        1
    }

    fn answer(&self, values: &[Range]) -> Result<Vec<Answer>> {
        let summary = |value| Summary { value, server: Some(self.0.into()), ..Summary::default() };
        Ok(values.iter().map(|&value| Answer { summary: Ok(summary(value)), asked: None }).collect())
    }
}

/// What one question led to.
#[derive(Debug, PartialEq)]
struct Seen {
    asked: Asked,
    public_connections: usize,
    private_connections: usize,
    blames_address: bool,
}

fn answered(public_connections: usize, private_connections: usize) -> Seen {
    Seen { asked: Asked::Answered, public_connections, private_connections, blames_address: false }
}

fn kept_out(public_connections: usize) -> Seen {
    Seen { asked: Asked::Failed, public_connections, private_connections: 0, blames_address: true }
}

/// Asks about one value. With `has_proxy`, the private listener is also the proxy.
fn ask_with(authority: &'static str, named: Option<&str>, has_proxy: bool) -> Seen {
    let network =
        Arc::new(TwoSides { public: Listener::start(), private: Listener::start(), changes: 0.into() });
    let (mirror, scratch) = (Mirror(authority), tempfile::tempdir().unwrap());
    let options =
        Options { server: named.map(Into::into), cache: Some(scratch.path().into()), wait_scale: 1.0 };
    let proxy = has_proxy.then(|| ureq::Proxy::new(&format!("http://{}", network.private.address)).unwrap());
    let asker = Asker::on_network(&mirror, options, network.clone(), proxy).unwrap();
    let answers = asker.answer(&[Range::parse_ip("11.0.0.1").unwrap()]).unwrap();
    Seen {
        asked: answers[0].asked.unwrap(),
        public_connections: network.public.connections.load(SeqCst),
        private_connections: network.private.connections.load(SeqCst),
        blames_address: asker.warnings().concat().contains("its address is not public"),
    }
}

fn ask(authority: &'static str, named: Option<&str>) -> Seen {
    ask_with(authority, named, false)
}

#[test]
fn an_authority_must_be_public() {
    assert_eq!(ask("http://public.test/", None), answered(1, 0));
    assert_eq!(ask("http://private.test/", None), kept_out(0));
    assert_eq!(ask("http://both.test/", None), answered(1, 0));
}

#[test]
fn a_public_server_cannot_redirect_to_a_private_one() {
    assert_eq!(ask("http://public.test/to/public.test/", None), answered(2, 0));
    assert_eq!(ask("http://public.test/to/private.test/", None), kept_out(1));
    assert_eq!(ask("http://unused.test/", Some("http://public.test/to/private.test/")), kept_out(1));
    assert_eq!(ask("http://changing.test/to/changing.test/", None), kept_out(1));
}

#[test]
fn a_named_private_server_may_redirect_anywhere_but_not_by_way_of_a_public_one() {
    let named = |url| ask("http://unused.test/", Some(url));
    assert_eq!(named("http://private.test/to/private.test/"), answered(0, 2));
    assert_eq!(named("http://private.test/to/public.test/"), answered(1, 1));
    let there_and_back = named("http://private.test/to/public.test/to/private.test/");
    assert_eq!(there_and_back, Seen { private_connections: 1, ..kept_out(1) });
}

#[test]
fn a_proxy_is_used_for_public_servers_only() {
    assert_eq!(ask_with("http://private.test/", None, true), kept_out(0));
    let seen = ask_with("http://public.test/", None, true);
    assert_eq!((seen.public_connections, seen.private_connections), (0, 1));
}
