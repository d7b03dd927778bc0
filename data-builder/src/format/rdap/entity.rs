//! Reads the members that are specific to RDAP's entities, above all the jCard (RFC 7095).
//!
//! A `vcardArray` is `["vcard", PROPERTIES]`, and each property is an array of a name, parameters, a type
//! and a value, such as `["email", {"type": "work"}, "text", "noc@example.net"]`. That is what the
//! indexes 0, 1 and 3 below refer to.

use rdap_edge::record::{Card, Email, Entity, Kind, Name, Phone, PublicId};
use rdap_edge::response::{BULK_MARKS, mark};
use serde_json::Value;

use super::context::{Author, Context};
use crate::format::value::{self, handle_of};
use crate::syntax::json::{items, text};
use crate::syntax::lines::clean;

/// Returns an entity's handle. If it has none, one is made from a hash of its jCard. If it has no jCard
/// either, the handle is empty, and nothing can refer to the entity.
pub fn handle(entity: &Value) -> String {
    match (text(&entity["handle"]), &entity["vcardArray"]) {
        (handle, card) if handle.is_empty() && card.is_array() => {
            format!(
                "{}{}",
                value::INVENTED_ENTITY,
                handle_of(card.to_string().as_bytes())[..16].to_uppercase()
            )
        }
        (handle, _) => handle,
    }
}

/// Returns whether an entity's jCard has the `kind` of an organisation.
pub fn is_organisation(entity: &Value) -> bool {
    items(&entity["vcardArray"][1]).iter().any(|property| property[0] == "kind" && property[3] == "org")
}

/// Parses an entity's card and public ids, and notes which details were redacted from it (RFC 9537).
pub fn entity(object: &Value, context: &Context) -> Entity {
    let is_export = context.author != Author::Other;
    // A card that does not say otherwise is treated as a person's, so that its details are protected.
    let kind = if object["vcardArray"].is_array() { Kind::Individual } else { Kind::Org };
    let mut card = Card { kind, ..Card::default() };
    for property in items(&object["vcardArray"][1]) {
        let (parameters, value) = (&property[1], flatten(&property[3], " "));
        let has_type = |wanted: &str| flatten(&parameters["type"], " ").to_ascii_lowercase().contains(wanted);
        match text(&property[0]).to_ascii_lowercase().as_str() {
            "adr" => {
                let label = parameters["label"]
                    .as_str()
                    .map(|label| label.lines().map(clean).collect::<Vec<_>>().join("\n"));
                card.addresses.extend(
                    Some(label.unwrap_or_else(|| flatten(&property[3], "\n")))
                        .filter(|address| !address.is_empty()),
                );
                value::add_country(&mut card, &value::country(&text(&parameters["cc"])));
            }
            _ if value.is_empty() => {}
            "fn" => {
                let language = value::language(&text(&parameters["language"]));
                match card.name.is_empty() {
                    true => (card.name, card.name_language) = (value, language),
                    false => card.other_names.push(Name { text: value, language }),
                }
            }
            "lang" => card.languages.extend(Some(value::language(&value)).filter(|tag| !tag.is_empty())),
            "org" => card.organisation = value,
            "kind" if value.eq_ignore_ascii_case("org") => card.kind = Kind::Org,
            "kind" if value.eq_ignore_ascii_case("group") => card.kind = Kind::Group,
            "tel" => card
                .phones
                .push(Phone { number: value.trim_start_matches("tel:").to_owned(), fax: has_type("fax") }),
            "email" => {
                let abuse =
                    has_type("abuse") || context.prefers_abuse_mailbox() && text(&parameters["pref"]) == "1";
                // A server may repeat an address to give it another type. An export is taken as it is.
                // Only the last few addresses are compared, so that a huge card takes linear time.
                match card.emails.iter_mut().rev().take(16).find(|email| email.address == value && !is_export)
                {
                    Some(email) => email.abuse |= abuse,
                    None => card.emails.push(Email { address: value, abuse }),
                }
            }
            _ => {}
        }
    }
    // Many clients take the first address, so abuse mailboxes go first.
    card.emails.sort_by_key(|email| !email.abuse);
    for redaction in items(&object["redacted"]) {
        let path = text(&redaction["prePath"]);
        let removes = |property: &str| path.starts_with("$.vcardArray") && path.contains(property);
        card.redacted.email |= removes("'email'");
        card.redacted.phone |= removes("'tel'");
        card.redacted.address |= removes("'adr'");
        card.redacted.public_ids |= path == "$.publicIds";
        card.redacted.name |= card.name.is_empty()
            && text(&redaction["postPath"]).starts_with("$.vcardArray[1][?(@[0]=='fn')]");
    }
    let is_registry = items(&object[BULK_MARKS]).iter().any(|given| given == mark::REGISTRY);
    let id = |id: &Value| PublicId { kind: text(&id["type"]), identifier: text(&id["identifier"]) };
    Entity {
        card,
        public_ids: items(&object["publicIds"]).iter().map(id).collect(),
        is_registry,
        ..Entity::default()
    }
}

/// Joins the non-empty strings of a jCard value, which may be a string or nested arrays of them.
fn flatten(value: &Value, separator: &str) -> String {
    match value {
        Value::Array(parts) => parts
            .iter()
            .map(|part| flatten(part, separator))
            .filter(|part| !part.is_empty())
            .collect::<Vec<_>>()
            .join(separator),
        _ => text(value),
    }
}
