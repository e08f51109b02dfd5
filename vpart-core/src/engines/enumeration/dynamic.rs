//! Enumeration over presolved input of any size.

use super::{Enumeration, Pick, SHARED_DEPTH, STEPS_PER_NODE};
use crate::base::error::Error;
use crate::base::method::Method;
use crate::model::Model;
use crate::model::Share;
use crate::model::pieces::{Winner, best_piece};
use crate::presolve::Presolved;
use crate::problem::Problem;
use crate::problem::cost::Cost;
use crate::search::Estimate;
use crate::search::Run;
use alloc::vec;
use alloc::vec::Vec;
use core::cell::Cell;

pub(crate) fn estimate(input: &Presolved) -> Estimate {
    // Where later parts are forced, reaching a partition still passes through each of them.
    let per_partition = 2 * STEPS_PER_NODE as usize + input.parts() * (input.attributes + 1);
    Estimate {
        steps: input.partitions() * per_partition as f64,
        bytes: most_picks(input) as f64 * size_of::<Pick>() as f64,
    }
}

fn most_picks(input: &Presolved) -> usize {
    input.counts.iter().map(|&count| count.min(input.parts() as u64 - 1) as usize).sum()
}

#[inline(never)]
pub(crate) fn solve<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    input: &Presolved,
    run: &mut Run<'_>,
) -> Result<(), Error> {
    // The enumeration keeps within the ends of each size set by itself.
    let are_intervals = input.sizes.are_intervals();
    let (known, last) = (run.best.cost_as(), input.parts() - 1);
    let (winner, ended) =
        best_piece(model, estimate(input).steps, &mut run.meter, |model, claim, meter, winner| {
            let mut picks = Vec::new();
            meter.limits().reserve(&mut picks, most_picks(input))?;
            picks.resize(most_picks(input), Pick::default());
            // Every thread walks the top of the tree, and enters the subtrees that it has claimed.
            let (passed, mut claimed) = (Cell::new(0), None);
            let enters = || {
                let subtree = passed.replace(passed.get() + 1);
                *claimed.insert(claimed.filter(|&own| own >= subtree).unwrap_or_else(&mut *claim))
                    == subtree
            };
            Enumeration {
                model,
                rows: input.rows(),
                rules: &input.sizes.rules,
                allows_size: |k, size| are_intervals || input.sizes.allows(k, size),
                left: &mut input.counts.clone(),
                picks: &mut picks,
                starts: &mut vec![0; input.parts()],
            }
            .run(known, meter, enters, |cost, picks, left, meter| {
                meter.post(cost.widen());
                // A partition at the top comes after the subtrees passed so far.
                let piece = 2 * passed.get() + usize::from(picks.len() <= SHARED_DEPTH);
                *winner = Some(Winner { cost, piece, detail: shares(picks, left, last) });
                true
            })
        });
    if let Some(Winner { cost, detail, .. }) = winner {
        run.keep(cost.widen(), detail, Method::Enumeration);
    }
    ended
}

fn shares(picks: &[Pick], left: &[u64], last: usize) -> Vec<Share> {
    let picked = picks.iter().map(|p| Share { kind: p.kind, part: p.part, agents: p.agents });
    picked
        .chain(left.iter().enumerate().map(|(kind, &agents)| Share { kind, part: last, agents }))
        .collect()
}
