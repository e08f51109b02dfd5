//! Best-fit decreasing, for parts that are all alike: each agent goes to the fullest part that takes
//! it at no extra cost, or else to a new one. Without a known capacity, bisection on the load finds
//! that part, on the guess that whatever fits one part also fits a lighter one.

use super::draft::Draft;
use super::first_fit::need;
use super::gauge::capacities;
use super::{Builder, Shares};
use crate::base::error::Error;
use alloc::collections::BTreeSet;
use alloc::vec::Vec;

/// A part's load, and the part.
type Entry = (i64, usize);

impl Builder<'_, '_, '_> {
    pub(super) fn best_fit(&mut self, order: &[u32]) -> Result<Shares, Error> {
        let (input, mut draft) = (self.task.input, self.draft()?);
        let capacity = Some(capacities(input, 0))
            .filter(|all| all.len() == 1 && self.packs())
            .map(|all| &all[0]);
        let (mut by_load, mut unused) = (BTreeSet::<Entry>::new(), 0..input.parts());
        let mut trial = Vec::new();
        for kind in order.iter().map(|&kind| kind as usize) {
            let value = capacity.map_or(self.values[kind], |capacity| need(input, capacity, kind));
            let mut left = input.counts[kind];
            while left > 0 {
                self.spend(150)?;
                let fullest = match capacity {
                    Some(capacity) => fullest_up_to(&by_load, capacity.limit.saturating_sub(value)),
                    None => self.bisect(&draft, &by_load, kind, &mut trial)?,
                };
                let used = fullest.and_then(|entry| by_load.take(&entry));
                let Some((load, k)) = used.or_else(|| unused.next().map(|k| (0, k))) else {
                    draft.place(kind, draft.last_resort(kind), left);
                    break;
                };
                let units = draft.fit(kind, k).min(if capacity.is_some() { left } else { 1 });
                if units > 0 {
                    draft.place(kind, k, units);
                    left -= units;
                    let load = load.wrapping_add(value.wrapping_mul(units as i64));
                    by_load.extend((draft.seats(k) > 0).then_some((load, k)));
                }
            }
        }
        Ok(draft.shares)
    }

    fn bisect(
        &mut self,
        draft: &Draft<'_>,
        by_load: &BTreeSet<Entry>,
        kind: usize,
        trial: &mut Vec<i64>,
    ) -> Result<Option<Entry>, Error> {
        let (input, oracle) = (self.task.input, self.task.oracle);
        let mut takes = |&(_, k): &Entry| {
            let loss =
                |sums: &[i64], size: u64| Some(oracle.rate(k, sums, size as i64).ok()??.loss);
            trial.clear();
            trial
                .extend(draft.sums(k).iter().zip(input.row(kind)).map(|(a, b)| a.wrapping_add(*b)));
            let after = (draft.fit(kind, k) > 0).then(|| loss(trial, draft.sizes[k] + 1)).flatten();
            after.is_some() && after <= loss(draft.sums(k), draft.sizes[k])
        };
        let Some(mut fullest) = by_load.first().copied().filter(&mut takes) else {
            return Ok(None);
        };
        let (mut low, mut high) = (fullest.0, by_load.last().map_or(0, |last| last.0));
        while low < high {
            self.spend(80 + 4 * input.attributes as u64)?;
            let middle = high - (high.abs_diff(low) / 2) as i64;
            match fullest_up_to(by_load, middle).filter(|entry| entry.0 > low) {
                Some(entry) if takes(&entry) => (fullest, low) = (entry, middle),
                Some(entry) => {
                    high = fullest_up_to(by_load, entry.0 - 1).map_or(low, |next| next.0)
                }
                None => low = middle,
            }
        }
        Ok(Some(fullest))
    }
}

fn fullest_up_to(by_load: &BTreeSet<Entry>, load: i64) -> Option<Entry> {
    by_load.range(..=(load, usize::MAX)).next_back().copied()
}
