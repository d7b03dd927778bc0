//! Reads back that the name of a statistics holder was inferred, and from which AS.
//!
//! An export states the AS in a member of its own. Exports of commit 40f6fe6 have it only inside an
//! English remark, so the start of that release's sentence is recorded here as a part of its format.
//! The server's wording is free to change.

use rdap_edge::record::Card;
use rdap_edge::response::BULK_NAMED_AFTER;
use serde_json::Value;

const RELEASED_SENTENCE_START: &str = "The name is that of AS";

/// Marks the card of an entity that has the remark about an inferred name, whose lines are given.
///
/// If nothing says which AS it was, the name is dropped, so that it cannot pass for the registry's own.
pub fn mark(card: &mut Card, entity: &Value, remark_lines: &[String]) {
    let stated = entity[BULK_NAMED_AFTER].as_u64().and_then(|number| number.try_into().ok());
    let released =
        || remark_lines.first()?.strip_prefix(RELEASED_SENTENCE_START)?.split(',').next()?.parse().ok();
    card.named_after = stated.or_else(released);
    if card.named_after.is_none() {
        card.name.clear();
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn marked(entity: Value, line: &str) -> (String, Option<u32>) {
        let mut card = Card { name: "ALDER".into(), ..Card::default() };
        mark(&mut card, &entity, &[line.into()]);
        (card.name, card.named_after)
    }

    #[test]
    fn the_member_gives_the_as_whatever_the_remark_says() {
        let entity = json!({ "rdapEdge_namedAfter": 64496 });
        assert_eq!(marked(entity, "The name is that of AS1, which"), ("ALDER".into(), Some(64496)));
    }

    #[test]
    fn an_export_of_the_released_version_is_still_read() {
        let line = "The name is that of AS64497, which the registry's statistics give to the same holder. \
                    The registry may call the holder otherwise.";
        assert_eq!(marked(json!({}), line), ("ALDER".into(), Some(64497)));
    }

    #[test]
    fn an_inferred_name_without_its_as_is_dropped() {
        assert_eq!(marked(json!({}), "Other words."), (String::new(), None));
    }
}
