//! Augments a partition towards given sums, two parts at a time. It is geometry alone: the cost only
//! sets the weight of each attribute in the distance.
//!
//! Swaps with optimal step lengths bring a pair close ([`descend`]). The remainder is closed by
//! looking up several swaps at once ([`close`]), or with one attribute by splitting the pair anew.

mod close;
mod descend;
mod pair;
mod partition;

use super::super::score::Score;
use super::super::solver::Solver;
use super::super::terms::Curves;
use crate::base::error::Error;
use crate::model::Share;
use alloc::vec::Vec;
use pair::Pair;
use partition::Partition;

/// At this effort a lookup table has some million entries.
const MOST_EFFORT: u32 = 12;

pub(super) struct Steering<'a> {
    partition: Partition<'a>,
    /// The least distance of a partition that was offered.
    record: f64,
    /// Attempts since the last part reached its sums.
    failures: u32,
}

impl<'a> Steering<'a> {
    pub fn new<S: Score>(
        solver: &mut Solver<'a, '_, S>,
        goal: &[Vec<i64>],
        start: &[Share],
    ) -> Self {
        let input = solver.input;
        let spreads: Vec<f64> = (0..input.attributes).map(|i| spread(input.column(i))).collect();
        let bend = |i: usize| {
            let of_part = |k: usize| {
                let (range, length) = (solver.terms.range(k, i), spreads[i] as i64 + 1);
                let sums = [-length, 0, length]
                    .map(|change| goal[i][k].saturating_add(change).clamp(range.0, range.1));
                let scores = sums.map(|sum| solver.terms.score(k, i, sum));
                let slope = |at: usize| {
                    (scores[at + 1] - scores[at]).real() / (sums[at + 1] as f64 - sums[at] as f64)
                };
                // At the end of a range one slope is NaN, and `max` drops it.
                ((slope(1) - slope(0)) / length as f64).max(0.0)
            };
            (0..input.parts()).map(of_part).sum::<f64>()
        };
        let mut weights: Vec<f64> = (0..input.attributes).map(bend).collect();
        if !input.shape.is_sum() || weights.iter().all(|&weight| weight == 0.0) {
            weights = spreads.iter().map(|spread| 1.0 / (1.0 + spread * spread)).collect();
        }
        let partition = Partition::new(input, goal, &weights, start, solver.meter().rng());
        Self { partition, record: f64::INFINITY, failures: 0 }
    }

    /// Works until the sums are reached, the solve is proven, or it is stuck far from them.
    pub fn run<S: Score>(&mut self, solver: &mut Solver<'_, '_, S>) -> Result<(), Error> {
        let ended = self.augment(solver);
        self.offer(solver)?;
        ended
    }

    fn augment<S: Score>(&mut self, solver: &mut Solver<'_, '_, S>) -> Result<(), Error> {
        let parts = solver.input.parts();
        let (mut offered_at, mut stuck) = (0, 0);
        while let Some([a, b]) = self.partition.choose_pair(
            self.failures > 2 || stuck > 0 || self.partition.axes.len() == 1,
            solver.meter(),
        )? {
            let (astray, before) = (self.partition.astray(), self.partition.distance());
            let effort = (self.failures / parts.min(16) as u32).min(MOST_EFFORT);
            let mut pair = Pair::new(&mut self.partition, [a, b]);
            descend::descend(&mut pair, solver.meter())?;
            let is_near = pair.is_near();
            if is_near && !close::close(&mut pair, effort, solver.meter())? {
                descend::wander(&mut pair, effort, solver.meter())?;
            }
            drop(pair);
            self.failures = if self.partition.astray() < astray {
                self.failures / 2
            } else {
                self.failures + u32::from(is_near)
            };
            stuck = if is_near || self.partition.distance() < before { 0 } else { stuck + 1 };
            if stuck > 4 * parts {
                break;
            }
            // An offer passes over every agent, so it waits until that is a small share of the work.
            let spent = solver.meter().spent();
            if spent - offered_at > 50 * self.partition.holdings() as u64 && self.offer(solver)? {
                offered_at = spent;
                if solver.is_proven() {
                    break;
                }
            }
        }
        Ok(())
    }

    fn offer<S: Score>(&mut self, solver: &mut Solver<'_, '_, S>) -> Result<bool, Error> {
        let distance = self.partition.distance();
        if distance >= self.record {
            return Ok(false);
        }
        self.record = distance;
        match solver.offer(&self.partition.shares()) {
            // On the way the cost may be far larger than at the goal.
            Err(Error::Overflow { .. }) if distance > 0.0 => Ok(true),
            offered => offered.map(|()| true),
        }
    }
}

/// The standard deviation.
fn spread(values: impl Iterator<Item = i64> + Clone) -> f64 {
    let count = values.clone().count() as f64;
    let mean = values.clone().map(|value| value as f64).sum::<f64>() / count;
    libm::sqrt(
        values.map(|value| (value as f64 - mean) * (value as f64 - mean)).sum::<f64>() / count,
    )
}
