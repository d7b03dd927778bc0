//! Finds the RIR that is the authority for an object, and tells whether that knows more than the mirror.
//!
//! An answer is thin if the mirror has only statistics for the object, or no name for its holder. Such an
//! answer says so in a remark, or is redirected to the RIR if the operator has chosen that.

use super::escape::escape;
use crate::record::{Body, Card, Record};
use crate::resource::{Range, Space};
use crate::snapshot::{Authority, Catalog, Object, SourceKind};

/// The title of the remark that says that the registry knows more.
pub const THIN_REMARK: &str = "Thin answer";
/// The title of the remark that says that the source wrote filler.
pub const WITHHELD_REMARK: &str = "Withheld contacts";

/// The RIR that an object came from, and in what kind of data.
#[derive(Clone, Copy)]
pub struct Provenance<'a> {
    /// The RIR and its RDAP server.
    pub authority: &'a Authority,
    is_statistics: bool,
}

impl<'a> Provenance<'a> {
    /// Returns the provenance of a record, or `None` unless its source is an RIR whose server is known.
    pub fn of(record: &Record, catalog: &'a Catalog) -> Option<Provenance<'a>> {
        let source = catalog.source(&record.source)?;
        Some(Provenance {
            authority: catalog.authority(source.registry.as_ref()?)?,
            is_statistics: source.kind == SourceKind::Statistics,
        })
    }

    /// Returns whether the object is known only from statistics, or is a network or autnum that has neither a
    /// description nor a holder with a name of its own.
    pub fn is_thin(self, Object { record, cards, .. }: &Object) -> bool {
        let mut contacts = record.contacts.iter().zip(cards);
        let is_named = record.description().is_some()
            || contacts.any(|(contact, card)| {
                contact.is_holder() && card.as_ref().and_then(Card::own_name).is_some()
            });
        self.is_statistics || record.registration().is_some() && !is_named
    }

    /// Returns the text of the remark on a thin answer: what the mirror lacks, and how to ask the registry.
    pub fn thin_line(self, record: &Record) -> String {
        let (has, how) = match (record.registration(), self.is_statistics) {
            (None, _) => ("only statistics for this holder", "look up one of this holder's resources there"),
            (Some(_), true) => ("only statistics for this object", "follow the alternate link"),
            (Some(_), false) => ("no holder's name for this object", "follow the alternate link"),
        };
        format!("This mirror has {has}. Its registry, {}, knows more: {how}.", self.authority.registry)
    }

    /// Returns the URL of the same object at the registry. An entity has a stored link instead, since the
    /// builder may have changed or invented its handle, and no RIR serves nameservers.
    pub fn url(self, record: &Record) -> Option<String> {
        let mut url = [&self.authority.url, record.class().lookup_path(), "/"].concat();
        match &record.body {
            Body::Network(registration) | Body::Autnum(registration) => {
                url.push_str(&lookup_value(registration.range))
            }
            Body::Domain(domain) => url.extend(escape(domain.name.as_str())),
            Body::Roa(_) | Body::Aspa(_) | Body::Certificate(_) => {
                url.extend(["handle/"].into_iter().chain(escape(&record.handle())))
            }
            Body::Entity(_) | Body::Nameserver(_) => return None,
        }
        Some(url)
    }
}

/// Returns the value by which to look a range up at a registry, since RFC 9082 has no ranges. For addresses
/// it is the widest prefix in the range, which is the least likely to lead to a child, and for AS numbers the
/// first.
fn lookup_value(range: Range) -> String {
    match range.cidrs().min_by_key(|&(_, length)| length) {
        Some((address, length)) if range.space() != Space::Asn => format!("{address}/{length}"),
        _ => range.first().to_string(),
    }
}
