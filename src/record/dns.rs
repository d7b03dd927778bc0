//! Domains and their nameservers.

use std::net::IpAddr;

use super::Holding;
use crate::resource::DomainName;
use crate::wire::message;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Domain {
    pub name: DomainName,
    pub nameservers: Vec<Host>,
    pub ds: Vec<DsData>,
    pub keys: Vec<KeyData>,
    /// The smallest network that covers a reverse zone.
    pub network: Option<Holding>,
}

message!(Domain { 1: name, 2: nameservers, 3: ds, 4: keys, 5: network });

impl Domain {
    pub fn new(name: DomainName) -> Domain {
        Domain { name, ..Domain::default() }
    }
}

/// A nameserver.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Host {
    pub name: DomainName,
    pub addresses: Vec<IpAddr>,
}

message!(Host { 1: name, 2: addresses });

#[derive(Clone, Debug, Default, PartialEq)]
pub struct DsData {
    pub key_tag: u16,
    pub algorithm: u8,
    pub digest_type: u8,
    pub digest: String,
}

message!(DsData { 1: key_tag, 2: algorithm, 3: digest_type, 4: digest });

#[derive(Clone, Debug, Default, PartialEq)]
pub struct KeyData {
    pub flags: u16,
    pub protocol: u8,
    pub algorithm: u8,
    pub public_key: String,
}

message!(KeyData { 1: flags, 2: protocol, 3: algorithm, 4: public_key });
