//! One entry of the operator's `withhold` list.

use std::fmt;
use std::str::FromStr;

use rdap_edge::resource::{Range, Space};

/// Someone or something whose names and contact details must not reach the snapshot.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Withheld {
    /// The handle of a contact, an organisation or a holder, in upper case.
    Handle(String),
    /// A range of addresses, or of AS numbers.
    Resource(Range),
}

impl FromStr for Withheld {
    type Err = String;

    /// Text that can only have been meant as a resource is refused if it is malformed. Taken for a handle,
    /// it would silently withhold nothing. A bare number is a handle, since LACNIC and registro.br have such.
    fn from_str(text: &str) -> Result<Withheld, String> {
        let text = text.trim();
        let numbers = Range::parse_asns(text).ok().filter(|_| text.starts_with(['A', 'a']));
        if let Some(range) = Range::parse_ip(text).ok().or(numbers) {
            return Ok(Withheld::Resource(range));
        }
        let is_dotted = text.contains('.') && text.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
        match text.is_empty() || is_dotted || text.contains(['/', ':', ' ']) {
            true => Err("expected a handle, an AS number or a prefix".to_owned()),
            false => Ok(Withheld::Handle(text.to_uppercase())),
        }
    }
}

/// Writes the one spelling that all spellings of an entry share.
impl fmt::Display for Withheld {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Withheld::Handle(handle) => out.write_str(handle),
            Withheld::Resource(range) if range.space() == Space::Asn => write!(out, "AS{range}"),
            Withheld::Resource(range) => write!(out, "{range}"),
        }
    }
}
