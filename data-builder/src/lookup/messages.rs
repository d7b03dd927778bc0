//! Finds where a server has written its client's address, in the messages that have other addresses first.
//!
//! A client chooses its user name and its HELO name. If an address there were looked up, the client would
//! choose whose abuse mailbox is reported. A message is recognised only by an opening that comes before every
//! address, so a client cannot displace its address by sending the text of another server's message.

use std::sync::LazyLock;

use aho_corasick::AhoCorasick;

use super::address::{Found, find};
use super::syslog::header_length;

/// A kind of message.
#[derive(Clone, Copy)]
enum Message {
    /// `NAME from ADDRESS` or `NAME ADDRESS port N`.
    Sshd,
    /// A message of sshd or PAM that has the client's text, but not its address.
    NoAddress,
    /// `ruser=NAME rhost=ADDRESS user=NAME`.
    Pam,
    /// `user=<NAME>, rip=ADDRESS`.
    Dovecot,
    /// `<= SENDER H=HOST (HELO) [ADDRESS]`.
    EximArrival,
    /// `Received: from HELO (HOST [ADDRESS])`.
    Received,
    /// `CEF:0|VENDOR|PRODUCT|VERSION|`, and the same in LEEF.
    Event,
}

/// The texts by which each kind of message is recognised.
const OPENINGS: &[(&str, Message)] = &[
    ("Invalid user ", Message::Sshd),
    ("invalid user ", Message::Sshd),
    ("Illegal user ", Message::Sshd),
    ("illegal user ", Message::Sshd),
    ("authenticating user ", Message::Sshd),
    ("Failed password for ", Message::Sshd),
    ("Failed publickey for ", Message::Sshd),
    ("Failed none for ", Message::Sshd),
    ("Accepted password for ", Message::Sshd),
    ("Accepted publickey for ", Message::Sshd),
    ("keyboard-interactive/pam for ", Message::Sshd),
    ("authentication attempts exceeded for ", Message::Sshd),
    ("error: PAM: ", Message::Sshd),
    ("Bad protocol version identification ", Message::Sshd),
    ("input_userauth_request: ", Message::NoAddress),
    ("Disconnecting: Change of username", Message::NoAddress),
    ("Disconnecting: Too many authentication failures", Message::NoAddress),
    ("client sent invalid protocol identifier ", Message::NoAddress),
    ("error retrieving information about user ", Message::NoAddress),
    ("): received for user ", Message::NoAddress),
    ("): User unknown", Message::NoAddress),
    ("; logname=", Message::Pam),
    ("user=<", Message::Dovecot),
    (" <= ", Message::EximArrival),
    ("Received: from ", Message::Received),
    ("CEF:", Message::Event),
    ("LEEF:", Message::Event),
];
/// The texts after which sshd quotes the client again, when it has already written the address.
const SECOND_QUOTATIONS: [&str; 3] = [": Change of username", "-CERT SHA256:", ", client user \""];

static SEARCHER: LazyLock<AhoCorasick> = LazyLock::new(|| {
    AhoCorasick::new(OPENINGS.iter().map(|(text, _)| text)).expect("a few short texts fit in a searcher")
});

/// Returns the part of a line whose first address is the client's, or `None` if no rule applies. The part is
/// empty if the line does not tell who the client is. `first` is the first address of the whole line.
pub fn client_part(line: &str, first: Option<Found>) -> Option<&str> {
    if first.is_some_and(|first| first.start == 0) {
        return None;
    }
    // The host in syslog's header may be an address. Only a process ID shows for certain that it is a header.
    let header = header_length(line).filter(|&length| line[..length].ends_with("]: ")).unwrap_or(0);
    let text = &line[header..];
    let start = match first {
        Some(first) if first.start < header => find(text).map(|found| found.start),
        first => first.map(|first| first.start - header),
    };
    let by_opening = SEARCHER.find(&text[..start.unwrap_or(text.len())]).and_then(|opening| {
        let rest = &text[opening.end()..];
        match OPENINGS[opening.pattern().as_usize()].1 {
            Message::Sshd => sshd_client(&text[opening.start()..]),
            Message::NoAddress => Some(""),
            Message::Pam => pam_client(rest),
            Message::Dovecot => rest.rsplit_once(" rip=").map(|(_, client)| client),
            Message::EximArrival => exim_client(rest),
            Message::Received => received_client(rest),
            Message::Event => rest.splitn(5, '|').nth(4),
        }
    });
    by_opening.or_else(|| after_helo(&text[start?..]))
}

fn first_word(text: &str) -> &str {
    text.split_once(' ').map_or(text, |(word, _)| word)
}

/// Returns the word after the last `from` or the one before the last `port N`, whichever is later.
fn sshd_client(message: &str) -> Option<&str> {
    let after_from = message.rfind(" from ").map(|at| at + " from ".len());
    let before_port = message
        .rmatch_indices(" port ")
        .find(|(at, port)| message[at + port.len()..].starts_with(|c: char| c.is_ascii_digit()))
        .and_then(|(at, _)| message[..at].rfind(' '))
        .map(|space| space + 1);
    let (before, client) = message.split_at(after_from.max(before_port)?);
    Some(if SECOND_QUOTATIONS.iter().any(|text| before.contains(text)) { "" } else { first_word(client) })
}

/// Returns the value of `rhost`. The names on both sides of it may be the client's, but sshd sets no `ruser`.
fn pam_client(fields: &str) -> Option<&str> {
    let (start, rest) = fields.split_once(" ruser=")?;
    if let Some(client) = rest.strip_prefix(" rhost=").filter(|_| start.ends_with(" tty=ssh")) {
        return Some(first_word(client));
    }
    let (before, client) = rest.rsplit_once(" rhost=")?;
    Some(if before.contains(" user=") { "" } else { first_word(client) })
}

fn exim_client(arrival: &str) -> Option<&str> {
    let (_, host) = arrival.split_once(" H=")?;
    if host.starts_with('[') { Some(host) } else { host.find(" [").map(|at| &host[at..]) }
}

/// Returns the text from the comment on, if the comment has the address. Exim writes `[ADDRESS] (helo=HELO)`
/// instead, and qmail `HOST (HELO HELO) (ADDRESS)`.
fn received_client(from: &str) -> Option<&str> {
    let mut rest = from[first_word(from).len()..].trim_start_matches(' ').strip_prefix('(')?;
    if rest.starts_with("HELO ") || rest.starts_with("EHLO ") {
        rest = rest.split_once(") (")?.1;
    }
    let end = [")", "helo=", "ident="].iter().filter_map(|end| rest.find(end)).min();
    find(&rest[..end.unwrap_or(rest.len())]).map(|_| rest)
}

/// If a text starts inside the HELO name of Exim's `(HELO) [ADDRESS]`, returns it from the address on.
fn after_helo(text: &str) -> Option<&str> {
    let helo = first_word(text).strip_suffix(')')?;
    let rest = text[helo.len()..].strip_prefix(") [")?;
    find(first_word(rest)).filter(|found| found.start == 0).map(|_| rest)
}
