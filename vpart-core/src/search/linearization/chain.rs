//! Iterated local search by swaps of centres, as in Fränti's random swap.
//!
//! A part that is of little use gets a new seed inside a part with much scatter, and a descent
//! follows. The result is kept if it is better. A chain that stalls starts again from new seeds.

use super::descent::Descent;
use super::neighbours::Neighbours;
use super::part::Part;
use super::partition::{NOISE, Partition};
use super::seeds;
use super::space::Cost;
use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::base::random::Rng;
use crate::model::Share;
use crate::presolve::Presolved;
use alloc::vec::Vec;

/// The failed swaps, for each part, after which a chain starts again. More search one basin
/// harder, and see fewer.
const FAILURES_PER_PART: u64 = 60;
/// A first descent ends when a pass gains less than this share of the scatter. Less spends longer on
/// a partition that the next swap may undo.
const ROUGH_GAIN: f64 = 1e-5;
/// The members of which the farthest becomes the new seed. More split a part better, and more often
/// pick an outlier.
const SEED_DRAWS: usize = 2;

pub(super) struct Chain {
    /// It has no parts until the chain has found an admissible partition.
    kept: Partition,
    trial: Partition,
    neighbours: Neighbours,
    rng: Rng,
    failures: u64,
    has_news: bool,
}

impl Chain {
    /// With room for lists to double, and for the arcs of cycle cancelling.
    pub fn bytes(input: &Presolved) -> f64 {
        let (p, d) = (input.parts() as f64, input.attributes as f64);
        200.0 * (input.counts.len() as f64 + p) + p * (3.0 * size_of::<Part>() as f64 + 128.0 * d)
    }

    pub fn new(rng: Rng) -> Self {
        let (kept, trial, neighbours) = Default::default();
        Self { kept, trial, neighbours, rng, failures: 0, has_news: false }
    }

    pub fn loss(&self) -> f64 {
        if self.kept.parts.is_empty() { f64::INFINITY } else { self.kept.loss() }
    }

    /// The kept partition, if it has changed since the last call.
    pub fn take_news(&mut self) -> Option<Vec<Share>> {
        core::mem::take(&mut self.has_news).then(|| self.kept.shares())
    }

    pub fn follow(&mut self, leader: &Self) {
        (self.kept, self.trial) = (leader.kept.clone(), leader.kept.clone());
        (self.failures, self.has_news) = (0, false);
    }

    /// Goes on from an admissible partition.
    pub fn adopt(
        &mut self,
        cost: Cost<'_>,
        shares: &[Share],
        meter: &mut Meter<'_>,
    ) -> Result<(), Limit> {
        let input = cost.0.input;
        meter.spend((shares.len() * (8 + input.attributes)) as u64)?;
        let mut partition = Partition::empty(input);
        shares
            .iter()
            .for_each(|share| partition.insert(input, share.kind, share.part, share.agents));
        partition.refresh(cost, meter)?;
        self.begin_with(partition);
        Ok(())
    }

    fn begin_with(&mut self, mut partition: Partition) {
        partition.parts.iter_mut().for_each(|part| part.is_touched = false);
        (self.kept, self.trial, self.failures) = (partition.clone(), partition, 0);
    }

    /// Starts from new seeds, and swaps the likeliest centres until so many `failures` in a row.
    pub fn start(
        &mut self,
        cost: Cost<'_>,
        failures: u64,
        meter: &mut Meter<'_>,
    ) -> Result<(), Limit> {
        let (space, seeds) = (cost.0, seeds::draw(cost, &mut self.rng, meter)?);
        let mut assigned = seeds::assign(cost, &seeds, &mut self.rng, meter)?;
        if let Some(partition) = &mut assigned {
            partition.refresh(cost, meter)?;
        }
        match assigned.filter(|partition| partition.is_admissible(space)) {
            Some(partition) => self.begin_with(partition),
            None if self.kept.parts.is_empty() => return Ok(()),
            // The agents walk from the kept partition to the seeds as far as the conditions allow.
            None => {
                for (part, seed) in self.trial.parts.iter_mut().zip(seeds) {
                    part.touch();
                    (part.tangent, part.is_active) = (seed, true);
                }
            }
        }
        (self.failures, self.has_news) = (0, true);
        self.descend(cost, f64::INFINITY, ROUGH_GAIN, meter)?;
        while self.failures < failures {
            self.swap(cost, true, ROUGH_GAIN, meter)?;
        }
        Ok(())
    }

