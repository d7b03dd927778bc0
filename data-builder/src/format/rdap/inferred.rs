//! Reads back that the name of a statistics holder was inferred, and from which AS.
//!
//! An export states the AS in a member of its own, and a saved answer links to it from a remark. Commit
//! 40f6fe6 wrote it only inside that remark's English, so the start of that release's sentence is recorded
//! here as a part of its format. The server's wording is free to change.

use rdap_edge::record::Card;
use rdap_edge::response::BULK_NAMED_AFTER;
use serde_json::Value;

use crate::syntax::json::items;

const RELEASED_SENTENCE_START: &str = "The name is that of AS";

/// Marks the card of an entity whose `remark` says that its name is inferred.
///
/// If nothing says which AS it was, the name is dropped, so that it cannot pass for the registry's own.
pub fn mark(card: &mut Card, entity: &Value, remark: &Value) {
    let stated = entity[BULK_NAMED_AFTER].as_u64().and_then(|number| number.try_into().ok());
    card.named_after = stated.or_else(|| linked_as(remark)).or_else(|| as_in_released_sentence(remark));
    if card.named_after.is_none() {
        card.name.clear();
    }
}

/// Returns the number of the autnum that a remark links to.
fn linked_as(remark: &Value) -> Option<u32> {
    let link = items(&remark["links"]).iter().find(|link| link["rel"] == "related")?;
    link["href"].as_str()?.rsplit_once("/autnum/")?.1.parse().ok()
}

fn as_in_released_sentence(remark: &Value) -> Option<u32> {
    remark["description"][0].as_str()?.strip_prefix(RELEASED_SENTENCE_START)?.split(',').next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn marked(entity: Value, line: &str) -> (String, Option<u32>) {
        marked_by(entity, json!({ "description": [line] }))
    }

    fn marked_by(entity: Value, remark: Value) -> (String, Option<u32>) {
        let mut card = Card { name: "ALDER".into(), ..Card::default() };
        mark(&mut card, &entity, &remark);
        (card.name, card.named_after)
    }

    #[test]
    fn the_member_gives_the_as_whatever_the_remark_says() {
        let entity = json!({ "rdapEdge_namedAfter": 64496 });
        assert_eq!(marked(entity, "The name is that of AS1, which"), ("ALDER".into(), Some(64496)));
    }

    #[test]
    fn the_link_gives_the_as_whatever_the_remark_says() {
        let links = json!([
            { "rel": "about", "href": "https://rdap.example/autnum/2" },
            { "rel": "related", "href": "https://rdap.example/autnum/v1/autnum/4200000000" },
        ]);
        let remark = json!({ "description": ["The name is that of AS1, which"], "links": links });
        assert_eq!(marked_by(json!({}), remark), ("ALDER".into(), Some(4_200_000_000)));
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
