//! Reads `rdap-edge.toml`, which has the sources of a mirror and the rules of its builds. `docs/sources.md`
//! describes it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use toml::de::DeTable;

use super::options::Options;
use super::setting::{Setting, error_at};
use super::source::Source;
use crate::format::Formats;
use crate::input::{Address, Expanded, charset};
use crate::link::{PersonalData, Withheld};
use crate::terminal;

const KEYS: &str = "sources, downloads, max_stale, idle_timeout, retry_for, accept_changes, out, json, strict, \
                    keep_personal_data, drop_personal_names, withhold, encoding, min_peers";
const SOURCE_KEYS: &str = "url, path, format, name, date, max_stale";
/// The longest name that a source may be given.
const NAME_BYTES: usize = 100;
/// What a variable in `withhold` may hold in place of nothing, since a GitHub secret cannot be empty.
const NO_ENTRIES: &str = "none";

/// The contents of a configuration file.
#[derive(Default)]
pub struct Config {
    /// The sources, in the order of the file.
    pub sources: Vec<Source>,
    /// The snapshot to write, if the file names one.
    pub out: Option<PathBuf>,
    /// Whether the report is printed as JSON.
    pub json: bool,
    /// The rules of the build.
    pub options: Options,
}

impl Config {
    /// Reads a configuration file, whose paths are relative to its directory.
    pub fn load(path: &Path) -> Result<Config> {
        let load = || {
            let text = charset::decode_document(&std::fs::read(path)?);
            Config::parse(&text, path.parent().unwrap_or(Path::new("")))
        };
        load().with_context(|| format!("cannot use the configuration {}", path.display()))
    }

    /// Parses a configuration, whose paths are relative to `directory`.
    pub fn parse(text: &str, directory: &Path) -> Result<Config> {
        let table = DeTable::parse(text)
            .map_err(|error| error_at(text, error.span().map_or(0, |span| span.start), error.message()))?;
        let mut config = Config::default();
        for setting in Setting::all_in(table.get_ref(), text) {
            config.set(setting, directory)?;
        }
        Ok(config)
    }

    fn set(&mut self, setting: Setting, directory: &Path) -> Result<()> {
        let options = &mut self.options;
        match setting.key {
            "sources" => {
                self.sources = setting.items()?.map(|item| source(item, directory)).collect::<Result<_>>()?;
            }
            "out" => self.out = Some(directory.join(setting.text()?)),
            "json" => self.json = setting.flag()?,
            "downloads" => options.downloads = Some(directory.join(setting.text()?)),
            "max_stale" => options.max_stale = Some(setting.duration()?),
            "idle_timeout" if setting.duration()?.is_zero() => return Err(setting.expected("more than zero")),
            "idle_timeout" => options.timeouts.idle = setting.duration()?,
            "retry_for" => options.timeouts.retry_for = setting.duration()?,
            "accept_changes" => options.accept_changes = setting.flag()?,
            "strict" => options.compile.strict = setting.flag()?,
            "keep_personal_data" | "drop_personal_names" if !setting.flag()? => {}
            "keep_personal_data" | "drop_personal_names"
                if !matches!(options.compile.personal_data, PersonalData::Names) =>
            {
                return Err(setting.error("keep_personal_data and drop_personal_names cannot both be true"));
            }
            "keep_personal_data" => options.compile.personal_data = PersonalData::All,
            "drop_personal_names" => options.compile.personal_data = PersonalData::Nothing,
            "withhold" => {
                for item in setting.items()? {
                    options.compile.withhold.extend(withheld(item)?);
                }
            }
            "encoding" => {
                let encoding = charset::named(setting.text()?).map_err(|error| setting.error(error))?;
                options.input.encoding = Some(encoding);
            }
            "min_peers" => options.min_peers = setting.number()?,
            "block_bytes" if !Options::BLOCK_BYTES.contains(&setting.number()?.into()) => {
                return Err(setting.expected(format_args!("a number in {:?}", Options::BLOCK_BYTES)));
            }
            "block_bytes" => options.compile.block_bytes = setting.number()? as usize,
            _ => return Err(setting.unknown(KEYS)),
        }
        Ok(())
    }
}

