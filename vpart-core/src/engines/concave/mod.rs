//! Section 4: a concave cost is least at a vertex of the polytope of the parts' sizes and sums, so
//! only partitions that hyperplanes cut out need to be tried.
//!
//! The cost is evaluated only inside the convex hull of what a part can hold, except by `cells`.

mod cells;
mod dealer;
mod descent;
pub(crate) mod entry;
mod floor;
mod load;
mod restarts;
mod route;
mod runs;
mod search;
mod shapes;
mod splits;
mod subset;
mod sweep;
mod two_parts;

use crate::base::error::Error;
use crate::model::Model;
use crate::presolve::Presolved;
use crate::problem::{Problem, Shape};
use crate::search::Estimate;
use crate::search::Run;
use restarts::Restarts;
use route::Route;
use shapes::Shapes;

/// The share of a proof's estimated work that goes into good partitions first, in case a limit
/// cuts the proof short.
const WARM_UP_SHARE: f64 = 1.0 / 32.0;
const MOST_WARM_UP_STEPS: f64 = 1e9;

pub(crate) const fn applies(shape: &Shape) -> bool {
    shape.is_concave() && shape.is_sum() && !shape.has_conditions()
}

pub(crate) fn prepare(input: &Presolved) -> Result<Estimate, &'static str> {
    if !input.shape.is_concave() {
        return Err("`curvature: concave` with `minimize`, or `curvature: convex` with `maximize`");
    }
    if !applies(&input.shape) {
        return Err("a declaration without `require`, `budget` or `combine: max` or `min`");
    }
    Ok(route::choose(input).1)
}

pub(crate) fn solve<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    input: &Presolved,
    run: &mut Run<'_>,
) -> Result<(), Error> {
    let Some(shapes) = Shapes::new(input, &mut run.meter)? else { return Ok(()) };
    let (route, estimate) = route::choose(input);
    let mut restarts = Restarts::new(model, input, &shapes, run)?;
    let proof_steps = match route {
        Route::Search => search::likely_steps(input, estimate.steps),
        // Runs prune nothing by the best partition, so it serves only if a limit ends them.
        Route::Runs(..) => run.meter.steps_at_risk(estimate.steps),
        _ => estimate.steps,
    };
    restarts.improve((proof_steps * WARM_UP_SHARE).min(MOST_WARM_UP_STEPS), run)?;
    match route {
        Route::Only => Ok(()),
        Route::Runs(axis, walk) if const { D <= 2 } => {
            runs::solve(model, input, &shapes, axis, walk, run)
        }
        Route::Runs(..) => unreachable!("agents with more attributes have no order"),
        Route::TwoParts => two_parts::solve(model, input, &shapes, run),
        Route::Search => search::solve(model, input, &shapes, estimate.steps, &mut restarts, run),
    }
}
