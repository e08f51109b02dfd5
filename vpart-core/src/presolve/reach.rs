//! The sums that a part of a given size can have.

use super::Presolved;
use crate::base::sort::SharedSort;
use alloc::vec::Vec;

/// One attribute's values in ascending order, with running totals.
pub(crate) struct Reach {
    /// A value, and the agents and the sum up to and including it.
    steps: Vec<(i64, u64, i64)>,
}

impl Presolved {
    pub fn reach(&self, attribute: usize) -> Reach {
        Reach::of(self.column(attribute).zip(self.counts.iter().copied()))
    }
}

impl Reach {
    /// Of values with their counts.
    pub fn of(values: impl Iterator<Item = (i64, u64)>) -> Self {
        let mut steps: Vec<_> = values.map(|(value, count)| (value, count, 0)).collect();
        steps.sort_by_word(|step| step.0);
        let (mut agents, mut sum) = (0, 0_i64);
        for (value, count, running) in &mut steps {
            (agents, sum) = (agents + *count, sum + *value * *count as i64);
            (*count, *running) = (agents, sum);
        }
        Self { steps }
    }

    /// The sum of the `agents` smallest values.
    fn smallest(&self, agents: u64) -> i64 {
        let step = self.steps.get(self.steps.partition_point(|step| step.1 < agents));
        step.map_or(0, |&(value, through, sum)| sum - value * (through - agents) as i64)
    }

    /// The least and the greatest sum of a part with `least` to `most` agents.
    pub fn of_sizes(&self, least: u64, most: u64) -> (i64, i64) {
        let agents = self.steps.last().map_or(0, |step| step.1);
        let negative = self.steps[..self.steps.partition_point(|step| step.0 < 0)]
            .last()
            .map_or(0, |step| step.1);
        let left_out = negative.clamp(agents - most, agents - least);
        (
            self.smallest(negative.clamp(least, most)),
            self.smallest(agents) - self.smallest(left_out),
        )
    }
}