/// Reads an item of `sources`, which is a string or a table.
fn source(item: Setting, directory: &Path) -> Result<Source> {
    let address = |setting: Setting| {
        let expanded = setting.expanded()?;
        let address = match setting.key {
            "url" => Address::url(&expanded),
            "path" => Ok(Address::path(&expanded, directory)),
            _ => Address::parse(&expanded, directory),
        };
        address.map_err(|error| setting.error(format_args!("{error:#}")))
    };
    let Some(settings) = item.table() else { return address(item).map(Source::at) };
    let (addresses, others): (Vec<_>, Vec<_>) =
        settings.into_iter().partition(|setting| matches!(setting.key, "url" | "path"));
    let [only] = addresses[..] else { return Err(item.error("a source needs either `url` or `path`")) };
    let mut source = Source::at(address(only)?);
    for setting in others {
        match setting.key {
            "format" => {
                let unknown = || setting.expected(format_args!("one of {}", Formats::keys().join(", ")));
                source.formats = Formats::with_key(setting.text()?).ok_or_else(unknown)?;
            }
            "name" => {
                let name = setting.text()?.trim();
                if name.is_empty() || name.len() > NAME_BYTES || name.contains(terminal::is_steering) {
                    return Err(setting.expected(format_args!("one line of up to {NAME_BYTES} bytes")));
                }
                source.name = Some(name.to_owned());
            }
            "date" => source.date = Some(setting.time()?),
            "max_stale" => source.max_stale = Some(setting.duration()?),
            // In TOML, every key below `[[sources]]` belongs to that source, whatever its author meant.
            _ => return Err(setting.unknown(&format!("{SOURCE_KEYS}. Other keys go above the sources"))),
        }
    }
    Ok(source)
}

/// Reads an item of `withhold`. One that has a variable may stand for any number of entries.
fn withheld(item: Setting) -> Result<Vec<Withheld>> {
    let text = item.number().map(|number| number.to_string()).or_else(|_| item.text().map(str::to_owned))?;
    // A variable that is not set is an error, since a removal would otherwise lapse without a word.
    let expanded = Expanded::new(&text).map_err(|error| {
        item.error(format_args!("withhold: {error}. If there is nothing to withhold, set it to {NO_ENTRIES}"))
    })?;
    let entries = if expanded.values.is_empty() { vec![&expanded.text[..]] } else { split(&expanded.text) };
    let parse = |(index, entry): (usize, &&str)| {
        let parsed = match entry.contains(',') || *entry == "-" {
            true => Err("expected one handle, AS number or prefix".to_owned()),
            false => entry.parse(),
        };
        parsed.map_err(|error| match expanded.values.is_empty() {
            true => item.error(format_args!("withhold: {error}")),
            false => {
                item.error(format_args!("withhold: entry {} of {}: {error}", index + 1, expanded.masked))
            }
        })
    };
    entries.iter().enumerate().map(parse).collect()
}

