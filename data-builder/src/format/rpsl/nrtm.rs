//! NRTMv4 snapshots: a JSON header, then each RPSL object as a JSON string.

use anyhow::{Result, bail};
use serde_json::Value;

use crate::format::value::clean;
use crate::staging::{Intake, Parsed, bad};
use crate::syntax::paragraphs::Attributes;

/// The source that the header names.
pub fn header(header: &Value) -> Result<String> {
    if header["type"] != "snapshot" {
        bail!("this NRTMv4 file is a {}, and only a snapshot holds a whole database", header["type"]);
    }
    Ok(clean(header["source"].as_str().unwrap_or(super::DEFAULT_SOURCE)).to_uppercase())
}

pub fn object(document: &Value, source: &str, intake: &mut Intake) -> Parsed {
    let text = document["object"].as_str().ok_or_else(|| bad("the record has no `object` string"))?;
    super::object(&Attributes::parse(text.trim_start(), intake)?, source, intake)
}
