//! HTTP calls that are tried again when the failure may pass.

use std::time::Duration;

use anyhow::{Error, Result};
use http::{Response, StatusCode, header};

use crate::terminal;

const LONGEST_WAIT: Duration = Duration::from_secs(330);

pub enum Failure {
    Passing(Error),
    /// Passing too, with the wait that the server asked for.
    Postponed(Error, Duration),
    Final(Error),
}

impl<E: std::error::Error + Send + Sync + 'static> From<E> for Failure {
    fn from(error: E) -> Failure {
        Failure::Passing(error.into())
    }
}

#[derive(Debug)]
struct Answered(StatusCode, String);

impl std::fmt::Display for Answered {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "the server answered {}{}", self.0, self.1)
    }
}

impl std::error::Error for Answered {}

impl Failure {
    fn cause(&self) -> &Error {
        let (Failure::Passing(error) | Failure::Postponed(error, _) | Failure::Final(error)) = self;
        error
    }

    /// The unwanted status, if that is the failure.
    pub fn status(&self) -> Option<u16> {
        self.cause().downcast_ref::<Answered>().map(|answered| answered.0.as_u16())
    }

    /// What kept an answer from arriving, if that is the failure.
    pub fn transport(&self) -> Option<&ureq::Error> {
        self.cause().downcast_ref()
    }

    /// For an answer with an unwanted status.
    pub fn of<B>(response: &Response<B>, detail: &str) -> Failure {
        let status = response.status();
        let error = Error::new(Answered(status, detail.to_owned()));
        if !status.is_server_error()
            && !matches!(status, StatusCode::TOO_MANY_REQUESTS | StatusCode::REQUEST_TIMEOUT)
        {
            return Failure::Final(error);
        }
        let asked = response.headers().get(header::RETRY_AFTER).and_then(|it| it.to_str().ok()?.parse().ok());
        match asked {
            Some(seconds) => Failure::Postponed(error, Duration::from_secs(seconds)),
            None => Failure::Passing(error),
        }
    }
}

/// Calls up to `tries` times, and doubles the wait each time.
pub fn retry<T>(what: &str, tries: u32, mut call: impl FnMut() -> Result<T, Failure>) -> Result<T> {
    let mut tried = 0;
    loop {
        tried += 1;
        let (error, wait) = match call() {
            Ok(value) => return Ok(value),
            Err(Failure::Passing(error)) if tried < tries => (error, Duration::from_millis(125 << tried)),
            Err(Failure::Postponed(error, asked)) if tried < tries => (error, asked.min(LONGEST_WAIT)),
            Err(Failure::Passing(error) | Failure::Postponed(error, _) | Failure::Final(error)) => {
                return Err(error.context(format!("{what} failed")));
            }
        };
        terminal::say(format!("{what}: {error:#}; trying again in {:.1} s", wait.as_secs_f64()));
        std::thread::sleep(wait);
    }
}

/// A client that leaves statuses to its caller. `call` bounds each call from start to end.
pub fn agent(call: Duration) -> ureq::Agent {
    let config = ureq::Agent::config_builder()
        .http_status_as_error(false)
        .user_agent(concat!("rdap-edge/", env!("CARGO_PKG_VERSION")))
        .timeout_connect(Some(Duration::from_secs(30)))
        .timeout_global(Some(call));
    config.build().into()
}
