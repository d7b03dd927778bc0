//! Decides what the catalog records about individuals, for `publish` to compare.

use anyhow::Result;
use rdap_edge::record::Kind;
use rdap_edge::snapshot::PersonalData;

use crate::staging::Staged;

/// Returns the build's own setting, unless the `entities` come from the export of a snapshot that dropped
/// individuals' names. A build cannot bring those back, so it shows no more than that snapshot did.
pub fn recorded_personal_data(setting: PersonalData, entities: &[Staged]) -> Result<PersonalData> {
    if setting != PersonalData::Names {
        return Ok(setting);
    }
    let mut has_dropped_name = false;
    for staged in entities.iter().filter(|staged| staged.is_from_database()) {
        let record = staged.record()?;
        let Some(card) = record.card().filter(|card| !card.redacted.on_request) else { continue };
        if card.kind == Kind::Individual && card.own_name().is_some() {
            return Ok(setting);
        }
        has_dropped_name |= card.redacted.name;
    }
    Ok(if has_dropped_name { PersonalData::Nothing } else { setting })
}
