//! Holds what the readers produce until all inputs are read, and accounts for every record.
//!
//! No record can be linked before the last input is known, since that may replace it. So the readers hand
//! everything to an [`Intake`]. It keeps most records encoded, as [`Staged`]. RPKI objects wait in an
//! [`RpkiIntake`], and routes and AS names in a [`RoutingIntake`]. Sources that come as whole editions
//! wait apart, until [`Intake::choose_editions`] knows which are the newest. The [`Report`] counts what becomes
//! of each record, here and in the later stages.

mod choice;
mod chosen;
mod confirm;
mod dump;
mod edition;
mod file_date;
mod intake;
mod labels;
mod part;
mod report;
mod routing;
mod rpki;
mod servable;
mod sources;
mod staged;

pub use intake::Intake;
pub use labels::Labels;
pub use report::{Place, Report, Stale, Tally};
pub use routing::{Announcement, DEFAULT_MIN_PEERS, PrefixOrigin, RoutingIntake};
pub use rpki::{PlacedAnnotation, RpkiIntake, RpkiObject};
pub use staged::Staged;
