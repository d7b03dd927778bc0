//! Writes the members that are peculiar to domains and nameservers.

use std::net::IpAddr;

use super::Writer;
use crate::query::FieldSet;
use crate::record::{Class, Domain, Host};
use crate::resource::DomainName;

impl Writer<'_> {
    /// Writes a name in ASCII and, if it is internationalised, in Unicode. The NRO profile asks for the
    /// trailing dot.
    fn names(&mut self, name: &DomainName) {
        self.json.string("ldhName", &format!("{}.", name.as_str()));
        self.json.string("unicodeName", &name.unicode().map_or(String::new(), |name| name + "."));
    }

    /// Writes a nameserver's name and addresses.
    pub(super) fn nameserver(&mut self, host: &Host) {
        self.names(&host.name);
        if self.field_set > FieldSet::Id && !host.addresses.is_empty() {
            let family = |is_in_family: fn(&IpAddr) -> bool| {
                host.addresses.iter().filter(move |address| is_in_family(address)).map(IpAddr::to_string)
            };
            self.json.open_object(Some("ipAddresses"));
            self.json.strings("v4", family(IpAddr::is_ipv4));
            self.json.strings("v6", family(IpAddr::is_ipv6));
            self.json.close_object();
        }
    }

    /// Writes a domain's name and, in the full field set, its nameservers, DNSSEC data and network.
    pub(super) fn domain(&mut self, domain: &Domain) {
        self.names(&domain.name);
        if self.field_set < FieldSet::Full {
            return;
        }
        self.json.open_array(Some("nameservers"));
        for host in &domain.nameservers {
            self.json.open_object(None);
            self.json.plain("objectClassName", &["nameserver"]);
            if self.is_bulk {
                self.names(&host.name)
            } else {
                self.nameserver(host)
            }
            self.self_link(&self.named_url(Class::Nameserver, host.name.as_str()), None);
            self.json.close_object();
        }
        self.json.close_array();

        self.json.open_object(Some("secureDNS"));
        let is_signed = !domain.ds.is_empty() || !domain.keys.is_empty();
        self.json.raw(Some("delegationSigned"), if is_signed { "true" } else { "false" });
        self.json.objects("dsData", &domain.ds, |json, ds| {
            json.number(Some("keyTag"), ds.key_tag);
            json.number(Some("algorithm"), ds.algorithm);
            json.number(Some("digestType"), ds.digest_type);
            json.string("digest", &ds.digest);
        });
        self.json.objects("keyData", &domain.keys, |json, key| {
            json.number(Some("flags"), key.flags);
            json.number(Some("protocol"), key.protocol);
            json.number(Some("algorithm"), key.algorithm);
            json.string("publicKey", &key.public_key);
        });
        self.json.close_object();

        if let Some(network) = &domain.network {
            self.holding(Some("network"), network);
        }
    }
}
