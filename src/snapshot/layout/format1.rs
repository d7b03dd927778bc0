//! Decodes the values of format 1. That format is released, so nothing here may change what it reads.
//!
//! Its values are encoded with postcard: fields in order, without names or lengths. Each function below
//! reads the fields in the order in which they appear in its code, so that order must stay. Whatever
//! format 1 does not have is left at its default.

use std::sync::Arc;

use serde::Deserialize;

use crate::record::{
    Action, Aspa, Body, ByClass, Card, Certificate, Class, ClassSet, Contact, Digest, Domain, DsData, Email,
    Entity, Event, Field, Holding, Holdings, Host, KeyData, Kind, Link, Phone, PublicId, Publication, Record,
    Redactions, Registration, Remark, Roa, RoaPrefix, Roles, Statuses,
};
use crate::resource::{DomainName, Point, Range, Space};
use crate::snapshot::{
    BlockId, BootstrapService, Catalog, Child, Format, Pointer, Source, SourceKind, Table, TableId,
};
use crate::text::authority;

/// The classes in the order of their stored numbers, each with its indexed fields. A catalog of format 1
/// leaves out empty tables, and this list tells which those are.
const CLASSES: [(Class, &[Field]); 8] = {
    use Field::*;
    [
        (Class::Network, &[Handle, Name, Contact]),
        (Class::Autnum, &[Handle, Name, Contact]),
        (Class::Domain, &[Name, NameSuffix, Nameserver, NameserverSuffix, Address, Contact]),
        (Class::Nameserver, &[Name, NameSuffix, Address, Contact]),
        (Class::Entity, &[Name, Email, Contact]),
        (Class::Roa, &[Handle, Name, Digest, Asn, Contact]),
        (Class::Aspa, &[Handle, Name, Digest, Asn, Contact]),
        (Class::Certificate, &[Handle, Digest, Issuer, Subject, KeyIdentifier, Contact]),
    ]
};

/// The fields in the order of their stored numbers.
const FIELDS: [Field; 13] = {
    use Field::*;
    [
        Handle,
        Name,
        NameSuffix,
        Contact,
        Email,
        Nameserver,
        NameserverSuffix,
        Address,
        Digest,
        Asn,
        Issuer,
        Subject,
        KeyIdentifier,
    ]
};

/// The RIRs in the order of their stored numbers, each as the words that identify it in a host name.
const REGISTRIES: [&[&str]; 5] = [&["afrinic"], &["apnic"], &["arin"], &["lacnic"], &["ripe", "ripencc"]];

/// Decodes a catalog, and adds the empty tables that it leaves out.
pub fn catalog(raw: &[u8]) -> Parsed<Catalog> {
    let mut fields = Fields(raw);
    let sources = fields.list(Fields::source)?;
    let mut counts = ByClass::default();
    for (class, _) in CLASSES {
        counts[class] = fields.take()?;
    }
    let mut bootstrap_services = fields.list(|fields| {
        Some(BootstrapService { url: fields.take()?, ranges: fields.list(Fields::range)?, is_held: false })
    })?;
    let held = fields.list(|fields| fields.choice(&REGISTRIES))?;
    for bootstrap_service in &mut bootstrap_services {
        bootstrap_service.is_held =
            registry_of(&bootstrap_service.url).is_some_and(|registry| held.contains(&registry));
    }
    let mut tables = fields.list(Fields::table)?;
    for (class, indexed) in CLASSES {
        for id in indexed.iter().map(|&field| TableId::Index(class, field)).chain([TableId::Records(class)]) {
            if !tables.iter().any(|table| table.id == id) {
                tables.push(Table { id, one_row_per_object: true, root: Arc::default() });
            }
        }
    }
    Some(Catalog { format: Format::One, sources, counts, bootstrap_services, tables, ..Catalog::default() })
}

fn registry_of(url: &str) -> Option<&'static [&'static str]> {
    let host = authority(url).to_ascii_lowercase();
    host.split(|c: char| !c.is_ascii_alphanumeric())
        .find_map(|word| REGISTRIES.into_iter().find(|words| words.contains(&word)))
}

