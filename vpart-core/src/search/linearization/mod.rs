//! Repeated linearization of a concave separable cost, which for k-means is Lloyd's method.
//!
//! A concave cost lies below its tangents. So if each part's cost is replaced by its tangent, any
//! assignment that is better under the tangents is better under the cost too. Seeds as in k-means++
//! start this descent, and swaps of centres lead it out of local optima.

mod chain;
mod cycles;
mod descent;
mod neighbours;
mod part;
mod partition;
mod seeds;
mod space;

use super::Run;
use super::construct::gauge::{distinct_parts, linear_loss};
use super::engine::Task;
use super::rounds::round;
use crate::base::error::Error;
use crate::base::method::Method;
use crate::base::random::Rng;
use crate::base::wide::Wide;
use alloc::vec::Vec;
use chain::Chain;
pub(crate) use space::{Space, Tangent};

/// More chains use more threads, and on few threads each gets less far.
const CHAINS: usize = 4;
/// The most work of a chain between two meetings. More wakes threads less often, and passes an
/// improvement on later.
const ROUND_STEPS: u64 = 1 << 22;
/// A first partition ends after this many swaps in a row have failed. More delay the exact engines.
const FIRST_FAILURES: u64 = 3;
/// With more parts than this for each kind, most tangents are the same, and comparing every two
/// would hold up the other engines.
const MOST_PARTS_PER_KIND: usize = 16;

pub(crate) struct Linearization<'a> {
    task: Task<'a>,
    space: Option<Space<'a>>,
    chains: Vec<Chain>,
    /// The incumbent's cost when the chains last saw it.
    seen: Option<Wide>,
}

impl<'a> Linearization<'a> {
    /// `None` unless the task suits it.
    pub fn new(task: Task<'a>) -> Option<Self> {
        let (input, shape) = (task.input, &task.input.shape);
        // A charge for being in use is concave too, but its tangents say nothing.
        let is_flat = distinct_parts(input).all(|k| linear_loss(input, k).is_some());
        let is_curved = shape.is_concave() && !shape.is_convex() && !is_flat;
        let has_choice = input.parts() > 1 && input.counts.len() > 1 && !shape.consecutive;
        let is_crowded = input.parts() / MOST_PARTS_PER_KIND > input.counts.len();
        let suits =
            is_curved && shape.is_separable() && shape.is_sum() && has_choice && !is_crowded;
        suits.then_some(Self { task, space: None, chains: Vec::new(), seen: None })
    }

    /// Offers a first partition. Under `require` or rules it does best with an incumbent to fall
    /// back on.
    pub fn construct(&mut self, run: &mut Run<'_>) -> Result<(), Error> {
        let Task { input, oracle, .. } = self.task;
        // On a line, the dynamic programme over runs takes no longer than a descent.
        let is_line = input.attributes == 1 && input.rules.is_empty();
        if is_line && !input.shape.has_conditions() || !self.prepare(1, run)? {
            return Ok(());
        }
        let (Some(space), chain) = (&self.space, &mut self.chains[0]) else { return Ok(()) };
        let is_constrained = input.shape.has_conditions() || !input.rules.is_empty();
        if let Some(shares) = run.best.shares().filter(|_| is_constrained) {
            chain.adopt((space, oracle), shares, &mut run.meter)?;
        }
        let ended = chain.start((space, oracle), FIRST_FAILURES, &mut run.meter);
        self.offer(0, run)?;
        Ok(ended?)
    }

    /// Improves the incumbent until the meter stops it, and goes on from there at the next call.
    /// It returns `Ok` at once if the memory limit has no room for it.
    pub fn improve(&mut self, run: &mut Run<'_>) -> Result<(), Error> {
        while self.prepare(CHAINS, run)? {
            let (Some(space), oracle) = (&self.space, self.task.oracle) else { break };
            if let Some(shares) = run.best.shares().filter(|_| run.best.cost() != self.seen) {
                self.chains[0].adopt((space, oracle), shares, &mut run.meter)?;
                self.seen = run.best.cost();
                self.spread(0, run);
                continue;
            }
            let steps = (run.meter.steps_left() / CHAINS as u64).min(ROUND_STEPS);
            // A swap is never cut short by the round, or a long one would never end.
            let ended = round(
                oracle,
                &mut self.chains,
                1 << 48,
                &mut run.meter,
                &|oracle, chain, meter| {
                    let mut meter = meter;
                    let ended = chain.advance((space, oracle), steps, &mut meter);
                    (meter.spent(), ended.map_err(Error::from))
                },
            );
            let loss = |&index: &usize| self.chains[index].loss();
            let leader = (0..CHAINS).min_by(|a, b| loss(a).total_cmp(&loss(b))).unwrap_or(0);
            if self.offer(leader, run)? {
                self.spread(leader, run);
            }
            ended?;
            if run.is_proven() {
                break;
            }
        }
        Ok(())
    }

    /// Makes so many chains, and says whether the memory limit has room for them.
    fn prepare(&mut self, chains: usize, run: &mut Run<'_>) -> Result<bool, Error> {
        let input = self.task.input;
        if self.chains.len() < chains {
            let bytes = Space::bytes(input) + chains as f64 * Chain::bytes(input);
            if run.meter.limits().admit(bytes).is_err() {
                return Ok(false);
            }
            if self.space.is_none() {
                self.space = Some(Space::new(input, self.task.oracle, &mut run.meter)?);
            }
            let mut rng = run.meter.rng();
            self.chains.resize_with(chains, || Chain::new(Rng::with_seed(rng.bits())));
            self.seen = None;
        }
        Ok(true)
    }

    /// Offers a chain's partition if that is new, and says whether it became the incumbent.
    fn offer(&mut self, index: usize, run: &mut Run<'_>) -> Result<bool, Error> {
        let Task { input, oracle, .. } = self.task;
        let Some(shares) = self.chains[index].take_news() else { return Ok(false) };
        let before = run.best.cost();
        run.meter.charge((shares.len() * (6 + input.attributes)) as u64);
        match run.offer(oracle, input, &shares, Method::LocalSearch) {
            // The parts' costs fit and their sum does not, which other partitions may avoid.
            Err(Error::Overflow { .. }) => return Ok(false),
            offered => offered?,
        };
        let is_better = run.best.cost() != before;
        if is_better {
            self.seen = run.best.cost();
        }
        Ok(is_better)
    }

    fn spread(&mut self, leader: usize, run: &mut Run<'_>) {
        let input = self.task.input;
        run.meter
            .charge(2 * CHAINS as u64 * (input.counts.len() as u64 + 150 * input.parts() as u64));
        self.chains.swap(0, leader);
        if let Some((leader, others)) = self.chains.split_first_mut() {
            others.iter_mut().for_each(|chain| chain.follow(leader));
        }
    }
}
