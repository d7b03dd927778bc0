//! A snapshot on disk: a flat directory in which each file's name is a key, and its bytes are the value.
//!
//! A build writes the directory through a [`Draft`], and other commands read it as a [`Directory`].
//! [`walk`] visits all blocks of a generation in any store, and [`verify`] checks their contents. The
//! format itself is described in [`rdap_edge::snapshot`].

mod deflate;
mod directory;
mod draft;
pub mod verify;
pub mod walk;

pub use directory::Directory;
pub use draft::Draft;
