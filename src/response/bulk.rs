//! Writes the JSON texts of a Bulk RDAP export (draft-nro-bulk-rdap-01): a metadata object, and then one
//! object for each record.

use super::conformance::Extension;
use super::{Context, Writer, format_time};
use crate::record::Undelegated;
use crate::resource::Range;
use crate::settings::Settings;
use crate::snapshot::{BlockId, Catalog, Format, Object};

/// The metadata member for what a snapshot holds besides objects: its format, the dates of its sources, and
/// the bootstrap services that it redirects to.
pub const BULK_EXTRAS: &str = "rdapEdge_snapshot";

fn write(base: &str, catalog: &Catalog, members: impl FnOnce(&mut Writer)) -> Vec<u8> {
    let settings = Settings::default();
    let mut writer = Writer::new(Context { base, url: base, settings: &settings, catalog: Some(catalog) });
    writer.is_bulk = true;
    writer.conformance.add(&[Extension::Bulk]);
    members(&mut writer);
    writer.finish()
}

/// Returns one object of an export. Its links start with `base`, which must need no escaping in JSON.
pub fn bulk_object(base: &str, catalog: &Catalog, object: &Object) -> Vec<u8> {
    write(base, catalog, |writer| writer.object_members(object, "$"))
}

/// Returns the metadata object, with which an export starts.
pub fn bulk_metadata(generation: BlockId, catalog: &Catalog, undelegated: &[Undelegated]) -> Vec<u8> {
    write("", catalog, |writer| {
        writer.conformance.add(&[Extension::Geofeed, Extension::Redacted, Extension::Rpki]);
        let json = &mut writer.json;
        // The id is shaped as a version 4 UUID, but is the same for every export of one generation.
        let id = generation.to_string();
        json.plain(
            "versionId",
            &[&id[2..10], "-", &id[10..14], "-4", &id[15..18], "-8", &id[19..22], "-", &id[22..]],
        );
        json.plain("producer", &["rdap-edge"]);
        let sources = || catalog.sources.iter().filter(|source| !source.kind.is_routing());
        let newest = sources().filter_map(|source| source.time).max();
        json.string("productionDate", &format_time(newest.unwrap_or(0)).unwrap_or_default());
        json.number(Some("objectCount"), catalog.counts.values().sum::<u64>());
        json.open_object(Some(BULK_EXTRAS));
        // Format 1 was linked by other rules, so a build must not take its export as finished.
        if catalog.format > Format::One {
            json.number(Some("format"), catalog.format.number());
        }
        super::sources::write_sources(json, sources());
        json.array("services", &catalog.bootstrap_services, |json, bootstrap_service| {
            json.open_array(None);
            json.open_array(None);
            bootstrap_service.ranges.iter().map(Range::to_string).for_each(|range| json.element(&range));
            json.close_array();
            json.open_array(None);
            json.element(&bootstrap_service.url);
            json.close_array();
            json.close_array();
        });
        let groups = undelegated.chunk_by(|a, b| (&a.source, a.reason) == (&b.source, b.reason));
        json.objects("undelegated", groups, |json, group| {
            json.string("source", &group[0].source);
            json.plain("reason", &[group[0].reason.name()]);
            json.strings("ranges", group.iter().map(|listed| listed.range.to_string()));
        });
        json.close_object();
    })
}
