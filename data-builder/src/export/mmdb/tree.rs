//! The search tree of a MaxMind database.
//!
//! It is a binary trie over IPv6 addresses, in which IPv4 lies in `::/96`. A reader starts at node 0, and
//! follows the left or right branch for each bit of its address until a branch leads to data or to nothing.

use std::io::Write;

use anyhow::{Context, Result};

use super::data::TOO_LARGE;

/// The number of zero bytes between the tree and the data section.
const SEPARATOR_BYTES: u32 = 16;

/// The place that one side of a node leads to. The specification calls it a record.
#[derive(Clone, Copy, Default)]
pub enum Branch {
    /// Nothing is known of these addresses.
    #[default]
    Empty,
    /// The node with this index, which tests the next bit.
    Node(u32),
    /// The value at this offset in the data section.
    Data(u32),
}

/// A search tree, which is built in memory.
pub struct Tree {
    nodes: Vec<[Branch; 2]>,
    /// The nodes on the way from the root to the prefix that was last inserted. Prefixes come in order, so
    /// the next one shares most of them and need not start at the root.
    path: Vec<u32>,
    last_address: u128,
}

fn bit(address: u128, depth: usize) -> usize {
    (address >> (127 - depth) & 1) as usize
}

impl Tree {
    /// Returns a tree whose root leads nowhere.
    pub fn new() -> Tree {
        Tree { nodes: vec![Default::default()], path: vec![0], last_address: 0 }
    }

    /// Makes the prefix of `length` bits at `address` lead to `branch`. No two prefixes may overlap, and none
    /// may be `::/0`.
    pub fn insert(&mut self, address: u128, length: usize, branch: Branch) {
        let shared = (address ^ self.last_address).leading_zeros() as usize;
        self.path.truncate((shared + 1).min(length).max(1));
        self.last_address = address;
        loop {
            let (depth, count) = (self.path.len() - 1, self.nodes.len() as u32);
            let slot = &mut self.nodes[self.path[depth] as usize][bit(address, depth)];
            match *slot {
                _ if depth + 1 >= length => return *slot = branch,
                Branch::Node(node) => self.path.push(node),
                _ => {
                    *slot = Branch::Node(count);
                    self.path.push(count);
                    self.nodes.push(Default::default());
                }
            }
        }
    }

    /// Returns the branch at `::/96`, under which all of IPv4 lies.
    pub fn ipv4(&self) -> Branch {
        (0..96).fold(Branch::Node(0), |branch, _| match branch {
            Branch::Node(node) => self.nodes[node as usize][0],
            end => end,
        })
    }

    /// Returns the number of nodes, counting the root.
    pub fn node_count(&self) -> u64 {
        self.nodes.len() as u64
    }

    /// Writes the nodes and the separator. Returns the metadata's `record_size`: the bits that each branch
    /// takes, which are the fewest of 24, 28 and 32 that reach the end of the data.
    pub fn write(&self, data_bytes: u32, out: &mut impl Write) -> Result<u64> {
        let highest = u32::try_from(self.node_count() + u64::from(SEPARATOR_BYTES) + u64::from(data_bytes));
        let highest = highest.ok().context(TOO_LARGE)?;
        let bits = [24, 28].into_iter().find(|bits| highest >> bits == 0).unwrap_or(32);
        let count = self.nodes.len() as u32;
        for node in &self.nodes {
            let [left, right] = node.map(|branch| match branch {
                Branch::Empty => count.to_be_bytes(),
                Branch::Node(node) => node.to_be_bytes(),
                Branch::Data(offset) => (count + SEPARATOR_BYTES + offset).to_be_bytes(),
            });
            let middle = [left[0] << 4 | right[0]];
            let parts: [&[u8]; 3] = match bits {
                24 => [&left[1..], &[], &right[1..]],
                28 => [&left[1..], &middle, &right[1..]],
                _ => [&left, &[], &right],
            };
            parts.iter().try_for_each(|part| out.write_all(part))?;
        }
        out.write_all(&[0; SEPARATOR_BYTES as usize])?;
        Ok(bits)
    }
}
