//! RPSL, as RIPE, APNIC and AFRINIC dump it. Dialects add to it in modules of their own.

mod dn42;
mod dns;
mod entity;
mod lacnic;
pub mod nrtm;
mod resource;

use anyhow::Result;
use rdap_edge::record::{Action, Body, Record, Roles};
use rdap_edge::text::quote;

use super::value;
use crate::staging::{Intake, Parsed, Rank, Skip, bad};
use crate::syntax::lines::Text;
use crate::syntax::paragraphs::{self, Attributes, Dialect, attribute_name};

const SERVED: [&str; 11] = [
    "inetnum",
    "inet6num",
    "aut-num",
    "as-block",
    "domain",
    "organisation",
    "role",
    "person",
    "irt",
    "mntner",
    "nic-hdl",
];
const UNSERVED: [&str; 16] = [
    "route",
    "route6",
    "as-set",
    "route-set",
    "filter-set",
    "peering-set",
    "rtr-set",
    "inet-rtr",
    "key-cert",
    "poem",
    "poetic-form",
    "limerick",
    "schema",
    "registry",
    "tinc-key",
    "tinc-keyset",
];
/// For objects without a `source:`.
const DEFAULT_SOURCE: &str = "RPSL";

pub fn starts_at(line: &str) -> bool {
    attribute_name(line).is_some_and(|name| {
        name.starts_with("*xx")
            || SERVED.iter().chain(&UNSERVED).any(|class| class.eq_ignore_ascii_case(name))
    })
}

pub fn read(text: Text, intake: &mut Intake) -> Result<()> {
    let parse = |attributes: &Attributes, intake: &mut Intake| object(attributes, DEFAULT_SOURCE, intake);
    // LACNIC's contacts start with `nic-hdl:`, but everyone else's have it in the middle.
    let starts_at =
        |line: &str| starts_at(line) && !line.get(..4).is_some_and(|it| it.eq_ignore_ascii_case("nic-"));
    paragraphs::read(text, &Dialect { starts_at, parse: &parse }, intake)
}

/// The value of an attribute that is not free text: one line, without comments.
fn token(value: &str) -> String {
    if !value.contains(['#', '\n']) {
        return value::clean(value);
    }
    value::clean(
        &value
            .lines()
            .map(|line| line.split('#').next().unwrap_or_default().trim())
            .collect::<Vec<_>>()
            .join(" "),
    )
}

fn first_token(attributes: &Attributes, name: &str) -> String {
    attributes.first(name).map(token).unwrap_or_default()
}

fn object(attributes: &Attributes, default_source: &str, intake: &mut Intake) -> Parsed {
    let (class, key) = attributes.iter().next().ok_or_else(|| bad("the object is empty"))?;
    let mut source = first_token(attributes, "source").to_uppercase();
    if source.is_empty() {
        source = if lacnic::is_dialect(attributes) { "LACNIC" } else { default_source }.to_owned();
    }
    let (mut record, rank) = match class {
        "inetnum" | "inet6num" | "aut-num" | "as-block" => {
            resource::parse(class, &token(key), attributes, &source)?
        }
        "domain" => dns::domain(&token(key), attributes, &source, intake)?,
        _ if SERVED.contains(&class) => entity::parse(class, attributes, &source)?,
        _ if class.starts_with("*xx") => return Err(Skip::Unserved("deleted RPSL objects".into())),
        _ if UNSERVED.contains(&class) => {
            return Err(Skip::Unserved(format!("RPSL {class} objects, which RDAP has no class for")));
        }
        _ => return Err(bad(format_args!("{} is not an RPSL class", quote(class)))),
    };
    common(&mut record, attributes, intake)?;
    let owner = lacnic::owner(&mut record, attributes);
    let mut zones = Vec::new();
    if let Body::Network(_) = record.body {
        value::add_geofeed(
            &mut record,
            attributes.first("geofeed").map(|it| it.split_whitespace().next().unwrap_or(it)),
            intake,
        );
        zones = lacnic::zones(&record, attributes, intake)
            .unwrap_or_else(|| dn42::zones(&record, attributes, intake));
    }
    let specificity = record.registration().map_or(0, |it| it.range.span().leading_zeros() as u8);
    intake.keep(record, rank)?;
    owner.into_iter().for_each(|owner| intake.derive(owner, Rank::Partial));
    zones.into_iter().for_each(|zone| intake.derive(zone, Rank::Delegated(specificity)));
    Ok(())
}

/// Contacts, remarks and dates. Whatever is not named here, `auth:` above all, is never stored.
fn common(record: &mut Record, attributes: &Attributes, intake: &mut Intake) -> Parsed {
    // The organisation comes first wherever it stands: it is the holder, and maintainers are not.
    for handle in attributes.all("org") {
        value::add_contact(record, &token(handle), Roles::REGISTRANT)?;
    }
    for (name, text) in attributes.iter() {
        let roles = match name {
            "mnt-by" => Roles::REGISTRANT,
            "admin-c" | "owner-c" => Roles::ADMINISTRATIVE,
            "tech-c" | "zone-c" | "routing-c" => Roles::TECHNICAL,
            "abuse-c" | "mnt-irt" => Roles::ABUSE,
            _ => {
                match name {
                    "descr" => value::add_remark(record, "description", text),
                    "remarks" => value::add_remark(record, "remarks", text),
                    "created" => value::add_event(record, Action::Registration, &token(text), intake),
                    "last-modified" => value::add_event(record, Action::LastChanged, &token(text), intake),
                    // An address comes before the date, and the date may be missing.
                    "changed" => {
                        let date = token(text)
                            .rsplit(' ')
                            .next()
                            .filter(|word| !word.contains('@'))
                            .map(str::to_owned);
                        value::add_event(record, Action::LastChanged, &date.unwrap_or_default(), intake);
                    }
                    _ => {}
                }
                continue;
            }
        };
        for handle in token(text).split(',') {
            value::add_contact(record, handle, roles.clone())?;
        }
    }
    Ok(())
}
