//! Depth-first branch and bound with variable fixing, below a given cutoff.
//!
//! Every assignment that beats the cutoff lies in a domain on the stack.

use super::Assignment;
use super::domain::Domain;
use super::relaxation::{Relaxation, Schedule};
use crate::base::error::Error;
use alloc::vec;
use alloc::vec::Vec;

/// More iterations at a node close more nodes, each at a higher price.
const NODE_ITERATIONS: usize = 24;
/// Steps at a node aim at most this many typical differences of cost above its bound.
const MOST_AMBITION: f64 = 0.5;

pub(super) struct Tree {
    stack: Vec<Domain>,
    /// A cutoff of its own, if that is lower than the incumbent's.
    pub aspiration: f64,
}

impl Tree {
    pub fn new(root: Domain, aspiration: f64) -> Self {
        Self { stack: vec![root], aspiration }
    }

    /// Works for about `steps`, and returns whether nothing is left.
    pub async fn advance(
        &mut self,
        assignment: &Assignment<'_>,
        relaxation: &mut Relaxation<'_>,
        steps: u64,
    ) -> Result<bool, Error> {
        let (link, machines) = (assignment.problem.link, assignment.machines.len());
        let (deadline, aspiration) = (link.pacer.spent().saturating_add(steps), self.aspiration);
        let cutoff = || assignment.problem.cutoff().min(aspiration);
        while link.pacer.spent() < deadline
            && let Some(mut domain) = self.stack.pop()
        {
            link.pacer.spend(500 + 2 * domain.bytes()).await;
            if !domain.prune(assignment) {
                continue;
            }
            let ambition = (cutoff() - assignment.root_bound.get() + assignment.step)
                .min(MOST_AMBITION * assignment.spread);
            let schedule = Schedule { iterations: NODE_ITERATIONS, patience: 3, ambition };
            if relaxation.ascend(&mut domain, schedule, cutoff()).await >= cutoff()
                || domain.free.is_empty()
            {
                continue;
            }
            relaxation.fix(&mut domain, cutoff()).await;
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
            link.admit((domain.bytes() * self.stack.len()) as f64, 0.25)?;
            let mut placed = domain.clone();
            domain.options[machine].retain(|&other| other as usize != job);
            self.stack.push(domain);
            self.stack.extend(placed.place(assignment, job, machine).then_some(placed));
        }
        Ok(self.stack.is_empty())
    }
}
