//! Enumeration over presolved input of any size, with the subtrees shared among the workers.

use super::leaves::MOST_LEAVES;
use super::{Enumeration, Pick, SHARED_DEPTH, STEPS_PER_NODE};
use crate::base::error::Error;
use crate::base::method::Method;
use crate::model::Share;
use crate::model::kernel::{SharedKernel, Winner, best_of_pieces};
use crate::presolve::Presolved;
use crate::search::{Estimate, Run};
use alloc::vec;
use alloc::vec::Vec;
use core::cell::Cell;

/// More workers than this are taken to be rare. A larger number keeps more inputs on one.
const MOST_WORKERS: usize = 64;

pub(super) fn estimate(input: &Presolved, kernel: &dyn SharedKernel) -> Estimate {
    // Where later parts are forced, reaching a partition still passes through each of them.
    let per_partition = STEPS_PER_NODE + input.parts() as u64 + kernel.steps();
    Estimate {
        steps: input.partitions() * per_partition as f64,
        bytes: most_picks(input) * size_of::<Pick>() as f64,
    }
}

fn most_picks(input: &Presolved) -> f64 {
    input.counts.iter().map(|&count| count.min(input.parts() as u64 - 1) as f64).sum()
}

pub(super) fn solve(
    input: &Presolved,
    kernel: &dyn SharedKernel,
    run: &mut Run<'_>,
) -> Result<(), Error> {
    let (known, p, d) = (run.best.cost(), input.parts(), input.attributes);
    let Estimate { steps, bytes } = estimate(input, kernel);
    // Each worker has picks of its own.
    let workers = run.meter.limits().threads.min(MOST_WORKERS) as f64;
    let steps = if run.meter.limits().admit(workers * bytes).is_ok() { steps } else { 0.0 };
    let (sizes, counts, values) = (&input.sizes, &input.counts, input.values());
    let (are_intervals, shape) = (sizes.are_intervals(), input.shape);
    let (winner, ended) = best_of_pieces(
        (kernel, shape.maximize),
        steps,
        &mut run.meter,
        &|kernel, claim, meter, winner| {
            // Every worker walks the top of the tree, and enters the subtrees that it has claimed.
            let (passed, mut claimed) = (Cell::new(0), None);
            let enters = &mut || {
                let subtree = passed.replace(passed.get() + 1);
                let own = claimed.filter(|&own| own >= subtree).unwrap_or_else(&mut *claim);
                *claimed.insert(own) == subtree
            };
            let picks = &mut meter.filled((bytes as usize) / size_of::<Pick>(), Pick::default())?;
            Enumeration {
                kernel,
                has_require: shape.has_require,
                values,
                attributes: d,
                rules: &sizes.rules,
                gaps: (!are_intervals).then_some(sizes),
                left: &mut counts.clone(),
                picks,
                starts: &mut vec![0; p],
                sums: &mut vec![0; p * d],
                sizes: &mut vec![0; p],
                rows: &mut vec![0; MOST_LEAVES * d],
            }
            .run(known, meter, enters, &mut |cost, picks, below, meter| {
                meter.post(cost);
                // A partition at the top comes after the subtrees passed so far.
                let piece = 2 * passed.get() + usize::from(picks.len() <= SHARED_DEPTH);
                *winner = Some(Winner { cost, piece, detail: [picks, below].concat() });
            })
        },
    );
    if let Some(Winner { cost, detail, .. }) = winner {
        run.keep(cost, shares(input, &detail), Method::Enumeration);
    }
    ended
}

fn shares(input: &Presolved, picks: &[Pick]) -> Vec<Share> {
    let (mut left, mut shares) = (input.counts.clone(), Vec::<Share>::new());
    for &Pick { kind, part, agents, .. } in picks.iter().filter(|pick| pick.agents > 0) {
        left[kind] -= agents;
        match shares.last_mut().filter(|share| (share.kind, share.part) == (kind, part)) {
            Some(share) => share.agents += agents,
            None => shares.push(Share { kind, part, agents }),
        }
    }
    let part = input.parts() - 1;
    shares.extend(left.into_iter().enumerate().map(|(kind, agents)| Share { kind, part, agents }));
    shares
}
