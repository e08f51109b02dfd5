//! The agents as the bits of a mask, and approximate counts of their subsets.
//!
//! A negative value is complemented: it counts as in every subset, and its bit takes it out again.
//! So the lists are built from magnitudes, and a subset that passes a ceiling never comes back.

use super::super::score::Score;
use super::super::solver::Solver;
use crate::base::error::Error;
use crate::base::sort::SharedSort;
use crate::model::Share;
use crate::presolve::Presolved;
use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::Range;

/// The bits of a mask.
pub(super) const MOST_AGENTS: usize = 128;

/// Of the histogram of subset sums. More make the counts truer, and preparing slower.
const BINS: usize = 48;

/// In descending order of magnitude, with equal agents adjacent. Sums are in units of the gcd.
pub(super) struct Agents {
    pub kinds: Vec<usize>,
    pub magnitudes: Vec<i64>,
    pub unit: i64,
    pub total: i64,
    /// The agents with negative values, and the sum of those.
    pub negative: u128,
    pub least_sum: i64,
}

/// What listing the subsets near some sum will come to.
#[derive(Clone, Copy)]
pub(super) struct Census {
    /// The first half has this many agents.
    pub split: usize,
    /// The subsets of each half that do not pass the sum.
    pub halves: [f64; 2],
    /// The subsets of all agents for each unit of the sum.
    pub density: f64,
}

impl Census {
    pub fn pairs(&self) -> f64 {
        self.halves[0] + self.halves[1]
    }
}

impl Agents {
    /// `None` if the magnitudes do not add up to an `i64`.
    pub fn new(input: &Presolved) -> Option<Self> {
        let unit = i64::try_from(input.unit(0, 0)).ok()?;
        let of_kind = |(kind, &count)| core::iter::repeat_n(kind, count as usize);
        let mut kinds: Vec<usize> = input.counts.iter().enumerate().flat_map(of_kind).collect();
        kinds.sort_on(|&kind| (Reverse(input.row(kind)[0].unsigned_abs()), kind));
        let values = kinds.iter().map(|&kind| input.row(kind)[0] / unit);
        values.clone().try_fold(0_i64, |sum, value| sum.checked_add(value.checked_abs()?))?;
        Some(Self {
            magnitudes: values.clone().map(i64::abs).collect(),
            negative: values.clone().zip(0..).map(|(value, j)| u128::from(value < 0) << j).sum(),
            least_sum: values.map(|value| value.min(0)).sum(),
            total: input.total(0) / unit,
            kinds,
            unit,
        })
    }

    pub fn everyone(&self) -> u128 {
        u128::MAX >> (MOST_AGENTS - self.kinds.len())
    }

    /// For the subsets of the agents from `first` on. The large values go to one half and the small
    /// to the other, since a ceiling cuts more from a half of large values than from two mixed ones.
    pub fn census(&self, first: usize, sum: i64) -> Census {
        let (values, ceiling) = (&self.magnitudes[first..], sum.saturating_sub(self.least_sum));
        let (prefixes, density) = count_subsets(&mut values.iter(), ceiling);
        let (suffixes, _) = count_subsets(&mut values.iter().rev(), ceiling);
        let census = |split: usize| Census {
            split,
            halves: [prefixes[split], suffixes[values.len() - split]],
            density,
        };
        let better = |a: Census, b: Census| if b.pairs() < a.pairs() { b } else { a };
        (1..=values.len()).map(census).fold(census(0), better)
    }

    /// About how many subsets of each prefix of `range` have magnitudes within `ceiling`.
    pub fn prefix_counts(&self, range: Range<usize>, ceiling: i64) -> Vec<f64> {
        count_subsets(&mut self.magnitudes[range].iter(), ceiling).0
    }

    /// Offers the partition whose first parts are `chosen`, and whose next part has the others.
    pub fn offer<S: Score>(
        &self,
        solver: &mut Solver<'_, '_, S>,
        chosen: &[u128],
    ) -> Result<(), Error> {
        let part_of = |agent: usize| {
            chosen.iter().position(|members| members >> agent & 1 == 1).unwrap_or(chosen.len())
        };
        let share = |(agent, &kind)| Share { kind, part: part_of(agent), agents: 1 };
        solver.offer(&self.kinds.iter().enumerate().map(share).collect::<Vec<_>>())
    }
}

/// About how many subsets of each prefix of `values` do not pass `ceiling`, and how many of all
/// have just that sum. A value between two bins is shared between them.
fn count_subsets(values: &mut dyn Iterator<Item = &i64>, ceiling: i64) -> (Vec<f64>, f64) {
    let last = ceiling.clamp(0, BINS as i64 - 1) as usize;
    let width = ceiling.max(1) as f64 / last.max(1) as f64;
    let (mut bins, mut counts) = ([0.0; BINS], alloc::vec![1.0]);
    bins[0] = 1.0;
    for &value in values {
        let (position, old) = (value as f64 / width, bins);
        let (whole, share) = (position as usize, position - libm::floor(position));
        for (shift, weight) in [(whole, 1.0 - share), (whole.saturating_add(1), share)] {
            let shifted = bins[..=last].iter_mut().skip(shift);
            shifted.zip(old).for_each(|(bin, old)| *bin += weight * old);
        }
        counts.push(bins.iter().sum());
    }
    (counts, bins[last] / width)
}

/// The bits that are set, from the lowest.
pub(super) fn members(mut mask: u128) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let agent = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        agent
    })
}
