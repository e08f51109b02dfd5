//! Brélaz's DSATUR, for conflicts too dense for a fixed order: next is always the agent who is shut
//! out of the most parts, and it goes to the lightest of the others. With two parts and free sizes
//! it finds a partition whenever there is one.

use super::{Builder, Shares};
use crate::base::error::Error;
use crate::presolve::Presolved;
use alloc::collections::BinaryHeap;
use alloc::vec;
use core::cmp::Reverse;
use hashbrown::HashSet;

/// The pairs in conflict that it visits, in all and for each kind. More serve larger cliques, in
/// time that grows with their square.
const MOST_PAIRS: (u64, u64) = (1 << 18, 32);

pub(super) fn applies(input: &Presolved) -> bool {
    let pairs: u64 = input.rules.cliques().iter().map(|clique| (clique.len() as u64).pow(2)).sum();
    pairs > 0 && pairs <= MOST_PAIRS.0 + MOST_PAIRS.1 * input.counts.len() as u64
}

impl Builder<'_, '_, '_> {
    pub(super) fn colouring(&mut self, order: &[u32], quotas: &[i64]) -> Result<Shares, Error> {
        let (rules, p) = (&self.task.input.rules, self.task.input.parts());
        let (order, mut scheduler) =
            (self.by_difficulty(order), self.scheduler(self.draft()?, quotas));
        // For each kind that is not placed yet, the parts that it is shut out of, and its rank.
        let mut states = vec![None; order.len()];
        for (rank, &kind) in order.iter().enumerate() {
            let open = rules.allowed(kind as usize).map_or(p, <[u32]>::len);
            states[kind as usize] = Some((p - open, Reverse(rank)));
        }
        let mut queue: BinaryHeap<_> = states.iter().flatten().copied().collect();
        let mut barred = HashSet::new();
        while let Some((_, Reverse(rank))) = queue.pop() {
            let kind = order[rank] as usize;
            if states[kind].take().is_none() {
                continue;
            }
            self.schedule(&mut scheduler, kind)?;
            let part = scheduler.draft.shares.last().map_or(0, |share| share.part);
            for &clique in rules.cliques_of(kind) {
                for &foe in rules.cliques().get(clique as usize) {
                    self.spend(80)?;
                    if let Some(state) = &mut states[foe as usize]
                        && rules.permits(foe as usize, part)
                        && barred.insert((foe, part as u32))
                    {
                        state.0 += 1;
                        queue.push(*state);
                    }
                }
            }
        }
        Ok(scheduler.draft.shares)
    }
}
