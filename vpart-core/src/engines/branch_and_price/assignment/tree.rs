//! Depth-first branch and bound with variable fixing, below a given cutoff.
//!
//! Every assignment that beats the cutoff lies in a domain on the stack.

use super::Context;
use super::domain::Domain;
use super::relaxation::{Relaxation, Schedule};
use alloc::vec;
use alloc::vec::Vec;

/// More iterations at a node close more nodes, each at a higher price.
const NODE_ITERATIONS: usize = 24;
/// Steps at a node aim at most this many typical differences of cost above its bound.
const MOST_AMBITION: f64 = 0.5;

#[derive(Default)]
pub(super) struct Tree {
    stack: Vec<Domain>,
    /// A cutoff of its own, if that is lower than the incumbent's.
    aspiration: f64,
}

impl Tree {
    pub fn new(root: Domain, aspiration: f64) -> Self {
        Self { stack: vec![root], aspiration }
    }

    pub fn nodes(&self) -> usize {
        self.stack.len()
    }

    pub fn bytes(&self) -> f64 {
        (self.stack.first().map_or(0, Domain::bytes) * self.stack.len()) as f64
    }

    /// Gives up the highest of its nodes, of which it must have one.
    pub fn split(&mut self) -> Self {
        Self::new(self.stack.remove(0), self.aspiration)
    }

    /// Works for about `steps` or until nothing is left, and returns its steps.
    pub async fn advance(
        &mut self,
        context @ (assignment, pacer): Context<'_>,
        relaxation: &mut Relaxation,
        cutoff: f64,
        steps: u64,
    ) -> u64 {
        let (began, machines) = (pacer.spent(), assignment.machines.len());
        let mut cutoff = cutoff.min(self.aspiration);
        while pacer.spent() - began < steps
            && let Some(mut domain) = self.stack.pop()
        {
            pacer.spend(500 + 2 * domain.bytes()).await;
            if !domain.prune(assignment) {
                continue;
            }
            let ambition = (cutoff - assignment.root_bound + assignment.step)
                .min(MOST_AMBITION * assignment.spread);
            let schedule = Schedule { iterations: NODE_ITERATIONS, patience: 3, ambition };
            let bound = relaxation.ascend(context, &mut domain, schedule, cutoff).await;
            cutoff = relaxation.cutoff(assignment, cutoff);
            if bound >= cutoff || domain.free.is_empty() {
                continue;
            }
            relaxation.fix(context, &mut domain, cutoff).await;
            if !domain.prune(assignment) {
                continue;
            }
            // The job that the machines dispute most, weighted by what it costs to move it.
            let merit = |&job: &usize| {
                let most = relaxation.averages[job * machines..][..machines]
                    .iter()
                    .fold(0.0, |a, &b| b.max(a));
                (1.05 - most) * (domain.multipliers[job] - assignment.least_costs[job]).max(0.0)
            };
            let Some(job) =
                domain.free.iter().copied().max_by(|a, b| merit(a).total_cmp(&merit(b)))
            else {
                self.stack.push(domain);
                continue;
            };
            let is_option =
                |&machine: &usize| domain.options[machine].binary_search(&(job as u32)).is_ok();
            let share = |machine: &usize| relaxation.averages[job * machines + machine];
            let Some(machine) =
                (0..machines).filter(is_option).max_by(|a, b| share(a).total_cmp(&share(b)))
            else {
                continue;
            };
            let mut placed = domain.clone();
            domain.options[machine].retain(|&other| other as usize != job);
            self.stack.push(domain);
            self.stack.extend(placed.place(assignment, job, machine).then_some(placed));
        }
        pacer.spent() - began
    }
}
