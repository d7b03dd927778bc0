//! Asks the servers for the URLs of a build, and tries again while a failure may be temporary.
//!
//! The URLs are fetched side by side, so an outage costs a build the time of one download's retries, however
//! many sources it has. Nothing here replaces a copy in the cache: the build does that once it has read the
//! [`Answer`].

use std::io::{self, Read, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Error, Result, anyhow};
use http::{StatusCode, header};
use indicatif::ProgressBar;

use super::cache::{Cache, Candidate, Entry, Validators};
use super::url::Url;
use crate::retry::{Failure, client_settings};
use crate::{limits, terminal};

/// The longest that one transfer may take, which stops a server that sends a byte now and then.
const TRANSFER_TIMEOUT: Duration = Duration::from_secs(3600);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(30);
const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// The most downloads that run at once.
const THREADS: usize = 32;

/// How long a download waits for a server.
#[derive(Clone, Copy)]
pub struct Timeouts {
    /// How long the server may send nothing before the attempt fails.
    pub idle: Duration,
    /// How long after its first failure a download may still be tried again.
    pub retry_for: Duration,
}

impl Default for Timeouts {
    fn default() -> Timeouts {
        Timeouts { idle: Duration::from_secs(60), retry_for: Duration::from_secs(180) }
    }
}

/// One URL that a build needs.
pub struct Request<'a> {
    /// The URL.
    pub url: &'a Url,
    /// How old a copy may stand in for the download. Without it, a failure ends the build.
    pub max_stale: Option<Duration>,
}

/// What a server had for a URL.
pub enum Answer {
    /// The copy in the cache is current.
    Unchanged,
    /// The server sent a file.
    New(Candidate),
}

/// The outcome of one [`Request`].
pub struct Download {
    /// The URL's place in the cache.
    pub entry: Entry,
    /// The server's answer, or why there was none.
    pub answer: Result<Answer>,
}

/// The downloads of one build.
pub struct Downloader {
    timeouts: Timeouts,
    /// Whether a download has used up its time. Those that start after it are tried only once.
    has_given_up: AtomicBool,
    /// Whether the build has failed, so that the remaining downloads are of no use.
    is_cancelled: AtomicBool,
}

impl Downloader {
    /// Prepares the downloads of one build.
    pub fn new(timeouts: Timeouts) -> Downloader {
        Downloader { timeouts, has_given_up: AtomicBool::new(false), is_cancelled: AtomicBool::new(false) }
    }

