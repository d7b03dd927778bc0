//! Removes from the cache what no build needs: the temporary files of killed builds, and unused copies.
//!
//! The user may have chosen a directory that has other files too, so only names that a build gives are
//! touched. A file that cannot be removed is left for the next build.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use super::metadata::{Metadata, PARTIAL_LETTERS, PARTIAL_PREFIX};

/// How long a copy is kept after a build last asked for it, in seconds.
pub const KEPT_SECONDS: i64 = 30 * 86_400;
/// How many unused copies are kept of URLs that differ only in their secrets. A URL with a token or a date in
/// a variable is a new one in every build.
const KEPT_VARIANTS: usize = 4;

/// A copy that the current build does not use.
struct Unused {
    path: PathBuf,
    used: Option<i64>,
}

/// Sweeps the cache, which must be locked. `wanted` has the keys of the copies that the current build uses.
pub fn sweep(directory: &Path, wanted: &[String], now: i64) {
    let mut variants: BTreeMap<String, Vec<Unused>> = BTreeMap::new();
    let names: Vec<_> = fs::read_dir(directory).into_iter().flatten().flatten().collect();
    for name in names.iter().filter_map(|entry| entry.file_name().into_string().ok()) {
        let path = directory.join(&name);
        if is_partial(&name) && File::open(&path).is_ok_and(|file| file.try_lock().is_ok()) {
            let _ = fs::remove_file(&path);
        }
        let is_unused = |key: &&str| is_key(key) && !wanted.iter().any(|wanted| wanted == key);
        let Some(path) = name.strip_suffix(".json").filter(is_unused).map(|key| directory.join(key)) else {
            continue;
        };
        let Some(metadata) = Metadata::load(&path) else { continue };
        match metadata {
            Metadata { expires: None, .. } => {
                let _ = Metadata { expires: Some(now + KEPT_SECONDS), ..metadata }.save(&path);
            }
            Metadata { expires: Some(expires), .. } if expires < now => remove(&path),
            Metadata { url: Some(url), used, .. } => {
                variants.entry(url).or_default().push(Unused { path, used })
            }
            _ => {}
        }
    }
    for mut copies in variants.into_values() {
        copies.sort_by_key(|copy| std::cmp::Reverse(copy.used));
        copies.iter().skip(KEPT_VARIANTS).for_each(|copy| remove(&copy.path));
    }
}

fn is_partial(name: &str) -> bool {
    name.strip_prefix(PARTIAL_PREFIX).is_some_and(|letters| {
        letters.len() == PARTIAL_LETTERS && letters.bytes().all(|byte| byte.is_ascii_alphanumeric())
    })
}

fn is_key(name: &str) -> bool {
    name.len() == 32 && name.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// Removes a copy before its metadata, by which the next sweep would find it.
fn remove(path: &Path) {
    if fs::remove_file(path).is_ok() || !path.exists() {
        let _ = fs::remove_file(path.with_extension("json"));
    }
}
