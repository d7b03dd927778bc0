//! `rdap-edge.toml`: the sources of a mirror.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::Deserialize;

use super::Input;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    sources: Vec<String>,
    downloads: Option<PathBuf>,
}

#[derive(Default)]
pub struct Config {
    pub inputs: Vec<Input>,
    pub downloads: Option<PathBuf>,
}

impl Config {
    /// Paths are relative to the file, and `${NAME}` stands for an environment variable.
    pub fn load(path: &Path) -> Result<Config> {
        let load = || -> Result<Config> {
            let text = super::charset::decode_document(&std::fs::read(path)?);
            let file: File = toml::from_str(&text).map_err(|error| {
                let line = error
                    .span()
                    .map_or(1, |span| text.bytes().take(span.start).filter(|&it| it == b'\n').count() + 1);
                anyhow::anyhow!("line {line}: {}", error.message())
            })?;
            let directory = path.parent().unwrap_or(Path::new(""));
            let input = |source: &String| Ok(Input::parse(expand(source)?.as_ref(), directory));
            let inputs = file.sources.iter().map(input).collect::<Result<_>>()?;
            Ok(Config { inputs, downloads: file.downloads.map(|it| directory.join(it)) })
        };
        load().with_context(|| format!("cannot use the configuration {}", path.display()))
    }
}

fn expand(source: &str) -> Result<String> {
    let (mut expanded, mut rest) = (String::new(), source.trim());
    while let Some((before, after)) = rest.split_once("${") {
        let (name, after) = after.split_once('}').context("a source has `${` without `}`")?;
        let value = std::env::var(name).ok().with_context(|| format!("the variable {name} is not set"))?;
        expanded.extend([before, &value]);
        rest = after;
    }
    Ok(expanded + rest)
}
