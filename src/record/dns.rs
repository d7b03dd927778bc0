//! The bodies of domains and nameservers (RFC 9083, 5.2 and 5.3).

use std::net::IpAddr;

use super::Holding;
use crate::resource::DomainName;
use crate::wire::message;

/// A delegated domain. In the RIRs' data it is a reverse zone, such as `2.0.192.in-addr.arpa`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Domain {
    /// The domain's name, which is also its handle unless the source gives another.
    pub name: DomainName,
    /// The servers to which the domain is delegated.
    pub nameservers: Vec<Host>,
    /// The DS records of a signed delegation.
    pub ds: Vec<DsData>,
    /// The DNSKEY records of a signed delegation.
    pub keys: Vec<KeyData>,
    /// The smallest network that covers a reverse zone.
    pub network: Option<Holding>,
}

message!(Domain { 1: name, 2: nameservers, 3: ds, 4: keys, 5: network });

impl Domain {
    /// Returns a domain that has nothing but its name.
    pub fn new(name: DomainName) -> Domain {
        Domain { name, ..Domain::default() }
    }
}

/// A nameserver, as an object of its own or inside a domain.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Host {
    /// The server's host name.
    pub name: DomainName,
    /// The addresses that the source gives for it. The mirror never resolves a name.
    pub addresses: Vec<IpAddr>,
}

message!(Host { 1: name, 2: addresses });

/// A DS record (RFC 4034, 5): the digest of a key that signs a zone.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct DsData {
    /// The tag of the key.
    pub key_tag: u16,
    /// The number of the key's DNSSEC algorithm.
    pub algorithm: u8,
    /// The number of the digest's algorithm.
    pub digest_type: u8,
    /// The digest, in hexadecimal.
    pub digest: String,
}

message!(DsData { 1: key_tag, 2: algorithm, 3: digest_type, 4: digest });

/// A DNSKEY record (RFC 4034, 2): a key that signs a zone.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct KeyData {
    /// The record's flags, such as 257 for a key-signing key.
    pub flags: u16,
    /// The protocol number, which DNSSEC requires to be 3.
    pub protocol: u8,
    /// The number of the key's DNSSEC algorithm.
    pub algorithm: u8,
    /// The key, in Base64.
    pub public_key: String,
}

message!(KeyData { 1: flags, 2: protocol, 3: algorithm, 4: public_key });
