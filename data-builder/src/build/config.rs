//! Reads `rdap-edge.toml`, which lists the inputs of a mirror. `docs/sources.md` describes it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::Deserialize;

use super::Input;

/// The file as it is written, before its paths and variables are resolved.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ConfigFile {
    sources: Vec<String>,
    downloads: Option<PathBuf>,
}

/// The contents of a configuration file.
#[derive(Default)]
pub struct Config {
    /// The inputs, in the order of the file's `sources`.
    pub inputs: Vec<Input>,
    /// The directory in which downloads are kept, if the file names one.
    pub downloads: Option<PathBuf>,
}

impl Config {
    /// Reads a configuration. Its paths are relative to the file, and `${NAME}` in a source stands for an
    /// environment variable.
    pub fn load(path: &Path) -> Result<Config> {
        let load = || -> Result<Config> {
            let text = super::charset::decode_document(&std::fs::read(path)?);
            let file: ConfigFile = toml::from_str(&text).map_err(|error| {
                let line = error.span().map_or(1, |span| {
                    text.bytes().take(span.start).filter(|&byte| byte == b'\n').count() + 1
                });
                anyhow::anyhow!("line {line}: {}", error.message())
            })?;
            let directory = path.parent().unwrap_or(Path::new(""));
            let input = |source: &String| Ok(Input::parse(expand(source)?.as_ref(), directory));
            let inputs = file.sources.iter().map(input).collect::<Result<_>>()?;
            Ok(Config { inputs, downloads: file.downloads.map(|downloads| directory.join(downloads)) })
        };
        load().with_context(|| format!("cannot use the configuration {}", path.display()))
    }
}

/// Replaces each `${NAME}` by the value of that environment variable, which must be set.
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

#[cfg(test)]
mod tests {
    use super::*;

    /// Loads a configuration, and returns it with the directory that it was in.
    fn load(content: impl AsRef<[u8]>) -> Result<(Config, PathBuf), String> {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("rdap-edge.toml");
        std::fs::write(&path, content).unwrap();
        let config = Config::load(&path).map_err(|error| error.root_cause().to_string())?;
        Ok((config, directory.path().to_owned()))
    }

    #[test]
    fn paths_are_relative_to_the_file_and_other_inputs_stay_as_they_are() {
        let text = "sources = ['a.db', 'https://ftp.example/b.gz', '-']\ndownloads = 'cache'";
        let (config, directory) = load(text).unwrap();
        let [Input::Path(path), Input::Url(url), Input::Stdin] = &config.inputs[..] else {
            panic!("{:?}", config.inputs)
        };
        assert_eq!(*path, directory.join("a.db"));
        assert_eq!(url, "https://ftp.example/b.gz");
        assert_eq!(config.downloads, Some(directory.join("cache")));
    }

    #[test]
    fn a_file_may_be_saved_as_utf16() {
        let bytes: Vec<u8> = "\u{feff}sources = ['-']".encode_utf16().flat_map(u16::to_le_bytes).collect();
        assert!(matches!(load(bytes).unwrap().0.inputs[..], [Input::Stdin]));
    }

    #[test]
    fn a_variable_is_replaced_and_must_be_set() {
        assert_eq!(expand("a/${CARGO_PKG_NAME}/b").unwrap(), concat!("a/", env!("CARGO_PKG_NAME"), "/b"));
        assert_eq!(
            load("sources = ['${NO_SUCH_KEY}']").err().unwrap(),
            "the variable NO_SUCH_KEY is not set"
        );
        assert_eq!(load("sources = ['${KEY']").err().unwrap(), "a source has `${` without `}`");
    }

    #[test]
    fn an_unknown_key_is_refused_with_its_line() {
        let error = load("sources = []\ndownload = 'cache'").err().unwrap();
        assert!(error.starts_with("line 2: unknown field `download`"), "{error}");
    }
}
