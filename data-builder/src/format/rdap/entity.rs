//! Entities and their jCards.

use rdap_edge::record::{Card, Email, Entity, Kind, Phone, PublicId};
use serde_json::Value;

use crate::format::value::handle_of;
use crate::syntax::json::{items, text};
use crate::syntax::lines::clean;

/// The given handle. An entity without one is named after its card, or cannot be referred to.
pub fn handle(entity: &Value) -> String {
    match (text(&entity["handle"]), &entity["vcardArray"]) {
        (handle, card) if handle.is_empty() && card.is_array() => {
            format!("ENTITY-{}", handle_of(card.to_string().as_bytes())[..16].to_uppercase())
        }
        (handle, _) => handle,
    }
}

/// `is_own` marks our own export, in which a preferred address is an abuse mailbox.
pub fn entity(object: &Value, is_own: bool) -> Entity {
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
            }
            _ if value.is_empty() => {}
            "fn" => card.name = value,
            "org" => card.organisation = value,
            "kind" if value.eq_ignore_ascii_case("org") => card.kind = Kind::Org,
            "kind" if value.eq_ignore_ascii_case("group") => card.kind = Kind::Group,
            "tel" => card
                .phones
                .push(Phone { number: value.trim_start_matches("tel:").to_owned(), fax: has_type("fax") }),
            "email" => {
                let abuse = has_type("abuse") || is_own && !parameters["pref"].is_null();
                match card.emails.iter_mut().rev().take(16).find(|email| email.address == value && !is_own) {
                    Some(email) => email.abuse |= abuse,
                    None => card.emails.push(Email { address: value, abuse }),
                }
            }
            _ => {}
        }
    }
    for redaction in items(&object["redacted"]) {
        let path = text(&redaction["prePath"]);
        let is = |property: &str| path.starts_with("$.vcardArray") && path.contains(property);
        card.redacted.email |= is("'email'");
        card.redacted.phone |= is("'tel'");
        card.redacted.address |= is("'adr'");
    }
    let id = |id: &Value| PublicId { kind: text(&id["type"]), identifier: text(&id["identifier"]) };
    Entity { card, public_ids: items(&object["publicIds"]).iter().map(id).collect(), ..Entity::default() }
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
