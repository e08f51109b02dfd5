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
mod tree;

use super::class::Class;
use super::formulation::{EXACT_INTEGERS, Formulation};
use crate::base::error::Error;
use crate::model::Share;
use alloc::vec;
use alloc::vec::Vec;
use core::cell::Cell;
use domain::Domain;
use heuristics::Heuristics;
use relaxation::{Relaxation, Schedule};
use tree::Tree;

/// The jobs times the room of one machine. Beyond it, pricing with coarse tables is faster.
const MOST_CELLS: f64 = 8e6;
/// For one job on one machine: its weight and cost, and what the relaxations keep of it.
const BYTES_PER_PLACEMENT: f64 = 96.0;
/// Jobs and machines are told apart even if they are equal, which may multiply them by this much.
const MOST_REPETITION: usize = 2;
/// The most iterations at the root: for an early bound, and then for a sharp one.
const ROOT_ITERATIONS: [usize; 2] = [120, 600];
/// The exact search and the heuristics take turns of this many steps, and of this many.
const TURNS: [u64; 2] = [1 << 22, 1 << 21];

struct Machine {
    part: usize,
    room: usize,
    /// By job. One that may not go here is heavier than the room.
    weights: Vec<usize>,
    costs: Vec<f64>,
}

pub(super) struct Assignment<'a> {
    problem: &'a Formulation<'a>,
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
    root_bound: Cell<f64>,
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

impl<'a> Assignment<'a> {
    /// `None` unless the problem is one of generalized assignment.
    pub fn new(problem: &'a Formulation<'a>) -> Option<Self> {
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
        let root_bound = Cell::new(f64::NEG_INFINITY);
        let this = Self {
            problem,
            kinds,
            least_costs,
            machines,
            idle_loss,
            magnitude,
            step,
            spread,
            root_bound,
        };
        (magnitude.max(step) < EXACT_INTEGERS / 1024.0).then_some(this)
    }

    async fn offer(&self, machine_of: &[Option<u32>]) {
        let placed = self.kinds.iter().zip(machine_of.iter().flatten());
        let mut shares: Vec<Share> = placed
            .map(|(&kind, &m)| Share { kind, part: self.machines[m as usize].part, agents: 1 })
            .collect();
        shares.sort_unstable();
        shares.dedup_by(|next, share| {
            let is_same = (next.kind, next.part) == (share.kind, share.part);
            share.agents += u64::from(is_same);
            is_same
        });
        self.problem.link.offer(shares).await;
    }

    /// The machine of each job.
    fn incumbent(&self) -> Option<Vec<usize>> {
        self.problem.link.best.get()?;
        let mut machine_of_part = vec![0; self.machines.len()];
        self.machines
            .iter()
            .enumerate()
            .for_each(|(index, machine)| machine_of_part[machine.part] = index);
        let mut shares = self.problem.link.best_shares.borrow().clone();
        shares.sort_unstable();
        Some(
            shares
                .iter()
                .flat_map(|share| (0..share.agents).map(|_| machine_of_part[share.part]))
                .collect(),
        )
    }

    pub async fn solve(&self) -> Result<(), Error> {
        let (problem, pacer) = (self.problem, &self.problem.link.pacer);
        let (mut root, relaxation) = (Domain::whole(self), &mut Relaxation::new(self));
        // No assignment loses this much, so a bound that reaches it shows that there is none.
        let cutoff = || problem.cutoff().min(self.magnitude + 1.0);
        if !root.prune(self) {
            return Ok(());
        }
        let ambition = self.spread * root.free.len() as f64 / 8.0;
        let mut bound = f64::NEG_INFINITY;
        let rough = Schedule { iterations: ROOT_ITERATIONS[0], patience: 4, ambition };
        let fine =
            Schedule { iterations: ROOT_ITERATIONS[1], patience: 10, ambition: self.spread / 2.0 };
        for schedule in [rough, fine] {
            bound = bound.max(relaxation.ascend(&mut root, schedule, cutoff()).await);
            problem.post(bound);
            self.root_bound.set(bound);
            if problem.link.best.get().is_none() && bound < cutoff() {
                Heuristics::new(root.clone(), relaxation.averages.clone())
                    .improve(self, relaxation)
                    .await?;
            }
        }
        let mut heuristics = Heuristics::new(root.clone(), relaxation.averages.clone());
        let (mut stride, mut last_steps, mut credit) = (self.step, 0, 0_i64);
        while bound < cutoff() {
            problem.post(bound);
            let aspiration = (problem.round_up(bound) + stride - self.step).next_up();
            let (mut tree, mut steps) = (Tree::new(root.clone(), aspiration), 0);
            loop {
                let began = pacer.spent();
                let is_finished = tree.advance(self, relaxation, TURNS[0]).await?;
                steps += pacer.spent() - began;
                credit += ((pacer.spent() - began) * TURNS[1] / TURNS[0]) as i64;
                if is_finished {
                    break;
                }
                while credit > 0 {
                    let began = pacer.spent();
                    heuristics.improve(self, relaxation).await?;
                    credit -= (pacer.spent() - began) as i64;
                }
            }
            bound = aspiration;
            // A search that was hardly longer than the last has mostly repeated it.
            stride *=
                if steps < 2 * core::mem::replace(&mut last_steps, steps) { 2.0 } else { 1.0 };
        }
        Ok(())
    }
}
