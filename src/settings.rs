//! The operator's settings, which the Worker and the native server read from variables of the same names.
//!
//! `docs/configuration.md` describes them for operators.

use constant_time_eq::constant_time_eq_32;

use crate::base_url::BaseUrl;
use crate::text::{is_web_url, quote};

/// The largest value of `PAGE_SIZE`.
const MAX_PAGE_SIZE: u64 = 1000;

/// How a [`Service`](crate::Service) behaves.
///
/// [`Settings::from_variables`] lists the settings. The default is that of a Worker without variables.
#[derive(Clone)]
pub struct Settings {
    /// What links start with and routes lie below. `None` means the origin of each request.
    pub(crate) base_url: Option<BaseUrl>,
    /// The most results on one page of a search.
    pub(crate) page_size: usize,
    /// The link of the notice about terms of service. Without it, there is no such notice.
    pub(crate) terms_url: Option<String>,
    /// The link of the notice about reporting inaccuracies. Without it, there is no such notice.
    pub(crate) inaccuracy_url: Option<String>,
    /// Who may run reverse searches.
    pub(crate) reverse_search: ReverseSearch,
    /// How often the manifest is read again. With 0, every request reads it.
    pub(crate) refresh_ms: u64,
    /// What a lookup gets when the mirror knows no holder's name.
    pub(crate) thin_answers: ThinAnswers,
    /// The hashes of the bearer tokens. Comparing hashes takes the same time whatever a token's length.
    token_hashes: Vec<[u8; 32]>,
}

/// Who may run the reverse searches of RFC 9536.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ReverseSearch {
    /// Searching by `fn` or `email` needs a bearer token.
    Restricted,
    /// No search needs a token.
    Public,
    /// Every reverse search gets 501.
    Off,
}

/// What a lookup gets when the mirror knows no holder's name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ThinAnswers {
    /// The lookup gets the thin answer.
    Serve,
    /// The lookup is redirected to the registry.
    Redirect,
}

/// The error of a variable whose value cannot be used.
///
/// Its message names the variable, the value and what was expected, and is meant for the operator.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{name} is {value}, but must be {expected}")]
pub struct SettingsError {
    /// The variable's name.
    name: &'static str,
    /// Its value, quoted for a message.
    value: String,
    /// What the value must be, as a noun phrase.
    expected: &'static str,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            base_url: None,
            page_size: 50,
            terms_url: None,
            inaccuracy_url: None,
            reverse_search: ReverseSearch::Restricted,
            // A refresh may be 10 seconds overdue, and KV caches the manifest for 30. With these 20, a new
            // manifest is seen within a minute.
            refresh_ms: 20_000,
            thin_answers: ThinAnswers::Serve,
            token_hashes: Vec::new(),
        }
    }
}

