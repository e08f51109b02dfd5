//! Branch and price on the Dantzig-Wolfe decomposition by parts, for any separable cost.
//!
//! A *column* is the contents of one part, and a partition is a choice of columns that holds each
//! agent once. Every bound is Lagrangian and allows for its own rounding, so the simplex method and
//! the heuristics only steer: their errors can cost time, and cannot make a proof false. Inside this
//! module a cost is a *loss*, which is always minimized.
//!
//! `search` has the order of the stages, `threshold` drives it under `combine: max`, and
//! `assignment` replaces the master where each part is a knapsack of its own.

mod assignment;
mod branching;
mod class;
mod column;
mod coroutine;
mod duals;
pub(crate) mod entry;
mod enumeration;
mod first_duals;
mod formulation;
mod generation;
mod identical_parts;
mod master;
mod parts_needed;
mod pricing;
mod residual;
mod search;
mod solver;
mod surrogate;
mod threshold;
mod tree;

use crate::base::error::{Error, Why};
use crate::base::method::Method;
use crate::search::engine::Task;
use coroutine::Link;
use formulation::{Formulation, Objective};
use parts_needed::{least_loss, parts_needed};
use search::Search;
use surrogate::surrogate_bound;
use threshold::Bisection;

/// A master takes about this for each row, and `BYTES_PER_CELL` if its factors fill in.
const BYTES_PER_ROW: f64 = 4e3;
const BYTES_PER_CELL: f64 = 4.0;

/// `promise` is what the engine has to offer once its cheap bounds are posted.
async fn solve(task: Task<'_>, link: &Link, promise: f64) -> Result<(), Error> {
    match solve_in_stages(task, link, promise).await {
        // A column that no good partition has is no reason to end a solve that others can finish.
        Err(Error::Overflow { .. } | Error::Undefined { .. }) if !task.input.shape.has_budget => {
            let what = "a cost that is defined and fits its type for all contents of a part";
            Err(Why::Needs { method: Method::Pricing, what }.into())
        }
        ended => ended,
    }
}

async fn solve_in_stages(task: Task<'_>, link: &Link, promise: f64) -> Result<(), Error> {
    let groups = &identical_parts::identical_parts(task.input);
    link.pacer.spend(20 * task.input.parts()).await;
    let rows = (task.input.counts.len() + groups.len()) as f64;
    let begin_search = async || {
        link.promise.set(promise);
        link.pacer.pause().await;
        link.admit(rows * (BYTES_PER_ROW + BYTES_PER_CELL * rows), 0.5)
    };
    if !task.input.shape.is_sum() {
        let bisection = Bisection { task, link, groups };
        if link.best.get().is_none() {
            let problem = Formulation::new(task, link, groups, Objective::Below(None)).await?;
            parts_needed(&problem).await.map_err(Why::Infeasible)?;
        }
        bisection.narrow(false).await?;
        begin_search().await?;
        return bisection.solve().await;
    }
    let problem = Formulation::new(task, link, groups, Objective::Sum).await?;
    let needed = parts_needed(&problem).await.map_err(Why::Infeasible)?;
    least_loss(&problem, needed).inspect(|&bound| problem.post(bound));
    surrogate_bound(&problem).await.inspect(|&bound| problem.post(bound));
    begin_search().await?;
    match assignment::Search::new(&problem) {
        Some(assignment) => assignment.solve().await,
        None => Search::new(problem, None).await?.advance(u64::MAX).await,
    }
}
