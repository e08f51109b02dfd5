//! Separable convex minimization: the engines for a cost that is convex in each sum.
//!
//! Their inner loops work on tabulated slopes and on geometry, and ask for a term only between
//! steps. So they are compiled once for integers and once for floats, and never for a declaration.

mod allocation;
pub(crate) mod augment;
mod bisection;
mod curve;
mod driver;
pub(crate) mod flow;
mod line_search;
mod ranking;
mod score;
mod solver;
mod subset_sums;
pub(crate) mod subsets;
mod terms;

use crate::presolve::Presolved;
use crate::problem::Shape;

/// With more agents than this, partitions are taken to be plentiful without counting them.
const COUNTED_AGENTS: u64 = 256;

/// Whether the cost is made of convex terms of one sum each.
pub(crate) const fn applies(shape: &Shape, attributes: usize) -> bool {
    let single_term = shape.is_separable() && attributes == 1 && !shape.reads_size;
    shape.is_convex() && (shape.is_complete() || single_term)
}

/// What all three engines need and `input` lacks.
fn check(input: &Presolved) -> Result<(), &'static str> {
    if !applies(&input.shape, input.attributes) {
        Err("a completely separable cost, convex and minimized or concave and maximized")
    } else if input.parts() < 2 || input.agents == 0 {
        Err("at least two parts and one agent")
    } else {
        Ok(())
    }
}

fn has_identical_parts(input: &Presolved) -> bool {
    input.sizes.rules[0].only_twins_follow
}

/// Whether the parts are identical and their partitions too few for one to hit given sums: the hard
/// side of number partitioning's phase transition. An even split is then met only by luck.
fn is_sparse(input: &Presolved) -> bool {
    if !has_identical_parts(input) || input.agents > COUNTED_AGENTS {
        return false;
    }
    let (n, p) = (input.agents as f64, input.parts() as f64);
    let likely_sums = |i: usize| input.range_in_units(i) as f64 * libm::sqrt(n / p / 2.0) + 1.0;
    let choices = n * libm::log(p) - libm::lgamma(p + 1.0);
    (p - 1.0) * (0..input.attributes).map(|i| libm::log(likely_sums(i))).sum::<f64>() > choices
}
