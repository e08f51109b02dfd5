//! The least and the greatest sum of one attribute that a part can have.

use crate::presolve::Presolved;
use crate::problem::sizes::PartRule;
use alloc::vec;
use alloc::vec::Vec;

/// More kinds than this are put in buckets and not sorted.
const SORTED_KINDS: usize = 2048;
const BUCKET_BITS: u32 = 12;

/// Some agents and their sum.
type Batch = (u64, i128);

/// The agents in ascending order of the attribute, as running totals. Within a bucket every agent
/// counts as the mean, which can only narrow a range.
pub(super) struct Reach {
    totals: Vec<Batch>,
    negative: u64,
}

impl Reach {
    pub fn new(input: &Presolved, attribute: usize) -> Self {
        let values = input.column(attribute).zip(input.counts.iter().copied());
        let batch = |(value, count): (i64, u64)| (count, i128::from(value) * i128::from(count));
        let batches: Vec<Batch> = if input.counts.len() <= SORTED_KINDS {
            let mut sorted: Vec<_> = values.collect();
            sorted.sort_unstable_by_key(|&(value, _)| value);
            sorted.into_iter().map(batch).collect()
        } else {
            let ends = |(low, high): (i64, i64), value: i64| (low.min(value), high.max(value));
            let (low, high) = input.column(attribute).fold((i64::MAX, i64::MIN), ends);
            let shift = (64 - high.abs_diff(low).leading_zeros()).saturating_sub(BUCKET_BITS);
            let mut buckets = vec![(0, 0); 1 << BUCKET_BITS];
            for (value, count) in values {
                let bucket = &mut buckets[(value.abs_diff(low) >> shift) as usize];
                *bucket = (bucket.0 + count, bucket.1 + batch((value, count)).1);
            }
            buckets
        };
        let (mut totals, mut total, mut negative) = (vec![(0, 0)], (0, 0), 0);
        for (agents, sum) in batches.into_iter().filter(|batch| batch.0 > 0) {
            total = (total.0 + agents, total.1 + sum);
            totals.push(total);
            negative += if sum < 0 { agents } else { 0 };
        }
        Self { totals, negative }
    }

    pub fn range(&self, rule: &PartRule) -> (i64, i64) {
        let (agents, total) = self.totals[self.totals.len() - 1];
        let lowest = self.negative.clamp(rule.least, rule.most);
        let highest = (agents - self.negative).clamp(rule.least, rule.most);
        (self.sum_of_lowest(lowest) as i64, (total - self.sum_of_lowest(agents - highest)) as i64)
    }

    /// Rounded up.
    fn sum_of_lowest(&self, agents: u64) -> i128 {
        let index = self.totals.partition_point(|total| total.0 < agents);
        let (count, sum) = self.totals[index];
        if count == agents {
            return sum;
        }
        let before = self.totals[index - 1];
        sum - ((sum - before.1) * i128::from(count - agents)).div_euclid((count - before.0).into())
    }
}
