//! Where an object came from: who is its authority, and what that knows and the mirror does not.

use super::escape::escape;
use crate::record::{Body, Card, Record};
use crate::resource::{Range, Space};
use crate::snapshot::{Authority, Catalog, Object, SourceKind};

/// The title of the remark that says that the registry knows more.
pub const THIN_REMARK: &str = "Thin answer";
/// The title of the remark that says that the source wrote filler.
pub const WITHHELD_REMARK: &str = "Withheld contacts";

/// An object's RIR.
#[derive(Clone, Copy)]
pub struct Provenance<'a> {
    pub authority: &'a Authority,
    is_statistics: bool,
}

impl<'a> Provenance<'a> {
    pub fn of(record: &Record, catalog: &'a Catalog) -> Option<Provenance<'a>> {
        let source = catalog.source(&record.source)?;
        Some(Provenance {
            authority: catalog.authority(source.registry.as_ref()?)?,
            is_statistics: source.kind == SourceKind::Statistics,
        })
    }

    /// Whether the object is known only from statistics, or is a resource without a holder's name.
    pub fn is_thin(self, Object { record, cards, .. }: &Object) -> bool {
        let mut contacts = record.contacts.iter().zip(cards);
        let is_named = record.description().is_some()
            || contacts.any(|(contact, card)| {
                contact.is_holder() && card.as_ref().and_then(Card::own_name).is_some()
            });
        self.is_statistics || record.registration().is_some() && !is_named
    }

    pub fn thin_line(self, record: &Record) -> String {
        let (has, how) = match (record.registration(), self.is_statistics) {
            (None, _) => ("only statistics for this holder", "look up one of this holder's resources there"),
            (Some(_), true) => ("only statistics for this object", "follow the alternate link"),
            (Some(_), false) => ("no holder's name for this object", "follow the alternate link"),
        };
        format!("This mirror has {has}. Its registry, {}, knows more: {how}.", self.authority.registry)
    }

    /// The same object at the registry. An entity has a stored link instead, since the builder may
    /// have changed or invented its handle. No RIR serves nameservers.
    pub fn url(self, record: &Record) -> Option<String> {
        let mut url = [&self.authority.url, record.class().lookup_path(), "/"].concat();
        match &record.body {
            Body::Network(it) | Body::Autnum(it) => url.push_str(&as_registries_take_it(it.range)),
            Body::Domain(domain) => url.extend(escape(domain.name.as_str())),
            Body::Roa(_) | Body::Aspa(_) | Body::Certificate(_) => {
                url.extend(["handle/"].into_iter().chain(escape(&record.handle())))
            }
            Body::Entity(_) | Body::Nameserver(_) => return None,
        }
        Some(url)
    }
}

/// RFC 9082 has no ranges. The widest prefix in one is the least likely to lead to a child.
fn as_registries_take_it(range: Range) -> String {
    match range.cidrs().min_by_key(|&(_, length)| length) {
        Some((address, length)) if range.space() != Space::Asn => format!("{address}/{length}"),
        _ => range.first().to_string(),
    }
}
