//! What one part holds.

use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

/// Agents by kind, with their size and sums.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Load {
    /// A kind and its agents, never zero, in no order.
    pub entries: Vec<(usize, u64)>,
    pub size: u64,
    pub sums: Vec<i64>,
}

impl Load {
    pub fn empty(input: &Presolved) -> Self {
        Self { entries: Vec::new(), size: 0, sums: vec![0; input.attributes] }
    }

    pub fn of(input: &Presolved, held: &[u64]) -> Self {
        let mut load = Self::empty(input);
        for (kind, &agents) in held.iter().enumerate() {
            load.put(input, kind, agents);
        }
        load
    }

    pub fn agents(&self, kind: usize) -> u64 {
        self.entries.iter().find(|entry| entry.0 == kind).map_or(0, |entry| entry.1)
    }

    /// Returns the entries that it had to search.
    pub fn put(&mut self, input: &Presolved, kind: usize, agents: u64) -> u64 {
        if agents == 0 {
            return 0;
        }
        self.size += agents;
        shift(&mut self.sums, input.row(kind), agents as i64);
        let searched = if agents == input.counts[kind] { 0 } else { self.entries.len() };
        match self.entries[..searched].iter_mut().find(|entry| entry.0 == kind) {
            Some(entry) => entry.1 += agents,
            None => self.entries.push((kind, agents)),
        }
        searched as u64
    }

    /// Takes agents out of the entry at `index`. If that empties it, the last takes its place.
    pub fn take(&mut self, input: &Presolved, index: usize, agents: u64) {
        let entry = &mut self.entries[index];
        entry.1 -= agents;
        self.size -= agents;
        shift(&mut self.sums, input.row(entry.0), -(agents as i64));
        if entry.1 == 0 {
            self.entries.swap_remove(index);
        }
    }

    pub fn fits(&self, supply: &[u64]) -> bool {
        self.entries.iter().all(|&(kind, agents)| agents <= supply[kind])
    }

    pub fn worth(&self, prices: &[f64]) -> f64 {
        self.entries.iter().map(|&(kind, agents)| prices[kind] * agents as f64).sum()
    }
}

/// Adds copies of a row to sums. The totals were checked, so wrapping gives the exact result.
#[inline]
pub(super) fn shift(sums: &mut [i64], row: &[i64], agents: i64) {
    for (sum, value) in sums.iter_mut().zip(row) {
        *sum = sum.wrapping_add(value.wrapping_mul(agents));
    }
}

/// A number of agents to move, from 1 to `most`: mostly one, and otherwise of any magnitude.
pub(super) fn stride(rng: &mut crate::base::random::Rng, most: u64) -> u64 {
    if most == 1 || rng.u8(..4) > 0 {
        return 1;
    }
    let top = 2_u64 << rng.u32(..=most.ilog2());
    rng.u64(top / 2..=top).min(most)
}

/// An index below `len`, the same whatever the width of `usize`.
pub(super) fn pick(rng: &mut crate::base::random::Rng, len: usize) -> usize {
    rng.u32(..len as u32) as usize
}
