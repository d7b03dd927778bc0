//! Declares what the builder removed from an object, in the member `redacted` (RFC 9537).
//!
//! Each entry points at a detail by a JSONPath. A detail that is gone has a `prePath`, to where it would have
//! been, and one that was emptied or cut has a `postPath`, to what is left.

use super::Writer;
use super::conformance::Extension;
use crate::query::FieldSet;
use crate::record::{Body, Card, Record};
use crate::snapshot::Object;

struct Redaction {
    detail: &'static str,
    path: String,
    method: Method,
    reason: Reason,
}

#[derive(Clone, Copy)]
enum Reason {
    PersonalData,
    Withheld,
}

impl Reason {
    fn of(card: &Card) -> Reason {
        if card.redacted.on_request { Reason::Withheld } else { Reason::PersonalData }
    }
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
            reason: Reason::of(card),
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
        reason: Reason::of(card),
    }));
}

/// Adds the redactions of a withheld object, other than those of its card. Each member is declared whether or
/// not the object had it.
fn withheld_members(record: &Record, path: &str, field_set: FieldSet, found: &mut Vec<Redaction>) {
    let mut declare = |detail, member: &str| {
        let path = format!("{path}.{member}");
        found.push(Redaction { detail, path, method: Method::Removal, reason: Reason::Withheld })
    };
    match &record.body {
        _ if field_set == FieldSet::Id => {}
        Body::Domain(_) => declare("Nameservers", "nameservers"),
        Body::Network(_) | Body::Autnum(_) | Body::Roa(_) | Body::Aspa(_) => declare("Name", "name"),
        Body::Certificate(_) => declare("Subject", "subject"),
        Body::Entity(_) | Body::Nameserver(_) => {}
    }
    if field_set == FieldSet::Full {
        declare("Contacts", "entities");
        declare("Remarks", "remarks");
        declare("Links", "links");
        if record.class().is_rpki() {
            declare("Publication URI", "publicationUri");
            declare("Notification URI", "notificationUri");
        }
    }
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
                reason: Reason::of(&entity.card),
            }));
        }
        let is_full = self.field_set == FieldSet::Full;
        for (at, card) in object.cards.iter().enumerate().filter(|_| is_full && !self.is_bulk) {
            if let Some(card) = card.as_ref().filter(|card| card.is_redacted()) {
                removals(card, &format!("{path}.entities[{at}]"), &mut found);
            }
        }
        let cut = |detail, path| Redaction {
            detail,
            path,
            method: Method::PartialValue,
            reason: Reason::PersonalData,
        };
        if is_full && object.record.remarks_redacted {
            found.push(cut("Details in Remarks", format!("{path}.remarks[*].description")));
        }
        if self.field_set > FieldSet::Id && object.record.members_redacted {
            found.push(cut("Details in Other Members", path.to_owned()));
        }
        if object.record.is_suppressed {
            withheld_members(&object.record, path, self.field_set, &mut found);
        }
        self.json.objects("redacted", found, |json, Redaction { detail, path, method, reason }| {
            let (whose, reason) = match reason {
                Reason::PersonalData => ("Individual's ", r#"{"description":"Personal data"}"#),
                Reason::Withheld => ("Withheld ", r#"{"description":"Withheld by the mirror's operator"}"#),
            };
            self.conformance.add(&[Extension::Redacted]);
            let (kind_of_path, method) = match method {
                Method::Removal => ("prePath", "removal"),
                Method::EmptyValue => ("postPath", "emptyValue"),
                Method::PartialValue => ("postPath", "partialValue"),
            };
            json.open_object(Some("name"));
            json.plain("description", &[whose, detail]);
            json.close_object();
            json.plain(kind_of_path, &[&path]);
            json.plain("method", &[method]);
            json.raw(Some("reason"), reason);
        });
    }
}
