//! Target-guided local search: it augments a partition towards given sums, two parts at a time.
//!
//! It is geometry alone, and the cost only sets the weight of each attribute in the distance. The
//! sizes are allowed after every step. Swaps with optimal step lengths bring a pair close
//! ([`descend`]). The remainder is closed by looking up several swaps at once ([`close`]), or with
//! one attribute by splitting the pair anew.

mod close;
mod descend;
mod pair;
mod partition;

use super::super::allocation::Target;
use super::super::has_identical_parts;
use super::super::score::Score;
use super::super::solver::Solver;
use super::super::terms::Curves;
use crate::base::error::{Error, Limit};
use crate::model::Share;
use crate::presolve::Presolved;
use crate::search::allocation::first_partition;
use alloc::vec;
use alloc::vec::Vec;
use pair::Pair;
use partition::Partition;

/// At this effort a lookup table has some million entries. More closes wider gaps, in more memory.
const MOST_EFFORT: u32 = 12;

/// The memory limit that the least effort needs for the log of its tabu search. Each step doubles it.
const BYTES_PER_EFFORT: u64 = 1 << 13;

/// An offer passes over every holding, so it waits for this many steps of other work for each.
const STEPS_BETWEEN_OFFERS: u64 = 50;

/// Attempts for each part that get no nearer, after which the turn ends. More help a search that
/// is unlucky, and delay the tree where the target is out of reach.
const MOST_STALLS: usize = 4;

pub(super) struct GuidedSearch<'a, S> {
    input: &'a Presolved,
    /// Of each attribute in the distance.
    weights: Vec<f64>,
    partition: Option<Partition<'a>>,
    /// The least distance of a partition that was offered, and the steps at the last offer.
    record: f64,
    offered_at: u64,
    /// Attempts since the last part reached its sums.
    failures: u32,
    /// The score of the last incumbent that it has made or has looked at.
    known: Option<S>,
}

impl<'a, S: Score> GuidedSearch<'a, S> {
    pub fn new(input: &'a Presolved) -> Self {
        let (weights, partition, offered_at, failures, known) = Default::default();
        Self { input, weights, partition, record: f64::INFINITY, offered_at, failures, known }
    }

    /// Works until the sums are reached, the solve is proven, or it is stuck far from them.
    pub fn resume(
        &mut self,
        solver: &mut Solver<'_, '_, S>,
        target: &Target<S>,
    ) -> Result<(), Error> {
        if self.weights.is_empty() {
            self.weights = weights(solver, &target.sums)?;
        }
        if self.partition.is_none() {
            solver.meter().spend(0)?;
            let start = first_partition(self.input, target.sizes.as_deref(), solver.meter())?;
            self.partition = start.map(|shares| self.lay_out(solver, target, &shares));
        }
        self.adopt_incumbent(solver, target)?;
        let ended = self.augment(solver);
        self.offer(solver)?;
        ended
    }

