//! Primal heuristics from the relaxation: a dive, and relaxation-induced neighbourhoods.
//!
//! Both place most jobs without proof, and leave the rest to a short exact search.

use super::domain::Domain;
use super::relaxation::{Relaxation, Schedule};
use super::{Assignment, Context};
use crate::base::random::Rng;
use crate::base::sort::SharedSort;
use alloc::vec::Vec;
use core::cmp::Reverse;

/// A dive places this share of the free jobs at a time. Less is slower and better.
const DIVE_SHARE: usize = 6;
/// The jobs that the first exact searches get. The number follows how those fare.
const FIRST_FREE_JOBS: usize = 30;
/// The work of one exact search, for each of its jobs.
const STEPS_PER_JOB: u64 = 200_000;

pub(super) struct Heuristics {
    root: Domain,
    /// Those of the relaxation at the root.
    averages: Vec<f64>,
    free_jobs: usize,
    rounds: u32,
    rng: Rng,
}

impl Heuristics {
    pub fn new(root: Domain, averages: Vec<f64>) -> Self {
        Self { root, averages, free_jobs: FIRST_FREE_JOBS, rounds: 0, rng: Rng::default() }
    }

    /// Where to look for a better assignment, and for how many steps. `incumbent` is by job.
    pub async fn next(
        &mut self,
        context: Context<'_>,
        relaxation: &mut Relaxation,
        incumbent: Option<Vec<usize>>,
        cutoff: f64,
    ) -> (Domain, u64) {
        self.rounds += 1;
        let domain = match incumbent.filter(|_| !self.rounds.is_power_of_two()) {
            Some(incumbent) => self.neighbourhood(context.0, &incumbent),
            None => self.dive(context, relaxation, cutoff).await,
        };
        (domain, STEPS_PER_JOB * self.free_jobs as u64)
    }

    /// Frees more jobs after a search that came to its end, and otherwise fewer.
    pub fn adapt(&mut self, assignment: &Assignment, has_ended: bool) {
        self.free_jobs = match has_ended {
            true => (self.free_jobs + 2).min(assignment.kinds.len()),
            false => self.free_jobs.saturating_sub(2).max(FIRST_FREE_JOBS / 2),
        };
    }

    /// Keeps the jobs in place on which the incumbent and the relaxation agree most, with some
    /// chance, and a bias against a few machines so that those can be packed anew.
    fn neighbourhood(&mut self, assignment: &Assignment, incumbent: &[usize]) -> Domain {
        let (mut domain, machines) = (self.root.clone(), assignment.machines.len());
        let biases: Vec<f64> = (0..machines).map(|_| self.rng.f64()).collect();
        let (trust, focus) = (self.rng.f64(), 4.0 * self.rng.f64());
        let agreement = |&job: &usize| {
            let average = self.averages[job * machines + incumbent[job]];
            (trust * average + focus * biases[incumbent[job]] + self.rng.f64(), job)
        };
        let mut jobs: Vec<(f64, usize)> = domain.free.iter().map(agreement).collect();
        jobs.sort_by_word(|pair| pair.0);
        for &(_, job) in jobs.iter().skip(self.free_jobs) {
            domain.place(assignment, job, incumbent[job]);
        }
        domain
    }

    /// Places the jobs that the relaxation is surest of, and solves it again.
    async fn dive(
        &mut self,
        context @ (assignment, pacer): Context<'_>,
        relaxation: &mut Relaxation,
        cutoff: f64,
    ) -> Domain {
        let (mut domain, machines) = (self.root.clone(), assignment.machines.len());
        relaxation.averages.copy_from_slice(&self.averages);
        while domain.free.len() > self.free_jobs {
            let mut choices = Vec::new();
            for (machine, jobs) in domain.options.iter().enumerate() {
                let share = |job: usize| relaxation.averages[job * machines + machine];
                let jobs = jobs.iter().map(|&job| job as usize);
                choices.extend(jobs.map(|job| (share(job) + 0.1 * self.rng.f64(), job, machine)));
            }
            choices.sort_by_word(|pair| Reverse(pair.0));
            pacer.spend(60 * choices.len()).await;
            let mut next = domain.clone();
            for &(_, job, machine) in choices.iter().take(domain.free.len().div_ceil(DIVE_SHARE)) {
                if next.machine_of[job].is_none() {
                    next.place(assignment, job, machine);
                }
            }
            let schedule =
                Schedule { iterations: 60, patience: 5, ambition: assignment.spread / 4.0 };
            if !next.prune(assignment)
                || relaxation.ascend(context, &mut next, schedule, cutoff).await >= cutoff
            {
                break;
            }
            domain = next;
        }
        domain
    }
}