/// Decodes the record in a row.
pub fn record(key: &[u8], value: &[u8]) -> Parsed<Record> {
    let mut fields = Fields(value);
    let blank = Record::new(fields.body()?, "");
    let record = Record {
        handle: fields.take::<String>()?.into(),
        source: fields.take()?,
        status: Statuses(fields.take()?),
        related: ClassSet(fields.take::<u8>()?.into()),
        contacts: fields.list(Fields::contact)?,
        remarks: fields.list(|fields| Some(Remark { title: fields.take()?, lines: fields.take()? }))?,
        remarks_redacted: fields.take()?,
        links: fields.list(Fields::link)?,
        port43: fields.take()?,
        events: fields.list(Fields::event)?,
        ..blank
    };
    Record { is_pool: record.status.contains(Statuses::ADMINISTRATIVE), ..record }.completed_by(key)
}

/// Decodes a row of a leaf's contact cards.
pub fn card(value: &[u8]) -> Parsed<Card> {
    Fields(value).card()
}

/// Decodes a pointer row, whose whole value is the key of its target.
pub fn pointer(value: &[u8]) -> Pointer {
    Pointer { target: value.to_vec(), authorizations: Vec::new() }
}

/// Decodes a row of an index block.
pub fn child(value: &[u8]) -> Parsed<Child> {
    let mut fields = Fields(value);
    Some(Child { id: BlockId(fields.take()?), rows: fields.take()?, reach: fields.optional(Fields::point)? })
}

/// A decoded value, or `None` for bytes that break the format.
type Parsed<T> = Option<T>;

/// The fields that are still to be read.
struct Fields<'a>(&'a [u8]);

