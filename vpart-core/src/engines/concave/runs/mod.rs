//! Dynamic programming over ordered partitions, after Chakravarty, Orlin and Rothblum.
//!
//! Agents that are vectors in a half-plane have an order, by slope, and some optimum gives each
//! part a *run* of that order.

mod blocks;
mod line;
mod orders;
mod penalty;
mod step;
mod table;

use super::Path;
use super::shapes::{Shapes, binding_sizes, sizes_matter};
use crate::base::combinatorics::choose;
use crate::base::error::Error;
use crate::presolve::Presolved;
use crate::search::engine::Task;
use crate::search::{Estimate, Run};
use alloc::boxed::Box;
use line::Line;

/// The passes that a penalty is likely to take, counting those on a coarser line. More leave more
/// inputs to the table, which always ends.
const PENALTY_PASSES: f64 = 2.5;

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
    /// The same without counting the parts, which a penalty stands in for. The table may follow.
    Penalty,
    /// Every sequence of parts and cuts.
    Orders,
}

pub(super) fn estimate(input: &Presolved, axis: Axis) -> (Walk, Estimate) {
    let (p, kinds) = (input.parts() as f64, input.counts.len() as f64);
    let cuts = if axis == Axis::Sign {
        3.0
    } else {
        let ends = binding_sizes(input).len() as f64;
        let chains = 2.0 * choose(p - 1.0 + ends, ends) - 1.0;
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
    let most_placings = choose(cuts + f64::from(runs) - 2.0, f64::from(runs) - 1.0);
    let listing = orders.product::<f64>() * placings.min(most_placings) * (20.0 + 6.0 * p);

    let states: f64 = classes.iter().map(|class| class.len() as f64 + 1.0).product();
    let per_cell = (12.0 * step).min(120.0 * libm::log2(step + 1.0)) + 20.0;
    let inner = (states - 2.0 * classes.len() as f64 - 1.0).max(0.0) * per_cell;
    let filling = (inner + 40.0) * window * classes.len() as f64 + 200.0 * states;
    let table_bytes = states * (80.0 + 8.0 * window);
    let passes = PENALTY_PASSES * cuts * per_cell;
    if input.shape.is_separable() && classes.len() == 1 && passes < filling.min(listing) {
        (Walk::Penalty, Estimate { steps: line.steps + passes, bytes: line.bytes + 100.0 * cuts })
    } else if input.shape.is_separable() && filling < listing {
        (Walk::Table, Estimate { steps: line.steps + filling, bytes: line.bytes + table_bytes })
    } else {
        (Walk::Orders, Estimate { steps: line.steps + listing, ..line })
    }
}

pub(super) fn start<'a>(
    task: Task<'a>,
    axis: Axis,
    walk: Walk,
    shapes: &Shapes,
    run: &mut Run<'_>,
) -> Result<Box<dyn Path + 'a>, Error> {
    let line = Line::new(task.input, axis, &mut run.meter)?;
    Ok(match walk {
        Walk::Table => Box::new(table::Table::new(task, line, shapes, &run.meter)?),
        Walk::Penalty => Box::new(penalty::Penalty::new(task, line, shapes, &run.meter)?),
        Walk::Orders => Box::new(orders::Orders::new(task, line, shapes)),
    })
}
