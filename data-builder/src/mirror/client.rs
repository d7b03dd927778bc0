//! The HTTP client for a mirror's API.
//!
//! It follows no redirect, so the values and the token go only to the URL that the user gave.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};
use http::{HeaderValue, Request, Response, StatusCode, header};
use jiff::Timestamp;
use rdap_edge::text::quote;
use url::{Host, Url};

use crate::retry::{self, Failure};

/// The variable with the bearer token. There is no flag, since other users can read a command line.
pub const TOKEN_VARIABLE: &str = "RDAP_EDGE_TOKEN";
/// The longest that one attempt may take.
const TIMEOUT: Duration = Duration::from_secs(30);
/// The largest answer. A batch of summaries whose every text has its greatest length takes under half.
const MAX_ANSWER_BYTES: u64 = 4 << 20;
/// The most attempts at one request, including those that the mirror's rate limit refused.
const ATTEMPTS: u32 = 8;
/// The longest pause that is waited out. If the mirror asks for more, requests fail until that has passed.
const LONGEST_WAIT: Duration = Duration::from_secs(300);
/// The longest pause that a mirror can ask for at all.
const LONGEST_REFUSAL: Duration = Duration::from_secs(86_400);
/// The pause after a 429 that does not say how long to wait.
const DEFAULT_WAIT: Duration = Duration::from_secs(10);

/// How often a request may fail before it is given up. Waiting for the rate limit does not count.
#[derive(Clone, Copy)]
pub enum Persistence {
    /// The request is given up at its fourth failure, or at its second if they are timeouts.
    Full,
    /// The request is given up at its first failure. This suits a mirror that is known to be failing.
    Probe,
}

/// A client of one mirror, which threads may share.
pub struct Client {
    agent: ureq::Agent,
    /// The mirror's base URL, which ends in a slash and holds no secret.
    base: Url,
    token: Option<String>,
    /// The end of a pause that was too long to wait out.
    refused_until: Mutex<Option<Instant>>,
}

impl Client {
    /// Checks a mirror's base URL and the token in the environment. Nothing is sent yet. No error repeats
    /// either of them.
    pub fn new(url: &str) -> Result<Client> {
        let mut base = Url::parse(url)
            .ok()
            .filter(|url| matches!(url.scheme(), "http" | "https"))
            .context("the mirror's URL is not an http or https URL, such as https://rdap.example.net")?;
        ensure!(
            base.username().is_empty() && base.password().is_none(),
            "the mirror's URL must have no user or password. A token goes in {TOKEN_VARIABLE}"
        );
        ensure!(
            base.query().or(base.fragment()).is_none(),
            "the mirror's URL must have no query or fragment"
        );
        base.set_path(&format!("{}/", base.path().trim_end_matches('/')));

        let token = std::env::var_os(TOKEN_VARIABLE).map(|token| token.to_string_lossy().trim().to_owned());
        let token = token.filter(|token| !token.is_empty());
        if let Some(token) = &token {
            ensure!(
                token.bytes().all(|byte| byte.is_ascii_graphic()),
                "{TOKEN_VARIABLE} has a character that no token can have"
            );
            ensure!(
                base.scheme() == "https" || is_loopback(&base),
                "{TOKEN_VARIABLE} is sent only over HTTPS. Give the mirror's https URL, or unset the variable"
            );
        }
        Ok(Client { agent: retry::agent(TIMEOUT), base, token, refused_until: Mutex::default() })
    }

    /// Posts JSON to a path below the base URL, and returns the body of an answer with the status 200.
    pub fn post(&self, path: &str, json: &[u8], persistence: Persistence) -> Result<Vec<u8>> {
        let request =
            Request::post(format!("{}{path}", self.base)).header(header::CONTENT_TYPE, "application/json");
        self.send(request.body(json)?, persistence)
    }

    /// Gets a path and query below the base URL, and returns the body of an answer with the status 200.
    pub fn get(&self, target: &str, persistence: Persistence) -> Result<Vec<u8>> {
        self.send(Request::get(format!("{}{target}", self.base)).body(&[][..])?, persistence)
    }

    /// Quotes a text from the mirror for a message, without the token, which the mirror may have echoed.
    pub fn quote(&self, text: &str) -> String {
        quote(&self.token.as_ref().map_or_else(|| text.to_owned(), |token| text.replace(token, "[token]")))
    }

