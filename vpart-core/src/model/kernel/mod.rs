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
use crate::problem::parts::PartCount;

/// Up to this many sums, all are computed anew for each transfer, and so stay in registers. More
/// cost more than storing just the two parts that change.
const MOST_IN_REGISTERS: usize = 12;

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

#[inline(always)]
fn plus<const D: usize>(sums: &[i64; D], row: &[i64; D], sign: i64) -> [i64; D] {
    let (mut sums, mut i) = (*sums, 0);
    while i < D {
        sums[i] = sums[i].wrapping_add(row[i].wrapping_mul(sign));
        i += 1;
    }
    sums
}

/// Keeps its branch a branch. As a conditional move it would chain each evaluation to the last.
#[cold]
#[inline(never)]
fn rarely() {
    core::hint::black_box(());
}

impl<Pr: Problem<D>, const D: usize> Kernel for Model<'_, Pr, D> {
    fn allows(&self, k: usize, sums: &[i64], size: i64) -> Result<bool, Error> {
        Model::allows(self, k, &sums.as_chunks().0[0], size)
    }

    fn improve(&self, batch: &Batch<'_>, best: &mut Option<Wide>) -> Result<Option<usize>, Error> {
        let (mut state, from) = (self.state_of(batch.sums, batch.sizes), batch.from);
        let (mut lowest, mut winner) = (best.map(|cost| Pr::Cost::narrow(cost, false)), None);
        let (sums, rows) = (batch.sums.as_chunks::<D>().0, batch.rows.as_chunks::<D>().0);
        let (sums, sizes) = (&sums[..self.parts()], &batch.sizes[..self.parts()]);
        let (mut index, mut latest) = (0, from);
        while let Some(&Transfer { to, agents }) = batch.transfers.get(index) {
            let (own_sums, own_sizes) = (state.sums.as_mut(), state.sizes.as_mut());
            // The totals were checked, so wrapping gives the exact result.
            if const { matches!(Pr::Parts::CONSTANT, Some(p) if p * D <= MOST_IN_REGISTERS) } {
                let mut k = 0;
                while k < own_sizes.len() {
                    let sign = i64::from(k == to) - i64::from(k == from);
                    own_sums[k] = plus(&sums[k], &rows[index], sign);
                    own_sizes[k] = sizes[k] + sign * agents;
                    k += 1;
                }
            } else {
                if to != latest {
                    (own_sums[latest], own_sizes[latest]) = (sums[latest], sizes[latest]);
                    latest = to;
                }
                (own_sums[from], own_sizes[from]) =
                    (plus(&sums[from], &rows[index], -1), sizes[from] - agents);
                (own_sums[to], own_sizes[to]) =
                    (plus(&sums[to], &rows[index], 1), sizes[to] + agents);
            }
            if self.admits(&state, batch.checked)? {
                let cost = self.cost(&state)?;
                if Self::improves(cost, lowest) {
                    rarely();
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
