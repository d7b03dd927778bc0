//! From all that was read to a catalog, whose tables are written on the way.

use std::collections::BTreeSet;

use anyhow::Result;
use rdap_edge::record::{ByClass, Class};
use rdap_edge::snapshot::{Authority, BlockSink, Catalog};
use rdap_edge::text::authority;

use super::routing::routing_tables;
use super::tables::tables;
use crate::format::Rank;
use crate::link::{self, AsNames, Linker, PersonalData, Routes};
use crate::registry::Registry;
use crate::staging::Intake;
use crate::terminal;

pub struct Options {
    /// A bad record is an error.
    pub strict: bool,
    pub personal_data: PersonalData,
    /// Before compression.
    pub block_bytes: usize,
}

impl Default for Options {
    /// `docs/performance.md` compares other sizes of block.
    fn default() -> Options {
        Options { strict: false, personal_data: PersonalData::default(), block_bytes: 24 << 10 }
    }
}

/// Links all that was read, and writes its tables.
pub fn compile(intake: &mut Intake, sink: &(impl BlockSink + Sync), options: &Options) -> Result<Catalog> {
    let sorting = terminal::count_progress("Sorting", intake.report.read);
    let settled = link::settle(intake)?;
    let routes = Routes::settle(&mut intake.routing, &mut intake.report);
    intake.report.ensure_sound(options.strict)?;
    let linker = Linker::new(&settled, options.personal_data)?;
    drop(sorting);

    let counts = ByClass::from_fn(|class| linker.count(class) as u64);
    intake.report.redacted_individuals = linker.redacted_individuals();
    let active = settled.of(Class::Network).iter().chain(settled.of(Class::Autnum)).filter(|it| it.is_active);
    let held: BTreeSet<_> = active
        .filter(|it| it.rank != Rank::RoutingRegistry)
        .filter_map(|it| it.publisher.registry())
        .collect();
    let mut bootstrap_services = std::mem::take(&mut intake.bootstrap_services);
    for bootstrap_service in &mut bootstrap_services {
        bootstrap_service.is_held =
            Registry::named_in(authority(&bootstrap_service.url)).is_some_and(|it| held.contains(&it));
    }
    let names = AsNames::new(settled.of(Class::Autnum), &intake.routing.names);
    let (tables, routed) = rayon::join(
        || tables(&linker, sink, options.block_bytes),
        || routing_tables(routes, &names, sink, options.block_bytes),
    );
    let (mut tables, (routing_tables, routing)) = (tables?, routed?);
    tables.extend(routing_tables);
    intake.report.inherited.absorb(linker.into_inherited());
    // Freeing ten million records takes seconds, which nothing has to wait for.
    rayon::spawn(|| drop(settled));
    let authority = |registry: Registry| Authority {
        registry: registry.name().into(),
        url: registry.facts().rdap_url.into(),
    };
    let authorities = Registry::ALL.map(authority).into();
    let catalog = Catalog {
        sources: intake.sources.dated(),
        counts,
        bootstrap_services,
        tables,
        authorities,
        routing,
        ..Catalog::default()
    };
    intake.report.objects = catalog.named_counts().collect();
    intake.report.kept = intake.report.objects.values().sum();
    Ok(catalog)
}
