//! A read-only RDAP server for Internet number resources.
//!
//! Built for `wasm32`, this crate is a Cloudflare Worker. Elsewhere it is the same engine as a
//! library: give a [`Service`] a [`Host`] that reads a snapshot, and it answers HTTP requests.
//!
//! ```
//! use futures_util::FutureExt;
//! use rdap_edge::{Host, Service, Settings, Store};
//!
//! struct Empty;
//! impl Store for Empty {
//!     async fn get(&self, _key: &str) -> std::io::Result<Option<Vec<u8>>> {
//!         Ok(None)
//!     }
//! }
//! impl Host for Empty {
//!     fn now_ms(&self) -> u64 {
//!         0
//!     }
//! }
//!
//! let service = Service::new(Settings::default());
//! let request = http::Request::get("https://rdap.example/ip/192.0.2.1").body(()).unwrap();
//! let response = service.respond(&request, &Empty).now_or_never().unwrap();
//! assert_eq!(response.status(), 503); // Nothing is published yet.
//! ```
//!
//! A [`Service`] is made once, from [`Settings`], and holds the caches. A [`Host`] is a [`Store`] of the
//! snapshot's keys and values, with a clock and what it knows of the client. Before using threads, see
//! [`Service::respond`], whose future is not `Send`.
//!
//! The items on this page are the stable API. The hidden modules are shared with
//! `rdap-edge-cli` of the same version and may change in any release.

// The modules are in dependency order: each imports only from those above it. They are not hidden from
// Clippy, because `missing_docs` passes over hidden items.
#[cfg_attr(not(clippy), doc(hidden))]
pub mod text;

#[cfg_attr(not(clippy), doc(hidden))]
pub mod base_url;

mod time;

mod wire;

#[cfg_attr(not(clippy), doc(hidden))]
pub mod resource;

#[cfg_attr(not(clippy), doc(hidden))]
pub mod record;

#[cfg_attr(not(clippy), doc(hidden))]
pub mod snapshot;

mod settings;

mod query;

mod search;

#[cfg_attr(not(clippy), doc(hidden))]
pub mod summary;

#[cfg_attr(not(clippy), doc(hidden))]
pub mod response;

mod service;

#[cfg(all(target_arch = "wasm32", not(test)))]
mod edge;

pub use service::{Host, Service};
pub use settings::{Settings, SettingsError};
pub use snapshot::Store;
