//! The fixed words of RDAP: classes, statuses and roles.
//!
//! Sets of them are stored as bits, by position: add new words at the end. A reader has no name for
//! a bit that it does not know, and so passes over it.

use crate::resource::{Range, Space};
use crate::wire::{Raw, stored_as};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Class {
    Network,
    Autnum,
    Domain,
    Nameserver,
    Entity,
    Roa,
    Aspa,
    Certificate,
}

struct Words {
    /// `objectClassName`.
    name: &'static str,
    lookup_path: &'static str,
    search_path: &'static str,
    results_member: &'static str,
}

impl Class {
    pub const ALL: [Class; 8] = [
        Class::Network,
        Class::Autnum,
        Class::Domain,
        Class::Nameserver,
        Class::Entity,
        Class::Roa,
        Class::Aspa,
        Class::Certificate,
    ];
    pub const RPKI: [Class; 3] = [Class::Roa, Class::Aspa, Class::Certificate];

    fn words(self) -> Words {
        let words = |name, lookup_path, search_path, results_member| Words {
            name,
            lookup_path,
            search_path,
            results_member,
        };
        match self {
            Class::Network => words("ip network", "ip", "ips", "ipSearchResults"),
            Class::Autnum => words("autnum", "autnum", "autnums", "autnumSearchResults"),
            Class::Domain => words("domain", "domain", "domains", "domainSearchResults"),
            Class::Nameserver => words("nameserver", "nameserver", "nameservers", "nameserverSearchResults"),
            Class::Entity => words("entity", "entity", "entities", "entitySearchResults"),
            Class::Roa => words("rpki1_roa", "rpki1_roa", "rpki1_roas", "rpki1_roaSearchResults"),
            Class::Aspa => words("rpki1_aspa", "rpki1_aspa", "rpki1_aspas", "rpki1_aspaSearchResults"),
            Class::Certificate => words(
                "rpki1_x509ResourceCert",
                "rpki1_x509ResourceCert",
                "rpki1_x509ResourceCerts",
                "rpki1_x509ResourceCertSearchResults",
            ),
        }
    }

    /// The class whose objects register a range.
    pub fn of(range: Range) -> Class {
        if range.space() == Space::Asn { Class::Autnum } else { Class::Network }
    }

    pub fn name(self) -> &'static str {
        self.words().name
    }

    pub fn lookup_path(self) -> &'static str {
        self.words().lookup_path
    }

    pub fn search_path(self) -> &'static str {
        self.words().search_path
    }

    pub fn results_member(self) -> &'static str {
        self.words().results_member
    }

    pub fn is_rpki(self) -> bool {
        Class::RPKI.contains(&self)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ClassSet(pub u16);

stored_as!(ClassSet, |classes| Raw::Number(classes.0.into()), |raw| Some(ClassSet(raw.number()? as u16)));

impl ClassSet {
    pub fn of(class: Class) -> ClassSet {
        ClassSet(1 << class as u8)
    }

    pub fn insert(&mut self, class: Class) {
        self.0 |= ClassSet::of(class).0;
    }

    pub fn contains(self, class: Class) -> bool {
        self.0 & ClassSet::of(class).0 != 0
    }
}

/// IANA's registered statuses, the common ones first so that their bits are short to store.
const STATUSES: [&str; 36] = [
    "active",
    "administrative",
    "reserved",
    "inactive",
    "validated",
    "renew prohibited",
    "update prohibited",
    "transfer prohibited",
    "delete prohibited",
    "proxy",
    "private",
    "removed",
    "obscured",
    "associated",
    "locked",
    "pending create",
    "pending renew",
    "pending transfer",
    "pending update",
    "pending delete",
    "add period",
    "auto renew period",
    "client delete prohibited",
    "client hold",
    "client renew prohibited",
    "client transfer prohibited",
    "client update prohibited",
    "pending restore",
    "redemption period",
    "renew period",
    "server delete prohibited",
    "server renew prohibited",
    "server transfer prohibited",
    "server update prohibited",
    "server hold",
    "transfer period",
];

/// A set of registered statuses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statuses(pub u64);

stored_as!(Statuses, |statuses| Raw::Number(statuses.0), |raw| raw.number().map(Statuses));

impl Statuses {
    pub const ACTIVE: Statuses = Statuses(1);
    pub const ADMINISTRATIVE: Statuses = Statuses(2);
    pub const RESERVED: Statuses = Statuses(4);
    pub const INACTIVE: Statuses = Statuses(8);
    pub const REMOVED: Statuses = Statuses(1 << 11);

    pub fn parse(name: &str) -> Option<Statuses> {
        STATUSES.iter().position(|known| known.eq_ignore_ascii_case(name)).map(|bit| Statuses(1 << bit))
    }

    pub fn contains(self, other: Statuses) -> bool {
        self.0 & other.0 == other.0
    }

    /// With `standing` in place of active or administrative.
    pub fn with_main_status(self, standing: Statuses) -> Statuses {
        Statuses(self.0 & !(Statuses::ACTIVE.0 | Statuses::ADMINISTRATIVE.0) | standing.0)
    }

    pub fn names(self) -> impl Iterator<Item = &'static str> {
        names_in(self.0, &STATUSES)
    }
}

