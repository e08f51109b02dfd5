//! The sums table as a hash set of packed keys, for states that are few in a large box.

pub(crate) mod entry;
mod key;
mod packing;
mod set;
mod table;

use super::judge::Judge;
use super::size_goal::SizeGoal;
use super::space::{SizeSource, StateSpace};
use super::{cheaper_space, estimate};
use crate::base::error::Error;
use crate::base::method::Method;
use crate::model::Model;
use crate::model::count;
use crate::model::pieces::{Winner, best_piece};
use crate::presolve::Presolved;
use crate::problem::Problem;
use crate::problem::cost::Cost;
use crate::search::Estimate;
use crate::search::Run;

pub(crate) fn prepare(input: &Presolved) -> Result<(Estimate, StateSpace), &'static str> {
    cheaper_space(input, |space| {
        let key_bytes = packing::key_bytes(space).ok_or("a state that fits in 127 bits")?;
        let (states, p) = (states(input, space), space.parts as f64);
        // While the table multiplies with each bundle, the last layers are all of the work. Once it
        // is saturated, every layer counts.
        let saturated = estimate::reachable(input, space) <= 2.0 * states;
        let layers = if saturated { 1.0 + space.bundles.len() as f64 / 4.0 } else { 1.5 };
        let fill = layers * p * table::STEPS_PER_INSERT as f64;
        let scan = p * ((space.axes.len() + 2) as f64 + p * input.attributes as f64);
        Ok(Estimate { steps: 8e3 + states * (fill + scan), bytes: set::bytes(states, key_bytes) })
    })
}

/// The states that the table will hold, those that become hopeless included.
fn states(input: &Presolved, space: &StateSpace) -> f64 {
    let last = space
        .bundles
        .last()
        .filter(|_| space.size_axes().is_empty() && space.size_source == SizeSource::Axes);
    let partitions = match last {
        Some(last) => {
            let mut counts = input.counts.clone();
            counts[last.kind] -= last.agents;
            count::partitions(&counts, &input.sizes.rules, |_, _| true)
        }
        // A state that is given up on the way to tight sizes still keeps its slot.
        None if space.size_source == SizeSource::Axes => input.partitions() * space.parts as f64,
        None => count::deals(&input.counts, space.parts),
    };
    estimate::reachable(input, space).min(partitions)
}

#[inline(never)]
pub(crate) fn solve<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    input: &Presolved,
    space: &StateSpace,
    run: &mut Run<'_>,
) -> Result<(), Error> {
    let goal = SizeGoal::admissible(input, space);
    let table = table::fill(input, space, &goal, states(input, space), &mut run.meter)?;
    let (known, axes) = (run.best.cost_as(), space.axes.len());
    let per_state = axes as u64 + model.steps_per_cost();
    let steps = table.len() as f64 * (space.parts as u64 * per_state) as f64;
    let (winner, ended) =
        best_piece(model, steps, &mut run.meter, |model, claim, meter, winner| {
            let (mut judge, mut batch) =
                (Judge::new(model, input, space, known), table::Batch::default());
            while let piece = claim()
                && piece < table.len().div_ceil(table::BATCH)
            {
                table.finish(piece * table::BATCH, &mut batch);
                meter.spend(table::BATCH as u64 + batch.origins.len() as u64 * per_state)?;
                for (&detail, coordinates) in
                    batch.origins.iter().zip(batch.coordinates.chunks_exact(axes))
                {
                    judge.decode(coordinates);
                    if judge.consider()? {
                        *winner = judge.best.map(|cost| Winner { cost, piece, detail });
                    }
                }
            }
            Ok(())
        });
    ended?;
    if let Some(Winner { cost, detail: origin, .. }) = winner {
        let shares = table.recover(origin, &mut run.meter)?;
        run.keep(cost.widen(), shares, Method::HashedTable);
    }
    Ok(())
}
