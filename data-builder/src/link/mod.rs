//! Turns the records of all inputs into the objects of one snapshot.
//!
//! Inputs overlap and refer to each other, and a request must only have to find a row. So all joining is
//! done here, in two steps. [`merge_inputs`] decides which records stay. A [`Linker`] then completes each
//! of those with what other records say about it. `docs/inputs.md` states the rules for users, and `tests/`
//! has an example of each.
//!
//! In this module a *resource* is a network or an autnum, a *row* is a statistics row, and `at` is a
//! position among the sorted records of one class.
//!
//! # Step 1: merging
//!
//! Passes 1 to 9 are [`merge_inputs`], and start from the editions that the intake has chosen. Passes that
//! do not need each other may run side by side.
//!
//! 1. [`rpki::merge`] needs all RPKI inputs. It leaves one record for each ROA, ASPA, certificate and
//!    single payload, with unique handles and within the limits on size and depth.
//! 2. [`routing::as_names::merge`] leaves one listed name to an AS number. [`holders::ids::collect`] needs
//!    those, and the rows, which pass 6 merges away. It notes what each opaque id has, and guarantees that
//!    every id which remains stands for one holder and has its final handle.
//! 3. [`index::sorted::sort`] sorts each class by key, as every later pass needs. Records with one key stay
//!    in the order read.
//! 4. [`handles::entities::merge`] needs the sorted entities. It leaves one entity to a handle, so that
//!    [`References`](handles::references::References) can resolve contacts from here on.
//! 5. [`index::depth::check`] fails the build if ranges overlap too much. It guarantees that the later
//!    passes, which visit the ranges around each record, end in reasonable time.
//! 6. The passes of [`merge`](mod@merge), which lists them, need the entities. They leave one record to a
//!    key in every class. Resources then have their final status and unique handles, and each nameserver
//!    that a domain names is an object.
//! 7. [`name_autnums`](routing::as_names::name_autnums) gives the listed names to autnums that have none, so
//!    it needs them to have taken any name from the records that they replace.
//! 8. [`name_holders`](holders::naming::name_holders) needs the final AS names, and the BGP tables. It names
//!    the holders that are only an opaque id.
//! 9. [`merge::oversized::drop_all`] needs the records with all that they took from others. It drops those
//!    that are too large to answer with. After it no record is added or removed.
//! 10. [`Routes::merge`] needs only the routing inputs. It leaves one route for each prefix and origin.
//!     This is the last pass that can find a bad record, so `compile` checks `--strict` after it.
//!
//! If the operator withholds anything, [`privacy::withhold`] runs just before and just after pass 6, and
//! again after pass 8.
//!
//! # Step 2: linking
//!
//! Each merged record is decoded, completed and handed to `compile`, on all cores.
//!
//! 11. [`learn_details`] needs all merged records. It finds the abuse contacts, then the individuals
//!     ([`privacy`]), and renames the objects whose handles have a personal detail. After it the merged
//!     records no longer change, and [`Linker::new`] encodes each entity's redacted card.
//! 12. [`Linker::link`] completes the RPKI objects, networks, autnums, domains and nameservers by the rules
//!     of [`resolve`], in any order. Each gets its contacts' cards, and last of all loses the
//!     personal details in any of its texts.
//! 13. [`Linker::link`] completes the entities. It needs pass 12 to be finished, because an entity lists
//!     the resources that it holds and the classes that name it.

// In dependency order: the helpers that all stages share, then the stages.
mod index;

mod handles;

mod rpki;

mod merge;

mod routing;

mod holders;

mod privacy;

mod resolve;

// The steps that run those stages.
mod merged;

mod learn;

mod linker;

#[cfg(test)]
mod tests;

pub use learn::learn_details;
pub use linker::{Linked, Linker};
pub use merged::merge_inputs;
pub use privacy::{Outcome, PersonalData, Redactor, Withheld};
pub use routing::as_names::AsNames;
pub use routing::routes::{JudgedRoute, Routes};
pub use routing::validation::Validation;
