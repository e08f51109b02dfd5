//! The Lagrangian relaxation of the rows that place each job once, by a deflected subgradient method.
//!
//! At any multipliers the machines are independent knapsacks, and the bound is the multipliers' sum
//! less the knapsacks' profits. It allows for its own rounding.

use super::domain::Domain;
use super::knapsack::{Item, Knapsack};
use super::{Assignment, Context};
use crate::base::tolerance::rounding_error;
use alloc::vec;
use alloc::vec::Vec;

/// The share of the last direction that stays in the next. More damps zigzags and turns slower.
const DEFLECTION: f64 = 0.7;
/// The weight of the newest solution in the running average of the solutions.
const AVERAGING: f64 = 0.1;

/// How long the multipliers are worked on.
#[derive(Clone, Copy)]
pub(super) struct Schedule {
    pub iterations: usize,
    /// The step is halved after this many iterations without a better bound.
    pub patience: usize,
    /// How far above the best bound the first steps aim.
    pub ambition: f64,
}

pub(super) struct Relaxation {
    knapsack: Knapsack,
    /// The jobs of each machine in the last solution.
    taken: Vec<Vec<usize>>,
    /// Job after job, about how often each machine has taken it of late.
    pub averages: Vec<f64>,
    /// Job after job, the bound if it goes to each machine.
    bounds: Vec<f64>,
    /// The best solution that placed each job once: its loss, and the machine of each job.
    pub found: Option<(f64, Vec<u32>)>,
}

impl Relaxation {
    pub fn new(assignment: &Assignment) -> Self {
        let machines = assignment.machines.len();
        let averages = vec![0.0; machines * assignment.kinds.len()];
        let (knapsack, taken) = (Knapsack::default(), vec![Vec::new(); machines]);
        Self { knapsack, taken, found: None, bounds: averages.clone(), averages }
    }

    fn load(&mut self, assignment: &Assignment, domain: &Domain, machine: usize) {
        let own = &assignment.machines[machine];
        let items = domain.options[machine].iter().map(|&job| job as usize).map(|job| Item {
            job,
            weight: own.weights[job],
            profit: domain.multipliers[job] - own.costs[job],
        });
        self.knapsack.items.clear();
        self.knapsack.items.extend(items.filter(|item| item.profit > 0.0));
        self.knapsack.steps += 50 + 4 * domain.options[machine].len();
    }

    /// The bound without the profits. Its allowance covers any sum of profits and their differences.
    fn base(assignment: &Assignment, domain: &Domain) -> f64 {
        let multipliers = domain.free.iter().map(|&job| domain.multipliers[job]);
        let magnitude = multipliers.clone().map(f64::abs).sum::<f64>() + assignment.magnitude;
        let (jobs, machines) = (domain.free.len(), domain.rooms.len());
        domain.loss + multipliers.sum::<f64>()
            - rounding_error(4 * (jobs + machines + 4), magnitude * (machines + 1) as f64)
    }

    async fn evaluate(&mut self, (assignment, pacer): Context<'_>, domain: &Domain) -> f64 {
        let mut bound = Self::base(assignment, domain);
        for machine in 0..domain.rooms.len() {
            self.load(assignment, domain, machine);
            bound -= self.knapsack.solve(domain.rooms[machine], &mut self.taken[machine]);
            pacer.spend(core::mem::take(&mut self.knapsack.steps)).await;
        }
        bound
    }