    fn lay_out(
        &self,
        solver: &mut Solver<'_, '_, S>,
        target: &Target<S>,
        shares: &[Share],
    ) -> Partition<'a> {
        let (p, d) = (self.input.parts(), self.input.attributes as u64);
        solver.meter().charge((shares.len() + 4 * p) as u64 * (10 + 2 * d));
        Partition::new(self.input, &target.sums, &self.weights, shares, solver.meter().rng())
    }

    /// Goes on from a partition that another engine has found, if that is nearer to the target.
    fn adopt_incumbent(
        &mut self,
        solver: &mut Solver<'_, '_, S>,
        target: &Target<S>,
    ) -> Result<(), Limit> {
        solver.meter().spend(0)?;
        let is_news = self.known != solver.best();
        let Some(shares) = solver.run.best.shares().filter(|_| is_news) else { return Ok(()) };
        self.known = solver.best();
        let mut shares = shares.to_vec();
        if has_identical_parts(self.input) {
            match_parts(self.input, &mut shares, target);
        }
        let incumbent = self.lay_out(solver, target, &shares);
        // Where the lattice ties the sums to the sizes, other sizes cannot reach the target.
        let has_sizes = |sizes: &Vec<u64>| incumbent.parts.iter().map(|p| &p.size).eq(sizes);
        let own = self.partition.as_ref().map_or(f64::INFINITY, Partition::distance);
        if incumbent.distance() < own.min(self.record)
            && target.sizes.as_ref().is_none_or(has_sizes)
        {
            self.record = incumbent.distance();
            self.partition = Some(incumbent);
        }
        Ok(())
    }

    fn augment(&mut self, solver: &mut Solver<'_, '_, S>) -> Result<(), Error> {
        let (parts, mut stalls) = (self.input.parts(), 0);
        let affordable = (solver.meter().limits().memory / BYTES_PER_EFFORT).max(1).ilog2();
        let most_effort = MOST_EFFORT.min(affordable);
        while let Some(partition) = &mut self.partition {
            let roams = self.failures > 2 || stalls > 0 || partition.axes.len() == 1;
            let Some(chosen) = partition.choose_pair(roams, solver.meter())? else { break };
            let (astray, effort) = (partition.astray(), self.failures / parts.min(16) as u32);
            let effort = effort.min(most_effort);
            let mut pair = Pair::new(partition, chosen);
            let before = pair.distance();
            descend::descend(&mut pair, solver.meter())?;
            let is_near = pair.is_near();
            if is_near && !close::close(&mut pair, effort, solver.meter())? {
                descend::tabu_search(&mut pair, effort, solver.meter())?;
            }
            stalls = if is_near || pair.distance() < before { 0 } else { stalls + 1 };
            drop(pair);
            self.failures = match partition.astray() < astray {
                true => self.failures / 2,
                false => self.failures + u32::from(is_near),
            };
            let pause = STEPS_BETWEEN_OFFERS * (partition.holdings() + parts) as u64;
            if solver.meter().spent().saturating_sub(self.offered_at) > pause {
                self.offer(solver)?;
            }
            if stalls > MOST_STALLS * parts || solver.is_proven() {
                break;
            }
        }
        Ok(())
    }

    fn offer(&mut self, solver: &mut Solver<'_, '_, S>) -> Result<(), Error> {
        let Some(partition) = &self.partition else { return Ok(()) };
        let distance = partition.distance();
        solver.meter().charge(partition.astray() as u64);
        if distance >= self.record {
            // Measuring the distance passes over the parts, so that waits too where they are many.
            self.offered_at += partition.astray() as u64 * STEPS_BETWEEN_OFFERS;
            return Ok(());
        }
        (self.record, self.offered_at) = (distance, solver.meter().spent());
        // On the way the cost may be far larger than at the target.
        match distance > 0.0 {
            true => solver.suggest(&partition.shares())?,
            false => solver.offer(&partition.shares())?,
        }
        self.known = solver.best();
        Ok(())
    }
}

/// Renumbers identical parts so that their first sums are in the order of the target's.
fn match_parts<S>(input: &Presolved, shares: &mut [Share], target: &Target<S>) {
    let (sums, sizes) = input.sums_and_sizes(shares);
    let order = |key: &dyn Fn(usize) -> (u64, i64)| {
        let mut parts: Vec<_> = (0..input.parts()).map(|k| (key(k), k)).collect();
        parts.sort_unstable();
        parts.into_iter().map(|(_, k)| k)
    };
    let size = |k: usize| target.sizes.as_ref().map_or([0; 2], |own| [sizes[k] as u64, own[k]]);
    let old = order(&|k| (size(k)[0], sums[k * input.attributes]));
    let mut numbers = vec![0; input.parts()];
    old.zip(order(&|k| (size(k)[1], target.sums[0][k]))).for_each(|(old, new)| numbers[old] = new);
    shares.iter_mut().for_each(|share| share.part = numbers[share.part]);
}

/// For a sum, the curvature of each attribute's terms at the target. Otherwise its precision.
fn weights<S: Score>(solver: &mut Solver<'_, '_, S>, sums: &[Vec<i64>]) -> Result<Vec<f64>, Limit> {
    let (input, terms) = (solver.input, solver.terms);
    let (mut bends, mut precisions) = (Vec::new(), Vec::new());
    for (i, sums) in sums.iter().enumerate() {
        solver.meter().spend(4 * input.counts.len() as u64)?;
        let (deviation, mut bend) = (standard_deviation(input.column(i)), 0.0);
        for (k, sum) in sums.iter().enumerate().filter(|_| input.shape.is_sum()) {
            solver.charge_terms(4)?;
            let (range, length) = (terms.range(k, i), (deviation as i64).saturating_add(1));
            let sums = [-length, 0, length]
                .map(|change| sum.saturating_add(change).clamp(range.0, range.1));
            let scores = sums.map(|sum| terms.score(k, i, sum));
            let slope = |at: usize| {
                (scores[at + 1] - scores[at]).real() / sums[at + 1].abs_diff(sums[at]) as f64
            };
            // At the end of a range one slope is NaN, and `max` drops it.
            bend += ((slope(1) - slope(0)) / length as f64).max(0.0);
        }
        bends.push(bend);
        precisions.push(1.0 / (1.0 + deviation * deviation));
    }
    Ok(if bends.iter().all(|&bend| bend == 0.0) { precisions } else { bends })
}

fn standard_deviation(values: impl Iterator<Item = i64> + Clone) -> f64 {
    let count = values.clone().count() as f64;
    let mean = values.clone().map(|value| value as f64).sum::<f64>() / count;
    libm::sqrt(
        values.map(|value| (value as f64 - mean) * (value as f64 - mean)).sum::<f64>() / count,
    )
}
