//! HTTP calls that are tried again when the failure may pass.

use std::time::Duration;

use anyhow::{Error, Result, anyhow};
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

impl Failure {
    /// For an answer with an unwanted status.
    pub fn of<B>(response: &Response<B>, detail: &str) -> Failure {
        let status = response.status();
        let error = anyhow!("the server answered {status}{detail}");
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

/// A client that leaves statuses to its caller. `transfer` bounds each direction of a body.
pub fn agent(transfer: Duration) -> ureq::Agent {
    let config = ureq::Agent::config_builder()
        .http_status_as_error(false)
        .user_agent(concat!("rdap-edge/", env!("CARGO_PKG_VERSION")))
        .timeout_connect(Some(Duration::from_secs(30)))
        .timeout_send_body(Some(transfer))
        .timeout_recv_response(Some(transfer))
        .timeout_recv_body(Some(transfer));
    config.build().into()
}
