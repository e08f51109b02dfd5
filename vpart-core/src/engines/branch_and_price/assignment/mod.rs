//! Generalized assignment by Lagrangian branch and bound, after Posta, Ferland and Michelon.
//!
//! Where every part is a knapsack of its own with a linear loss, columns are long and the master is
//! degenerate. Subgradient steps reach the same bound without one, and the knapsack tables show what
//! each placement would cost, which rules most of them out. A *job* is one unit and a *machine* one
//! part. The search asks for an assignment that meets the bound, and raises the bound when it has
//! shown that there is none, since fixing is strongest under the lowest cutoff.

mod domain;
mod heuristics;
mod knapsack;
mod relaxation;
mod search;
mod tree;

pub(super) use search::Search;

use super::class::Class;
use super::formulation::{EXACT_INTEGERS, Formulation};
use crate::search::linear_program::Pacer;
use alloc::vec::Vec;

/// The jobs times the room of one machine. Beyond it, pricing with coarse tables is faster.
const MOST_CELLS: f64 = 8e6;
/// For one job on one machine: its weight and cost, and what the relaxations keep of it.
const BYTES_PER_PLACEMENT: f64 = 96.0;
/// Jobs and machines are told apart even if they are equal, which may multiply them by this much.
const MOST_REPETITION: usize = 2;

struct Machine {
    part: usize,
    room: usize,
    /// By job. One that may not go here is heavier than the room.
    weights: Vec<usize>,
    costs: Vec<f64>,
}

/// The problem, and who pays for the work on it.
type Context<'a> = (&'a Assignment, &'a Pacer);

struct Assignment {
    /// By job, ascending.
    kinds: Vec<usize>,
    least_costs: Vec<f64>,
    machines: Vec<Machine>,
    idle_loss: f64,
    /// A bound on the terms of any loss, below which all sums are exact.
    magnitude: f64,
    /// The least difference between two losses.
    step: f64,
    /// The mean distance of a cost from the least of its job.
    spread: f64,
    root_bound: f64,
}

impl Machine {
    fn new(
        problem: &Formulation<'_>,
        class: &Class<'_>,
        part: usize,
        kinds: &[usize],
    ) -> Option<Self> {
        let (linear, mut capacities) =
            (class.linear.as_ref()?, class.resources.iter().chain(&class.most_size));
        let capacity = capacities.next();
        let room = capacity.map_or(0, |capacity| capacity.limit);
        let is_knapsack = class.is_described
            && class.empty?.loss == linear.charge as f64
            && problem.input.sizes.set(part).ranges().len() == 1
            && capacities.next().is_none()
            && capacity.is_none_or(|capacity| capacity.is_capacity())
            && 8.0 * (room as f64 + 1.0) * (kinds.len() + 3) as f64
                <= problem.link.bytes(0.25).min(8.0 * MOST_CELLS);
        let weight = |&kind: &usize| match class.supply[kind] {
            0 => usize::MAX,
            _ => capacity.map_or(0, |capacity| capacity.uses[kind] as usize),
        };
        is_knapsack.then(|| Self {
            part,
            room: room as usize,
            weights: kinds.iter().map(weight).collect(),
            costs: kinds.iter().map(|&kind| linear.costs[kind] as f64).collect(),
        })
    }
}

impl Assignment {
    fn new(problem: &Formulation<'_>) -> Option<Self> {
        let (input, (idle_loss, step)) = (problem.input, problem.lattice?);
        let units: u64 = input.counts.iter().sum();
        if input.shape.has_budget
            || input.rules.has_conflicts()
            || input.rules.max_moves().is_some()
            || units > (MOST_REPETITION * problem.kinds()) as u64
            || input.parts() > MOST_REPETITION * problem.classes.len()
            || BYTES_PER_PLACEMENT * units as f64 * input.parts() as f64 > problem.link.bytes(0.25)
        {
            return None;
        }
        let kinds: Vec<usize> = input
            .counts
            .iter()
            .enumerate()
            .flat_map(|(kind, &n)| (0..n).map(move |_| kind))
            .collect();
        let parts = problem
            .classes
            .iter()
            .flat_map(|class| class.parts.iter().map(move |&part| (class, part)));
        let machines: Vec<Machine> = parts
            .clone()
            .map(|(class, part)| Machine::new(problem, class, part, &kinds))
            .collect::<Option<_>>()?;
        let costs = |job: usize| machines.iter().map(move |machine| machine.costs[job]);
        let least_costs: Vec<f64> =
            (0..kinds.len()).map(|job| costs(job).fold(f64::INFINITY, f64::min)).collect();
        let idle: f64 =
            parts.map(|(class, _)| class.empty.map_or(0.0, |empty| empty.loss.abs())).sum();
        let magnitude = idle
            + (0..kinds.len()).map(|job| costs(job).fold(0.0, |a, b| b.abs().max(a))).sum::<f64>();
        let distances: f64 = (0..kinds.len())
            .map(|job| costs(job).map(|cost| cost - least_costs[job]).sum::<f64>())
            .sum();
        let spread = (distances / (kinds.len() * machines.len()) as f64).max(step);
        let root_bound = f64::NEG_INFINITY;
        let this =
            Self { kinds, least_costs, machines, idle_loss, magnitude, step, spread, root_bound };
        (magnitude.max(step) < EXACT_INTEGERS / 1024.0).then_some(this)
    }

    /// Of one relaxation.
    fn relaxation_bytes(&self) -> f64 {
        let room = self.machines.iter().map(|machine| machine.room).max().unwrap_or(0);
        8.0 * (self.kinds.len() + 3) as f64 * (room + 1 + 4 * self.machines.len()) as f64
    }
}
