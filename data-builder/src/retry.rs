//! Sets up every HTTP client, and repeats calls whose failure may be temporary.
//!
//! The caller gives [`retry`] a closure that makes one attempt, and whose [`Failure`] says whether to make
//! another. `?` makes any standard error a transient failure, and [`Failure::of`] classifies an HTTP status.
//! Downloads classify their failures in the same way, but are repeated for a time rather than a number of
//! attempts.

use std::sync::LazyLock;
use std::time::Duration;

use anyhow::{Error, Result};
use http::{Response, StatusCode, header};
use ureq::tls::{Certificate, RootCerts, TlsConfig};

use crate::terminal;

/// The longest `Retry-After` that is obeyed in full.
const LONGEST_WAIT: Duration = Duration::from_secs(330);

/// The certificate authorities that every client trusts: the compiled-in ones, and the platform's. As in
/// OpenSSL, `SSL_CERT_FILE` and `SSL_CERT_DIR` say where the platform's are.
static AUTHORITIES: LazyLock<RootCerts> = LazyLock::new(|| {
    let platform = rustls_native_certs::load_native_certs();
    if platform.certs.is_empty() && std::env::var_os("SSL_CERT_FILE").is_some_and(|file| !file.is_empty()) {
        let cause =
            platform.errors.first().map_or("it has no PEM certificate".to_owned(), ToString::to_string);
        terminal::say(format!("warning: SSL_CERT_FILE is ignored: {cause}"));
    }
    let all = webpki_root_certs::TLS_SERVER_ROOT_CERTS.iter().chain(&platform.certs);
    all.map(|certificate| Certificate::from_der(certificate).to_owned()).into()
});

/// Why one attempt failed, and whether to make another.
pub enum Failure {
    /// The failure may be temporary, so the call is repeated after a pause.
    Transient(Error),
    /// The failure may be temporary, and the server asked for this pause.
    Postponed(Error, Duration),
    /// Repeating the call would not help.
    Final(Error),
}

impl<E: std::error::Error + Send + Sync + 'static> From<E> for Failure {
    fn from(error: E) -> Failure {
        Failure::Transient(error.into())
    }
}

/// An answer whose status the caller did not want.
#[derive(Debug)]
struct StatusError {
    status: StatusCode,
    detail: String,
}

impl std::fmt::Display for StatusError {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "the server answered {}{}", self.status, self.detail)
    }
}

impl std::error::Error for StatusError {}

impl Failure {
    fn cause(&self) -> &Error {
        let (Failure::Transient(error) | Failure::Postponed(error, _) | Failure::Final(error)) = self;
        error
    }

    /// Returns the HTTP status, if the failure is an answer with an unwanted one.
    pub fn status(&self) -> Option<u16> {
        self.cause().downcast_ref::<StatusError>().map(|error| error.status.as_u16())
    }

    /// Returns the client's error, if the failure is that no whole answer arrived.
    pub fn transport(&self) -> Option<&ureq::Error> {
        self.cause().downcast_ref()
    }

    /// Classifies an answer with an unwanted status. Only 408, 429 and 5xx are worth another attempt.
    /// `detail` is appended to the message as it is, so it must start with its own separator.
    pub fn of<B>(response: &Response<B>, detail: &str) -> Failure {
        let status = response.status();
        let error = Error::new(StatusError { status, detail: detail.to_owned() });
        if !status.is_server_error()
            && !matches!(status, StatusCode::TOO_MANY_REQUESTS | StatusCode::REQUEST_TIMEOUT)
        {
            return Failure::Final(error);
        }
        let asked =
            response.headers().get(header::RETRY_AFTER).and_then(|value| value.to_str().ok()?.parse().ok());
        match asked {
            Some(seconds) => Failure::Postponed(error, Duration::from_secs(seconds)),
            None => Failure::Transient(error),
        }
    }
}

/// Makes up to `attempts` calls, until one succeeds or fails for good. The pause starts at 250 ms and doubles
/// each time, unless the server asks for another. `what` names the operation in messages.
pub fn retry<T>(what: &str, attempts: u32, mut call: impl FnMut() -> Result<T, Failure>) -> Result<T> {
    let mut attempt = 0;
    loop {
        attempt += 1;
        let (error, wait) = match call() {
            Ok(value) => return Ok(value),
            Err(Failure::Transient(error)) if attempt < attempts => {
                (error, Duration::from_millis(125 << attempt))
            }
            Err(Failure::Postponed(error, asked)) if attempt < attempts => (error, asked.min(LONGEST_WAIT)),
            Err(Failure::Transient(error) | Failure::Postponed(error, _) | Failure::Final(error)) => {
                return Err(error.context(format!("{what} failed")));
            }
        };
        terminal::say(format!("{what}: {error:#}; trying again in {:.1} s", wait.as_secs_f64()));
        std::thread::sleep(wait);
    }
}

/// Returns an HTTP client that takes no status for an error. `timeout` bounds each call from start to end.
pub fn agent(timeout: Duration) -> ureq::Agent {
    client_settings(timeout).build().into()
}

/// Returns the settings of [`agent`], for a caller that has more of its own.
pub fn client_settings(timeout: Duration) -> ureq::config::ConfigBuilder<ureq::typestate::AgentScope> {
    ureq::Agent::config_builder()
        .http_status_as_error(false)
        .tls_config(TlsConfig::builder().root_certs(AUTHORITIES.clone()).build())
        .user_agent(concat!("rdap-edge/", env!("CARGO_PKG_VERSION")))
        .timeout_connect(Some(Duration::from_secs(30)))
        .timeout_global(Some(timeout))
}
