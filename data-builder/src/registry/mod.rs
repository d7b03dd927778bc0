//! What the builder knows about the five RIRs, and about the sources that records come from.
//!
//! Each RIR has a file with its [`Facts`](facts::Facts): its names and RDAP URL, its statuses for
//! networks, how to recognise its placeholders, and the filler in its dumps. `arin.rs` also has functions
//! that interpret ARIN's network types. The other files apply those facts:
//!
//! - [`Registry`] names an RIR, and finds the one that a handle or a name refers to.
//! - [`ServerLimits`] says what an RDAP server allows one client.
//! - [`Source`] says who publishes a record, and with what authority.
//! - [`ImpliedStatus`] tells placeholders, reserved space and administrative blocks from delegations.
//!
//! Not everything that is peculiar to an RIR is here:
//!
//! | What | Where, in `data-builder/src` |
//! | --- | --- |
//! | The readers of ARIN's Bulk Whois | `format/arin/` |
//! | LACNIC's dialect of RPSL | `format/rpsl/lacnic.rs` |
//! | ARIN's and LACNIC's spellings of addresses | `format/value.rs` |
//! | Oddities in RIPE's and LACNIC's RDAP answers | `format/rdap/` |
//! | The shape of RIPE's banner in remarks | `format/filler.rs` |
//! | The names of APNIC's national registries | `registry/sources.rs` |
//! | The status `ALLOCATED UNSPECIFIED` | `registry/implied_status.rs` and `link/` |
//! | The ways in which RDAP servers refuse a question | `ask/reply.rs` |
//! | The name `ripencc` in whois answers | `serve/whois/` |

mod afrinic;
mod apnic;
pub mod arin;
mod facts;
mod implied_status;
mod known;
mod lacnic;
mod limits;
mod ripe;
mod sources;

pub use facts::{Filler, Level};
pub use implied_status::{ImpliedStatus, is_top_block_size};
pub use known::Registry;
pub use limits::ServerLimits;
pub use sources::{Lineage, Publisher, PublisherRole, Source, is_own_maintainer};
