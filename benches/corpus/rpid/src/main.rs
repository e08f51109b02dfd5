//! rpid's complete anytime beam search as a corpus solver: `rpid-peer INSTANCE.json SECONDS`.
//!
//! Both models place the largest agents first, merge mirror images, and have a dual bound.

mod makespan;
mod teams;

use rpid::prelude::*;
use serde_json::{Value, from_value, json};
use std::error::Error;
use std::hash::Hash;
use std::time::Instant;

fn search<M, S, K>(model: M, seconds: f64) -> Solution<i64, usize>
where
    M: Dp<State = S, CostType = i64, Label = usize>
        + Dominance<State = S, Key = K>
        + Bound<State = S, CostType = i64>,
    K: Hash + Eq,
{
    let parameters =
        SearchParameters { quiet: true, time_limit: Some(seconds), ..Default::default() };
    rpid::solvers::create_cabs(model, parameters, CabsParameters::default()).search()
}

fn main() -> Result<(), Box<dyn Error>> {
    let [path, seconds] = &std::env::args().skip(1).collect::<Vec<_>>()[..] else {
        return Err("usage: rpid-peer INSTANCE.json SECONDS".into());
    };
    let case: Value = serde_json::from_str(&std::fs::read_to_string(path)?)?;
    let (agents, parts): (Vec<Vec<i64>>, usize) =
        (from_value(case["agents"].clone())?, from_value(case["parts"].clone())?);
    let started = Instant::now();
    let mut order: Vec<usize> = (0..agents.len()).collect();
    order.sort_by_key(|&agent| -agents[agent][0]);
    let rows: Vec<&[i64]> = order.iter().map(|&agent| &agents[agent][..]).collect();
    let (solution, placed) = if case["family"] == "makespan" {
        let model = || makespan::Makespan::new(&rows, parts);
        let solution = search(model(), seconds.parse()?);
        let placed = model().parts_of(&solution.transitions);
        (solution, placed)
    } else {
        let solution = search(
            teams::Teams::new(&rows, from_value(case["params"]["weight"].clone())?),
            seconds.parse()?,
        );
        let placed = solution.transitions.clone();
        (solution, placed)
    };
    let (seconds, cost) =
        (started.elapsed().as_secs_f64(), solution.cost.ok_or("no partition in time")?);
    let mut assignment = vec![0; agents.len()];
    order.iter().zip(placed).for_each(|(&agent, part)| assignment[agent] = part);
    println!(
        "{}",
        json!({"assignment": assignment, "cost": cost, "optimal": solution.is_optimal, "method": "rpid", "seconds": seconds})
    );
    Ok(())
}