    /// Works for about `steps`, or until a restart would lose what it has found.
    pub fn advance(
        &mut self,
        cost: Cost<'_>,
        steps: u64,
        meter: &mut Meter<'_>,
    ) -> Result<(), Limit> {
        let stall = FAILURES_PER_PART * cost.0.input.parts() as u64;
        if self.kept.parts.is_empty() || self.failures >= stall {
            self.start(cost, 0, meter)?;
        }
        while !self.kept.parts.is_empty() && self.failures < stall {
            if self.kept.parts.iter().any(|part| part.is_active) {
                self.descend(cost, self.loss(), 0.0, meter)?;
                // Ties and inexact tangents can leave a descent restless.
                for partition in [&mut self.kept, &mut self.trial] {
                    partition.parts.iter_mut().for_each(|part| part.is_active = false);
                }
            }
            self.swap(cost, false, 0.0, meter)?;
            if meter.spent() >= steps {
                break;
            }
        }
        Ok(())
    }

    fn swap(
        &mut self,
        cost @ (space, oracle): Cost<'_>,
        is_greedy: bool,
        least_gain: f64,
        meter: &mut Meter<'_>,
    ) -> Result<(), Limit> {
        let (parts, rng) = (&mut self.trial.parts, &mut self.rng);
        let p = parts.len();
        // Two swaps at once cross barriers that one cannot.
        for _ in 0..if is_greedy || rng.u8(..4) > 0 { 1 } else { 2 } {
            meter.spend(space.steps_per_tangent() + 10 * p as u64)?;
            let mut pick = |merit: &dyn Fn(usize) -> f64| {
                let draws = if is_greedy { 2 * p as u64 } else { rng.stride(p as u64) };
                let drawn = (0..draws).map(|_| rng.index(p));
                drawn.max_by(|&a, &b| merit(a).total_cmp(&merit(b))).unwrap_or(0)
            };
            let removed = pick(&|k| if parts[k].size == 0 { 0.0 } else { -parts[k].utility });
            let host = &parts[pick(&|k| parts[k].scatter)];
            let drawn =
                (0..SEED_DRAWS).filter_map(|_| host.members.get(rng.index(host.members.len())));
            let seed =
                drawn.max_by(|a, b| a.distance.total_cmp(&b.distance)).map(|m| m.kind as usize);
            let may_close = space.input.sizes.allows(removed, 0) && parts[removed].size > 0;
            let part = &mut parts[removed];
            match seed.filter(|_| !may_close || rng.u8(..4) > 0) {
                Some(kind) => space.seed(oracle, removed, kind, &mut part.tangent),
                None => part.tangent.close(),
            }
            part.touch();
            part.is_active = true;
        }
        self.descend(cost, self.loss(), least_gain, meter)
    }

    /// Descends from the trial, and keeps the result if its loss is below `target`. So it does even
    /// if a limit strikes.
    fn descend(
        &mut self,
        cost: Cost<'_>,
        target: f64,
        least_gain: f64,
        meter: &mut Meter<'_>,
    ) -> Result<(), Limit> {
        let (partition, neighbours) = (&mut self.trial, &mut self.neighbours);
        let ended = Descent { cost, partition, neighbours, meter }.run(target, least_gain);
        self.trial.rate(cost.1);
        let parts = self.trial.parts.iter_mut().enumerate();
        let touched: Vec<usize> = parts
            .filter_map(|(k, part)| core::mem::take(&mut part.is_touched).then_some(k))
            .collect();
        let loss = self.trial.loss();
        if loss + NOISE * loss.abs() < target {
            meter.charge(self.trial.copy_parts(&mut self.kept, &touched));
            (self.failures, self.has_news) = (0, true);
        } else {
            meter.charge(self.kept.copy_parts(&mut self.trial, &touched));
            self.failures += 1;
        }
        ended
    }
}
