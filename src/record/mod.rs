//! What a snapshot stores about each object.
//!
//! Each type lists the numbers under which its members are stored. An empty string is an absent member.

mod by_class;
mod dns;
mod entity;
mod key;
mod object;
mod parts;
mod route;
mod rpki;
mod term;
mod vocabulary;

pub use by_class::ByClass;
pub use dns::{Domain, DsData, Host, KeyData};
pub use entity::{Card, Email, Entity, Holding, Holdings, Kind, Name, Phone, PublicId, Redactions};
pub use object::{Body, Record, Registration};
pub use parts::{Action, Contact, Event, Handle, Link, Remark};
pub use route::{AsName, Route, asn_key};
pub use rpki::{Aspa, Authorization, Certificate, Digest, Publication, Roa, RoaPrefix};
pub use term::{Field, MAX_TERM_BYTES};
pub use vocabulary::{Class, ClassSet, Roles, Statuses};
