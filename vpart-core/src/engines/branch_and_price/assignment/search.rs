//! The course of the search: the root's bound, and then trees under rising cutoffs beside the
//! heuristics' neighbourhoods.
//!
//! A fixed crew of workers takes turns in rounds. Between two rounds they hand in what they found
//! and the idle ones steal nodes, so the course does not depend on the number of threads.

use super::super::formulation::Formulation;
use super::Assignment;
use super::domain::Domain;
use super::heuristics::Heuristics;
use super::relaxation::{Relaxation, Schedule};
use super::tree::Tree;
use crate::base::error::{Error, Why};
use crate::base::method::Method;
use crate::model::Share;
use crate::model::oracle::Oracle;
use crate::search::linear_program::Pacer;
use alloc::vec;
use alloc::vec::Vec;

/// The most iterations at the root: for an early bound, and then for a sharp one.
const ROOT_ITERATIONS: [usize; 2] = [120, 600];
/// The workers on the exact tree and on neighbourhoods. More use more threads, and go less deep.
const PROVERS: usize = 4;
const SEEKERS: usize = 2;
/// The seekers join a tree that has taken this long.
const STEPS_UNAIDED: u64 = 1 << 22;
/// The least and the most steps of a turn. Longer turns wait less for the slowest worker.
const TURN: (u64, u64) = (1 << 18, 1 << 21);
/// Threads do not look at the limits, so their rounds are at most this share of the work so far.
const OVERRUN: u64 = 16;

#[derive(Default)]
struct Worker {
    tree: Tree,
    /// Its own, for the rounds on threads.
    relaxation: Option<Relaxation>,
    /// The steps that a seeker's neighbourhood may still take.
    allowance: u64,
    spent: u64,
}

pub(in super::super) struct Search<'a> {
    problem: &'a Formulation<'a>,
    assignment: Assignment,
    relaxation: Relaxation,
    /// The provers come first.
    workers: [Worker; PROVERS + SEEKERS],
    longest_turn: u64,
}

impl<'a> Search<'a> {
    /// `None` unless the problem is one of generalized assignment.
    pub fn new(problem: &'a Formulation<'a>) -> Option<Self> {
        let assignment = Assignment::new(problem)?;
        let (relaxation, workers) = (Relaxation::new(&assignment), Default::default());
        Some(Self { problem, assignment, relaxation, workers, longest_turn: u64::MAX })
    }

    /// No assignment loses more than the magnitude, so a bound beyond it shows that there is none.
    fn cutoff(&self) -> f64 {
        self.problem.cutoff().min(self.assignment.magnitude + 1.0)
    }

    pub async fn solve(mut self) -> Result<(), Error> {
        let (problem, pacer) = (self.problem, &self.problem.link.pacer);
        let (&Assignment { spread, step, .. }, mut root) =
            (&self.assignment, Domain::whole(&self.assignment));
        if !root.prune(&self.assignment) {
            return Ok(());
        }
        let ambition = spread * root.free.len() as f64 / 8.0;
        let rough = Schedule { iterations: ROOT_ITERATIONS[0], patience: 4, ambition };
        let fine =
            Schedule { iterations: ROOT_ITERATIONS[1], patience: 10, ambition: spread / 2.0 };
        let mut bound = f64::NEG_INFINITY;
        for schedule in [rough, fine] {
            let (cutoff, context) = (self.cutoff(), (&self.assignment, pacer));
            bound = bound.max(self.relaxation.ascend(context, &mut root, schedule, cutoff).await);
            self.hand_in().await?;
            problem.post(bound);
            self.assignment.root_bound = bound;
            if problem.link.best.get().is_none() && bound < self.cutoff() {
                let averages = self.relaxation.averages.clone();
                self.seek(PROVERS, &mut Heuristics::new(root.clone(), averages.clone())).await;
                while self.workers[PROVERS].is_seeking() {
                    self.take_turns(PROVERS..PROVERS + 1).await?;
                }
                self.relaxation.averages = averages;
            }
        }
        let heuristics = &mut Heuristics::new(root.clone(), self.relaxation.averages.clone());
        let (mut stride, mut last_steps) = (step, 0);
        while bound < self.cutoff() {
            problem.post(bound);
            bound = (problem.round_up(bound) + stride - step).next_up();
            let steps = self.exhaust(Tree::new(root.clone(), bound), heuristics).await?;
            // A search that was hardly longer than the last has mostly repeated it.
            if steps < 2 * core::mem::replace(&mut last_steps, steps) {
                stride *= 2.0;
            }
        }
        Ok(())
    }

    /// Searches a tree to its end, and returns the steps of that.
    async fn exhaust(&mut self, tree: Tree, heuristics: &mut Heuristics) -> Result<u64, Error> {
        let mut steps = 0;
        self.workers[0].tree = tree;
        while self.workers[..PROVERS].iter().any(|prover| prover.tree.nodes() > 0) {
            let crew = if steps < STEPS_UNAIDED { PROVERS } else { PROVERS + SEEKERS };
            for seeker in PROVERS..crew {
                if !self.workers[seeker].is_seeking() {
                    self.seek(seeker, heuristics).await;
                }
            }
            self.take_turns(0..crew).await?;
            steps += self.workers[..PROVERS].iter().map(|prover| prover.spent).sum::<u64>();
            self.steal();
        }
        Ok(steps)
    }