    /// Moves the multipliers to the best that it finds, and returns their bound. It stops at `cutoff`,
    /// and keeps a solution that happens to place each job once.
    pub async fn ascend(
        &mut self,
        context: Context<'_>,
        domain: &mut Domain,
        schedule: Schedule,
        cutoff: f64,
    ) -> f64 {
        let (assignment, pacer) = context;
        let (jobs, machines) = (domain.machine_of.len(), domain.rooms.len());
        let (mut best, mut best_multipliers) = (f64::NEG_INFINITY, domain.multipliers.clone());
        let (mut direction, mut missing) = (vec![0.0; jobs], vec![0.0; jobs]);
        let (mut ambition, mut failures, mut weight) = (schedule.ambition, 0, 1.0);
        domain.free.iter().for_each(|&job| self.averages[job * machines..][..machines].fill(0.0));
        let mut total_weight = 0.0;
        for _ in 0..schedule.iterations {
            let bound = self.evaluate(context, domain).await;
            if bound > best {
                (best, failures) = (bound, 0);
                best_multipliers.copy_from_slice(&domain.multipliers);
            } else if failures == schedule.patience {
                (ambition, failures) = (ambition / 2.0, 0);
            } else {
                failures += 1;
            }
            domain.free.iter().for_each(|&job| missing[job] = 1.0);
            for (machine, &job) in self
                .taken
                .iter()
                .enumerate()
                .flat_map(|(m, jobs)| jobs.iter().map(move |job| (m, job)))
            {
                missing[job] -= 1.0;
                self.averages[job * machines + machine] += weight;
            }
            total_weight += weight;
            weight *= 1.0 + AVERAGING.min(10.0 / schedule.iterations as f64);
            if domain.free.iter().all(|&job| missing[job] == 0.0) {
                let mut machine_of = domain.machine_of.clone();
                for (machine, jobs) in (0..).zip(&self.taken) {
                    jobs.iter().for_each(|&job| machine_of[job] = Some(machine));
                }
                self.keep(assignment, machine_of.into_iter().flatten().collect());
                break;
            }
            if best >= cutoff || ambition < assignment.step / 256.0 {
                break;
            }
            domain
                .free
                .iter()
                .for_each(|&job| direction[job] = missing[job] + DEFLECTION * direction[job]);
            let norm: f64 = domain.free.iter().map(|&job| direction[job] * direction[job]).sum();
            let step = (best + ambition - bound).min(4.0 * ambition) / norm.max(1.0);
            domain.free.iter().for_each(|&job| domain.multipliers[job] += step * direction[job]);
            pacer.spend(12 * domain.free.len()).await;
        }
        for &job in &domain.free {
            self.averages[job * machines..][..machines].iter_mut().for_each(|x| *x /= total_weight);
        }
        domain.multipliers = best_multipliers;
        best
    }

    fn keep(&mut self, assignment: &Assignment, machine_of: Vec<u32>) {
        let cost =
            |(job, &machine): (usize, &u32)| assignment.machines[machine as usize].costs[job];
        let loss = assignment.idle_loss + machine_of.iter().enumerate().map(cost).sum::<f64>();
        if self.found.as_ref().is_none_or(|found| loss < found.0) {
            self.found = Some((loss, machine_of));
        }
    }

    /// `cutoff`, or the lower one that follows from what it has found.
    pub fn cutoff(&self, assignment: &Assignment, cutoff: f64) -> f64 {
        self.found
            .as_ref()
            .map_or(cutoff, |found| cutoff.min((found.0 - assignment.step).next_up()))
    }

    /// Computes `bounds` for the free jobs, and takes from each the machines that reach `cutoff`.
    pub async fn fix(
        &mut self,
        (assignment, pacer): Context<'_>,
        domain: &mut Domain,
        cutoff: f64,
    ) {
        let machines = domain.rooms.len();
        // For each job, the profit that all machines lose without it.
        let (mut without_job, mut bound) =
            (vec![0.0; domain.machine_of.len()], Self::base(assignment, domain));
        domain
            .free
            .iter()
            .for_each(|&job| self.bounds[job * machines..][..machines].fill(f64::INFINITY));
        let mut forced = Vec::new();
        for (machine, own) in assignment.machines.iter().enumerate() {
            self.load(assignment, domain, machine);
            let room = domain.rooms[machine];
            let profits =
                self.knapsack.analyze(room, |job, with, without| forced.push((job, with, without)));
            for job in domain.options[machine].iter().map(|&job| job as usize) {
                let with =
                    domain.multipliers[job] - own.costs[job] + profits[room - own.weights[job]];
                self.bounds[job * machines + machine] = profits[room] - with;
            }
            for (job, with, without) in forced.drain(..) {
                without_job[job] += profits[room] - without;
                self.bounds[job * machines + machine] = without - with;
            }
            bound -= profits[room];
            let steps =
                core::mem::take(&mut self.knapsack.steps) + 8 * domain.options[machine].len();
            pacer.spend(steps).await;
        }
        for (machine, jobs) in domain.options.iter_mut().enumerate() {
            jobs.retain(|&job| {
                let own = &mut self.bounds[job as usize * machines + machine];
                *own += bound + without_job[job as usize];
                *own < cutoff
            });
        }
    }
}