    /// Makes a request, and repeats it while that may help.
    fn send(&self, mut request: Request<&[u8]>, persistence: Persistence) -> Result<Vec<u8>> {
        let what = format!("asking the mirror {}", self.base);
        if self.refusal().is_some_and(|until| Instant::now() < until) {
            bail!("{what} failed: the pause that it asked for has not passed");
        }
        if let Some(token) = &self.token {
            let mut value = HeaderValue::try_from(format!("Bearer {token}"))?;
            value.set_sensitive(true);
            request.headers_mut().insert(header::AUTHORIZATION, value);
        }
        let mut repeats_left: i32 = match persistence {
            Persistence::Full => 3,
            Persistence::Probe => 0,
        };
        retry::retry(&what, ATTEMPTS, || {
            self.attempt(request.clone()).map_err(|failure| {
                if failure.status() == Some(StatusCode::TOO_MANY_REQUESTS.as_u16()) {
                    return failure;
                }
                repeats_left -=
                    if matches!(failure.transport(), Some(ureq::Error::Timeout(_))) { 2 } else { 1 };
                if repeats_left < 0 { Failure::Final(cause(failure)) } else { failure }
            })
        })
    }

    fn attempt(&self, request: Request<&[u8]>) -> Result<Vec<u8>, Failure> {
        let mut settings = self.agent.configure_request(request).max_redirects(0);
        if is_loopback(&self.base) {
            // A proxy would reach another machine's loopback, and could read the token.
            settings = settings.proxy(None);
        }
        let mut response = self.agent.run(settings.build())?;
        let body = response.body_mut().with_config().limit(MAX_ANSWER_BYTES).read_to_vec();
        match body {
            _ if response.status() != StatusCode::OK => {
                Err(self.failure(&response, &body.unwrap_or_default()))
            }
            Err(ureq::Error::BodyExceedsLimit(limit)) => {
                Err(Failure::Final(anyhow!("the answer is over the limit of {limit} bytes")))
            }
            body => Ok(body?),
        }
    }

    /// Classifies an answer whose status is not 200, and notes a pause that is too long to wait out.
    fn failure<B>(&self, response: &Response<B>, body: &[u8]) -> Failure {
        let failure = Failure::of(response, &self.explain(response, body));
        if let Failure::Final(_) = failure {
            return failure;
        }
        let is_limited = response.status() == StatusCode::TOO_MANY_REQUESTS;
        match pause(response).or(is_limited.then_some(DEFAULT_WAIT)) {
            Some(wait) if wait > LONGEST_WAIT => {
                *self.refusal() = Some(Instant::now() + wait.min(LONGEST_REFUSAL));
                Failure::Final(cause(failure).context(format!("it asks for a pause of {} s", wait.as_secs())))
            }
            Some(wait) => Failure::Postponed(cause(failure), wait),
            None => failure,
        }
    }

    /// Returns what to say after the status: the mirror's own reason, or what the user can do.
    fn explain<B>(&self, response: &Response<B>, body: &[u8]) -> String {
        /// The body of an error of the API.
        #[derive(serde::Deserialize)]
        struct ApiError {
            error: String,
        }
        match (response.status(), header_text(response, header::LOCATION)) {
            (StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN, _) => match self.token {
                Some(_) => format!(" to the token in {TOKEN_VARIABLE}"),
                None => format!("; if it needs a token, put that in {TOKEN_VARIABLE}"),
            },
            (status, Some(target)) if status.is_redirection() => {
                format!("; its redirect to {} is not followed", self.quote(target))
            }
            _ => serde_json::from_slice(body)
                .map_or(String::new(), |ApiError { error }| format!(": {}", self.quote(&error))),
        }
    }

    fn refusal(&self) -> std::sync::MutexGuard<'_, Option<Instant>> {
        self.refused_until.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn cause(failure: Failure) -> anyhow::Error {
    let (Failure::Transient(error) | Failure::Postponed(error, _) | Failure::Final(error)) = failure;
    error
}

fn header_text<B>(response: &Response<B>, name: header::HeaderName) -> Option<&str> {
    response.headers().get(name)?.to_str().ok()
}

/// Returns the pause that `Retry-After` asks for, which it may give in seconds or as a date.
fn pause<B>(response: &Response<B>) -> Option<Duration> {
    let text = header_text(response, header::RETRY_AFTER)?;
    text.parse().ok().map(Duration::from_secs).or_else(|| {
        let until = jiff::fmt::rfc2822::DateTimeParser::new().parse_timestamp(text).ok()?;
        Some(until.duration_since(Timestamp::now()).try_into().unwrap_or_default())
    })
}

fn is_loopback(url: &Url) -> bool {
    match url.host() {
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        host => host == Some(Host::Domain("localhost")),
    }
}