    /// Sweeps the cache, and returns the outcome of each request in order. Fails as soon as a request without
    /// `max_stale` does.
    pub fn fetch_all(&self, cache: &Cache, requests: &[Request]) -> Result<Vec<Download>> {
        cache.sweep(requests.iter().map(|request| request.url));
        let progress = terminal::byte_progress("Downloading", None);
        let downloads: Vec<OnceLock<Download>> = requests.iter().map(|_| OnceLock::new()).collect();
        let (queue, fatal) = (Mutex::new(requests.iter().zip(&downloads)), OnceLock::new());
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = || {
            while let Some((request, download)) = next().filter(|_| !self.is_cancelled.load(Relaxed)) {
                let entry = cache.entry(request.url, request.max_stale);
                match self.fetch(&entry, entry.validators(), &progress) {
                    Err(error) if request.max_stale.is_none() => {
                        let _ = fatal.set(error);
                        self.is_cancelled.store(true, Relaxed);
                    }
                    answer => _ = download.set(Download { entry, answer }),
                }
            }
        };
        std::thread::scope(|scope| {
            // If no further thread can be started, this one does all the work.
            for _ in 1..requests.len().min(THREADS) {
                let _ = std::thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
        match fatal.into_inner() {
            Some(error) => Err(error),
            None => Ok(downloads.into_iter().filter_map(OnceLock::into_inner).collect()),
        }
    }

    /// Downloads a URL whatever the cache has, for a copy that turned out to be unusable.
    pub fn fetch_again(&self, entry: &Entry) -> Result<Answer> {
        self.fetch(entry, None, &terminal::byte_progress("Downloading", None))
    }

    /// Makes attempts with growing pauses, until one succeeds, one fails for good, or the time is up.
    fn fetch(&self, entry: &Entry, known: Option<&Validators>, progress: &ProgressBar) -> Result<Answer> {
        let url = &entry.url;
        let retry_for =
            if self.has_given_up.load(Relaxed) { Duration::ZERO } else { self.timeouts.retry_for };
        let failed = |error: Error| url.scrub_error(error).context(format!("downloading {url} failed"));
        let (mut first_failure, mut pause) = (None, FIRST_PAUSE);
        loop {
            progress.set_message(terminal::printable(&url.to_string()));
            let (error, asked) = match self.attempt(entry, known, progress) {
                Ok(answer) => return Ok(answer),
                Err(Failure::Final(error)) => return Err(failed(error)),
                Err(Failure::Transient(error)) => (error, Duration::ZERO),
                Err(Failure::Postponed(error, asked)) => (error, asked),
            };
            let left = retry_for.saturating_sub(first_failure.get_or_insert_with(Instant::now).elapsed());
            if left <= asked {
                self.has_given_up.fetch_or(left.is_zero(), Relaxed);
                return Err(failed(error));
            }
            let (wait, cause) = (pause.max(asked).min(left), url.scrub(&format!("{error:#}")));
            progress.suspend(|| {
                terminal::say(format!(
                    "downloading {url}: {cause}; trying again in {:.1} s, and for up to {:.0} s",
                    wait.as_secs_f64(),
                    left.as_secs_f64().ceil()
                ))
            });
            let start = Instant::now();
            while start.elapsed() < wait && !self.is_cancelled.load(Relaxed) {
                std::thread::sleep(wait.saturating_sub(start.elapsed()).min(FIRST_PAUSE));
            }
            if self.is_cancelled.load(Relaxed) {
                return Err(failed(error));
            }
            pause = (2 * pause).min(LONGEST_PAUSE);
        }
    }

    /// Makes one request, which is conditional if there are `known` validators.
    fn attempt(
        &self,
        entry: &Entry,
        known: Option<&Validators>,
        progress: &ProgressBar,
    ) -> Result<Answer, Failure> {
        let (idle, connect) = (Some(self.timeouts.idle), Some(self.timeouts.idle.min(CONNECT_TIMEOUT)));
        let settings = client_settings(TRANSFER_TIMEOUT).timeout_resolve(connect).timeout_connect(connect);
        let agent: ureq::Agent = settings.timeout_per_read(idle).timeout_per_write(idle).build().into();
        // The copy stays compressed, and is unpacked as any other input is.
        let mut request = agent.get(entry.url.uri()).header(header::ACCEPT_ENCODING, "gzip");
        let Validators { etag, last_modified } = known.cloned().unwrap_or_default();
        for (name, value) in [(header::IF_NONE_MATCH, etag), (header::IF_MODIFIED_SINCE, last_modified)] {
            if let Some(value) = value {
                request = request.header(name, value);
            }
        }
        let mut response = request.call().map_err(classify)?;
        match response.status() {
            StatusCode::OK => {}
            StatusCode::NOT_MODIFIED if known.is_some() => return Ok(Answer::Unchanged),
            _ => return Err(Failure::of(&response, "")),
        }
        let mut partial = entry.partial().map_err(cannot_store)?;
        self.transfer(&mut progress.wrap_read(response.body_mut().as_reader()), partial.as_file_mut())?;
        // A server may make its ETag from the URL, and the cache must hold no secret.
        let text = |name| {
            let value = response.headers().get(name)?.to_str().ok()?;
            Some(entry.url.scrub(value)).filter(|scrubbed| scrubbed == value)
        };
        let validators = Validators { etag: text(header::ETAG), last_modified: text(header::LAST_MODIFIED) };
        Ok(Answer::New(Candidate { partial, validators }))
    }

    /// Copies a body to a file. Unlike `io::copy`, it tells a failure of the server from one of the disk.
    fn transfer(&self, body: &mut dyn Read, file: &mut dyn Write) -> Result<(), Failure> {
        let (mut buffer, mut total) = (vec![0; 128 << 10], 0);
        while !self.is_cancelled.load(Relaxed) {
            let read = body.read(&mut buffer).map_err(|error| classify(error.into()))?;
            total += read as u64;
            if read == 0 {
                return Ok(());
            } else if total >= limits::DECOMPRESSED_BYTES {
                let limit = limits::DECOMPRESSED_BYTES;
                return Err(Failure::Final(anyhow!("it is over the limit of {limit} bytes")));
            }
            file.write_all(&buffer[..read]).map_err(cannot_store)?;
        }
        Err(Failure::Final(anyhow!("another download has failed")))
    }
}

fn cannot_store(error: io::Error) -> Failure {
    Failure::Final(Error::new(error).context("cannot write to the directory of downloads"))
}

/// Decides whether a client's error is worth another attempt. An error that would quote a URL or a redirect's
/// `Location` gets other words, since either may have a secret.
fn classify(error: ureq::Error) -> Failure {
    use ureq::Error::{BadUri, Http, Io, Protocol, RedirectFailed, Rustls, Timeout, TooManyRedirects};
    let untrusted = |cause: &dyn std::fmt::Display| {
        Failure::Final(anyhow!(
            "TLS failed: {cause}. To trust a private certificate authority, name its file in SSL_CERT_FILE"
        ))
    };
    match error {
        Timeout(ureq::Timeout::Global) => {
            Failure::Final(anyhow!("it took over {} minutes", TRANSFER_TIMEOUT.as_secs() / 60))
        }
        Timeout(_) => Failure::Transient(anyhow!("the server was silent for too long (idle_timeout)")),
        BadUri(_) | Http(_) => Failure::Final(anyhow!("the server redirects to a URL that cannot be used")),
        Protocol(_) => {
            Failure::Transient(anyhow!("the answer is not valid HTTP, or redirects to a malformed URL"))
        }
        TooManyRedirects | RedirectFailed => Failure::Final(error.into()),
        Rustls(cause) => untrusted(&cause),
        // This is how rustls reports a refused certificate while it completes a handshake.
        Io(cause) if cause.kind() == io::ErrorKind::InvalidData => untrusted(&cause),
        error => error.into(),
    }
}
