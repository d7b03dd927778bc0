//! The operator's variables, which the Worker and the native server read alike.

use constant_time_eq::constant_time_eq_32;

use crate::base_url::BaseUrl;
use crate::text::{is_web_url, quote};

const MAX_PAGE_SIZE: u64 = 1000;

/// How a [`Service`](crate::Service) behaves. The default is that of a Worker without variables.
#[derive(Clone)]
pub struct Settings {
    pub(crate) base_url: Option<BaseUrl>,
    pub(crate) page_size: usize,
    pub(crate) terms_url: Option<String>,
    pub(crate) inaccuracy_url: Option<String>,
    pub(crate) reverse_search: ReverseSearch,
    pub(crate) refresh_ms: u64,
    pub(crate) thin_answers: ThinAnswers,
    /// Hashes, so that comparing takes the same time whatever a token's length.
    tokens: Vec<[u8; 32]>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ReverseSearch {
    Restricted,
    Public,
    Off,
}

/// What a lookup gets when the mirror knows no holder's name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ThinAnswers {
    Serve,
    Redirect,
}

/// A variable has a value that cannot be used.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{name} is {value}, but must be {expected}")]
pub struct SettingsError {
    name: &'static str,
    value: String,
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
            // With 10 seconds overdue and KV's own 30 of caching, a new manifest is seen within a minute.
            refresh_ms: 20_000,
            thin_answers: ThinAnswers::Serve,
            tokens: Vec::new(),
        }
    }
}

impl Settings {
    /// Reads `BASE_URL`, `PAGE_SIZE`, `TERMS_URL`, `INACCURACY_URL`, `REVERSE_SEARCH`,
    /// `SEARCH_TOKENS`, `REFRESH_SECONDS` and `THIN_ANSWERS`. An empty variable counts as unset.
    pub fn from_variables(variable: impl Fn(&str) -> Option<String>) -> Result<Settings, SettingsError> {
        let variables = Variables(variable);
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
        let tokens = variables.0("SEARCH_TOKENS").unwrap_or_default();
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
            tokens: tokens.split(',').map(str::trim).filter(|token| !token.is_empty()).map(hash).collect(),
        })
    }

    #[doc(hidden)]
    pub fn base_url(&self) -> Option<&BaseUrl> {
        self.base_url.as_ref()
    }

    pub(crate) fn accepts_token(&self, token: &str) -> bool {
        let offered = hash(token);
        self.tokens.iter().fold(false, |found, known| found | constant_time_eq_32(known, &offered))
    }
}

struct Variables<F>(F);

impl<F: Fn(&str) -> Option<String>> Variables<F> {
    fn parse<T>(
        &self,
        name: &'static str,
        expected: &'static str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>, SettingsError> {
        match self.0(name).as_deref().map(str::trim) {
            None | Some("") => Ok(None),
            Some(text) => parse(text).map(Some).ok_or(SettingsError { name, value: quote(text), expected }),
        }
    }
}

fn hash(token: &str) -> [u8; 32] {
    *blake3::hash(token.as_bytes()).as_bytes()
}