impl Settings {
    /// Reads the settings through `variable`, which returns the value of a name, or `None` if it is unset.
    ///
    /// Space around a value is ignored, and an empty variable counts as unset.
    ///
    /// | Variable | Default | Meaning |
    /// |---|---|---|
    /// | `BASE_URL` | The request's origin | The origin of links, and the path prefix of links and routes. |
    /// | `PAGE_SIZE` | 50 | The results on a page, from 1 to 1000. |
    /// | `TERMS_URL` | None | The link of a notice about terms of service. |
    /// | `INACCURACY_URL` | None | The link of a notice about reporting inaccuracies. |
    /// | `REVERSE_SEARCH` | `restricted` | `restricted` (`fn` and `email` need a token), `public` or `off`. |
    /// | `SEARCH_TOKENS` | None | Bearer tokens for reverse search, separated by commas. |
    /// | `REFRESH_SECONDS` | 20 | How often to look for a new snapshot, from 0 to 3600. |
    /// | `THIN_ANSWERS` | `serve` | `redirect` sends a lookup without a holder's name to the registry. |
    ///
    /// ```
    /// use rdap_edge::Settings;
    ///
    /// assert!(Settings::from_variables(|name| (name == "PAGE_SIZE").then(|| "100".into())).is_ok());
    /// assert!(Settings::from_variables(|name| (name == "PAGE_SIZE").then(|| "0".into())).is_err());
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if a variable has a value that cannot be used. The error names only one such variable.
    pub fn from_variables(variable: impl Fn(&str) -> Option<String>) -> Result<Settings, SettingsError> {
        let variables = Variables { get: variable };
        let default = Settings::default();
        let url =
            |name| variables.parse(name, "an http or https URL", |url| is_web_url(url).then(|| url.into()));
        let number = |name, expected, range: std::ops::RangeInclusive<u64>| {
            variables.parse(name, expected, |text| text.parse().ok().filter(|number| range.contains(number)))
        };
        let base_url = variables.parse("BASE_URL", "an http or https URL without a query", BaseUrl::parse)?;
        let reverse_search =
            variables.parse("REVERSE_SEARCH", "restricted, public or off", |text| {
                match text.to_ascii_lowercase().as_str() {
                    "restricted" => Some(ReverseSearch::Restricted),
                    "public" => Some(ReverseSearch::Public),
                    "off" => Some(ReverseSearch::Off),
                    _ => None,
                }
            })?;
        let thin_answers = variables.parse("THIN_ANSWERS", "serve or redirect", |text| {
            match text.to_ascii_lowercase().as_str() {
                "serve" => Some(ThinAnswers::Serve),
                "redirect" => Some(ThinAnswers::Redirect),
                _ => None,
            }
        })?;
        let tokens = (variables.get)("SEARCH_TOKENS").unwrap_or_default();
        Ok(Settings {
            base_url,
            page_size: number("PAGE_SIZE", "a number from 1 to 1000", 1..=MAX_PAGE_SIZE)?
                .map_or(default.page_size, |size| size as usize),
            terms_url: url("TERMS_URL")?,
            inaccuracy_url: url("INACCURACY_URL")?,
            reverse_search: reverse_search.unwrap_or(default.reverse_search),
            refresh_ms: number("REFRESH_SECONDS", "a number from 0 to 3600", 0..=3600)?
                .map_or(default.refresh_ms, |seconds| seconds * 1000),
            thin_answers: thin_answers.unwrap_or(default.thin_answers),
            token_hashes: tokens
                .split(',')
                .map(str::trim)
                .filter(|token| !token.is_empty())
                .map(hash)
                .collect(),
        })
    }

    /// Returns the value of `BASE_URL`, if it is set.
    #[cfg_attr(not(clippy), doc(hidden))]
    pub fn base_url(&self) -> Option<&BaseUrl> {
        self.base_url.as_ref()
    }

    /// Returns whether a token is one of `SEARCH_TOKENS`. It compares with all of them, so that the time
    /// taken tells nothing about a match.
    pub(crate) fn accepts_token(&self, token: &str) -> bool {
        let offered = hash(token);
        self.token_hashes.iter().fold(false, |found, known| found | constant_time_eq_32(known, &offered))
    }
}

/// The source of the variables.
struct Variables<F> {
    /// Returns the value of a name, or `None` if it is unset.
    get: F,
}

impl<F: Fn(&str) -> Option<String>> Variables<F> {
    /// Parses a variable, or returns `None` if it is unset or empty. `expected` words the error.
    fn parse<T>(
        &self,
        name: &'static str,
        expected: &'static str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>, SettingsError> {
        match (self.get)(name).as_deref().map(str::trim) {
            None | Some("") => Ok(None),
            Some(text) => parse(text).map(Some).ok_or(SettingsError { name, value: quote(text), expected }),
        }
    }
}

/// Hashes a bearer token.
fn hash(token: &str) -> [u8; 32] {
    *blake3::hash(token.as_bytes()).as_bytes()
}
