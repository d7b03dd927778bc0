//! The reasons why a reader leaves a record out.
//!
//! A [`Skip`] costs one record, and the build goes on. A fault in a whole file is an `anyhow::Error`
//! instead, and fails the build.

use std::fmt::Display;

use rdap_edge::resource::Malformed;

/// The reason why a record is left out.
#[derive(Debug)]
pub enum Skip {
    /// The record is faulty, and the text says how. The report names its file and line, and `--strict`
    /// makes it an error.
    Bad(String),
    /// The record is sound, but is not something that the mirror serves. The text is the label under
    /// which the report counts such records, so it is in the plural: "deleted RPSL objects".
    Unserved(String),
}

/// The result of parsing a record, or a value in one.
pub type Parsed<T = ()> = Result<T, Skip>;

/// Returns a [`Skip::Bad`] with this cause.
pub fn bad(cause: impl Display) -> Skip {
    Skip::Bad(cause.to_string())
}

impl From<Malformed> for Skip {
    fn from(malformed: Malformed) -> Skip {
        bad(malformed)
    }
}
