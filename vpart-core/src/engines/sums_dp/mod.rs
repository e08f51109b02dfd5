//! Theorem 2.2: find every reachable matrix of sums, agent by agent, then evaluate each.
//!
//! One part is dropped from the state, since the totals imply it. Putting an agent there changes
//! nothing, so the reachable set only grows. It is kept in a [`dense`] or a [`hashed`] table.

pub(crate) mod dense;
mod estimate;
pub(crate) mod hashed;
mod hopeless;
mod judge;
mod size_goal;
mod space;

pub(crate) use hopeless::hopeless;
pub(crate) use space::StateSpace;

use crate::presolve::Presolved;
use crate::search::Estimate;

/// A set of parts is a `u32` mask. No table over more parts would fit anyway.
const MAX_PARTS: usize = 32;

/// The state space that `estimate` finds cheaper. Counting sizes adds axes, but it lets each
/// attribute be measured from its minimum, which wins when the values are large and close.
fn cheaper_space(
    input: &Presolved,
    estimate: impl Fn(&StateSpace) -> Result<Estimate, &'static str>,
) -> Result<(Estimate, StateSpace), &'static str> {
    if !(2..=MAX_PARTS).contains(&input.parts()) {
        return Err("from 2 to 32 parts");
    }
    let estimated = |space| estimate(&space).map(|estimate| (estimate, space));
    let lean = StateSpace::new(input, false);
    if lean.counts_every_size() || input.shape.counts_types {
        return estimated(lean);
    }
    match (estimated(lean), estimated(StateSpace::new(input, true))) {
        (Ok(lean), Ok(counted)) if counted.0.steps < lean.0.steps => Ok(counted),
        (lean, counted) => lean.or(counted),
    }
}
