//! Asks a running mirror over HTTP, for the commands that otherwise read a snapshot.
//!
//! A [`Client`] makes requests to any path of the API: it sends the token, bounds the answer, and repeats a
//! request that may succeed later. [`MirrorSummaries`] uses one to answer `lookup`. It sends each [`batch`]
//! of the values that are not in its [`cache`]. [`Pages`] reads a whole list, from a mirror or a snapshot.

mod batch;
mod cache;
mod client;
mod pages;
mod summaries;

pub use client::{Client, TOKEN_VARIABLE};
pub use pages::{Pages, url_escaped};
pub use summaries::MirrorSummaries;
