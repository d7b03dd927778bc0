//! Removes individuals' details from the records, before anything is written.
//!
//! [`People`] first goes through all entities, to learn which are individuals and what their details are.
//! It then removes those from cards, remarks and links as records are linked. There are two kinds of
//! detail:
//!
//! - An e-mail address is unmistakable, so [`emails`] looks for every individual's address in every record.
//! - A phone number, address line, public id or name could be something else. So [`details`] looks for
//!   those only in the records that name the individual as a contact.
//!
//! "Personal data" in `docs/inputs.md` lists what goes, what stays, and what the build misses.

mod details;
mod emails;
mod people;
mod withheld;

pub use people::{People, PersonalData};
pub use withheld::Withheld;
