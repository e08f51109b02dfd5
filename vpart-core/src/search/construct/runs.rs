//! Partitions that look at the sizes alone: runs of neighbouring kinds, which suit pooling and other
//! costs that reward likeness, and proportional allocation.

use super::{Builder, Shares};
use crate::base::error::Error;
use crate::model::Share;
use crate::search::allocation::first_partition;
use alloc::vec::Vec;

impl Builder<'_, '_, '_> {
    /// It has at most one share for each kind and each part, however large the counts are.
    pub(super) fn runs(&mut self, sizes: &[u64]) -> Result<Shares, Error> {
        let (input, mut shares) = (self.task.input, Vec::new());
        let (mut part, mut seats) = (0, sizes[0]);
        for (kind, mut left) in input.counts.iter().copied().enumerate() {
            let weight = input.rules.weight(kind);
            while left > 0 {
                while seats < weight && part + 1 < sizes.len() {
                    part += 1;
                    seats += sizes[part];
                }
                let agents = (seats / weight).clamp(1, left);
                shares.push(Share { kind, part, agents });
                (left, seats) = (left - agents, seats.saturating_sub(agents * weight));
                self.spend(15)?;
            }
        }
        Ok(shares)
    }

    /// Each part gets a fair sample of the rows. It knows nothing of rules.
    pub(super) fn proportional(&mut self, sizes: &[u64]) -> Result<Shares, Error> {
        self.spend(40 * super::most_shares(self.task.input))?;
        Ok(first_partition(self.task.input, Some(sizes), &self.run.meter)?.unwrap_or_default())
    }
}
