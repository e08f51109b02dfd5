//! The table of sums as a hash set of packed keys, for states that are few in a large box.

pub(crate) mod entry;
mod key;
mod packing;
mod scan;
mod set;
mod table;

use super::estimate;
use super::items::Bundle;
use super::presolved::{cheaper_space, with_space};
use super::space::{SizeSource, Space};
use crate::base::error::Error;
use crate::base::method::Method;
use crate::model::kernel::{SharedKernel, Winner, best_of_pieces};
use crate::model::{Share, count};
use crate::presolve::Presolved;
use crate::search::{Estimate, Run};

/// Setting up the shards of an empty table.
const STEPS_TO_START: f64 = 8e3;
/// Decoding a stored state and handing it to the kernel, beside its axes.
const STEPS_PER_STATE: u64 = 12;

fn forecast(input: &Presolved, steps_per_cost: u64) -> Result<(Estimate, bool), &'static str> {
    cheaper_space(input, &|space| {
        let key_bytes = packing::key_bytes(&space).ok_or("a state that fits in 127 bits")?;
        let (reachable, bundles, p) =
            (estimate::reachable(space), space.bundle_count(), input.parts() as f64);
        let states = reachable.min(partitions(input, &space));
        // While the table multiplies with each bundle, the last layers are all of the work. Once it
        // is saturated, every layer counts.
        let layers = if reachable <= 2.0 * states { 1.0 + bundles / 4.0 } else { 1.5 };
        let fill = layers * p * table::STEPS_PER_INSERT as f64;
        let scan =
            (STEPS_PER_STATE + 2 * space.axes.len() as u64) as f64 + p * steps_per_cost as f64;
        let lists =
            bundles * (size_of::<Bundle>() + size_of::<Share>() + size_of::<usize>()) as f64;
        Ok(Estimate {
            steps: STEPS_TO_START + states * (fill + scan),
            bytes: set::bytes(states, key_bytes) + lists,
        })
    })
}

/// A bound on the states that the table will hold, those that cannot be completed included.
fn partitions(input: &Presolved, space: &Space<'_>) -> f64 {
    match (space.size_source, space.size_axes()) {
        (SizeSource::Axes, []) => {
            // The last bundle is not stored, and it has at least one agent.
            let mut counts = input.counts.clone();
            counts.iter_mut().max().into_iter().for_each(|most| *most -= 1);
            count::partitions(&counts, &input.sizes.rules, |_, _| true)
        }
        // A state that is given up on the way to tight sizes still keeps its slot.
        (SizeSource::Axes, _) => input.partitions() * input.parts() as f64,
        _ => count::allocations(&input.counts, input.parts()),
    }
}

fn solve(
    input: &Presolved,
    counts_all: bool,
    kernel: &dyn SharedKernel,
    run: &mut Run<'_>,
) -> Result<(), Error> {
    with_space(input, counts_all, |space| {
        let bundles = &space.bundles(&mut run.meter)?;
        let expected = estimate::reachable(space).min(partitions(input, &space));
        let table = &*table::fill(input, (space, bundles), expected, &mut run.meter)?;
        let (known, last) = (run.best.cost(), bundles.last().copied());
        let steps =
            table.len() as f64 * (input.parts() as u64 * kernel.steps() + STEPS_PER_STATE) as f64;
        let goal = (kernel, input.shape.maximize);
        let (winner, ended) =
            best_of_pieces(goal, steps, &mut run.meter, &|kernel, claim, meter, winner| {
                scan::scan((space, table, last), kernel, known, claim, meter, winner)
            });
        ended?;
        if let Some(Winner { cost, detail: origin, .. }) = winner {
            let shares = table.recover(origin, &mut run.meter)?;
            run.keep(cost, shares, Method::HashedTable);
        }
        Ok(())
    })
}
