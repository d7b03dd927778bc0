//! `rdap-edge query`, which makes one request to the engine without a server. With `--explain`, it also lists
//! the blocks that the request read.

use std::cell::RefCell;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use rdap_edge::base_url::BaseUrl;
use rdap_edge::snapshot::{BlockId, MANIFEST_KEY};
use rdap_edge::{Host, Service, Settings, Store};

use super::location;
use crate::store::Directory;
use crate::store::walk::{self, block_on};
use crate::terminal;

/// The characters that people type and a URL cannot hold. `%` is left alone, so that a link can be pasted.
const UNSAFE: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'#').add(b'<').add(b'>').add(b'`');

/// The arguments of `query`.
#[derive(clap::Args)]
#[command(override_usage = "rdap-edge query [OPTIONS] [DIR] <PATH>", arg_required_else_help = true)]
pub struct Arguments {
    // The parser fills this first, so a lone PATH arrives here.
    #[arg(help = location::DIR_HELP)]
    dir: Option<PathBuf>,
    /// An RDAP path such as ip/192.0.2.1, or a link from an earlier answer
    path: Option<String>,
    /// List the blocks read, on standard error
    #[arg(long)]
    explain: bool,
}

/// A directory that remembers what was read from it.
struct RecordingHost {
    directory: Directory,
    reads: RefCell<Vec<RecordedRead>>,
}

struct RecordedRead {
    key: String,
    /// The size of the stored value, or 0 if there was none.
    bytes: usize,
}

impl Store for RecordingHost {
    async fn get(&self, key: &str) -> std::io::Result<Option<Vec<u8>>> {
        let value = self.directory.get(key).await?;
        self.reads
            .borrow_mut()
            .push(RecordedRead { key: key.to_owned(), bytes: value.as_ref().map_or(0, Vec::len) });
        Ok(value)
    }
}

impl Host for RecordingHost {
    fn now_ms(&self) -> u64 {
        0
    }

    fn log(&self, line: &str) {
        self.directory.log(line);
    }
}

/// Prints the body of the answer, and returns success only if its status is 200.
pub fn run(arguments: &Arguments) -> Result<ExitCode> {
    let (dir, path) = match (&arguments.dir, &arguments.path) {
        (Some(dir), Some(path)) => (dir.clone(), path.clone()),
        (Some(path), None) if !Directory::is_snapshot(path) => {
            (location::default_snapshot()?, path.to_string_lossy().into_owned())
        }
        _ => bail!("query needs a PATH after the snapshot, such as ip/192.0.2.1"),
    };
    let host = RecordingHost { directory: Directory::open(&dir)?, reads: RefCell::default() };
    // Whoever can read the snapshot needs no token to search it.
    let variable =
        |name: &str| std::env::var(name).ok().or_else(|| (name == "REVERSE_SEARCH").then(|| "public".into()));
    let settings = Settings::from_variables(variable)?;
    let path = utf8_percent_encode(&path, UNSAFE).to_string();
    let target = match path.strip_prefix("http://").or(path.strip_prefix("https://")) {
        Some(rest) => rest[rest.find('/').unwrap_or(rest.len())..].to_owned(),
        None => {
            format!("{}/{}", settings.base_url().map_or("", BaseUrl::prefix), path.trim_start_matches('/'))
        }
    };
    let request = http::Request::get(format!("http://localhost{target}"))
        .body(())
        .context("the path cannot be part of a URL")?;
    let response = block_on(Service::new(settings).respond(&request, &host));
    if arguments.explain {
        explain(&host);
    }
    let mut out = std::io::stdout().lock();
    out.write_all(&terminal::printable_json(indent(response.body())))?;
    out.flush()?;
    Ok(if response.status() == http::StatusCode::OK { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Prints each read with its size and role. A key does not tell its role, so this walks each table from the
/// root, through the blocks that were read.
fn explain(RecordingHost { directory, reads }: &RecordingHost) {
    let reads = reads.borrow();
    let mut roles = std::collections::HashMap::from([(MANIFEST_KEY.to_owned(), "manifest".to_owned())]);
    if let Ok((generation, catalog)) = directory.live() {
        roles.insert(generation.to_string(), "catalog".into());
        for table in &catalog.tables {
            // A block that cannot be read here is listed without its role.
            let _ = walk::descend(directory, catalog.format, &table.root, &mut |id: BlockId, level| {
                let was_read = reads.iter().any(|read| read.key == id.to_string());
                if was_read {
                    roles.insert(
                        id.to_string(),
                        format!("{} of {}", if level == 0 { "leaf" } else { "index" }, table.id),
                    );
                }
                was_read
            });
        }
    }
    for RecordedRead { key, bytes } in reads.iter() {
        terminal::say(format!("{key:34} {bytes:>7} bytes  {}", roles.get(key).map_or("", String::as_str)));
    }
    terminal::say(format!(
        "{} reads, {} bytes",
        reads.len(),
        reads.iter().map(|read| read.bytes).sum::<usize>()
    ));
}

/// Returns indented JSON, with its members in the order that the server wrote them. A body that is not JSON
/// stays as it is. Either gets a final line break.
fn indent(json: &[u8]) -> Vec<u8> {
    let parsed =
        serde_json::from_slice::<serde_json::Value>(json).and_then(|value| serde_json::to_vec_pretty(&value));
    [parsed.as_deref().unwrap_or(json), b"\n"].concat()
}
