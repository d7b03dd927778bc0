//! The search tree of a MaxMind database, over IPv6. IPv4 lies in `::/96`.

use std::io::Write;

use anyhow::{Context, Result};

use super::data::TOO_LARGE;

/// The zeros between the tree and the data.
const SEPARATOR_BYTES: u32 = 16;

#[derive(Clone, Copy, Default)]
pub enum Branch {
    #[default]
    Empty,
    Node(u32),
    /// An offset in the data section.
    Data(u32),
}

pub struct Tree {
    nodes: Vec<[Branch; 2]>,
    /// The nodes on the way to the last prefix, from the root. The next shares most of them.
    path: Vec<u32>,
    last: u128,
}

fn bit(address: u128, depth: usize) -> usize {
    (address >> (127 - depth) & 1) as usize
}

impl Tree {
    pub fn new() -> Tree {
        Tree { nodes: vec![Default::default()], path: vec![0], last: 0 }
    }

    /// No two prefixes may overlap, and none may be `::/0`.
    pub fn insert(&mut self, address: u128, length: usize, branch: Branch) {
        let shared = (address ^ self.last).leading_zeros() as usize;
        self.path.truncate((shared + 1).min(length).max(1));
        self.last = address;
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

    /// What stands at `::/96`.
    pub fn ipv4(&self) -> Branch {
        (0..96).fold(Branch::Node(0), |branch, _| match branch {
            Branch::Node(node) => self.nodes[node as usize][0],
            end => end,
        })
    }

    pub fn node_count(&self) -> u64 {
        self.nodes.len() as u64
    }

    /// Writes the nodes and the separator, and returns the bits of a record.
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
