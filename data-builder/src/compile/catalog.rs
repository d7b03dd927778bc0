//! Runs the steps from all that was read to the catalog, and writes the tables on the way.

use std::collections::BTreeSet;

use anyhow::Result;
use rdap_edge::record::{ByClass, Class};
use rdap_edge::snapshot::{Authority, BlockSink, Catalog};
use rdap_edge::text::authority;

use super::names::{Gathered, announced_space, write_name_tables};
use super::personal_data::recorded_personal_data;
use super::ranges::{merge_undelegated, write_range_tables};
use super::routing::{RoutingTables, write_routing_tables};
use super::tables::write_tables;
use super::trust_anchors::{Registrations, outside_trust_anchors};
use super::withheld::write_withheld_table;
use crate::format::Rank;
use crate::link::{self, AsNames, Linker, PersonalData, Redactor, Routes, Validation, Withheld};
use crate::registry::Registry;
use crate::staging::Intake;
use crate::terminal;

/// The choices that shape a snapshot, once its inputs are read.
pub struct Options {
    /// Whether a bad record fails the build.
    pub strict: bool,
    /// How much the snapshot keeps of an individual.
    pub personal_data: PersonalData,
    /// The handles and resources whose names and contact details are left out.
    pub withhold: Vec<Withheld>,
    /// The size that a leaf aims for, before compression.
    pub block_bytes: usize,
}

impl Default for Options {
    /// Returns the command's defaults. `docs/performance.md` compares other sizes of block.
    fn default() -> Options {
        Options {
            strict: false,
            personal_data: PersonalData::default(),
            withhold: Vec::new(),
            block_bytes: 24 << 10,
        }
    }
}

/// Merges and links all that `intake` has, writes the blocks to `sink`, and returns the catalog that names
/// them. The records are taken out of `intake`, and its report is completed.
pub fn compile(intake: &mut Intake, sink: &(impl BlockSink + Sync), options: &Options) -> Result<Catalog> {
    let sorting = terminal::count_progress("Sorting", intake.report.read);
    intake.choose_editions();
    let exports_of_unknown_scope = std::mem::take(&mut intake.rpki.exports_of_unknown_scope);
    let mut merged = link::merge_inputs(intake, &options.withhold)?;
    let redactor = link::learn_details(&mut merged, &intake.routing.names, options.personal_data)?;
    redact_outside_records(intake, &redactor);
    let mut routes = Routes::merge(&mut intake.routing, &mut intake.report);
    if options.strict {
        intake.report.ensure_no_bad_records()?;
    }
    let linker = Linker::new(&merged, &redactor)?;
    drop(sorting);

    let counts = ByClass::from_fn(|class| linker.count(class) as u64);
    intake.report.redacted_individuals = linker.redacted_individuals();
    let personal_data = Some(recorded_personal_data(options.personal_data, merged.of(Class::Entity))?);
    // The mirror holds an RIR if it has any active resource from it. That decides which lookups redirect.
    let active =
        merged.of(Class::Network).iter().chain(merged.of(Class::Autnum)).filter(|staged| staged.is_active);
    let held: BTreeSet<_> = active
        .filter(|staged| staged.rank != Rank::RoutingRegistry)
        .filter_map(|staged| staged.publisher.registry())
        .collect();
    let mut bootstrap_services = std::mem::take(&mut intake.bootstrap_services);
    for bootstrap_service in &mut bootstrap_services {
        bootstrap_service.is_held = Registry::of_host(authority(&bootstrap_service.url))
            .is_some_and(|registry| held.contains(&registry));
    }
    let redact_name = |name| redactor.as_name(name);
    let names = AsNames::new(merged.of(Class::Autnum), &intake.routing.names).redacted_by(&redact_name);
    let (mut sources, undelegated) =
        (intake.sources.dated(), merge_undelegated(std::mem::take(&mut intake.undelegated)));
    redactor.sources(&mut sources);
    let registrations = Registrations {
        networks: merged.of(Class::Network),
        undelegated: &undelegated,
        bootstrap_services: &bootstrap_services,
    };
    let outside = outside_trust_anchors(&sources, &registrations, &mut intake.report)?;
    let (mut gathered, mut announced) = (Gathered::new(&redactor), Default::default());
    let (tables, routed) = rayon::join(
        || write_tables(&linker, &mut gathered, sink, options.block_bytes),
        || {
            if counts[Class::Roa] > 0 && routes.iter().next().is_some() {
                routes.validate(Validation::new(merged.of(Class::Roa), &outside)?);
            }
            announced = announced_space(&routes);
            write_routing_tables(routes, &names, sink, options.block_bytes)
        },
    );
    let (mut tables, RoutingTables { tables: routing_tables, counts: routing }) = (tables?, routed?);
    tables.extend(routing_tables);
    let named = gathered.finish(names.listed, &announced);

    tables.extend(write_range_tables(&undelegated, &outside, sink, options.block_bytes)?);
    tables.extend(write_withheld_table(
        &options.withhold,
        linker.withholding_outcome(),
        sink,
        options.block_bytes,
        &mut intake.report,
    )?);
    for file in exports_of_unknown_scope.iter().filter(|_| routing.routes() > 0) {
        intake.report.warnings.add(format_args!(
            "{file}: the export names no trust anchor, so every route that it has no payload for is shown as \
             not-found, which is true only if it has all of the RPKI"
        ));
    }
    intake.report.inherited.absorb(linker.into_inherited());
    // Freeing ten million records takes seconds, which nothing has to wait for.
    rayon::spawn(|| drop(merged));
    tables.extend(write_name_tables(&named, sink, options.block_bytes)?);
    let authority = |registry: Registry| Authority {
        registry: registry.name().into(),
        url: registry.facts().rdap_url.into(),
    };
    let authorities = Registry::ALL.map(authority).into();
    let catalog = Catalog {
        sources,
        counts,
        bootstrap_services,
        tables,
        authorities,
        routing,
        personal_data,
        ..Catalog::default()
    };
    intake.report.objects = catalog.named_counts().collect();
    intake.report.kept = intake.report.objects.values().sum();
    Ok(catalog)
}

/// Redacts the texts that belong to no record: the AS names, the sources of route objects and of undelegated
/// ranges, and the URLs to which lookups are redirected.
fn redact_outside_records(intake: &mut Intake, redactor: &Redactor) {
    redactor.as_names(&mut intake.routing.names, &mut intake.report);
    for (source, mut routes) in std::mem::take(&mut intake.routing.registered) {
        let known = intake.routing.registered.entry(redactor.source_name(source)).or_default();
        routes.append(known);
        *known = routes;
    }
    for listed in &mut intake.undelegated {
        listed.source = redactor.source_name(std::mem::take(&mut listed.source));
    }
    intake.bootstrap_services.retain(|service| !redactor.is_revealing(&service.url));
}
