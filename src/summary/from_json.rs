//! Reads a summary back from the JSON that a mirror gives, which is the reverse of `members.rs`.
//!
//! The result is listed as members again, and accepted only if each equals the JSON's. So the command shows
//! exactly what the mirror said or else an error, and a new member that is not read here fails every summary
//! that has it. The JSON is not trusted: its texts are bounded, and its ranges must cover the value.

use std::fmt;
use std::sync::Arc;

use serde_json::Value;

use super::age::Day;
use super::holder::HolderBasis;
use super::members::{Member, Summary};
use super::registration::RegistrationFields;
use super::routing::{OriginBasis, RoutingFields};
use super::status::Status;
use crate::query::write_lookup_path;
use crate::record::Class;
use crate::resource::{Range, Space};
use crate::search::State;
use crate::text::is_safe_url;

/// The longest text that is accepted. A mirror cuts its texts well before this.
const MAX_TEXT_BYTES: usize = 4096;
/// The most AS numbers that are accepted in a list, which a mirror also keeps shorter.
const MAX_NUMBERS: usize = 1024;

/// The member for which a JSON object is no summary of the value.
#[derive(Debug, PartialEq)]
pub struct BadMember(pub &'static str);

impl fmt::Display for BadMember {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "its member `{}` is missing, or has a value that this release cannot accept", self.0)
    }
}

impl std::error::Error for BadMember {}

/// Finds the variant that has a JSON value as its name. The match fails to compile if one is left out.
macro_rules! named {
    ($json:expr, $($variant:path),+) => {
        [$($variant),+].into_iter().find(|variant| match variant {
            $($variant)|+ => $json == variant.name(),
        })
    };
}

impl Summary {
    /// Reads the summary of `value` from a JSON object whose `error` is null. Members that a later release
    /// has added are passed over, and the [trailing ones](Summary::trailing_members) may be absent, since the
    /// first release lacks them.
    pub fn from_json(value: Range, json: &Value) -> Result<Summary, BadMember> {
        // What cannot be read is left unknown here, and is then caught by the comparison.
        let borrowed = |name| json[name].as_str().filter(|text| (1..=MAX_TEXT_BYTES).contains(&text.len()));
        let text = |name| borrowed(name).map(str::to_owned);
        let range = |name| text(name).filter(|range| covers(range, value));
        let day = |name| borrowed(name).and_then(Day::parse);
        let number = |json: &Value| u32::try_from(json.as_u64()?).ok();
        let registration = RegistrationFields {
            network: range("network"),
            name: text("name"),
            country: text("country"),
            registry: text("registry"),
            allocated: day("allocated"),
            holder: text("holder"),
            holder_handle: text("holder_handle"),
            holder_basis: named!(
                json["holder_basis"],
                HolderBasis::Registrant,
                HolderBasis::Description,
                HolderBasis::Autnum,
                HolderBasis::Maintainer,
                HolderBasis::Ancestor
            ),
            abuse: text("abuse"),
            status: named!(
                json["status"],
                Status::Delegated,
                Status::Unallocated,
                Status::Reserved,
                Status::SpecialPurpose
            ),
            as_of: day("as_of"),
        };
        let other_asns = json["other_asns"].as_array().into_iter().flatten();
        let routing = RoutingFields {
            prefix: range("prefix"),
            asn: number(&json["asn"]),
            other_asns: other_asns.take(MAX_NUMBERS).filter_map(number).collect(),
            origin_basis: named!(json["origin_basis"], OriginBasis::Bgp, OriginBasis::Irr),
            as_name: text("as_name"),
            as_organisation: None,
            as_country: None,
            rpki: named!(json["rpki"], State::Valid, State::Invalid, State::NotFound),
            // The mirror does not say which part its date is from, so either part alone must keep it.
            as_of: registration.as_of,
        };
        let server = borrowed("authority").and_then(|url| server_of(url, value));
        let summary =
            Summary { value, registration: Arc::new(registration), routing: Arc::new(routing), server };
        summary.compare(json).map(|()| summary)
    }

    /// Checks that each member is that of the JSON.
    fn compare(&self, json: &Value) -> Result<(), BadMember> {
        let check = |name, member: Member, found: Option<&Value>| {
            found.filter(|found| is_same(member, found)).map(|_| ()).ok_or(BadMember(name))
        };
        self.members().into_iter().try_for_each(|(name, member)| check(name, member, json.get(name)))?;
        let mut authority = Ok(());
        self.with_authority(|name, member| authority = check(name, member, json.get(name)));
        authority?;
        self.trailing_members()
            .into_iter()
            .try_for_each(|(name, member)| check(name, member, Some(&json[name])))
    }
}

fn is_same(member: Member, json: &Value) -> bool {
    match member {
        Member::Unknown => json.is_null(),
        Member::Text(text) => json == text,
        Member::Number(number) => json == number,
        Member::Numbers(numbers) => {
            json.as_array().is_some_and(|found| found.iter().eq(numbers.iter().copied()))
        }
    }
}

/// Returns whether the text of `network` or `prefix` is a range that covers the value.
fn covers(text: &str, value: Range) -> bool {
    let parse = if value.space() == Space::Asn { Range::parse_asns } else { Range::parse_ip };
    parse(&text.replace(' ', "")).is_ok_and(|range| range.covers(value))
}

/// Returns the base URL of the server, given the value's URL there.
fn server_of(url: &str, value: Range) -> Option<Arc<str>> {
    let mut path = String::new();
    write_lookup_path(Class::of(value), value, &mut path);
    url.strip_suffix(&path).filter(|server| is_safe_url(server)).map(Arc::from)
}
