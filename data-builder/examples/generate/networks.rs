//! Generates the hierarchy of networks. It has up to eight levels, a few networks have most of the children,
//! and some ranges are no prefix or overlap their neighbour.

use fastrand::Rng;
use rdap_edge::resource::{Range, Space};

const LEVELS: u8 = 8;
const TOP_BLOCKS: usize = 200;

/// One generated network.
pub struct Network {
    /// The network's addresses.
    pub range: Range,
    /// The holder's number. It is chosen at depth 1, and inherited below that.
    pub holder: usize,
    /// How far down the network is: 0 for a registry's own block, 1 for an allocation, and more for an
    /// assignment.
    pub depth: u8,
}

struct Tree<'a> {
    rng: &'a mut Rng,
    space: Space,
    holders: usize,
    networks: Vec<Network>,
}

/// Returns up to `ipv4` and `ipv6` networks, parents first, shared among this many holders.
pub fn generate(rng: &mut Rng, ipv4: usize, ipv6: usize, holders: usize) -> Vec<Network> {
    let mut tree = Tree { rng, space: Space::V4, holders, networks: Vec::new() };
    for (space, count, first, host_bits) in
        [(Space::V4, ipv4, 1 << 24, 24), (Space::V6, ipv6, 0x2400 << 112, 110)]
    {
        tree.space = space;
        let goal = tree.networks.len() + count;
        for block in 0..TOP_BLOCKS {
            let share = (goal - tree.networks.len()).div_ceil(TOP_BLOCKS - block);
            tree.fill(first + ((block as u128) << host_bits), host_bits, share, 0, 0);
        }
    }
    tree.networks
}

impl Tree<'_> {
    /// Adds a network of `host_bits` that starts at `first`, and up to `budget - 1` descendants.
    fn fill(&mut self, first: u128, host_bits: u32, budget: usize, depth: u8, mut holder: usize) {
        if budget == 0 {
            return;
        }
        if depth == 1 {
            // Holder 0 ends up with about a fifth of all networks.
            let skewed = (self.holders as f64 * self.rng.f64().powi(3)) as usize;
            holder = if self.rng.u8(..6) == 0 { 0 } else { skewed };
        }
        let size = 1u128 << host_bits;
        // Of the assignments without children, 1% run past their prefix and 3% stop short of its end.
        let last = match self.rng.u8(..100) {
            0 if budget == 1 && depth > 1 => first + size + size / 2,
            1..4 if budget == 1 && depth > 1 => first + size - size / 4 - 1,
            _ => first + size - 1,
        };
        self.networks.extend(Range::new(self.space, first, last).map(|range| Network {
            range,
            holder,
            depth,
        }));
        let goal = self.networks.len() + budget - 1;
        if budget == 1 || depth + 1 == LEVELS || host_bits < 2 {
            return;
        }

        let breadth = if depth == 0 { 0.5 } else { (0.25 + self.rng.f64()).min(1.0) };
        let wanted = ((budget - 1) as f64).powf(breadth).ceil() as usize;
        let slot_bits = (wanted.next_power_of_two().ilog2() + self.rng.u32(0..2)).clamp(1, host_bits - 1);
        // IPv6 is delegated in large steps.
        let child_bits = host_bits
            - if self.space == Space::V6 { slot_bits.next_multiple_of(4) + 4 } else { slot_bits }
                .min(host_bits);
        let children = wanted.min(1 << slot_bits);
        for child in 0..children {
            let (left, siblings) = (goal - self.networks.len(), children - child);
            // Most children get less than an even share, and a few get many times that.
            let share = (left as f64 / siblings as f64 * 0.4 / self.rng.f64().max(0.003).powf(0.65)) as usize;
            let share = if siblings == 1 { left } else { share.max(1).min(left) };
            let slot = ((child << slot_bits) / children) as u128;
            self.fill(first + (slot << (host_bits - slot_bits)), child_bits, share, depth + 1, holder);
        }
    }
}
