//! Records while they wait to be linked, and the accounting.

mod intake;
mod report;
mod routing;
mod rpki;
mod sources;
mod staged;

pub use intake::Intake;
pub use report::{Place, Report, Tally};
pub use routing::{DEFAULT_MIN_PEERS, PrefixOrigin, RoutingIntake};
pub use rpki::{RpkiIntake, RpkiObject};
pub use staged::Staged;
