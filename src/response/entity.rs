//! Entities: their jCards (RFC 7095), their resources, and what was redacted (RFC 9537).

use super::Writer;
use super::conformance::Extension;
use super::json::Json;
use super::object::Truncation;
use crate::query::FieldSet;
use crate::record::{Body, Card, Class, Entity, Redactions, Roles};
use crate::snapshot::Object;

impl Writer<'_> {
    pub(super) fn entity(&mut self, entity: &Entity) -> Vec<Truncation> {
        self.jcard(&entity.card);
        self.json.objects("publicIds", &entity.public_ids, |json, id| {
            json.string("type", &id.kind);
            json.string("identifier", &id.identifier);
        });
        let mut truncations = Vec::new();
        for (name, holdings) in [("networks", &entity.networks), ("autnums", &entity.autnums)] {
            let (listed, total) = (holdings.listed.len(), holdings.total as usize);
            if listed > 0 {
                self.json.open_array(Some(name));
                holdings.listed.iter().for_each(|holding| self.holding(None, holding));
                self.json.close_array();
            }
            if total > listed {
                let text =
                    format!("{listed} of {total} {name} are listed. A reverse search by handle gives all.");
                truncations.push(("More resources", vec![text]));
            }
        }
        truncations
    }

    pub(super) fn contacts(&mut self, object: &Object) {
        if object.record.contacts.is_empty() {
            return;
        }
        self.json.open_array(Some("entities"));
        for (contact, card) in object.record.contacts.iter().zip(&object.cards) {
            self.json.open_object(None);
            self.json.plain("objectClassName", &["entity"]);
            self.json.string("handle", &contact.handle);
            self.json.strings("roles", contact.roles.names());
            if let Some(card) = card.as_ref().filter(|_| !self.is_bulk) {
                self.jcard(card);
                self.json.strings("status", card.is_redacted().then_some("removed"));
            }
            if contact.roles.mask() & Roles::ABUSE.mask() != 0
                && card.as_ref().is_none_or(|it| it.emails.is_empty())
            {
                self.conformance.leave_nro_profile();
            }
            match card.is_some() || self.is_bulk {
                true => self.self_link(&self.named_url(Class::Entity, &contact.handle), None),
                // A link to a missing contact would lead nowhere, and the profile requires one.
                false => self.conformance.leave_nro_profile(),
            }
            self.json.close_object();
        }
        self.json.close_array();
    }

    fn jcard(&mut self, card: &Card) {
        if card.is_blank() {
            return;
        }
        let json = &mut self.json;
        json.open_array(Some("vcardArray"));
        json.raw(None, r#""vcard",[["version",{},"text","4.0"]"#);
        property(json, r#""fn",{}"#, &card.name);
        property(json, r#""kind",{}"#, card.kind.as_str());
        if !card.organisation.is_empty() {
            property(json, r#""org",{}"#, &card.organisation);
        }
        for label in &card.addresses {
            json.raw(None, r#"["adr""#);
            json.open_object(None);
            json.string("label", label);
            json.close_object();
            json.raw(None, r#""text",["","","","","","",""]]"#);
        }
        for phone in &card.phones {
            property(
                json,
                if phone.fax { r#""tel",{"type":"fax"}"# } else { r#""tel",{"type":"voice"}"# },
                &phone.number,
            );
        }
        for email in &card.emails {
            // The NRO profile allows no "abuse" type, so the abuse mailbox is the preferred address.
            property(
                json,
                if email.abuse { r#""email",{"pref":"1"}"# } else { r#""email",{}"# },
                &email.address,
            );
        }
        json.close_array();
        json.close_array();
    }

    pub(super) fn redacted(&mut self, object: &Object, path: &str) {
        let own = match &object.record.body {
            Body::Entity(entity) if self.field_set > FieldSet::Id => Some((None, entity.card.redacted)),
            _ => None,
        };
        let shown = if self.field_set == FieldSet::Full && !self.is_bulk { &object.cards[..] } else { &[] };
        let nested =
            shown.iter().enumerate().filter_map(|(at, card)| Some((Some(at), card.as_ref()?.redacted)));
        let removed = own.into_iter().chain(nested).flat_map(|(at, Redactions { email, phone, address })| {
            let details = [(email, "Email", "email"), (phone, "Phone", "tel"), (address, "Address", "adr")];
            details
                .into_iter()
                .filter(|(is_removed, ..)| *is_removed)
                .map(move |(_, name, property)| (at, name, property))
        });
        let removed = removed.map(|(at, name, property)| {
            let entity = at.map_or(String::new(), |at| format!(".entities[{at}]"));
            (name, "prePath", format!("{path}{entity}.vcardArray[1][?(@[0]=='{property}')]"), "removal")
        });
        let in_remarks = object.record.remarks_redacted && self.field_set == FieldSet::Full;
        let cut = in_remarks.then(|| {
            ("Details in Remarks", "postPath", format!("{path}.remarks[*].description"), "partialValue")
        });
        self.json.objects("redacted", removed.chain(cut), |json, (name, kind_of_path, path, method)| {
            self.conformance.add(&[Extension::Redacted]);
            json.open_object(Some("name"));
            json.plain("description", &["Individual's ", name]);
            json.close_object();
            json.plain(kind_of_path, &[&path]);
            json.plain("method", &[method]);
            json.raw(Some("reason"), r#"{"description":"Personal data"}"#);
        });
    }
}

/// `head` is the property's name and parameters, as JSON.
fn property(json: &mut Json, head: &str, value: &str) {
    json.open_array(None);
    json.raw(None, head);
    json.raw(None, r#""text""#);
    json.element(value);
    json.close_array();
}
