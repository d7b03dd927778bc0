//! What a snapshot stores about each object, whichever format it was read from.
//!
//! A [`Record`] is one RDAP object. It has the members that all classes share, and a [`Body`] with those of
//! its own [`Class`]. It refers to entities by [`Contact`], and the [`Card`] of each such entity is stored
//! apart from it, once in each leaf that names the entity. A [`Route`] and an [`AsName`] are no RDAP objects,
//! but are stored in the same way. A [`Field`] names an index in which records can be searched.
//!
//! The `message!` line below each type gives the numbers under which its members are stored. A number is
//! never reused: `docs/format.md` has the rules. An empty string is not stored, so in all these types it
//! means that the member is absent.

mod as_name;
mod by_class;
mod dns;
mod entity;
mod key;
mod object;
mod parts;
mod route;
mod rpki;
mod term;
mod undelegated;
mod validity;
mod vocabulary;

pub use as_name::AsName;
pub use by_class::ByClass;
pub use dns::{Domain, DsData, Host, KeyData};
pub use entity::{Card, Email, Entity, Holding, Holdings, Kind, Name, Phone, PublicId, Redactions};
pub use object::{Body, Record, Registration};
pub use parts::{Action, Contact, Event, Handle, Link, Remark};
pub use route::{Route, asn_key};
pub use rpki::{Aspa, Authorization, Certificate, Digest, Publication, Roa, RoaPrefix};
pub use term::{Field, MAX_TERM_BYTES};
pub use undelegated::{Undelegated, UndelegatedReason};
pub use validity::{Authorised, Standing, State, Verdict};
pub use vocabulary::{Class, ClassSet, Roles, Statuses};
