//! Domains and their nameservers.

use std::net::IpAddr;

use serde::{Deserialize, Serialize};

use super::Holding;
use crate::resource::DomainName;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Domain {
    pub name: DomainName,
    pub nameservers: Vec<Host>,
    pub ds: Vec<DsData>,
    pub keys: Vec<KeyData>,
    /// The smallest network that covers a reverse zone.
    pub network: Option<Holding>,
}

impl Domain {
    pub fn new(name: DomainName) -> Domain {
        Domain { name, nameservers: Vec::new(), ds: Vec::new(), keys: Vec::new(), network: None }
    }
}

/// A nameserver.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Host {
    pub name: DomainName,
    pub addresses: Vec<IpAddr>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct DsData {
    pub key_tag: u16,
    pub algorithm: u8,
    pub digest_type: u8,
    pub digest: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct KeyData {
    pub flags: u16,
    pub protocol: u8,
    pub algorithm: u8,
    pub public_key: String,
}
