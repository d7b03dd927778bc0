//! Writes entities: as objects of their own with their resources, and as the contacts inside other objects.
//! Both show a card as a jCard (RFC 7095).

use super::escape::escape;
use super::json::Json;
use super::writer::Truncation;
use super::{Writer, marks};
use crate::record::{Card, Class, Contact, Entity, Kind};
use crate::snapshot::Object;

impl Writer<'_> {
    /// Writes the members that are peculiar to an entity. Returns a remark for each list of resources that is
    /// incomplete.
    pub(super) fn entity(&mut self, entity: &Entity) -> Vec<Truncation> {
        self.jcard(&entity.card);
        if self.is_bulk {
            marks::of_entity(&mut self.json, entity);
        }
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
                truncations.push(Truncation { title: "More resources", lines: vec![text] });
            }
        }
        truncations
    }

    /// Writes an object's `entities`. In an export they have no cards, since each entity is an object there.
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
                if let Some(number) = card.named_after {
                    self.json.open_array(Some("remarks"));
                    self.inferred_remark(&contact.handle, number);
                    self.json.close_array();
                }
            }
            // The NRO profile requires an abuse contact to have an e-mail address.
            if contact.is_abuse() && card.as_ref().is_none_or(|card| card.emails.is_empty()) {
                self.conformance.leave_nro_profile();
            }
            if self.is_bulk {
                marks::of_contact(&mut self.json, contact);
            }
            match card.is_some() || self.is_bulk {
                true => self.self_link(&self.named_url(Class::Entity, &contact.handle), None),
                false => self.link_to_missing(contact),
            }
            self.json.close_object();
        }
        self.json.close_array();
    }

    /// Writes the `self` link of a contact that the snapshot lacks. The NRO profile requires one, and only
    /// the contact's registry can be its target; if that is unknown, the answer leaves the profile.
    fn link_to_missing(&mut self, contact: &Contact) {
        let Some(authority) = self.context.catalog.and_then(|catalog| catalog.authority(&contact.registry))
        else {
            return self.conformance.leave_nro_profile();
        };
        let handle: String = escape(&contact.handle).collect();
        self.json.open_array(Some("links"));
        self.link(
            &self.named_url(Class::Entity, &contact.handle),
            "self",
            &[&authority.url, "entity/", &handle],
        );
        self.json.close_array();
    }

    fn jcard(&mut self, card: &Card) {
        // An entity without a jCard is read back as an organisation, so an export has one for any other kind.
        if card.is_blank() && (!self.is_bulk || card.kind == Kind::Org) {
            return;
        }
        let json = &mut self.json;
        json.open_array(Some("vcardArray"));
        json.raw(None, r#""vcard",[["version",{},"text","4.0"]"#);
        name(json, &card.name, &card.name_language);
        card.other_names.iter().for_each(|other| name(json, &other.text, &other.language));
        property(json, r#""kind",{}"#, card.kind.as_str());
        if !card.organisation.is_empty() {
            property(json, r#""org",{}"#, &card.organisation);
        }
        for language in &card.languages {
            json.raw(None, r#"["lang",{},"language-tag""#);
            json.element(language);
            json.close_array();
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
}

/// Writes a jCard's `fn` property, with its language if that is not empty.
fn name(json: &mut Json, text: &str, language: &str) {
    json.raw(None, r#"["fn""#);
    json.open_object(None);
    json.string("language", language);
    json.close_object();
    json.raw(None, r#""text""#);
    json.element(text);
    json.close_array();
}

/// Writes a jCard property of type text. `head` is its name and parameters, as JSON.
fn property(json: &mut Json, head: &str, value: &str) {
    json.open_array(None);
    json.raw(None, head);
    json.raw(None, r#""text""#);
    json.element(value);
    json.close_array();
}
