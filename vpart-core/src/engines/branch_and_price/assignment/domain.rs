//! A node of the search: the jobs that are placed, and the machines that each other job may take.

use super::Assignment;
use alloc::vec;
use alloc::vec::Vec;

#[derive(Clone)]
pub(super) struct Domain {
    pub machine_of: Vec<Option<u32>>,
    pub free: Vec<usize>,
    /// For each machine, its jobs. [`Domain::prune`] drops those that are placed or do not fit.
    pub options: Vec<Vec<u32>>,
    pub rooms: Vec<usize>,
    /// Of the placed jobs and the machines themselves.
    pub loss: f64,
    /// By job.
    pub multipliers: Vec<f64>,
}

impl Domain {
    pub fn whole(assignment: &Assignment) -> Self {
        let (jobs, machines) = (assignment.kinds.len(), &assignment.machines);
        let options = machines.iter().map(|machine| {
            (0..jobs as u32).filter(|&job| machine.weights[job as usize] <= machine.room).collect()
        });
        let least = |job| machines.iter().map(|m| m.costs[job]).fold(f64::INFINITY, f64::min);
        Self {
            machine_of: vec![None; jobs],
            free: (0..jobs).collect(),
            options: options.collect(),
            rooms: machines.iter().map(|machine| machine.room).collect(),
            loss: assignment.idle_loss,
            multipliers: (0..jobs).map(least).collect(),
        }
    }

    pub fn bytes(&self) -> usize {
        24 * self.machine_of.len()
            + self.options.iter().map(|jobs| 32 + 4 * jobs.len()).sum::<usize>()
    }

    /// Returns whether the job fits.
    pub fn place(&mut self, assignment: &Assignment, job: usize, machine: usize) -> bool {
        let own = &assignment.machines[machine];
        let Some(room) = self.rooms[machine].checked_sub(own.weights[job]) else { return false };
        (self.rooms[machine], self.machine_of[job]) = (room, Some(machine as u32));
        self.loss += own.costs[job];
        true
    }

    /// Places the jobs that have one machine left, and returns whether every job has one.
    pub fn prune(&mut self, assignment: &Assignment) -> bool {
        loop {
            let mut choices = vec![(0, 0); self.machine_of.len()];
            for (machine, jobs) in self.options.iter_mut().enumerate() {
                let (weights, room) = (&assignment.machines[machine].weights, self.rooms[machine]);
                jobs.retain(|&job| {
                    self.machine_of[job as usize].is_none() && weights[job as usize] <= room
                });
                jobs.iter().for_each(|&job| {
                    choices[job as usize] = (choices[job as usize].0 + 1, machine)
                });
            }
            self.free.retain(|&job| self.machine_of[job].is_none());
            let forced: Vec<usize> =
                self.free.iter().copied().filter(|&job| choices[job].0 < 2).collect();
            if forced.is_empty() {
                return true;
            }
            if !forced
                .into_iter()
                .all(|job| choices[job].0 == 1 && self.place(assignment, job, choices[job].1))
            {
                return false;
            }
        }
    }
}
