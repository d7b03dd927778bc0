//! Declares what the builder removed from an object, in the member `redacted` (RFC 9537).
//!
//! Each entry points at a detail by a JSONPath. A detail that is gone has a `prePath`, to where it would have
//! been, and one that was emptied or cut has a `postPath`, to what is left.

use super::Writer;
use super::conformance::Extension;
use crate::query::FieldSet;
use crate::record::{Body, Card};
use crate::snapshot::Object;

struct Redaction {
    detail: &'static str,
    path: String,
    method: Method,
}

enum Method {
    Removal,
    EmptyValue,
    PartialValue,
}

/// Adds the redactions of a card to `found`. `entity` is the JSONPath of the entity that shows the card.
fn removals(card: &Card, entity: &str, found: &mut Vec<Redaction>) {
    let mut declare = |is_removed: bool, detail, property: &str| {
        found.extend(is_removed.then(|| Redaction {
            detail,
            path: format!("{entity}.vcardArray[1][?(@[0]=='{property}')]"),
            method: Method::Removal,
        }))
    };
    declare(card.redacted.email, "Email", "email");
    declare(card.redacted.phone, "Phone", "tel");
    declare(card.redacted.address, "Address", "adr");
    // A jCard must have its `fn`, so a name is emptied rather than removed.
    found.extend(card.redacted.name.then(|| Redaction {
        detail: "Name",
        path: format!("{entity}.vcardArray[1][?(@[0]=='fn')][3]"),
        method: Method::EmptyValue,
    }));
}

impl Writer<'_> {
    /// Writes `redacted` for the parts of an object that the field set shows, if anything was removed from
    /// them. `path` is the object's JSONPath.
    pub(super) fn redacted(&mut self, object: &Object, path: &str) {
        let mut found = Vec::new();
        if let Body::Entity(entity) = &object.record.body
            && self.field_set > FieldSet::Id
        {
            removals(&entity.card, path, &mut found);
            found.extend(entity.card.redacted.public_ids.then(|| Redaction {
                detail: "Public IDs",
                path: format!("{path}.publicIds"),
                method: Method::Removal,
            }));
        }
        let is_full = self.field_set == FieldSet::Full;
        for (at, card) in object.cards.iter().enumerate().filter(|_| is_full && !self.is_bulk) {
            if let Some(card) = card.as_ref().filter(|card| card.is_redacted()) {
                removals(card, &format!("{path}.entities[{at}]"), &mut found);
            }
        }
        if is_full && object.record.remarks_redacted {
            let path = format!("{path}.remarks[*].description");
            found.push(Redaction { detail: "Details in Remarks", path, method: Method::PartialValue });
        }
        self.json.objects("redacted", found, |json, Redaction { detail, path, method }| {
            self.conformance.add(&[Extension::Redacted]);
            let (kind_of_path, method) = match method {
                Method::Removal => ("prePath", "removal"),
                Method::EmptyValue => ("postPath", "emptyValue"),
                Method::PartialValue => ("postPath", "partialValue"),
            };
            json.open_object(Some("name"));
            json.plain("description", &["Individual's ", detail]);
            json.close_object();
            json.plain(kind_of_path, &[&path]);
            json.plain("method", &[method]);
            json.raw(Some("reason"), r#"{"description":"Personal data"}"#);
        });
    }
}
