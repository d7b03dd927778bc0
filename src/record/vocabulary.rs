//! The fixed words of RDAP: classes, statuses and roles.
//!
//! A set of them is stored as bits, by each word's position in its list, so a new word must go at the end. An
//! older release has no name for the new bit, and passes over it.

use crate::resource::{Range, Space};
use crate::wire::{Raw, stored_as};

/// The class of an RDAP object. Each has its own tables and URLs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Class {
    /// An IP network.
    Network,
    /// A range of AS numbers.
    Autnum,
    /// A domain, which is usually a reverse zone.
    Domain,
    /// A nameserver.
    Nameserver,
    /// An organisation, role, person or maintainer.
    Entity,
    /// A route origin authorization.
    Roa,
    /// An AS provider authorization.
    Aspa,
    /// An RPKI resource certificate.
    Certificate,
}

/// The names that RDAP has for one class.
struct Words {
    name: &'static str,
    lookup_path: &'static str,
    search_path: &'static str,
    results_member: &'static str,
}

impl Class {
    /// Every class, in the order of declaration.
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
    /// The classes of the RPKI extension.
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

    /// Returns the class whose objects register a range: autnums or networks.
    pub fn of(range: Range) -> Class {
        if range.space() == Space::Asn { Class::Autnum } else { Class::Network }
    }

    /// Returns the `objectClassName`, such as `ip network`.
    pub fn name(self) -> &'static str {
        self.words().name
    }

    /// Returns the path segment of a lookup, such as `ip`.
    pub fn lookup_path(self) -> &'static str {
        self.words().lookup_path
    }

    /// Returns the path segment of a search, such as `ips`. It also names the class's table.
    pub fn search_path(self) -> &'static str {
        self.words().search_path
    }

    /// Returns the name of the member that has a search's results, such as `ipSearchResults`.
    pub fn results_member(self) -> &'static str {
        self.words().results_member
    }

    /// Returns whether the class is one of [`Class::RPKI`].
    pub fn is_rpki(self) -> bool {
        Class::RPKI.contains(&self)
    }
}

/// A set of classes, with one bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ClassSet(pub u16);

stored_as!(ClassSet, |classes| Raw::Number(classes.0.into()), |raw| Some(ClassSet(raw.number()? as u16)));

impl ClassSet {
    /// Returns the set that has only this class.
    pub fn of(class: Class) -> ClassSet {
        ClassSet(1 << class as u8)
    }

    /// Adds a class to the set.
    pub fn insert(&mut self, class: Class) {
        self.0 |= ClassSet::of(class).0;
    }

    /// Returns whether the set has a class.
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

/// A set of the statuses that IANA has registered, with one bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statuses(pub u64);

stored_as!(Statuses, |statuses| Raw::Number(statuses.0), |raw| raw.number().map(Statuses));

impl Statuses {
    /// The status of an object that is in use, such as a network that is delegated to a holder.
    pub const ACTIVE: Statuses = Statuses(1);
    /// The status of a block that a registry has for its own administration.
    pub const ADMINISTRATIVE: Statuses = Statuses(2);
    /// The status of resources that are set aside, and have no holder.
    pub const RESERVED: Statuses = Statuses(4);
    /// The status of an object that is not in use.
    pub const INACTIVE: Statuses = Statuses(8);
    /// The status of an object of which some details are not shown.
    pub const REMOVED: Statuses = Statuses(1 << 11);

    /// Returns the set with the one status of this name, in any case, or `None` if it is not registered.
    pub fn parse(name: &str) -> Option<Statuses> {
        STATUSES.iter().position(|known| known.eq_ignore_ascii_case(name)).map(|bit| Statuses(1 << bit))
    }

    /// Returns whether the set has every status of `other`.
    pub fn contains(self, other: Statuses) -> bool {
        self.0 & other.0 == other.0
    }

    /// Returns the set with `main` in place of `active` and `administrative`.
    pub fn with_main_status(self, main: Statuses) -> Statuses {
        Statuses(self.0 & !(Statuses::ACTIVE.0 | Statuses::ADMINISTRATIVE.0) | main.0)
    }

    /// Returns the names of the statuses in the set.
    pub fn names(self) -> impl Iterator<Item = &'static str> {
        names_in(self.0, &STATUSES)
    }
}

/// IANA's registered roles, in the order of their bits.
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
    /// The registered roles, with one bit for each.
    pub(crate) registered: u16,
    /// The folded names of the unregistered roles.
    pub(crate) others: Vec<String>,
}

impl Roles {
    /// The role of an object's holder, and of its maintainers.
    pub const REGISTRANT: Roles = Roles::bit(0);
    /// The role of the administrative contact: RPSL's `admin-c`.
    pub const ADMINISTRATIVE: Roles = Roles::bit(1);
    /// The role of the technical contact: RPSL's `tech-c`.
    pub const TECHNICAL: Roles = Roles::bit(2);
    /// The role of the contact for abuse reports.
    pub const ABUSE: Roles = Roles::bit(3);
    /// The role of a network operations centre.
    pub const NOC: Roles = Roles::bit(4);
    /// The bit of a mask that stands for all unregistered roles.
    const OTHER_BIT: u64 = 1 << 16;

    /// Returns the names of the roles that IANA has not registered, for changing. They are a source's own
    /// text.
    pub fn unregistered_mut(&mut self) -> &mut Vec<String> {
        &mut self.others
    }

    const fn bit(bit: usize) -> Roles {
        Roles { registered: 1 << bit, others: Vec::new() }
    }

    /// Returns the set with the one role of this name, whether or not it is registered.
    pub fn parse(name: &str) -> Roles {
        let name = crate::text::fold(name);
        match ROLES.iter().position(|known| *known == name) {
            Some(bit) => Roles::bit(bit),
            None => Roles { registered: 0, others: vec![name] },
        }
    }

    /// Adds the roles of another set.
    pub fn add(&mut self, more: Roles) {
        self.registered |= more.registered;
        for name in more.others {
            if !self.others.contains(&name) {
                self.others.push(name);
            }
        }
    }

    /// Returns whether the set has any of the registered roles in `role`. Unregistered ones never match.
    pub fn contains(&self, role: &Roles) -> bool {
        self.registered & role.registered != 0
    }

    /// Removes a registered role, and returns whether the set had it.
    pub fn remove(&mut self, role: &Roles) -> bool {
        let had = self.contains(role);
        self.registered &= !role.registered;
        had
    }

    /// Returns the names of the roles, the registered ones first.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        names_in(self.registered.into(), &ROLES).chain(self.others.iter().map(String::as_str))
    }

    /// Returns the set as a posting's mask: one bit for each registered role, and one for all the others.
    pub fn mask(&self) -> u64 {
        u64::from(self.registered) | if self.others.is_empty() { 0 } else { Roles::OTHER_BIT }
    }

    /// Returns the mask of every role whose name could pass a test. It always has the bit of the unregistered
    /// roles, since that does not tell their names.
    pub fn mask_where(test: impl Fn(&str) -> bool) -> u64 {
        let passing = ROLES.iter().enumerate().filter(|(_, name)| test(name));
        passing.fold(Roles::OTHER_BIT, |mask, (bit, _)| mask | 1 << bit)
    }
}

fn names_in<'a>(bits: u64, names: &'a [&'a str]) -> impl Iterator<Item = &'a str> {
    names.iter().enumerate().filter(move |(bit, _)| bits >> bit & 1 == 1).map(|(_, name)| *name)
}
