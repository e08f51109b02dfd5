//! Construction heuristics: a first partition in near-linear time.

use super::Run;
use super::allocation::{choose_sizes, first_partition};
use super::engine::Task;
use crate::base::error::Error;
use crate::base::method::Method;
use alloc::vec;

/// Offers first partitions. The planner calls it once, before any engine, and it makes at least one
/// whatever the limits.
pub(crate) fn construct(task: Task<'_>, run: &mut Run<'_>) -> Result<(), Error> {
    let input = task.input;
    let (mut used, mut sizes) = (input.parts(), vec![0; input.parts()]);
    while used > 0 && !run.best.exists() && input.rules.is_empty() {
        if choose_sizes(&input.sizes, input.agents, used, &mut run.meter.rng(), &mut sizes)
            && let Some(shares) = first_partition(input, Some(&sizes), &run.meter)?
        {
            run.meter.charge(20 * (shares.len() + input.parts()) as u64);
            run.offer(task.oracle, input, &shares, Method::LocalSearch)?;
        }
        used = if input.shape.has_budget { used / 2 } else { 0 };
    }
    Ok(())
}
