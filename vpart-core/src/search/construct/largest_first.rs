//! Graham's longest-processing-time rule: each agent, largest first, goes to the lightest part that
//! can take it.

use super::draft::Draft;
use super::order::Machine;
use super::tournament::Tournament;
use super::{Builder, Shares};
use crate::base::error::Error;
use alloc::vec;
use alloc::vec::Vec;
use core::hint::black_box;

/// The lightest parts that are tried in order before any part will do. More keep the balance under
/// dense conflicts, and take longer.
const TRIES_IN_ORDER: usize = 48;
/// Pouring takes about as long as placing this many units for each part one by one.
const POURING_UNITS: u64 = 16;
const CLOSED: u128 = u128::MAX;

pub(super) struct Scheduler<'a> {
    pub draft: Draft<'a>,
    pub loads: Vec<i64>,
    lightest: Tournament<u128>,
    /// For each clique, and last for the kinds in none, where the scan for a part goes on.
    cursors: Vec<usize>,
    /// The parts that may still be tried in vain, which keeps the whole near-linear.
    patience: u64,
    pub steps: u64,
}

/// Sorts by load, then by size, then by index, which is the low 32 bits.
#[inline]
pub(super) fn key(load: i64, size: u64, k: usize) -> u128 {
    u128::from(load as u64 ^ 1 << 63) << 64 | u128::from(size.min(u32::MAX.into()) << 32 | k as u64)
}

impl Builder<'_, '_, '_> {
    /// Places the kinds in this order. Each part starts from minus its `quota`.
    pub(super) fn largest_first(&mut self, order: &[u32], quotas: &[i64]) -> Result<Shares, Error> {
        let shares = self.complete(self.draft()?, order, quotas)?;
        if self.task.input.rules.confines() { self.mend_sizes(shares) } else { Ok(shares) }
    }

    /// The same for a draft that lacks only these kinds.
    pub(super) fn complete(
        &mut self,
        draft: Draft<'_>,
        order: &[u32],
        quotas: &[i64],
    ) -> Result<Shares, Error> {
        let mut scheduler = self.scheduler(draft, quotas);
        for kinds in self.task.input.read_ahead(order, |&kind| kind as usize) {
            if self.task.input.rules.has_conflicts() {
                scheduler.draft.prefetch(kinds);
            }
            black_box(kinds.iter().fold(0, |any, &kind| any | self.values[kind as usize]));
            kinds.iter().try_for_each(|&kind| self.schedule(&mut scheduler, kind as usize))?;
        }
        Ok(scheduler.draft.shares)
    }

    /// The same for machines of different speeds, each agent to where it would end first. That takes
    /// a look at every machine.
    pub(super) fn earliest_finish(
        &mut self,
        order: &[u32],
        machines: &[Machine],
    ) -> Result<Shares, Error> {
        let (input, mut draft) = (self.task.input, self.draft()?);
        let paces: Vec<f64> = machines.iter().map(|machine| 1.0 / machine.speed).collect();
        let mut loads: Vec<f64> = machines.iter().map(|machine| -machine.offset).collect();
        for kind in order.iter().map(|&kind| kind as usize) {
            let value = self.values[kind] as f64;
            for _ in 0..input.counts[kind] {
                self.spend(60 + 2 * loads.len() as u64)?;
                let mut best = (f64::INFINITY, draft.last_resort(kind));
                for (k, (load, pace)) in loads.iter().zip(&paces).enumerate() {
                    let finish = (load + value) * pace;
                    if finish < best.0 && draft.fit(kind, k) > 0 {
                        best = (finish, k);
                    }
                }
                draft.place(kind, best.1, 1);
                loads[best.1] += value;
            }
        }
        Ok(draft.shares)
    }

    pub(super) fn scheduler<'d>(&self, draft: Draft<'d>, quotas: &[i64]) -> Scheduler<'d> {
        let input = self.task.input;
        let mut loads: Vec<_> = (0..input.parts())
            .map(|k| quotas.get(k).map_or(0, |quota| quota.wrapping_neg()))
            .collect();
        for share in &draft.shares {
            let load = self.values[share.kind].wrapping_mul(share.agents as i64);
            loads[share.part] = loads[share.part].wrapping_add(load);
        }
        // With all leaves equally deep, an update takes no branch that is hard to predict.
        let leaf = |k: usize| match loads.get(k) {
            Some(&load) if draft.seats(k) > 0 => key(load, draft.sizes[k], k),
            _ => CLOSED,
        };
        Scheduler {
            lightest: Tournament::new((0..loads.len().next_power_of_two()).map(leaf)),
            draft,
            loads,
            cursors: vec![0; input.rules.cliques().len() + 1],
            patience: (1 << 16) + 16 * super::most_shares(input),
            steps: 0,
        }
    }

    /// Places all units of a kind.
    #[inline]
    pub(super) fn schedule(
        &mut self,
        scheduler: &mut Scheduler<'_>,
        kind: usize,
    ) -> Result<(), Error> {
        let (input, value) = (self.task.input, self.values[kind]);
        let (count, parts) =
            (input.counts[kind], input.rules.allowed(kind).map_or(input.parts(), <[u32]>::len));
        if count > POURING_UNITS * parts as u64 {
            scheduler.pour(kind, value, count);
            return self.spend(core::mem::take(&mut scheduler.steps));
        }
        for _ in 0..count {
            let part = scheduler.choose(kind, value);
            scheduler.place(kind, value, part, 1);
            self.spend(core::mem::take(&mut scheduler.steps))?;
        }
        Ok(())
    }
}