impl<'a> Fields<'a> {
    fn take<T: Deserialize<'a>>(&mut self) -> Parsed<T> {
        let value;
        (value, self.0) = postcard::take_from_bytes(self.0).ok()?;
        Some(value)
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        (0..self.take::<u32>()?).map(|_| item(self)).collect()
    }

    fn optional<T>(&mut self, item: impl Fn(&mut Self) -> Parsed<T>) -> Parsed<Option<T>> {
        if self.take()? { item(self).map(Some) } else { Some(None) }
    }

    /// Reads a variant of an enum, which is stored as its position.
    fn choice<T: Copy>(&mut self, variants: &[T]) -> Parsed<T> {
        variants.get(self.take::<u32>()? as usize).copied()
    }

    fn source(&mut self) -> Parsed<Source> {
        let name: String = self.take()?;
        Some(Source {
            kind: SourceKind::of_objects_named(&name),
            name,
            registry: None,
            time: self.take()?,
            parts: Vec::new(),
            stale_since: None,
        })
    }

    fn table(&mut self) -> Parsed<Table> {
        let (class, _) = self.choice(&CLASSES)?;
        let field = self.optional(|fields| fields.choice(&FIELDS))?;
        let id = field.map_or(TableId::Records(class), |field| TableId::Index(class, field));
        Table::new(id, self.take()?, self.take::<&[u8]>()?.to_vec()).ok()
    }

    fn point(&mut self) -> Parsed<Point> {
        Some(Point { space: self.choice(&[Space::V4, Space::V6, Space::Asn])?, value: self.take()? })
    }

    /// Reads a range, which is stored as its first point and then its size less one.
    fn range(&mut self) -> Parsed<Range> {
        let Point { space, value } = self.point()?;
        Range::new(space, value, value.checked_add(self.take()?)?)
    }

    fn body(&mut self) -> Parsed<Body> {
        Some(match self.take::<u32>()? {
            0 => Body::Network(self.registration()?),
            1 => Body::Autnum(self.registration()?),
            2 => Body::Domain(self.domain()?),
            3 => Body::Nameserver(self.host()?),
            4 => Body::Entity(self.entity()?),
            5 => Body::Roa(Roa {
                publication: self.publication()?,
                origin: self.take()?,
                prefixes: self
                    .list(|fields| Some(RoaPrefix { range: fields.range()?, max_length: fields.take()? }))?,
            }),
            6 => Body::Aspa(Aspa {
                publication: self.publication()?,
                customer: self.take()?,
                providers: self.take()?,
            }),
            7 => Body::Certificate(Box::new(self.certificate()?)),
            _ => return None,
        })
    }

    fn registration(&mut self) -> Parsed<Registration> {
        Some(Registration {
            name: self.take()?,
            kind: self.take()?,
            country: self.take()?,
            parent: self.take()?,
            ..Registration::default()
        })
    }

    fn contact(&mut self) -> Parsed<Contact> {
        Some(Contact::new(self.take::<String>()?, Roles { registered: self.take()?, others: self.take()? }))
    }

    fn link(&mut self) -> Parsed<Link> {
        Some(Link { rel: self.take()?, href: self.take()?, media_type: self.take()? })
    }

    fn event(&mut self) -> Parsed<Event> {
        let action = match self.take::<u32>()? {
            0 => Action::Registration,
            1 => Action::LastChanged,
            2 => Action::Other(self.take()?),
            _ => return None,
        };
        Some(Event { action, time: self.take()? })
    }

    fn domain(&mut self) -> Parsed<Domain> {
        let ds = |fields: &mut Self| {
            Some(DsData {
                key_tag: fields.take()?,
                algorithm: fields.take()?,
                digest_type: fields.take()?,
                digest: fields.take()?,
            })
        };
        let key = |fields: &mut Self| {
            Some(KeyData {
                flags: fields.take()?,
                protocol: fields.take()?,
                algorithm: fields.take()?,
                public_key: fields.take()?,
            })
        };
        Some(Domain {
            name: DomainName(self.take()?),
            nameservers: self.list(Fields::host)?,
            ds: self.list(ds)?,
            keys: self.list(key)?,
            network: self.optional(Fields::holding)?,
        })
    }

    fn host(&mut self) -> Parsed<Host> {
        Some(Host { name: DomainName(self.take()?), addresses: self.take()? })
    }

    fn entity(&mut self) -> Parsed<Entity> {
        Some(Entity {
            card: self.card()?,
            public_ids: self
                .list(|fields| Some(PublicId { kind: fields.take()?, identifier: fields.take()? }))?,
            networks: self.holdings()?,
            autnums: self.holdings()?,
            ..Entity::default()
        })
    }

    fn card(&mut self) -> Parsed<Card> {
        Some(Card {
            kind: self.choice(&[Kind::Org, Kind::Group, Kind::Individual])?,
            name: self.take()?,
            organisation: self.take()?,
            emails: self.list(|fields| Some(Email { address: fields.take()?, abuse: fields.take()? }))?,
            phones: self.list(|fields| Some(Phone { number: fields.take()?, fax: fields.take()? }))?,
            addresses: self.take()?,
            redacted: Redactions {
                email: self.take()?,
                phone: self.take()?,
                address: self.take()?,
                ..Redactions::default()
            },
            ..Card::default()
        })
    }

    fn holdings(&mut self) -> Parsed<Holdings> {
        Some(Holdings { listed: self.list(Fields::holding)?, total: self.take()? })
    }

    fn holding(&mut self) -> Parsed<Holding> {
        Some(Holding {
            range: self.range()?,
            handle: self.take::<String>()?.into(),
            shadowed: self.take()?,
            name: self.take()?,
            status: Statuses(self.take()?),
            geofeed: self.optional(Fields::link)?,
        })
    }

    fn publication(&mut self) -> Parsed<Publication> {
        Some(Publication {
            name: self.take()?,
            digests: self.list(|fields| fields.take().map(Digest))?,
            not_before: self.take()?,
            not_after: self.take()?,
            uri: self.take()?,
            notification_uri: self.take()?,
            rpki_type: self.take()?,
        })
    }

    fn certificate(&mut self) -> Parsed<Certificate> {
        Some(Certificate {
            publication: self.publication()?,
            serial_number: self.take()?,
            issuer: self.take()?,
            subject: self.take()?,
            signature_algorithm: self.take()?,
            key_algorithm: self.take()?,
            public_key: self.take()?,
            key_identifier: self.take()?,
            resources: self.list(Fields::range)?,
        })
    }
}
