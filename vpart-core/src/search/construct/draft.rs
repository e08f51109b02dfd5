//! A partial partition, as list scheduling builds it. It knows how much of a kind each part can
//! still take, so that the agents who are left can bring every part up to its least size.

use super::gauge::{capacities, distinct_parts};
use crate::base::error::Limit;
use crate::base::lists::Lists;
use crate::base::meter::Meter;
use crate::model::Share;
use crate::presolve::Presolved;
use crate::search::allocation::sizes_for;
use alloc::vec;
use alloc::vec::Vec;
use hashbrown::HashSet;

pub(super) struct Draft<'a> {
    pub input: &'a Presolved,
    sums: Vec<i64>,
    pub sizes: Vec<u64>,
    /// The least and the most agents of each part. Where sizes have gaps, one range is chosen.
    pub ranges: Vec<(u64, u64)>,
    /// The agents that are left, beyond those that the least sizes still need.
    spare: u64,
    taken: Taken,
    /// Whether only the sizes limit what a part takes.
    is_plain: bool,
    pub shares: Vec<Share>,
}

impl<'a> Draft<'a> {
    /// As far as the sizes allow, all but the first `used` parts stay empty.
    pub fn new(input: &'a Presolved, used: usize, meter: &Meter<'_>) -> Result<Self, Limit> {
        let p = input.parts();
        let mut ranges: Vec<_> =
            input.sizes.rules.iter().map(|rule| (rule.least, rule.most)).collect();
        if (used < p || !input.sizes.are_intervals())
            && let Some(chosen) = sizes_for(input, used, &mut meter.rng())
        {
            for (k, (range, size)) in ranges.iter_mut().zip(chosen).enumerate() {
                let ranges = input.sizes.set(k).ranges();
                let around = ranges[ranges.partition_point(|range| range.1 < size)];
                *range = if k >= used && size == 0 { (0, 0) } else { around };
            }
        }
        let mut shares = Vec::new();
        meter.limits().reserve(&mut shares, most_shares(input) as usize)?;
        Ok(Self {
            input,
            sums: meter.limits().zeroed(p * input.attributes)?,
            sizes: vec![0; p],
            spare: input.agents.saturating_sub(ranges.iter().map(|range| range.0).sum()),
            ranges,
            is_plain: input.rules.is_empty()
                && distinct_parts(input).all(|k| capacities(input, k).is_empty()),
            taken: Taken::new(input.rules.cliques()),
            shares,
        })
    }

    #[inline]
    pub fn sums(&self, k: usize) -> &[i64] {
        &self.sums[k * self.input.attributes..][..self.input.attributes]
    }

    pub fn spare(&self) -> u64 {
        self.spare
    }

    /// The agents that part `k` lacks of its least size.
    #[inline]
    pub fn lack(&self, k: usize) -> u64 {
        self.ranges[k].0.saturating_sub(self.sizes[k])
    }

    /// The agents that part `k` can still take. It never grows.
    #[inline]
    pub fn seats(&self, k: usize) -> u64 {
        self.ranges[k].1.saturating_sub(self.sizes[k]).min(self.lack(k) + self.spare)
    }

    /// Whether part `k` holds an agent that `kind` must be apart from.
    #[inline]
    pub fn clashes(&self, kind: usize, k: usize) -> bool {
        self.input.rules.cliques_of(kind).iter().any(|&clique| self.taken.has(clique, k))
    }

    /// Reads the cliques of some kinds ahead, so that their cache misses overlap.
    pub fn prefetch(&self, kinds: &[u32]) {
        let cliques = kinds.iter().flat_map(|&kind| self.input.rules.cliques_of(kind as usize));
        core::hint::black_box(
            cliques.fold(0, |any, &clique| any | self.taken.first[clique as usize][0]),
        );
    }

    /// The units of `kind` that the sizes and the rules let into part `k`.
    #[inline]
    pub fn room(&self, kind: usize, k: usize) -> u64 {
        let rules = &self.input.rules;
        match rules.weight(kind) {
            _ if self.clashes(kind, k) || !rules.permits(kind, k) => 0,
            1 => self.seats(k),
            weight => self.seats(k) / weight,
        }
    }

    /// The same, within the capacities.
    #[inline]
    pub fn fit(&self, kind: usize, k: usize) -> u64 {
        if self.is_plain { self.seats(k) } else { self.fit_with_limits(kind, k) }
    }

    fn fit_with_limits(&self, kind: usize, k: usize) -> u64 {
        let mut units = self.room(kind, k);
        for capacity in capacities(self.input, k) {
            let need = self.input.adds(kind, &capacity.form);
            if need > 0 {
                let held = capacity.form.of(self.sums(k), self.sizes[k] as i64);
                units = units.min((capacity.limit.saturating_sub(held).max(0) / need) as u64);
            }
        }
        units
    }

    #[inline(always)]
    pub fn place(&mut self, kind: usize, part: usize, units: u64) {
        let (input, agents) = (self.input, units * self.input.rules.weight(kind));
        self.spare = self.spare.saturating_sub(agents.saturating_sub(self.lack(part)));
        self.sizes[part] += agents;
        for (sum, value) in self.sums[part * input.attributes..].iter_mut().zip(input.row(kind)) {
            *sum = sum.wrapping_add(value.wrapping_mul(units as i64));
        }
        input.rules.cliques_of(kind).iter().for_each(|&clique| self.taken.add(clique, part));
        match self.shares.last_mut() {
            Some(last) if (last.kind, last.part) == (kind, part) => last.agents += units,
            _ => self.shares.push(Share { kind, part, agents: units }),
        }
    }

    /// An allowed part for a kind that fits nowhere. Local search repairs what that breaks.
    pub fn last_resort(&self, kind: usize) -> usize {
        let turn = self.shares.len();
        match self.input.rules.allowed(kind) {
            Some(parts) => parts[turn % parts.len()] as usize,
            None => turn % self.sizes.len(),
        }
    }
}

/// The shares of a partition that spreads every kind as widely as it can.
pub(crate) fn most_shares(input: &Presolved) -> u64 {
    input.counts.iter().map(|&count| count.min(input.parts() as u64)).sum()
}

/// The parts that hold a member of each clique.
struct Taken {
    /// The first two by clique, plus one. That is all of a pair, and it keeps many pairs in the cache.
    first: Vec<[u32; 2]>,
    later: HashSet<(u32, u32)>,
}

impl Taken {
    fn new(cliques: &Lists<u32>) -> Self {
        let later = cliques.iter().map(|members| members.len().saturating_sub(2)).sum();
        Self { first: vec![[0; 2]; cliques.len()], later: HashSet::with_capacity(later) }
    }

    #[inline]
    fn has(&self, clique: u32, part: usize) -> bool {
        let first = self.first[clique as usize];
        first.contains(&(part as u32 + 1))
            || first[1] != 0 && self.later.contains(&(clique, part as u32))
    }

    #[inline]
    fn add(&mut self, clique: u32, part: usize) {
        match self.first[clique as usize].iter_mut().find(|slot| **slot == 0) {
            Some(slot) => *slot = part as u32 + 1,
            None => drop(self.later.insert((clique, part as u32))),
        }
    }
}
