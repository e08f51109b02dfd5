//! Theorem 2.7 (2): a convex type problem is a transportation problem with convex arc costs.
//!
//! Size sets with gaps branch into intervals, and `combine: max` bisects on the worst term.

pub(crate) mod entry;
mod network;

use super::augment::allocation_bound;
use super::score::Score;
use super::solver::Solver;
use super::terms::Curves;
use crate::base::error::Error;
use crate::presolve::Presolved;
use crate::search::Estimate;
use crate::search::allocation::first_partition;
use alloc::vec;
use alloc::vec::Vec;
use network::Network;

pub(super) fn estimate(input: &Presolved) -> Result<Estimate, &'static str> {
    if !input.shape.counts_types {
        return Err("a `types` problem");
    } else if input.shape.has_conditions() {
        return Err("a declaration without `require` and `budget`");
    }
    let (arcs, nodes) =
        ((input.parts() * input.attributes) as f64, (input.parts() + input.attributes) as f64);
    let solves = if input.shape.is_sum() { 1.0 } else { 32.0 };
    let steps = solves * f64::from(input.agents.ilog2() + 1) * arcs * (200.0 + 4.0 * nodes);
    Ok(Estimate { steps, bytes: arcs * network::BYTES_PER_ARC })
}

pub(super) fn solve<S: Score>(solver: &mut Solver<'_, '_, S>) -> Result<(), Error> {
    if solver.input.shape.is_sum() {
        return branch(solver, solver.terms, None);
    }
    if let Some(shares) = first_partition(solver.input, None, solver.meter())? {
        solver.offer(&shares)?;
    }
    let bound = allocation_bound(solver)?;
    solver.tighten(bound)?;
    solver.bisect(|solver, windows, _| branch(solver, windows, Some(S::ZERO)))
}

/// Offers the least partition under `curves`, or with a `goal` any that reaches it.
fn branch<S: Score>(
    solver: &mut Solver<'_, '_, S>,
    curves: &dyn Curves<S>,
    goal: Option<S>,
) -> Result<(), Error> {
    let input = solver.input;
    let hulls: Vec<(u64, u64)> =
        input.sizes.rules.iter().map(|rule| (rule.least, rule.most)).collect();
    let (mut pending, mut is_root) = (vec![hulls], goal.is_none());
    while let Some(mut limits) = pending.pop() {
        let Some(flow) = Network::solve(input, curves, &limits, solver.meter())? else { continue };
        if core::mem::take(&mut is_root) {
            solver.tighten(flow.score)?;
        }
        if goal.map_or(solver.prunes(flow.score), |goal| flow.score > goal) {
            continue;
        }
        let Some(k) = (0..input.parts()).find(|&k| !input.sizes.allows(k, flow.sizes[k])) else {
            solver.offer(&flow.shares)?;
            let mut sums = flow.sums.iter().enumerate();
            if !sums.all(|(cell, &sum)| {
                solver.terms.is_exact(cell / input.attributes, cell % input.attributes, sum)
            }) {
                return Err(solver.give_up("an optimum whose terms are far from overflow"));
            }
            if goal.is_some() {
                break;
            }
            continue;
        };
        let (size, (least, most)) = (flow.sizes[k], limits[k]);
        let below = input.sizes.set(k).at_most(size).map(|below| (size - below, (least, below)));
        let above = input.sizes.set(k).at_least(size).map(|above| (above - size, (above, most)));
        let mut sides: Vec<_> =
            below.into_iter().chain(above).filter(|(_, side)| side.0 <= side.1).collect();
        sides.sort_unstable();
        for (_, side) in sides.into_iter().rev() {
            limits[k] = side;
            pending.push(limits.clone());
        }
        solver.meter().limits().admit((pending.len() * size_of_val(&limits[..])) as f64)?;
    }
    Ok(())
}
