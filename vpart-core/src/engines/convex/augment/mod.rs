//! Theorem 2.7 (1): convex, completely separable vector problems, on the counts of the kinds.
//!
//! The theorem's augmenting steps are kept, but "no short step improves" proves nothing, so the
//! proof comes from a bound. Dealing each attribute alone, within the lattice of the rows, gives a
//! bound and sums that would meet it, and [`steer`] augments towards those. Behind that stands
//! [`branch`], a complete search on the continuous relaxation. They take turns, with more work each
//! round, until one of them has a proof.

mod allocate;
mod branch;
mod echelon;
pub(crate) mod entry;
mod lattice;
mod steer;

use super::score::Score;
use super::solver::Solver;
use crate::base::error::{Error, Limit};
use crate::presolve::Presolved;
use crate::search::Estimate;
use crate::search::allocation::first_partition;
use allocate::Dealer;
use steer::Steering;

/// The work of meeting the bound where that is easy, as it mostly is on real data.
pub(super) fn estimate(input: &Presolved) -> Estimate {
    let (kinds, p, d) = (input.counts.len() as f64, input.parts() as f64, input.attributes as f64);
    let slots = (input.agents as f64).min(kinds * p);
    let per_part = (kinds * kinds).min(1e4) * 40.0 * d * d;
    Estimate {
        steps: p * per_part + slots * (200.0 + 50.0 * d),
        bytes: slots * 64.0 + kinds * d * 8.0 + p * d * 128.0,
    }
}

/// The bound from dealing each attribute alone.
pub(super) fn allocation_bound<S: Score>(solver: &mut Solver<'_, '_, S>) -> Result<S, Error> {
    let goal = Dealer::new(solver).each_alone(solver)?;
    goal.map(|goal| goal.score).ok_or_else(|| solver.give_up("a finite optimum"))
}

pub(super) fn solve<S: Score>(solver: &mut Solver<'_, '_, S>) -> Result<(), Error> {
    let input = solver.input;
    let mut dealer = Dealer::new(solver);
    let goal = dealer.each_alone(solver)?.ok_or_else(|| solver.give_up("a finite optimum"))?;
    solver.tighten(goal.score)?;
    // The lattice's deal knows nothing of large values, so it may be the weaker.
    let goal =
        lattice::goal(solver, &dealer)?.filter(|finer| finer.score >= goal.score).unwrap_or(goal);
    solver.tighten(goal.score)?;

    let start = first_partition(input, goal.sizes.as_deref(), solver.meter())?;
    let mut steering = start.map(|shares| Steering::new(solver, &goal.sums, &shares));
    let (mut steps, mut can_branch) = (estimate(input).steps as u64, true);
    let mut branching = branch::Branching::new();
    loop {
        // Once the bound has passed the goal, no partition has those sums.
        if let Some(steering) =
            steering.as_mut().filter(|_| solver.bound().is_none_or(|bound| bound <= goal.score))
        {
            solver.within(steps, |solver| steering.run(solver))?;
        }
        if solver.is_proven() {
            return Ok(());
        }
        if can_branch && !solver.is_proven() {
            match solver.within(steps, |solver| branching.solve(solver)) {
                Ok(true) => return Ok(()),
                Ok(false) => {}
                Err(Error::Limit { limit: Limit::Memory { .. }, .. }) => can_branch = false,
                Err(error) => return Err(error),
            }
        }
        steps = steps.saturating_mul(2);
    }
}
