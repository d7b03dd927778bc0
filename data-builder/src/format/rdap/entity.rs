//! Entities and their jCards.

use rdap_edge::record::{Card, Email, Entity, Kind, Name, Phone, PublicId};
use rdap_edge::response::{BULK_MARKS, mark};
use serde_json::Value;

use super::context::{Author, Context};
use crate::format::value::{self, handle_of};
use crate::syntax::json::{items, text};
use crate::syntax::lines::clean;

/// The given handle. An entity without one is named after its card, or cannot be referred to.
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

pub fn is_organisation(entity: &Value) -> bool {
    items(&entity["vcardArray"][1]).iter().any(|property| property[0] == "kind" && property[3] == "org")
}

pub fn entity(object: &Value, context: &Context) -> Entity {
    let is_own = context.author != Author::Other;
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
                    Some(label.unwrap_or_else(|| flatten(&property[3], "\n"))).filter(|it| !it.is_empty()),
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
                match card.emails.iter_mut().rev().take(16).find(|email| email.address == value && !is_own) {
                    Some(email) => email.abuse |= abuse,
                    None => card.emails.push(Email { address: value, abuse }),
                }
            }
            _ => {}
        }
    }
    // Many clients take the first address.
    card.emails.sort_by_key(|email| !email.abuse);
    for redaction in items(&object["redacted"]) {
        let path = text(&redaction["prePath"]);
        let is = |property: &str| path.starts_with("$.vcardArray") && path.contains(property);
        card.redacted.email |= is("'email'");
        card.redacted.phone |= is("'tel'");
        card.redacted.address |= is("'adr'");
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

/// The strings in a structured value.
fn flatten(value: &Value, separator: &str) -> String {
    match value {
        Value::Array(parts) => parts
            .iter()
            .map(|part| flatten(part, separator))
            .filter(|it| !it.is_empty())
            .collect::<Vec<_>>()
            .join(separator),
        _ => text(value),
    }
}
