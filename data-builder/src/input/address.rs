//! Decides whether what a user names is a URL, a path or standard input.

use std::path::Path;

use anyhow::Result;

use super::open::Input;
use super::url::{Url, without_secrets};
use super::variables::Expanded;

/// Where a source is, as the command line or a configuration says.
#[derive(Clone)]
pub enum Address {
    /// The source can be read as it is.
    Local(Input),
    /// The source must be downloaded first.
    Url(Url),
}

impl Address {
    /// Parses an argument of the command line.
    pub fn of_argument(argument: &Path) -> Result<Address> {
        match argument.to_str() {
            Some(text) => Address::parse(&Expanded::literal(text), Path::new("")),
            None => Ok(Address::Local(Input::Path(argument.to_owned()))),
        }
    }

    /// Parses a URL, a path or `-`. A relative path is taken from `directory`.
    pub fn parse(expanded: &Expanded, directory: &Path) -> Result<Address> {
        match Url::is_meant(&expanded.text) && !directory.join(&expanded.text).exists() {
            true => Address::url(expanded),
            false => Ok(Address::path(expanded, directory)),
        }
    }

    /// Parses what must be a URL.
    pub fn url(expanded: &Expanded) -> Result<Address> {
        Url::parse(expanded).map(Address::Url)
    }

    /// Parses what must be a path or `-`. A relative path is taken from `directory`.
    pub fn path(Expanded { text, masked, values }: &Expanded, directory: &Path) -> Address {
        let path = directory.join(text);
        // A URL that has lost its scheme is taken for a path, and is then reported as missing.
        let may_be_url = text.contains(['?', '#']) || text.contains(':') && text.contains('@');
        Address::Local(if text == "-" {
            Input::Stdin
        } else if may_be_url && !path.exists() {
            Input::Masked { path, name: without_secrets(masked) }
        } else if values.is_empty() {
            Input::Path(path)
        } else {
            let directory = if Path::new(text).is_absolute() { Path::new("") } else { directory };
            Input::Masked { path, name: directory.join(masked).display().to_string() }
        })
    }

    /// Returns the name for messages, which has no secret.
    pub fn name(&self) -> String {
        match self {
            Address::Local(input) => input.name(),
            Address::Url(url) => url.to_string(),
        }
    }

    /// Returns the name with the values of its variables, in which a date or a trust anchor may be found. It
    /// is not for messages.
    pub fn unmasked_name(&self) -> String {
        match self {
            Address::Local(Input::Masked { path, .. }) => path.display().to_string(),
            Address::Local(input) => input.name(),
            Address::Url(url) => url.unmasked(),
        }
    }
}
