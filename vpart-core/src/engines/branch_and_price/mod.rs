//! Section 3: a separable cost under a budget. Prices on the budget and on the kinds give a bound
//! and guide the first partitions, and (cost, spend) labels over the grid of counts close the gap.
//!
//! A *load* is what one part holds. Inside this module a cost is always to be minimized.

mod amount;
mod anneal;
mod catalogue;
mod closures;
mod dive;
mod draft;
pub(crate) mod entry;
mod explore;
mod front;
mod labels;
mod load;
mod master;
mod node;
mod oracle;
mod packing;
mod prices;
mod proof;
mod rows;
mod scan;
mod search;
mod setup;
mod simplex;
mod tally;
mod tree;
mod walk;

use crate::base::error::Error;
use crate::model::Model;
use crate::presolve::Presolved;
use crate::problem::cost::Cost;
use crate::problem::{Problem, Shape};
use crate::search::Estimate;
use crate::search::Run;
use amount::Arithmetic;
use closures::Closures;
use setup::{Effort, Setup};

/// Beyond this, the time depends on what the prices rule out, and the size of the grid says nothing.
const PREDICTABLE_STEPS: f64 = 1e7;

pub(crate) const fn applies(shape: &Shape) -> bool {
    shape.has_budget && shape.is_separable()
}

pub(crate) fn prepare(input: &Presolved) -> Result<Estimate, &'static str> {
    if !applies(&input.shape) {
        return Err("a `budget` and a separable or completely separable cost");
    }
    let steps = Effort::of(input, &input.sizes.classes()).labels;
    let steps = if steps <= PREDICTABLE_STEPS { steps } else { f64::INFINITY };
    Ok(Estimate { steps, bytes: draft::bytes(input) })
}

pub(crate) fn solve<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    input: &Presolved,
    run: &mut Run<'_>,
) -> Result<(), Error> {
    let limit = model.spend_limit()?.widen();
    let setup = Setup::new(input, Arithmetic::of::<Pr::Cost>(), limit, run.meter.limits())?;
    search::solve(
        &setup,
        &mut Closures { model, input, run, spent: 0, scan_steps: setup.effort.scan },
    )
}
