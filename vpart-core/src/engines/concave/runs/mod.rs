//! Agents that are vectors in a half-plane have an order, by slope, and some optimum gives each
//! part a run of that order.

mod blocks;
mod line;
mod orders;
mod step;
mod table;

use super::route::binomial;
use super::shapes::{Shapes, binding_sizes, sizes_matter};
use crate::base::error::Error;
use crate::model::Model;
use crate::presolve::Presolved;
use crate::problem::Problem;
use crate::search::Estimate;
use crate::search::Run;
use line::Line;

/// The coordinate that never falls as a run grows.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Axis {
    /// One attribute, in ascending order.
    Size,
    /// One attribute, and sizes do not matter: only its sign does.
    Sign,
    /// Two attributes, of which this one is never negative, and sizes do not matter.
    Attribute(usize),
}

impl Axis {
    pub fn of(input: &Presolved) -> Option<Self> {
        match (input.attributes, sizes_matter(input)) {
            (1, true) => Some(Self::Size),
            (1, false) => Some(Self::Sign),
            (2, false) => (0..2).find(|&i| input.column(i).all(|a| a >= 0)).map(Self::Attribute),
            _ => None,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Walk {
    /// A dynamic programme over the cuts and the parts that are used.
    Table,
    /// Every sequence of parts and cuts.
    Orders,
}

pub(super) fn estimate(input: &Presolved, axis: Axis) -> (Walk, Estimate) {
    let (p, kinds) = (input.parts() as f64, input.counts.len() as f64);
    let cuts = if axis == Axis::Sign {
        3.0
    } else {
        let ends = binding_sizes(input).len() as f64;
        let chains = 2.0 * binomial(p - 1.0 + ends, ends) - 1.0;
        ((kinds + 1.0) * chains).min(input.agents as f64 + 1.0)
    };
    // The choices for a cut when the one before is known, and when it is not.
    let slack = input.sizes.rules.iter().map(|rule| (rule.most - rule.least) as f64);
    let step = cuts.min(1.0 + slack.clone().fold(0.0, f64::max));
    let window = cuts.min(1.0 + slack.sum::<f64>() / 2.0);
    let classes = input.sizes.classes();
    let line = Estimate { steps: 50.0 * cuts, bytes: 64.0 * cuts.min(kinds + 1.0) };

    let runs = p.min(cuts - 1.0).min(1100.0) as u32;
    let orders = (0..runs).map(|run| (classes.len() as f64).min(p - f64::from(run)));
    let placings = libm::pow(step, f64::from(runs) - 1.0);
    let most_placings = binomial(cuts + f64::from(runs) - 2.0, f64::from(runs) - 1.0);
    let listing = orders.product::<f64>() * placings.min(most_placings) * (20.0 + 6.0 * p);

    let states: f64 = classes.iter().map(|class| class.len() as f64 + 1.0).product();
    let per_cell = (8.0 * step).min(150.0 * libm::log2(step + 1.0)) + 20.0;
    let inner = (states - 2.0 * classes.len() as f64 - 1.0).max(0.0) * per_cell;
    let filling = (inner + 40.0) * window * classes.len() as f64 + 200.0 * states;
    let table_bytes = states * (80.0 + 8.0 * window);
    if input.shape.is_separable() && filling < listing {
        (Walk::Table, Estimate { steps: line.steps + filling, bytes: line.bytes + table_bytes })
    } else {
        (Walk::Orders, Estimate { steps: line.steps + listing, ..line })
    }
}

pub(super) fn solve<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    input: &Presolved,
    shapes: &Shapes,
    axis: Axis,
    walk: Walk,
    run: &mut Run<'_>,
) -> Result<(), Error> {
    let line = Line::new(input, axis, &mut run.meter)?;
    match walk {
        Walk::Table if const { Pr::SHAPE.is_separable() } => {
            table::solve(model, input, shapes, &line, run)
        }
        _ => orders::solve(model, input, shapes, &line, run),
    }
}
