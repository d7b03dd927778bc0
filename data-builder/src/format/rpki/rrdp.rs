//! RRDP snapshots (RFC 8182): every object of a repository, in Base64.

use anyhow::Result;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rdap_edge::text::quote;

use super::signed;
use crate::format::value;
use crate::staging::{Intake, Skip, bad};
use crate::syntax::xml::Document;

pub fn read(document: &mut Document, intake: &mut Intake) -> Result<()> {
    while let Some(element) = document.next_named(&["publish"])? {
        intake.record(element.line, |intake| {
            let uri = value::url(element.attribute("uri"))?;
            let base64: String = element.text.split_ascii_whitespace().collect();
            let kept = match STANDARD.decode(base64) {
                Ok(der) if der.is_empty() => Err(Skip::Unserved("empty objects in RRDP snapshots".into())),
                Ok(der) => signed::object(&der, &uri, "", intake),
                Err(_) => Err(bad("the content is not Base64")),
            };
            let file = uri.rsplit('/').next().unwrap_or_default();
            kept.map_err(|skip| {
                if let Skip::Bad(cause) = skip { bad(format_args!("{}: {cause}", quote(file))) } else { skip }
            })
        });
    }
    Ok(())
}