const ROLES: [&str; 11] = [
    "registrant",
    "administrative",
    "technical",
    "abuse",
    "noc",
    "billing",
    "registrar",
    "reseller",
    "sponsor",
    "proxy",
    "notifications",
];

/// A set of roles. Registries also use some that IANA has not registered.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Roles {
    pub(crate) registered: u16,
    pub(crate) others: Vec<String>,
}

impl Roles {
    pub const REGISTRANT: Roles = Roles::bit(0);
    pub const ADMINISTRATIVE: Roles = Roles::bit(1);
    pub const TECHNICAL: Roles = Roles::bit(2);
    pub const ABUSE: Roles = Roles::bit(3);
    pub const NOC: Roles = Roles::bit(4);
    const OTHER_BIT: u64 = 1 << 16;

    const fn bit(bit: usize) -> Roles {
        Roles { registered: 1 << bit, others: Vec::new() }
    }

    pub fn parse(name: &str) -> Roles {
        let name = crate::text::fold(name);
        match ROLES.iter().position(|known| *known == name) {
            Some(bit) => Roles::bit(bit),
            None => Roles { registered: 0, others: vec![name] },
        }
    }

    pub fn add(&mut self, more: Roles) {
        self.registered |= more.registered;
        for name in more.others {
            if !self.others.contains(&name) {
                self.others.push(name);
            }
        }
    }

    pub fn contains(&self, role: &Roles) -> bool {
        self.registered & role.registered != 0
    }

    /// Takes a registered role away, and says whether it was there.
    pub fn remove(&mut self, role: &Roles) -> bool {
        let had = self.contains(role);
        self.registered &= !role.registered;
        had
    }

    pub fn names(&self) -> impl Iterator<Item = &str> {
        names_in(self.registered.into(), &ROLES).chain(self.others.iter().map(String::as_str))
    }

    /// One bit per registered role, and one for all the others.
    pub fn mask(&self) -> u64 {
        u64::from(self.registered) | if self.others.is_empty() { 0 } else { Roles::OTHER_BIT }
    }

    /// The bits of every role that could pass a test.
    pub fn mask_where(test: impl Fn(&str) -> bool) -> u64 {
        let passing = ROLES.iter().enumerate().filter(|(_, name)| test(name));
        passing.fold(Roles::OTHER_BIT, |mask, (bit, _)| mask | 1 << bit)
    }
}

fn names_in<'a>(bits: u64, names: &'a [&'a str]) -> impl Iterator<Item = &'a str> {
    names.iter().enumerate().filter(move |(bit, _)| bits >> bit & 1 == 1).map(|(_, name)| *name)
}