/// Splits a variable's list at commas and white space. A range that stands alone may have spaces in it.
fn split(list: &str) -> Vec<&str> {
    let mut entries = Vec::new();
    for piece in list.split([',', ';', '\n']) {
        match piece.parse() {
            Ok(Withheld::Resource(_)) => entries.push(piece),
            _ => entries.extend(piece.split_whitespace()),
        }
    }
    entries.retain(|entry| !entry.eq_ignore_ascii_case(NO_ENTRIES));
    entries
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    fn parse(text: &str) -> Config {
        Config::parse(text, Path::new("etc")).unwrap()
    }

    #[test]
    fn paths_are_relative_to_the_file_and_other_inputs_stay_as_they_are() {
        let config =
            parse("sources = ['a.db', 'https://ftp.example/b.gz', '-']\ndownloads = 'cache'\nout = 'o'");
        let names: Vec<_> = config.sources.iter().map(|source| source.address.name()).collect();
        assert_eq!(names, ["etc/a.db", "https://ftp.example/b.gz", "standard input"]);
        assert_eq!((config.options.downloads, config.out), (Some("etc/cache".into()), Some("etc/o".into())));
    }

    #[test]
    fn a_file_may_be_saved_as_utf16() {
        let bytes: Vec<u8> = "\u{feff}sources = ['-']".encode_utf16().flat_map(u16::to_le_bytes).collect();
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        assert_eq!(Config::load(file.path()).unwrap().sources[0].address.name(), "standard input");
    }

    #[test]
    fn a_variable_is_replaced_but_not_shown() {
        let address = &parse("sources = ['a/${CARGO_PKG_NAME}/b']").sources[0].address;
        assert_eq!(address.unmasked_name(), concat!("etc/a/", env!("CARGO_PKG_NAME"), "/b"));
        assert_eq!(address.name(), "etc/a/${CARGO_PKG_NAME}/b");
    }

    #[test]
    fn durations_and_dates_have_several_spellings() {
        for (written, seconds) in [("'3d'", 259_200), ("'90m'", 5400), ("'2000ms'", 2), ("7", 7), ("'7'", 7)]
        {
            let config = parse(&format!("max_stale = {written}"));
            assert_eq!(config.options.max_stale, Some(Duration::from_secs(seconds)));
        }
        for date in ["1970-01-02", "'1970-01-02'", "1970-01-02T01:00:00+01:00", "'1970-01-02T00:00:00'"] {
            assert_eq!(
                parse(&format!("[[sources]]\npath = 'a'\ndate = {date}")).sources[0].date,
                Some(86_400)
            );
        }
    }

    #[test]
    fn a_list_in_a_variable_may_have_any_separator() {
        assert_eq!(split("A-1, B-2 C-3\r\nAS1 - AS5,,"), ["A-1", "B-2", "C-3", "AS1 - AS5"]);
        assert!(split(" none\n").is_empty() && split("").is_empty());
    }

    #[test]
    fn a_fault_is_refused_with_its_line_and_without_its_value() {
        for (text, start) in [
            ("sources = []\ndownload = 'cache'", "line 2: unknown field `download`"),
            ("sources = ['${NO_SUCH_KEY}']", "line 1: the variable NO_SUCH_KEY is not set"),
            ("sources = ['${KEY?SECRET']", "line 1: `${` is not followed by a name and `}`"),
            ("sources = 'https://a.example/?SECRET'", "line 1: `sources` needs a list"),
            (
                "sources = [\n{url = 'ftp://u:SECRET@a.example/b'}]",
                "line 2: cannot download ftp://a.example/b",
            ),
            ("sources = [{url = 'http://a.example', path = 'b'}]", "line 1: a source needs either"),
            ("sources = [{path = 'a', format = 'SECRET'}]", "line 1: `format` needs one of statistics, "),
            ("sources = [{path = 'a', date = '2026-02-30'}]", "line 1: `date` needs a date"),
            ("[[sources]]\npath = 'a'\nwithhold = []", "line 3: unknown field `withhold`"),
            ("withhold = [\n'A-1',\n'SECRET/33']", "line 3: withhold: expected a handle"),
            ("withhold = ['SECRET,B-2']", "line 1: withhold: expected one handle"),
            ("withhold = ['${NO_SUCH_KEY}']", "line 1: withhold: the variable NO_SUCH_KEY is not set"),
            ("max_stale = '3 weeks'", "line 1: `max_stale` needs a duration"),
            ("idle_timeout = 0", "line 1: `idle_timeout` needs more than zero"),
            ("block_bytes = 1", "line 1: `block_bytes` needs a number"),
            ("drop_personal_names = true\nkeep_personal_data = true", "line 2: keep_personal_data and"),
        ] {
            let error = Config::parse(text, Path::new("")).err().unwrap().to_string();
            assert!(error.starts_with(start) && !error.contains("SECRET"), "{error}");
        }
    }
}
