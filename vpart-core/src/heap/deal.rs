//! From an engine's shares of kinds back to the caller's rows, and through the one exit.

use super::read::Agents;
use super::run::{Found, Share};
use crate::error::Error;
use crate::meter::Limits;
use crate::model::Model;
use crate::problem::Problem;
use crate::solution::Heap;
use crate::verify::Verified;
use alloc::vec;
use alloc::vec::Vec;

pub(super) fn to_rows<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    agents: &Agents<D>,
    kinds: &[u32],
    found: Found<Pr::Cost>,
    limits: &Limits<'_>,
) -> Result<Heap<D>, Error> {
    let (mut assignment, mut counts) = (Vec::new(), Vec::new());
    let verified = if let Some(supply) = &agents.counts {
        for _ in 0..model.parts() {
            counts.push(limits.zeroed::<u64>(supply.len())?);
        }
        deal(found.shares, kinds, |row| supply[row], |row, k, agents| counts[k][row] += agents);
        Verified::counts(model, &agents.rows, supply, &counts)?
    } else {
        // A row that the shares miss keeps a part that does not exist, and fails verification.
        assignment = vec![usize::MAX; kinds.len()];
        deal(found.shares, kinds, |_| 1, |row, k, _| assignment[row] = k);
        Verified::assignment(model, &agents.rows, &assignment)?
    };
    let state = verified.confirm(found.cost)?.state;
    let sizes = state.sizes.as_ref().iter().map(|&size| size as u64).collect();
    Ok(Heap { assignment, counts, sums: state.sums.as_ref().to_vec(), sizes })
}

/// Gives earlier rows of a kind to earlier parts, calling `place` with a row, a part and a count.
fn deal(
    mut shares: Vec<Share>,
    kinds: &[u32],
    supply: impl Fn(usize) -> u64,
    mut place: impl FnMut(usize, usize, u64),
) {
    shares.sort_unstable();
    let mut next_share = vec![0; kinds.len() + 1];
    for (index, share) in shares.iter().enumerate().rev() {
        next_share[share.kind] = index;
    }
    for (row, &kind) in kinds.iter().enumerate() {
        let (mut wanted, next) = (supply(row), &mut next_share[kind as usize]);
        while wanted > 0
            && let Some(share) = shares.get_mut(*next)
        {
            let agents = wanted.min(share.agents);
            place(row, share.part, agents);
            wanted -= agents;
            share.agents -= agents;
            *next += usize::from(share.agents == 0);
        }
    }
}
