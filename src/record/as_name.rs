//! The names of AS numbers, which are no RDAP objects and have a table of their own.
//!
//! A list of AS names may give a handle such as `ALDERNET`, the organisation behind it such as
//! `Alder Networks, Inc.`, or both. The first is what the AS is called, and the second is who holds it.

use super::route::{asn_key, split_asn_key};
use super::{Record, Statuses};
use crate::wire::{self, message};

/// What is left of a name that names nobody, without the digits and dashes around it.
const NO_NAMES: [&str; 7] = ["", "AS", "ASN", "UNSPECIFIED", "UNALLOCATED", "Private Use AS", "Reserved AS"];

/// The name that an AS goes by.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct AsName {
    /// The AS number. It is stored in the key.
    pub number: u32,
    /// What the AS is called, by its autnum or by a list: its handle, or else its organisation.
    pub name: String,
    /// The AS's country code.
    pub country: String,
    /// The organisation that holds the AS, if a list names it.
    pub organisation: String,
    /// Whether no list has the AS, so that the age of the lists says nothing about this name.
    pub is_unlisted: bool,
}

message!(AsName { 1: name, 2: country, 3: organisation, 4: is_unlisted });

impl AsName {
    /// Chooses the name of an AS: that of `autnum`, the object that a lookup finds, if it is active and has
    /// one, or else the one on a list. For the country, the list comes first, and only a list gives an
    /// organisation.
    pub fn choose(number: u32, autnum: Option<&Record>, listed: Option<AsName>) -> Option<AsName> {
        let registered =
            autnum.filter(|autnum| autnum.status.contains(Statuses::ACTIVE)).and_then(Record::registration);
        // `UNSPECIFIED` is RIPE's name for an AS that is older than the attribute `as-name`.
        let Some(registered) = registered.filter(|autnum| !matches!(&autnum.name[..], "" | "UNSPECIFIED"))
        else {
            return listed;
        };
        let is_unlisted = listed.is_none();
        let AsName { country, organisation, .. } = listed.unwrap_or_default();
        Some(AsName {
            number,
            name: registered.name.clone(),
            country: if country.is_empty() { registered.country.clone() } else { country },
            organisation,
            is_unlisted,
        })
    }

    /// Returns the best name for whoever holds the AS: its organisation, or else what it is called. That is
    /// `None` for the like of `AS64496` or `UNSPECIFIED`, which registries write where a name is required.
    pub fn holder(&self) -> Option<&str> {
        let names_somebody = |name: &&str| {
            let word = name.trim_matches(|c: char| c.is_ascii_digit() || c == '-');
            !NO_NAMES.iter().any(|filler| filler.eq_ignore_ascii_case(word))
        };
        [&self.organisation[..], &self.name].into_iter().find(names_somebody)
    }

    /// Returns the key of an AS's name among the cards of a leaf that has its routes.
    pub fn card_key(number: u32) -> String {
        number.to_string()
    }

    /// Returns the key of the name's row in the table `as names`.
    pub fn key(&self) -> Vec<u8> {
        asn_key(self.number)
    }

    /// Returns the value of the name's row, which is also that of its card.
    pub fn encode(&self) -> Vec<u8> {
        wire::encode(self)
    }

    /// Reads a name from its row, or returns `None` if that is malformed.
    pub fn decode(key: &[u8], value: &[u8]) -> Option<AsName> {
        AsName::decode_card(split_asn_key(key)?.0, value)
    }

    /// Reads the name of an AS from its card, or returns `None` if that is malformed.
    pub fn decode_card(number: u32, value: &[u8]) -> Option<AsName> {
        Some(AsName { number, ..wire::decode(value)? })
    }
}
