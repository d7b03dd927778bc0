//! Adds the editions that were chosen to the rest of an [`Intake`], and dates their sources by them.

use rdap_edge::snapshot::{SourceKind, SourcePart};

use super::choice;
use super::dump::{self, Settled};
use super::edition::Edition;
use super::intake::{Intake, append};
use crate::registry::Source;

impl Intake {
    /// Adds the records of the editions that are to be used to the others, and leaves out the outdated ones.
    /// This must follow the last input.
    pub fn choose_editions(&mut self) {
        let Settled { editions, details } =
            dump::settle(std::mem::take(&mut self.editions), &self.rpki.objects, &mut self.report);
        for Edition { source, file, time, scopes, contents, .. } in &editions {
            self.sources.note_edition(source, *time);
            // An export of ASPAs alone says nothing about which routes the RPKI covers.
            if !contents.is_empty() && (source.kind != SourceKind::Rpki || contents.has_roas()) {
                let parts = scopes.iter().map(|scope| SourcePart { scope: scope.clone(), time: *time });
                self.sources.note_parts(source, parts.collect());
                if source.kind == SourceKind::Rpki && scopes.is_empty() {
                    self.rpki.exports_of_unknown_scope.push(file.clone());
                }
            }
        }
        if let Some(rpki_time) = self.sources.time_of(Source::rpki()) {
            choice::warn_of_distant_tables(&editions, rpki_time, &mut self.report);
        }
        if !details.is_empty() {
            self.sources.note_edition(Source::rpki(), None);
        }
        append(&mut self.rpki.objects, details);
        for Edition { contents, .. } in editions {
            contents.rows.into_iter().for_each(|(class, staged)| self.records[class].push(staged));
            append(&mut self.rpki.payloads, contents.payloads);
            append(&mut self.rpki.objects, contents.rpki_objects);
            append(&mut self.routing.announced, contents.announced);
            append(&mut self.undelegated, contents.undelegated);
            append(&mut self.routing.names, contents.names);
        }
    }
}
