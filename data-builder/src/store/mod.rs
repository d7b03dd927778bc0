//! A snapshot on disk: a flat directory in which each file's name is a key, and its bytes are the value.
//!
//! A build writes the directory through a [`Draft`], and other commands read it as a [`Directory`].
//! They may do so at the same time, because a reader [holds](hold) the generation that it reads.
//! [`walk`] visits all blocks of a generation in any store, and [`verify`] checks their contents. The
//! format itself is described in [`rdap_edge::snapshot`].

mod deflate;
mod directory;
mod draft;
mod files;
mod hold;
mod sweep;
pub mod verify;
pub mod walk;

#[cfg(test)]
mod tests;

pub use directory::Directory;
pub use draft::Draft;
