//! Reads one address, and the port that programs write after it in their various ways.

use std::net::{IpAddr, Ipv4Addr};

use crate::resource::parse_address;

/// The names that tcpdump and netstat most often write after a dot, in place of a port. Any other word there
/// may be the top-level domain of a host name.
const SERVICES: &str = "bgp bootpc bootps domain ftp ftp-data http http-alt https imap imap2 imaps \
    ipsec-nat-t isakmp kerberos ldap ldaps mdns microsoft-ds ms-sql-s ms-wbt-server mysql netbios-dgm \
    netbios-ns netbios-ssn nfs ntp openvpn pop3 pop3s postgresql sip smtp smtps snmp ssh submission \
    submissions sunrpc syslog telnet tftp www";
/// The common ports from 33 to 255. Any other such number after a slash is more likely a mistaken length.
const LOW_PORTS: [u16; 17] = [43, 53, 67, 68, 69, 80, 88, 110, 111, 123, 135, 137, 138, 139, 143, 161, 179];
/// The lowest port in common use. A smaller fifth number is more likely part of a version or an OID.
const LOWEST_PORT: u16 = 20;

/// Parses an address alone. An IPv4 address may have leading zeros, unless they make it ambiguous.
pub(super) fn parse_plain(text: &str) -> Option<IpAddr> {
    parse_address(text).ok().or_else(|| parse_padded(text.trim()).map(IpAddr::V4))
}

/// Parses an IPv4 address with leading zeros. Some programs read `010` as octal, so such a number counts only
/// if all four are padded to three digits, as in a table with columns of a fixed width.
fn parse_padded(text: &str) -> Option<Ipv4Addr> {
    let numbers: [&str; 4] = text.splitn(4, '.').collect::<Vec<_>>().try_into().ok()?;
    let is_fixed_width = numbers.iter().all(|number| number.len() == 3);
    let [a, b, c, d] = numbers.map(|number| {
        let is_digits = number.len() <= 3 && number.bytes().all(|byte| byte.is_ascii_digit());
        let is_clear = |&octet: &u8| is_fixed_width || octet < 8 || !number.starts_with('0');
        number.parse().ok().filter(|octet| is_digits && is_clear(octet))
    });
    Some(Ipv4Addr::new(a?, b?, c?, d?))
}

/// Parses an address in lower case, which may be in brackets or have a port.
pub(super) fn parse_host(text: &str) -> Option<IpAddr> {
    // Java writes a slash before an address that has no host name.
    let text = text.strip_prefix('/').unwrap_or(text);
    let with_port = |text: &str| {
        parse_bracketed(text)
            .or_else(|| [':', '#', '.', '/', '('].into_iter().find_map(|mark| before_port(text, mark)))
    };
    with_port(text).or_else(|| with_port(text.strip_suffix(':')?))
}

/// Parses an address that may be in brackets. In mail, those of an IPv6 address have a tag (RFC 5321).
fn parse_bracketed(text: &str) -> Option<IpAddr> {
    let inside = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(text);
    parse_plain(inside.strip_prefix("ipv6:").unwrap_or(inside))
}

/// Parses the address before the last `mark`, if a port follows that mark.
fn before_port(text: &str, mark: char) -> Option<IpAddr> {
    let (before, port) = text.rsplit_once(mark)?;
    let address = parse_bracketed(before)?;
    let port = if mark == '(' { port.strip_suffix(')')? } else { port };
    let number = port.parse::<u16>().ok();
    let is_name = port.starts_with(|c: char| c.is_ascii_alphabetic())
        && port.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
    let is_port = match mark {
        // Without brackets, the last group of a malformed IPv6 address would pass for a port.
        ':' if before.contains(':') && !before.ends_with(']') && !before.contains('.') => false,
        ':' => number.is_some() || is_name,
        '.' => number.is_some_and(|port| port >= LOWEST_PORT) || SERVICES.split(' ').any(|name| name == port),
        // A number that can be the length of a prefix is one.
        '/' => number.is_some_and(|port| port > 255 || LOW_PORTS.contains(&port) && !before.contains(':')),
        _ => number.is_some(),
    };
    is_port.then_some(address)
}
