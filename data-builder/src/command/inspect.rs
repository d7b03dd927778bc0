//! `rdap-edge inspect`, which describes a snapshot. It gathers one [`Description`], and prints that as text
//! or JSON.

use std::collections::BTreeMap;
use std::fmt::Write;

use anyhow::Result;
use indicatif::{HumanBytes, HumanCount};
use rdap_edge::response::{format_time, sources_json};
use rdap_edge::snapshot::{Format, Section, Source, Table};
use serde::Serialize;

use super::location::SnapshotArgument;
use crate::store::Directory;
use crate::store::walk;
use crate::terminal::{pretty_json, printable};

/// The arguments of `inspect`.
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    snapshot: SnapshotArgument,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// What is printed about a snapshot. The names of the fields are the members of the JSON.
#[derive(Serialize)]
struct Description {
    generation: String,
    format: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    advice: Option<&'static str>,
    /// The date of each source, by its name.
    sources: BTreeMap<String, Option<String>>,
    /// The sources as `/health` lists them, each with its kind and its dated parts.
    source_details: serde_json::Value,
    objects: BTreeMap<&'static str, u64>,
    redirects: Vec<String>,
    tables: Vec<TableSize>,
}

#[derive(Default, Serialize)]
struct TableSize {
    name: String,
    rows: u64,
    blocks: u64,
    bytes: u64,
}

/// Returns the description of the snapshot's live generation.
pub fn run(arguments: &Arguments) -> Result<String> {
    let directory = Directory::open(&arguments.snapshot.path()?)?;
    let (generation, catalog) = directory.live()?;
    let redirects: std::collections::BTreeSet<_> =
        catalog.bootstrap_services.iter().map(|service| service.url.clone()).collect();
    let description = Description {
        generation: generation.to_string(),
        format: catalog.format.number(),
        advice: catalog.format.advice(),
        sources: catalog
            .sources
            .iter()
            .map(|source| (source.name.clone(), source.time.and_then(format_time)))
            .collect(),
        source_details: sources_json(&catalog.sources),
        objects: catalog.named_counts().collect(),
        redirects: redirects.into_iter().collect(),
        tables: catalog
            .tables
            .iter()
            .filter(|table| !table.is_empty())
            .map(|table| measure(&directory, catalog.format, table))
            .collect::<Result<_>>()?,
    };
    if arguments.json { pretty_json(&description) } else { Ok(describe(&description, &catalog.sources)?) }
}

/// Counts a table's rows, and the blocks below its root with their compressed bytes. The root itself is part
/// of the catalog.
fn measure(directory: &Directory, format: Format, table: &Table) -> Result<TableSize> {
    let mut ids = Vec::new();
    walk::descend(directory, format, &table.root, &mut |id, _| {
        ids.push(id);
        true
    })?;
    Ok(TableSize {
        name: table.id.to_string(),
        rows: table
            .root
            .section(Section::Rows)
            .map(|at| Ok(format.child(&table.root, at)?.rows))
            .sum::<Result<_>>()?,
        blocks: ids.len() as u64,
        bytes: ids.iter().map(|&id| directory.size(id)).sum::<Result<_>>()?,
    })
}

fn describe(description: &Description, sources: &[Source]) -> Result<String, std::fmt::Error> {
    let count = |count: u64| HumanCount(count).to_string();
    let mut text = format!("Generation {}, format {}\n", description.generation, description.format);
    if let Some(advice) = description.advice {
        writeln!(text, "{advice}")?;
    }
    text.push_str("\nSources\n");
    let date = |time: Option<i64>| time.and_then(format_time).unwrap_or_else(|| "undated".to_owned());
    for source in sources {
        let stale = source.stale_since.and_then(format_time).map(|since| format!(", stale since {since}"));
        writeln!(text, "  {:40}{}{}", printable(&source.name), date(source.time), stale.unwrap_or_default())?;
        for part in &source.parts {
            let (_, scope) = part.scope.member();
            writeln!(text, "    {:38}{}", printable(scope), date(part.time))?;
        }
    }
    for url in &description.redirects {
        writeln!(text, "  redirects to {}", printable(url))?;
    }
    text.push_str("\nObjects\n");
    for (class, &objects) in description.objects.iter().filter(|(_, objects)| **objects > 0) {
        writeln!(text, "  {class:40}{:>12}", count(objects))?;
    }
    write!(text, "\n{:42}{:>12}{:>10}{:>13}", "Tables", "rows", "blocks", "size")?;
    let sum = |of: fn(&TableSize) -> u64| description.tables.iter().map(of).sum();
    let total = TableSize {
        name: "all".into(),
        rows: sum(|table| table.rows),
        blocks: sum(|table| table.blocks),
        bytes: sum(|table| table.bytes),
    };
    for TableSize { name, rows, blocks, bytes } in description.tables.iter().chain([&total]) {
        write!(
            text,
            "\n  {:40}{:>12}{:>10}{:>13}",
            printable(name),
            count(*rows),
            count(*blocks),
            HumanBytes(*bytes).to_string()
        )?;
    }
    Ok(text)
}
