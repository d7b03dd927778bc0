//! Why a reader leaves a record out.

use std::fmt::Display;

use rdap_edge::resource::Malformed;

#[derive(Debug)]
pub enum Skip {
    /// The record is faulty. `--strict` makes this an error.
    Bad(String),
    /// The record is fine, but not something that RDAP serves. The text is a cause in the report.
    Unserved(String),
}

pub type Parsed<T = ()> = Result<T, Skip>;

pub fn bad(cause: impl Display) -> Skip {
    Skip::Bad(cause.to_string())
}

impl From<Malformed> for Skip {
    fn from(malformed: Malformed) -> Skip {
        bad(malformed)
    }
}
