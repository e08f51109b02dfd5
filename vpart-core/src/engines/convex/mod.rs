//! The engines for a cost that is convex in each sum.
//!
//! Their inner loops work on tabulated slopes and on geometry, and ask for a term only between
//! steps. So they are compiled once per kind of number.

pub(crate) mod augment;
pub(crate) mod flow;
mod score;
mod solver;
mod subset_sums;
pub(crate) mod subsets;
mod terms;

use crate::base::error::Error;
use crate::base::method::Method;
use crate::presolve::Presolved;
use crate::problem::Shape;
use crate::search::engine::Task;
use crate::search::{Estimate, Run};

/// Whether the cost is made of convex terms of one sum each.
pub(crate) const fn applies(shape: &Shape, attributes: usize) -> bool {
    let single_term = shape.is_separable() && attributes == 1 && !shape.reads_size;
    shape.is_convex() && (shape.is_complete() || single_term)
}

pub(crate) fn prepare(method: Method, input: &Presolved) -> Result<Estimate, &'static str> {
    if !applies(&input.shape, input.attributes) {
        return Err("a completely separable cost, convex and minimized or concave and maximized");
    }
    if input.parts() < 2 || input.agents == 0 {
        return Err("at least two parts and one agent");
    }
    match method {
        Method::ConvexFlow => flow::estimate(input),
        Method::SubsetSearch => subsets::estimate(input),
        _ => Ok(augment::estimate(input)),
    }
}

fn solve(method: Method, task: Task<'_>, run: &mut Run<'_>) -> Result<(), Error> {
    let term = |k, i, sum| match task.input.shape.is_complete() {
        true => task.oracle.term(k, i, sum),
        false => task.oracle.part_cost(k, &[sum], 0),
    };
    solver::solve(method, task, &term, run)
}
