//! Keeps individuals' details, and all that the operator withholds, out of the snapshot.
//!
//! The [`survey`] goes through every card that was read, and collects the details to remove in one index,
//! [`known`]. The [`Redactor`] is then the last step for each record, AS name and source. It gets their texts
//! from [`texts`], which names every field, so it does not matter which reader or merge rule put a text
//! there.
//!
//! An e-mail address, a whole phone number, a street with its number and a full name are unmistakable, and
//! are removed from all text. A shorter detail could be something else, and is removed only from the records
//! that have its owner as a contact. [`details`] draws that line. Anyone can register a card, so [`spared`]
//! limits what one can take from the records of others.
//!
//! [`withhold`] empties the records that the operator lists, and gives what it took to the survey.
//!
//! "Personal data" in `docs/inputs.md` lists what goes, what stays, and what the build misses.

// In dependency order: the searches, what they search for, and the steps that use them.
mod emails;

mod names;

mod numbers;

mod phrases;

mod details;

mod known;

mod spared;

mod withheld;

pub mod withhold;

pub mod survey;

mod texts;

mod edit;

pub mod handles;

mod redactor;

pub use redactor::Redactor;
pub use survey::PersonalData;
pub use withheld::Withheld;
pub use withhold::Outcome;
