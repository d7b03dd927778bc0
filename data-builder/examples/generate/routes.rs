//! Writes a BGP table and route objects for the generated networks.

use std::collections::HashSet;
use std::io::Write;

use anyhow::Result;
use fastrand::Rng;
use rdap_edge::resource::Space;

use crate::networks::Network;

/// Writes `count` distinct routes. As in the real data, most are only registered, some are only
/// announced, and a few have another origin than their holder.
pub fn write(
    networks: &[Network],
    count: usize,
    mut table: impl Write,
    mut objects: impl Write,
) -> Result<()> {
    let mut rng = Rng::with_seed(6811);
    let mut seen = HashSet::with_capacity(count);
    let prefixes =
        networks.iter().filter(|network| network.depth > 0 && network.range.prefix_length().is_some());
    for &Network { range, holder, .. } in prefixes.cycle() {
        if seen.len() == count {
            break;
        }
        let origin = if rng.u8(..20) == 0 { rng.u32(1..400_000) } else { holder as u32 + 1 };
        if !seen.insert((range, origin)) {
            continue;
        }
        let kind = rng.u8(..10);
        if kind < 3 {
            writeln!(table, "{origin}\t{range}\t{}", rng.u16(5..400))?;
        }
        if kind > 0 {
            let class = if range.space() == Space::V6 { "route6" } else { "route" };
            writeln!(objects, "{class}: {range}\norigin: AS{origin}\nsource: GEN\n")?;
        }
    }
    table.flush()?;
    Ok(objects.flush()?)
}