    fn steal(&mut self) {
        let provers = &mut self.workers[..PROVERS];
        for thief in 0..PROVERS {
            let victim = (0..PROVERS).max_by_key(|&at| provers[at].tree.nodes()).unwrap_or(thief);
            if provers[thief].tree.nodes() == 0 && provers[victim].tree.nodes() > 1 {
                provers[thief].tree = provers[victim].tree.split();
            }
        }
    }

    /// Gives a seeker its next neighbourhood.
    async fn seek(&mut self, seeker: usize, heuristics: &mut Heuristics) {
        if self.workers[seeker].spent > 0 {
            heuristics.adapt(&self.assignment, self.workers[seeker].tree.nodes() == 0);
        }
        let (incumbent, cutoff) = (self.incumbent(), self.cutoff());
        let context = (&self.assignment, &self.problem.link.pacer);
        let (domain, allowance) =
            heuristics.next(context, &mut self.relaxation, incumbent, cutoff).await;
        let worker = &mut self.workers[seeker];
        (worker.tree, worker.allowance) = (Tree::new(domain, f64::INFINITY), allowance);
    }

    async fn take_turns(&mut self, crew: core::ops::Range<usize>) -> Result<(), Error> {
        let (link, cutoff, assignment) = (self.problem.link, self.cutoff(), &self.assignment);
        let (workers, affordable) = (&mut self.workers[crew], link.pacer.spent() / OVERRUN);
        let turn = (affordable / (2 * workers.len() as u64)).clamp(TURN.0, TURN.1);
        let is_short = self.longest_turn.saturating_mul(workers.len() as u64) <= affordable;
        if is_short
            && assignment.relaxation_bytes() * (PROVERS + SEEKERS) as f64 <= link.bytes(0.125)
        {
            let work = &|_: &dyn Oracle, Worker { tree, relaxation, spent, .. }: &mut Worker| {
                let relaxation = relaxation.get_or_insert_with(|| Relaxation::new(assignment));
                let pacer = &Pacer::default();
                *spent = pacer.run(tree.advance((assignment, pacer), relaxation, cutoff, turn));
                Ok(*spent)
            };
            link.in_parallel(self.problem.task.oracle, workers, turn, work).await?;
        } else {
            for Worker { tree, spent, .. } in &mut *workers {
                let context = (assignment, &link.pacer);
                *spent = tree.advance(context, &mut self.relaxation, cutoff, turn).await;
            }
        }
        self.longest_turn = workers.iter().fold(turn, |longest, worker| worker.spent.max(longest));
        workers.iter_mut().for_each(|it| it.allowance = it.allowance.saturating_sub(it.spent));
        link.admit(self.workers.iter().map(|worker| worker.tree.bytes()).sum(), 0.25)?;
        self.hand_in().await
    }

    /// Offers what the relaxations have found. The trees have already relied on it.
    async fn hand_in(&mut self) -> Result<(), Error> {
        let (Assignment { kinds, machines, .. }, link) = (&self.assignment, self.problem.link);
        let others = self.workers.iter_mut().filter_map(|worker| worker.relaxation.as_mut());
        for relaxation in others.chain([&mut self.relaxation]) {
            let Some((_, machine_of)) = relaxation.found.take() else { continue };
            let share = |(&kind, &machine): (&usize, &u32)| Share {
                kind,
                part: machines[machine as usize].part,
                agents: 1,
            };
            let mut shares: Vec<Share> = kinds.iter().zip(&machine_of).map(share).collect();
            shares.sort_unstable();
            shares.dedup_by(|next, share| {
                let is_same = (next.kind, next.part) == (share.kind, share.part);
                share.agents += u64::from(is_same);
                is_same
            });
            if !link.offer(shares).await {
                let what = "a `require` that gives the same answer each time";
                return Err(Why::Needs { method: Method::Pricing, what }.into());
            }
        }
        Ok(())
    }

    /// The machine of each job.
    fn incumbent(&self) -> Option<Vec<usize>> {
        let (link, machines) = (self.problem.link, &self.assignment.machines);
        link.best.get()?;
        let mut machine_of_part = vec![0; machines.len()];
        machines.iter().enumerate().for_each(|(index, own)| machine_of_part[own.part] = index);
        let mut shares = link.best_shares.borrow().clone();
        shares.sort_unstable();
        let jobs = |share: &Share| {
            core::iter::repeat_n(machine_of_part[share.part], share.agents as usize)
        };
        Some(shares.iter().flat_map(jobs).collect())
    }
}

impl Worker {
    fn is_seeking(&self) -> bool {
        self.allowance > 0 && self.tree.nodes() > 0
    }
}
