//! What the user says about an input, beyond what is in it.

use rdap_edge::snapshot::SourceKind;

use crate::registry::Source;

/// The end of the name of a BGP table's source.
const BGP_TABLE: &str = "BGP table";

/// The names and the date that the user gives one input.
#[derive(Default)]
pub struct Labels {
    /// The path or URL as messages show it. The name of each of the input's files starts with it.
    pub shown: String,
    /// The same with the values of its variables, which must not be shown.
    pub unmasked: String,
    /// The name that the configuration gives the input.
    pub name: Option<String>,
    /// The date that the configuration gives the input, in seconds since 1970.
    pub date: Option<i64>,
}

impl Labels {
    /// Returns the real name of a file that messages call `name`.
    pub(super) fn unmask(&self, name: &str) -> String {
        name.strip_prefix(&self.shown).map_or_else(|| name.to_owned(), |rest| [&self.unmasked, rest].concat())
    }

    /// Returns the source that a reader's `source` stands for. Only a BGP table and a list of AS names take
    /// the user's name. Any other data names its own publisher, and its authority depends on that.
    pub(super) fn rename(&self, source: &Source) -> Option<Source> {
        let name = self.name.as_deref()?;
        // The end of a source's name is how a catalog tells its kind.
        let ending = match source.kind {
            SourceKind::BgpTable => BGP_TABLE.to_owned(),
            SourceKind::AsNames => source.kind.source_name(""),
            _ => return None,
        };
        Some(Source::of_routing(if name.ends_with(&ending) {
            name.to_owned()
        } else {
            format!("{name} {ending}")
        }))
    }
}
