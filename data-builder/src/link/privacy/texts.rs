//! Visits every text that a snapshot stores about a record, an AS or a source.
//!
//! Each pattern here names every field of its type, without `..`. So a new field does not compile until it is
//! either handed to the visitor or marked with `_` as holding no text.

use rdap_edge::record::{
    Action, AsName, Aspa, Body, Card, Certificate, Contact, Domain, DsData, Email, Entity, Event, Holding,
    Holdings, Host, KeyData, Link, Name, Phone, PublicId, Publication, Record, Registration, Remark, Roa,
};
use rdap_edge::snapshot::{Scope, Source, SourcePart};

/// One text, by what it is for. That decides which details are looked for in it, and how they are removed.
pub enum Text<'a> {
    /// A remark, with its title and lines.
    Remark(&'a mut Remark),
    /// The description of a network or autnum, whose first line with a word may stand for the holder.
    Description(&'a mut Remark),
    /// The employer on a card.
    Employer(&'a mut String),
    /// A contact detail on a card.
    Detail(&'a mut String),
    /// The name of a person or organisation.
    Name(&'a mut String),
    /// The name of a network or an AS.
    ResourceName(&'a mut String),
    /// Any other word or short text, such as a network's type.
    Label(&'a mut String),
    /// A URL.
    Url(&'a mut String),
    /// The handle of another object.
    Reference(&'a mut String),
    /// The name of a source or trust anchor.
    Source(&'a mut String),
}

/// A function that may change each text. If it empties one, the entry of a list that needs it is removed.
pub type Visitor<'v> = dyn FnMut(Text) + 'v;

/// Visits the text that an entry of a list cannot do without, and returns false if that emptied it.
fn survives(text: &mut String, visit: impl FnOnce(&mut String)) -> bool {
    let was_empty = text.is_empty();
    visit(text);
    was_empty || !text.is_empty()
}

fn labels<const N: usize>(texts: [&mut String; N], visit: &mut Visitor) {
    texts.into_iter().for_each(|text| visit(Text::Label(text)));
}

/// Visits the texts of a record. Its own handle may be part of its key, so [`handles`](super::handles) has
/// dealt with that before.
pub fn of_record(record: &mut Record, visit: &mut Visitor) {
    let Record {
        body,
        source,
        other_sources,
        contacts,
        remarks,
        links,
        port43,
        events,
        language,
        handle: _,
        status: _,
        related: _,
        remarks_redacted: _,
        members_redacted: _,
        is_suppressed: _,
        is_withheld: _,
        is_pool: _,
        maintainer_is_holder: _,
        shadowed: _,
    } = record;
    of_body(body, visit);
    other_sources.iter_mut().chain([source]).for_each(|source| visit(Text::Source(source)));
    contacts.retain_mut(|contact| of_contact(contact, visit));
    let is_resource = matches!(body, Body::Network(_) | Body::Autnum(_));
    for remark in remarks {
        let is_description = is_resource && remark.title == Remark::DESCRIPTION;
        visit(if is_description { Text::Description(remark) } else { Text::Remark(remark) });
    }
    links.retain_mut(|link| of_link(link, visit));
    labels([port43, language], visit);
    events.retain_mut(|Event { action, time: _ }| match action {
        Action::Registration | Action::LastChanged => true,
        Action::Other(name) => survives(name, |name| visit(Text::Label(name))),
    });
}

fn of_contact(contact: &mut Contact, visit: &mut Visitor) -> bool {
    // The registry is one of the five that the build itself names.
    let Contact { handle, roles, registry: _, is_maintainer: _, is_irt: _, is_fallback: _ } = contact;
    roles.unregistered_mut().retain_mut(|role| survives(role, |role| visit(Text::Label(role))));
    survives(handle, |handle| visit(Text::Reference(handle)))
}

fn of_link(Link { rel, href, media_type }: &mut Link, visit: &mut Visitor) -> bool {
    labels([rel, media_type], visit);
    survives(href, |href| visit(Text::Url(href)))
}

fn of_body(body: &mut Body, visit: &mut Visitor) {
    // A domain name is a key, and has no room for the space, `+` or `@` that a detail needs.
    match body {
        Body::Network(registration) | Body::Autnum(registration) => {
            let Registration { name, kind, country, parent, range: _ } = registration;
            visit(Text::ResourceName(name));
            labels([kind, country], visit);
            visit(Text::Reference(parent));
        }
        Body::Domain(Domain { ds, keys, network, name: _, nameservers: _ }) => {
            ds.retain_mut(|DsData { digest, key_tag: _, algorithm: _, digest_type: _ }| {
                survives(digest, |digest| visit(Text::Reference(digest)))
            });
            keys.retain_mut(|KeyData { public_key, flags: _, protocol: _, algorithm: _ }| {
                survives(public_key, |key| visit(Text::Reference(key)))
            });
            network.iter_mut().for_each(|network| of_holding(network, visit));
        }
        Body::Nameserver(Host { name: _, addresses: _ }) => {}
        Body::Entity(Entity { card, public_ids, networks, autnums, is_registry: _ }) => {
            of_card(card, visit);
            public_ids.retain_mut(|PublicId { kind, identifier }| {
                visit(Text::Label(kind));
                survives(identifier, |identifier| visit(Text::Detail(identifier)))
            });
            for Holdings { listed, total: _ } in [networks, autnums] {
                listed.iter_mut().for_each(|holding| of_holding(holding, visit));
            }
        }
        Body::Roa(Roa { publication, origin: _, prefixes: _ })
        | Body::Aspa(Aspa { publication, customer: _, providers: _ }) => of_publication(publication, visit),
        Body::Certificate(certificate) => {
            let Certificate {
                publication,
                serial_number,
                issuer,
                subject,
                signature_algorithm,
                key_algorithm,
                public_key,
                key_identifier: _,
                resources: _,
            } = &mut **certificate;
            of_publication(publication, visit);
            labels([serial_number, issuer, subject, signature_algorithm, key_algorithm], visit);
            if !survives(public_key, |key| visit(Text::Reference(key))) {
                key_algorithm.clear();
            }
        }
    }
}

fn of_card(card: &mut Card, visit: &mut Visitor) {
    let Card {
        name,
        organisation,
        emails,
        phones,
        addresses,
        name_language,
        other_names,
        languages,
        kind: _,
        redacted: _,
        is_withheld: _,
        named_after: _,
    } = card;
    visit(Text::Name(name));
    other_names.retain_mut(|Name { text, language }| {
        visit(Text::Label(language));
        survives(text, |text| visit(Text::Name(text)))
    });
    languages.iter_mut().chain([name_language]).for_each(|language| visit(Text::Label(language)));
    visit(Text::Employer(organisation));
    emails.retain_mut(|Email { address, abuse: _ }| {
        let length = address.len();
        visit(Text::Detail(address));
        address.len() == length || address.contains('@')
    });
    phones.retain_mut(|Phone { number, fax: _ }| survives(number, |number| visit(Text::Detail(number))));
    addresses.retain_mut(|address| survives(address, |address| visit(Text::Detail(address))));
}

fn of_holding(holding: &mut Holding, visit: &mut Visitor) {
    // The handle is that of a record, which has been renamed if need be.
    let Holding { name, geofeed, handle: _, range: _, shadowed: _, status: _ } = holding;
    visit(Text::ResourceName(name));
    geofeed.take_if(|link| !of_link(link, visit));
}

fn of_publication(publication: &mut Publication, visit: &mut Visitor) {
    let Publication { name, uri, notification_uri, rpki_type, digests: _, not_before: _, not_after: _ } =
        publication;
    labels([name, rpki_type], visit);
    visit(Text::Url(uri));
    visit(Text::Url(notification_uri));
}

/// Visits the texts of an AS's name.
pub fn of_as_name(as_name: &mut AsName, visit: &mut Visitor) {
    let AsName { name, country, organisation, number: _, is_unlisted: _ } = as_name;
    // Without an organisation, the name stands for the holder.
    visit(if organisation.is_empty() { Text::Name(name) } else { Text::ResourceName(name) });
    visit(Text::Label(country));
    visit(Text::Name(organisation));
}

/// Visits the texts of a source in the catalog.
pub fn of_source(source: &mut Source, visit: &mut Visitor) {
    let Source { name, parts, registry: _, kind: _, time: _, stale_since: _ } = source;
    visit(Text::Source(name));
    for SourcePart { scope, time: _ } in parts {
        match scope {
            Scope::TrustAnchor(name) => visit(Text::Source(name)),
            Scope::Family(_) => {}
        }
    }
}