impl Scheduler<'_> {
    #[inline]
    fn key(&self, k: usize) -> u128 {
        if self.draft.seats(k) == 0 { CLOSED } else { key(self.loads[k], self.draft.sizes[k], k) }
    }

    #[inline(always)]
    pub fn place(&mut self, kind: usize, value: i64, part: usize, units: u64) {
        self.draft.place(kind, part, units);
        self.loads[part] = self.loads[part].wrapping_add(value.wrapping_mul(units as i64));
        self.lightest.set(part, self.key(part));
        self.steps += 15 + 3 * u64::from(self.loads.len().ilog2());
    }

    #[inline]
    fn choose(&mut self, kind: usize, value: i64) -> usize {
        let top = self.lightest.root() as u32 as usize;
        if value >= 0 && top < self.loads.len() && self.draft.fit(kind, top) > 0 {
            return top;
        }
        let found = match self.draft.input.rules.allowed(kind) {
            Some(parts) => {
                self.steps += 20 * parts.len() as u64;
                let rank = |&k: &usize| {
                    (self.draft.fit(kind, k) == 0, self.draft.room(kind, k) == 0, self.key(k))
                };
                parts.iter().map(|&k| k as usize).min_by_key(rank)
            }
            // Negative loads come first, and are dealt out in turn.
            None if value < 0 => self.scan(kind),
            None => self.next_lightest(kind).or_else(|| self.scan(kind)),
        };
        found.unwrap_or_else(|| self.draft.last_resort(kind))
    }

    fn next_lightest(&mut self, kind: usize) -> Option<usize> {
        let (mut passed, mut len, mut found) = ([0; TRIES_IN_ORDER], 0, None);
        let tries = if self.patience > 0 { TRIES_IN_ORDER } else { 2 };
        while found.is_none() && len < tries && self.lightest.root() != CLOSED {
            let k = self.lightest.root() as u32 as usize;
            self.steps += 60;
            if self.draft.fit(kind, k) > 0 {
                found = Some(k);
            } else {
                self.lightest.set(k, CLOSED);
                passed[len] = k;
                len += usize::from(self.draft.seats(k) > 0);
            }
        }
        self.patience = self.patience.saturating_sub(len as u64);
        passed[..len].iter().for_each(|&k| self.lightest.set(k, self.key(k)));
        found
    }

    /// The next part that the kind fits, or else one that breaks only a capacity.
    fn scan(&mut self, kind: usize) -> Option<usize> {
        let (rules, p) = (&self.draft.input.rules, self.loads.len());
        let cliques = rules.cliques_of(kind).iter().map(|&clique| clique as usize);
        let largest = cliques.max_by_key(|&clique| rules.cliques().get(clique).len());
        let cursor = &mut self.cursors[largest.unwrap_or(rules.cliques().len())];
        let mut overloaded = None;
        for _ in 0..(p as u64).min(self.patience + 16) {
            *cursor = (*cursor + 1) % p;
            (self.patience, self.steps) = (self.patience.saturating_sub(1), self.steps + 15);
            if self.draft.fit(kind, *cursor) > 0 {
                return Some(*cursor);
            }
            overloaded = overloaded.or(Some(*cursor).filter(|&k| self.draft.room(kind, k) > 0));
        }
        overloaded
    }
}
