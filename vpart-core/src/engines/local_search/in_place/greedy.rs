//! List scheduling, largest first, in arrays: each group goes to the best part that has room for it.

use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::model::evaluator::{Best, FixedTask, Placement};
use crate::search::allocation::choose_sizes;

/// Which part is the best.
#[derive(Clone, Copy, PartialEq)]
enum Choice {
    /// The one that the group overlaps least, which for one attribute is the lightest.
    Lightest,
    /// The one where the declared cost grows least, and among those the fullest.
    Cheapest,
    /// The one that the group is in now.
    Home,
}

pub(crate) struct Greedy<'a> {
    pub task: &'a FixedTask<'a>,
    /// Scratch: one for each agent, for each attribute and for each part.
    pub order: &'a mut [(u64, usize)],
    pub scales: &'a mut [f64],
    pub targets: &'a mut [u64],
}

impl Greedy<'_> {
    /// Offers a partition for each choice that applies, and leaves the last in `placement`, whether
    /// or not it is admissible. No limit interrupts it.
    pub fn run(
        &mut self,
        placement: &mut Placement<'_>,
        best: &mut Best<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        let (task, n, p) = (self.task, self.order.len(), self.task.parts());
        self.sort();
        let choices = [
            task.shape.is_separable().then_some(Choice::Cheapest),
            Some(Choice::Lightest),
            task.homes.map(|_| Choice::Home),
        ];
        for choice in choices.into_iter().flatten() {
            meter.charge((n * p * (8 + task.attributes)) as u64);
            self.place_all(choice, false, placement);
            // The ends of the size sets say nothing of their gaps.
            if (0..p).any(|k| !task.allows_size(k, placement.sizes[k]))
                && choose_sizes(&task.sizes, n as u64, p, &mut meter.rng(), self.targets)
            {
                self.place_all(choice, true, placement);
            }
            match best.offer(task, placement, Method::LocalSearch) {
                Ok(_) | Err(Error::Overflow { .. }) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// Groups with one allowed part come first, and otherwise the largest.
    fn sort(&mut self) {
        let (task, groups) = (self.task, &self.task.groups);
        for (i, scale) in self.scales.iter_mut().enumerate() {
            let column = task.values.iter().skip(i).step_by(task.attributes);
            *scale = 1.0 / (1.0 + column.map(|&value| (value as f64).abs()).sum::<f64>());
        }
        for (agent, entry) in self.order.iter_mut().enumerate() {
            let is_free = (0..groups.last_part(agent)).any(|k| groups.allowed(agent).contains(k));
            let members = groups.members(agent).take(groups.weight(agent) as usize);
            let values = members.flat_map(|agent| task.row(agent).iter().zip(&*self.scales));
            let size: f64 = values.map(|(&value, scale)| (value as f64).abs() * scale).sum();
            // The bits of a float that is not negative are in the order of its values.
            *entry = (u64::from(is_free) << 63 | !size.abs().to_bits() & i64::MAX as u64, agent);
        }
        self.order.sort_unstable();
    }

    fn place_all(&self, choice: Choice, has_targets: bool, placement: &mut Placement<'_>) {
        let (task, groups, rules) = (self.task, &self.task.groups, self.task.sizes.rules());
        let bounds = |k: usize| match has_targets {
            true => (self.targets[k], self.targets[k]),
            false => (rules[k].least, rules[k].most),
        };
        placement.part_of.fill(usize::MAX);
        placement.recount(task);
        // The agents that no part's least size lays claim to.
        let mut spare =
            (0..rules.len()).fold(self.order.len() as u64, |left, k| left - bounds(k).0);
        let agents = self.order.iter().map(|entry| entry.1);
        for leader in agents.filter(|&agent| groups.leader(agent) == agent) {
            let (weight, mut winner) = (groups.weight(leader), None);
            for k in (0..rules.len()).filter(|&k| groups.allowed(leader).contains(k)) {
                let (size, (least, most)) = (placement.sizes[k] as u64, bounds(k));
                let unclaimed = weight.saturating_sub(least.saturating_sub(size));
                let faults = usize::from(size + weight > most || unclaimed > spare)
                    + groups.conflicts(leader, |other| placement.part_of[other] == k);
                let key = (faults, self.rank(choice, leader, k, placement));
                if winner.is_none_or(|(best, _, _)| key < best) {
                    winner = Some((key, k, unclaimed));
                }
            }
            if let Some((_, k, unclaimed)) = winner {
                placement.shift(task, leader, k);
                spare = spare.saturating_sub(unclaimed);
            }
        }
    }

    /// How bad part `k` is for the group. A closure's fault only says nothing about the part.
    fn rank(
        &self,
        choice: Choice,
        leader: usize,
        k: usize,
        placement: &mut Placement<'_>,
    ) -> [f64; 3] {
        let (task, mut overlap, mut moves) = (self.task, 0.0, 0);
        for agent in task.groups.members(leader) {
            let values = task.row(agent).iter().zip(placement.sums_of(task, k)).zip(&*self.scales);
            overlap += values.map(|((&a, &b), s)| a as f64 * b as f64 * s * s).sum::<f64>();
            moves += task.homes.map_or(0, |homes| homes.moves(agent, k));
        }
        match choice {
            Choice::Lightest => return [overlap, placement.sizes[k] as f64, 0.0],
            Choice::Home => return [moves.into(), overlap, 0.0],
            Choice::Cheapest => {}
        }
        // The closures need not be defined at a size that the part cannot have.
        let loss = |placement: &Placement<'_>| {
            let (sums, size) = (placement.sums_of(task, k), placement.sizes[k]);
            if task.shape.reads_size && !task.allows_size(k, size)
                || size == 0 && !task.allows_size(k, 0)
            {
                return Some(0.0);
            }
            task.evaluator.allows(k, sums, size).ok()?.then_some(())?;
            let [term, _] = task.evaluator.terms(k, sums, size).ok()?;
            Some(if task.shape.maximize { -term } else { term })
        };
        let before = if task.shape.is_sum() { loss(placement).unwrap_or(0.0) } else { 0.0 };
        placement.shift(task, leader, k);
        let after = loss(placement);
        placement.shift(task, leader, usize::MAX);
        after.map_or([1.0, overlap, 0.0], |after| [0.0, after - before, -overlap])
    }
}
