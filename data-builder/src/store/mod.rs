//! A snapshot on disk: each file's name is a key, and its bytes the value.

mod deflate;
mod directory;
mod draft;
pub mod verify;
pub mod walk;

pub use directory::Directory;
pub use draft::Draft;
