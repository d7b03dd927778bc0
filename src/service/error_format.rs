//! Decides in which of two forms a client expects an error: RDAP's, or the plain JSON of `api/`.

use crate::query::Query;
use crate::record::Class;

/// The form of an error's body.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum ErrorFormat {
    /// An RDAP error object (RFC 9083, section 6).
    Rdap {
        /// The class that the request searched, if any, on which `rdapConformance` depends.
        searched: Option<Class>,
    },
    /// The plain JSON of the routes under `api/`.
    Json,
}

impl ErrorFormat {
    /// The format for a request that is known to be neither a search nor for the API, or is not known at all.
    pub const DEFAULT: ErrorFormat = ErrorFormat::Rdap { searched: None };

    /// Returns the format for a path that is relative to the base URL, such as `ip/192.0.2.1`.
    pub fn for_path(path: &str) -> ErrorFormat {
        match Query::is_api(path) {
            true => ErrorFormat::Json,
            false => ErrorFormat::Rdap { searched: Query::searched_class(path) },
        }
    }

    /// Returns the format for a whole URL or path, when the base URL is unknown or is itself at fault.
    ///
    /// Without the base URL, the relative path can be found only if it is one of the API's: it is taken to
    /// start at the first `api/v1/` that follows a slash.
    pub fn for_url(url: &str) -> ErrorFormat {
        let path = url.split_once('?').map_or(url, |(path, _query)| path);
        let relative = path.find("/api/v1/").and_then(|slash| path.get(slash + 1..));
        relative.map_or(ErrorFormat::DEFAULT, ErrorFormat::for_path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_url_is_the_apis_under_any_prefix_but_not_by_its_query() {
        for url in ["https://rdap.example/api/v1/summary", "/rdap/api/v1/", "/api/v1/%zz?a=b"] {
            assert_eq!(ErrorFormat::for_url(url), ErrorFormat::Json, "{url}");
        }
        for url in ["", "/api/v1", "/api/v2/summary", "/ips?name=/api/v1/", "https://rdap.example/ips"] {
            assert_eq!(ErrorFormat::for_url(url), ErrorFormat::DEFAULT, "{url}");
        }
    }
}
