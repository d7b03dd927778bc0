//! Downloads an input into a cache directory.
//!
//! The copy of a URL is a file named by the URL's hash. A `.json` file beside it holds the server's
//! [`Validators`], so that the next build asks only for a newer version. A download goes to a temporary file
//! first, so one that fails leaves the earlier copy whole.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};
use http::{StatusCode, header};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::retry::{Failure, agent, retry};
use crate::{limits, terminal};

const ATTEMPTS: u32 = 5;
const TRANSFER_TIMEOUT: Duration = Duration::from_secs(3600);

/// The response headers that identify the cached version, and make the next request conditional.
#[derive(Default, Serialize, Deserialize)]
struct Validators {
    etag: Option<String>,
    last_modified: Option<String>,
}

/// Returns a URL for messages, without the password or query that may hold a key.
pub fn shown(url: &str) -> String {
    let (scheme, rest) = url.split_once("://").unwrap_or(("", url));
    let credentials = rdap_edge::text::authority(url).rfind('@').map_or(0, |at| at + 1);
    format!("{scheme}://{}", rest[credentials..].split('?').next().unwrap_or_default())
}

/// Brings the cached copy up to date, and returns its path.
pub fn fetch(url: &str, directory: Option<&Path>) -> Result<PathBuf> {
    let directory = directory.map_or_else(default_directory, |given| Ok(given.to_owned()))?;
    std::fs::create_dir_all(&directory).with_context(|| format!("cannot create {}", directory.display()))?;
    let path = directory.join(hex::encode(&Sha256::digest(url)[..16]));
    retry(&format!("downloading {}", shown(url)), ATTEMPTS, || download(url, &directory, &path))?;
    Ok(path)
}

fn default_directory() -> Result<PathBuf> {
    let cache = std::env::var_os("XDG_CACHE_HOME")
        .map(PathBuf::from)
        .or_else(|| Some(std::env::home_dir()?.join(".cache")));
    Ok(cache.context("there is no home directory: set XDG_CACHE_HOME")?.join("rdap-edge/downloads"))
}

/// Makes one attempt to bring the copy at `path` up to date.
fn download(url: &str, directory: &Path, path: &Path) -> Result<(), Failure> {
    let validators_path = path.with_extension("json");
    let known = std::fs::read(&validators_path).ok().filter(|_| path.is_file());
    let known: Validators = known.and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_default();
    let uri: http::Uri =
        url.parse().map_err(|error| Failure::Final(anyhow!("the URL is malformed: {error}")))?;
    // The copy stays compressed, and is unpacked as any other input is.
    let mut request = agent(TRANSFER_TIMEOUT).get(uri).header(header::ACCEPT_ENCODING, "gzip");
    for (name, value) in
        [(header::IF_NONE_MATCH, &known.etag), (header::IF_MODIFIED_SINCE, &known.last_modified)]
    {
        if let Some(value) = value {
            request = request.header(name, value);
        }
    }
    let mut response = request.call()?;
    match response.status() {
        StatusCode::OK => {}
        StatusCode::NOT_MODIFIED if path.is_file() => return Ok(()),
        _ => return Err(Failure::of(&response, "")),
    }

    let progress = terminal::byte_progress("Downloading", response.body().content_length());
    progress.set_message(terminal::printable(&shown(url)));
    let mut partial = tempfile::NamedTempFile::new_in(directory)?;
    let mut body = progress.wrap_read(response.body_mut().as_reader()).take(limits::DECOMPRESSED_BYTES);
    if std::io::copy(&mut body, &mut partial)? == limits::DECOMPRESSED_BYTES {
        return Err(Failure::Final(anyhow!("it is over the limit of {} bytes", limits::DECOMPRESSED_BYTES)));
    }
    // The old validators go first, so that they can never vouch for the new file or the reverse.
    std::fs::write(&validators_path, "")?;
    partial.persist(path)?;
    let text = |name| Some(response.headers().get(name)?.to_str().ok()?.to_owned());
    let validators = Validators { etag: text(header::ETAG), last_modified: text(header::LAST_MODIFIED) };
    Ok(std::fs::write(validators_path, serde_json::to_vec(&validators)?)?)
}
