//! Three or more parts: a depth-first search that decides, kind by kind, which parts hold it.
//!
//! At a vertex, a hyperplane separates every two parts, and the kinds that are divided link the
//! parts in a forest. The search visits only such partitions. A separable cost also has a bound.

mod bound;
mod node;
mod prices;
mod rivals;
mod separators;
mod settle;

use super::restarts::Restarts;
use super::route::{binomial, dimension, subset_estimate, sweep_estimate};
use super::shapes::Shapes;
use crate::base::error::Error;
use crate::base::method::Method;
use crate::model::Model;
use crate::presolve::Presolved;
use crate::problem::Problem;
use crate::search::Estimate;
use crate::search::Run;
use alloc::vec;
use bound::Bound;
use node::{Node, Tree};
use separators::Separators;

/// About the sweeps that it takes to find good prices.
const PRICING_ROUNDS: f64 = 20.0;

/// The restarts during the search, against the work on its nodes.
const RESTART_SHARE: f64 = 0.25;

/// For the search without its bound.
pub(super) fn estimate(input: &Presolved) -> Estimate {
    let (kinds, p) = (input.counts.len() as f64, input.parts() as f64);
    // A vertex is fixed by about this many kinds that lie on borders between parts.
    let freedom = ((p - 1.0) * dimension(input) as f64 - 1.0).min(kinds / 2.0);
    let mirrors: f64 =
        input.sizes.classes().iter().map(|c| libm::lgamma(c.len() as f64 + 1.0)).sum();
    let borders = libm::exp(freedom * libm::log(p) + libm::lgamma(p + 1.0) - mirrors);
    let leaves = (binomial(kinds, libm::floor(freedom)) * borders).min(input.partitions());
    Estimate { steps: 2.0 * leaves * Node::steps(input), bytes: sweep_estimate(input, 1).bytes }
}

/// The work if the bound is as strong as it mostly is, given that without it.
pub(super) fn likely_steps(input: &Presolved, unbounded_steps: f64) -> f64 {
    match input.shape.is_separable() {
        true => unbounded_steps.min(2.0 * PRICING_ROUNDS * subset_estimate(input, 1).steps),
        false => unbounded_steps,
    }
}

pub(super) fn solve<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    input: &Presolved,
    shapes: &Shapes,
    unbounded_steps: f64,
    restarts: &mut Restarts<'_, Pr, D>,
    run: &mut Run<'_>,
) -> Result<(), Error> {
    let (mut root, mut bound) = (Node::root(input, run.meter.limits())?, None);
    if const { Pr::SHAPE.is_separable() } {
        let sweep = subset_estimate(input, 1).steps;
        if sweep <= run.meter.limits().patience() && PRICING_ROUNDS * sweep <= unbounded_steps {
            let mut priced = Bound::new(model, input, shapes);
            // The prices are fitted to the best partition, and a gap often means a better one.
            let mut fitted = None;
            while fitted != run.best.cost() {
                fitted = run.best.cost();
                root.columns = prices::raise(&mut priced, run)?;
                if priced.closes(&root.columns, run) {
                    return Ok(());
                }
                restarts.improve(PRICING_ROUNDS * sweep, run)?;
            }
            bound = Some(priced);
        }
    }
    let tree = Tree::new(input, shapes, &mut run.meter)?;
    let mut separators = Separators::new(input, &mut root, &mut run.meter)?;
    let (held, node_bytes) = (separators.as_ref().map_or(0.0, Separators::bytes), root.bytes());
    let mut open = vec![root];
    while let Some(mut node) = open.pop() {
        run.meter.limits().admit(held + (open.len() + 2) as f64 * node_bytes)?;
        restarts.improve(RESTART_SHARE * Node::steps(input), run)?;
        if !tree.narrow(&mut node, separators.as_mut(), &mut run.meter)? {
            continue;
        }
        if const { Pr::SHAPE.is_separable() }
            && let Some(bound) = &bound
            && bound.rules_out(&mut node, run)?
        {
            continue;
        }
        if let Some(leaf) = tree.branch(node, &mut open) {
            let mut divisions = settle::Divisions::new(input, shapes, &leaf);
            while let Some(shares) = divisions.next(&mut run.meter)? {
                run.offer(model, input, shares, Method::Vertices)?;
            }
        }
    }
    Ok(())
}
