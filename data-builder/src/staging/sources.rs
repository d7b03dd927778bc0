//! The sources that records came from, and how old each is.

use std::collections::BTreeMap;

use rdap_edge::snapshot;

use crate::registry::Source;

#[derive(Default)]
pub struct Sources(BTreeMap<Source, Age>);

#[derive(Clone, Copy, Default)]
struct Age {
    declared: Declared,
    newest_change: Option<i64>,
}

/// What a header says. Of several, the greatest counts.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Declared {
    #[default]
    Nothing,
    Undated,
    Date(i64),
}

impl Sources {
    pub fn note_change(&mut self, source: &Source, time: Option<i64>) {
        match self.0.get_mut(source) {
            Some(age) => age.newest_change = age.newest_change.max(time),
            None => _ = self.0.insert(source.clone(), Age { newest_change: time, ..Age::default() }),
        }
    }

    pub fn declare(&mut self, source: &Source, time: Option<i64>) {
        let age = self.0.entry(source.clone()).or_default();
        age.declared = age.declared.max(time.map_or(Declared::Undated, Declared::Date));
    }

    pub fn absorb(&mut self, other: Sources) {
        for (source, Age { declared, newest_change }) in other.0 {
            let age = self.0.entry(source).or_default();
            *age = Age {
                declared: age.declared.max(declared),
                newest_change: age.newest_change.max(newest_change),
            };
        }
    }

    /// Lists the sources for the catalog, in the order of their names.
    pub fn dated(&self) -> Vec<snapshot::Source> {
        let source = |(source, age): (&Source, &Age)| snapshot::Source {
            name: source.name.clone(),
            kind: source.kind,
            registry: source.authority().map(|registry| registry.name().to_owned()),
            time: match age.declared {
                Declared::Nothing => age.newest_change,
                Declared::Undated => None,
                Declared::Date(time) => Some(time),
            },
        };
        self.0.iter().map(source).collect()
    }
}
