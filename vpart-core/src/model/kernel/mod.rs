//! Batched evaluation: the one loop into which enumeration and the tables of sums inline the cost.
//! They hand it a partition and a list of small changes, and are themselves compiled only once.

#[cfg(feature = "alloc")]
mod dynamic;

#[cfg(feature = "alloc")]
pub(crate) use dynamic::{SharedKernel, TaskKernel, Winner, best_of_pieces};

use super::{Model, State};
use crate::base::error::Error;
use crate::base::wide::Wide;
use crate::problem::Problem;
use crate::problem::cost::Cost;

/// Some agents that join a part. Their sums are kept beside it, and are zero if they stay where they are.
#[derive(Clone, Copy, Default)]
pub(crate) struct Transfer {
    pub to: usize,
    pub agents: i64,
}

/// Partitions that each differ from a common one by a single transfer.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'a> {
    /// Of the common partition, part after part.
    pub sums: &'a [i64],
    pub sizes: &'a [i64],
    /// `require` is known to hold in the parts before this one, which no transfer touches.
    pub checked: usize,
    /// The part that all transfers take from.
    pub from: usize,
    pub transfers: &'a [Transfer],
    /// The d sums of each transfer.
    pub rows: &'a [i64],
}

pub(crate) trait Kernel {
    /// Whether `require` holds in part `k`.
    fn allows(&self, k: usize, sums: &[i64], size: i64) -> Result<bool, Error>;

    /// The first of the best partitions that meet `require` and the budget, if it beats `best`,
    /// which then becomes its cost.
    fn improve(&self, batch: &Batch<'_>, best: &mut Option<Wide>) -> Result<Option<usize>, Error>;

    /// The work for each partition of a batch.
    fn steps(&self) -> u64;
}

impl<Pr: Problem<D>, const D: usize> Kernel for Model<'_, Pr, D> {
    fn allows(&self, k: usize, sums: &[i64], size: i64) -> Result<bool, Error> {
        Model::allows(self, k, &sums.as_chunks().0[0], size)
    }

    fn improve(&self, batch: &Batch<'_>, best: &mut Option<Wide>) -> Result<Option<usize>, Error> {
        let (mut state, from) = (self.state_of(batch.sums, batch.sizes), batch.from);
        let (mut lowest, mut winner) = (best.map(|cost| Pr::Cost::narrow(cost, false)), None);
        let (sums, rows) = (batch.sums.as_chunks::<D>().0, batch.rows.as_chunks::<D>().0);
        let (mut index, mut latest) = (0, from);
        while let Some(&Transfer { to, agents }) = batch.transfers.get(index) {
            let (own_sums, own_sizes) = (state.sums.as_mut(), state.sizes.as_mut());
            if to != latest {
                (own_sums[latest], own_sizes[latest]) = (sums[latest], batch.sizes[latest]);
                latest = to;
            }
            // The totals were checked, so wrapping gives the exact result.
            let mut i = 0;
            while i < D {
                own_sums[from][i] = sums[from][i].wrapping_sub(rows[index][i]);
                own_sums[to][i] = sums[to][i].wrapping_add(rows[index][i]);
                i += 1;
            }
            (own_sizes[from], own_sizes[to]) =
                (batch.sizes[from] - agents, batch.sizes[to] + agents);
            if self.admits(&state, batch.checked)? {
                let cost = self.cost(&state)?;
                if Self::improves(cost, lowest) {
                    (lowest, winner) = (Some(cost), Some(index));
                }
            }
            index += 1;
        }
        *best = lowest.map(Cost::widen);
        Ok(winner)
    }

    fn steps(&self) -> u64 {
        self.steps_per_cost()
    }
}

impl<Pr: Problem<D>, const D: usize> Model<'_, Pr, D> {
    /// The state with these sums, part after part, and sizes.
    #[inline]
    pub fn state_of(&self, sums: &[i64], sizes: &[i64]) -> State<Pr, D> {
        let mut state = self.empty_state();
        state.sums.as_mut().as_flattened_mut().copy_from_slice(sums);
        state.sizes.as_mut().copy_from_slice(sizes);
        state
    }
}
