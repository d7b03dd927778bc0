//! Writes an object's remarks: its source's own, and then what the mirror has to say about it.

use super::Writer;
use super::json::Json;
use super::marks::BULK_OTHER_SOURCES;
use super::provenance::{Provenance, THIN_REMARK, WITHHELD_REMARK};
use super::writer::Truncation;
use crate::query::FieldSet;
use crate::record::Class;
use crate::snapshot::Object;

/// The title of the remark that says where an object came from.
pub const SOURCE_REMARK: &str = "Source";
const TRUNCATED: &str = "object truncated due to excessive load";
const WITHHELD: &str =
    "The source withholds contacts or their details. What it wrote in their place is left out.";

/// The title of the remark that says which AS a statistics holder is named after.
pub const INFERRED_REMARK: &str = "Inferred name";

fn remark(json: &mut Json, title: &str, kind: Option<&str>, lines: &[impl AsRef<str>]) {
    json.open_object(None);
    json.string("title", title);
    json.string("type", kind.unwrap_or_default());
    json.strings("description", lines);
    json.close_object();
}

impl Writer<'_> {
    /// Writes `remarks`. Below the full field set, it has only the truncations.
    pub(super) fn remarks(
        &mut self,
        object: &Object,
        provenance: Option<Provenance>,
        truncations: &[Truncation],
    ) {
        let record = &object.record;
        self.json.open_array(Some("remarks"));
        if self.field_set == FieldSet::Full {
            record.remarks.iter().for_each(|own| remark(&mut self.json, &own.title, None, &own.lines));
            if let Some(number) = record.card().and_then(|card| card.named_after) {
                self.inferred_remark(&record.handle(), number);
            }
            let json = &mut self.json;
            let nested = object.cards.iter().flatten().filter(|_| !self.is_bulk);
            if record.is_withheld || record.card().into_iter().chain(nested).any(|card| card.is_withheld) {
                remark(json, WITHHELD_REMARK, None, &[WITHHELD]);
            }
            if let Some(provenance) =
                provenance.filter(|provenance| !self.is_bulk && provenance.is_thin(object))
            {
                remark(json, THIN_REMARK, None, &[provenance.thin_line(record)]);
            }
            remark(json, SOURCE_REMARK, None, &[&record.source]);
        }
        let json = &mut self.json;
        truncations
            .iter()
            .for_each(|Truncation { title, lines }| remark(json, title, Some(TRUNCATED), lines));
        json.close_array();
        if self.is_bulk {
            json.strings(BULK_OTHER_SOURCES, &record.other_sources);
        }
    }

    /// Writes the remark that says that the entity with this handle has the name of the AS with this number.
    /// Programs take the AS from the remark's link. An export has a member of the entity for that instead.
    pub(super) fn inferred_remark(&mut self, handle: &str, number: u32) {
        let line = format!(
            "The name is that of AS{number}, which the registry's statistics give to the same holder. \
             The registry may call the holder otherwise."
        );
        self.json.open_object(None);
        self.json.string("title", INFERRED_REMARK);
        self.json.strings("description", [line]);
        if !self.is_bulk {
            let autnum = self.range_url(Class::Autnum, &number.to_string(), None);
            self.json.open_array(Some("links"));
            self.link(&self.named_url(Class::Entity, handle), "related", &[&autnum]);
            self.json.close_array();
        }
        self.json.close_object();
    }
}
