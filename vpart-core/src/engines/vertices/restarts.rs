//! Good partitions without proof: deal the agents along a random direction, then descend.

use super::descent::Descent;
use super::load::{Load, loss, part_loss};
use super::shapes::Shapes;
use crate::error::Error;
use crate::heap::{Run, Share};
use crate::model::Model;
use crate::plan::Method;
use crate::presolve::Presolved;
use crate::problem::Problem;
use alloc::vec;
use alloc::vec::Vec;
use fastrand::Rng;

const MOST_PASSES: usize = 100;

/// The parts of the best partition that a restart deals again, when it keeps the others.
const SHAKEN_PARTS: usize = 3;

pub(super) struct Restarts<'a, Pr: Problem<D>, const D: usize> {
    model: &'a Model<'a, Pr, D>,
    dealer: Dealer<'a>,
    units: Vec<Load<D>>,
    /// The steps granted and not yet used.
    credit: f64,
}

impl<'a, Pr: Problem<D>, const D: usize> Restarts<'a, Pr, D> {
    /// Offers a first partition.
    pub fn new(
        model: &'a Model<'a, Pr, D>,
        input: &'a Presolved,
        shapes: &'a Shapes,
        run: &mut Run<'_, Pr::Cost>,
    ) -> Result<Self, Error> {
        let dealer = Dealer { input, shapes, rng: Rng::with_seed(0) };
        let sizes = shapes.pick(input.agents, &mut || 1.0);
        run.offer(model, input, &deal(dealer.everyone(), sizes), Method::Vertices)?;
        let credit = -dealer.steps();
        Ok(Self { model, dealer, units: Load::units(input), credit })
    }

    /// Restarts for about `steps` more steps.
    pub fn improve(&mut self, steps: f64, run: &mut Run<'_, Pr::Cost>) -> Result<(), Error> {
        let (model, input, shapes) = (self.model, self.dealer.input, self.dealer.shapes);
        self.credit += steps;
        while self.credit > 0.0 {
            let mut state = model.empty_state();
            let mut judge = |loads: &[Load<D>], k: usize, l: usize| {
                if const { Pr::SHAPE.is_separable() } {
                    return Ok(part_loss(model, k, &loads[k])? + part_loss(model, l, &loads[l])?);
                }
                for (k, load) in loads.iter().enumerate() {
                    (state.sums.as_mut()[k], state.sizes.as_mut()[k]) = (load.sums, load.size);
                }
                Ok(loss(&Pr::SHAPE, model.cost(&state)?))
            };
            let judged = if Pr::SHAPE.is_separable() { 2 } else { input.parts() };
            let judge_steps = (10 + 2 * judged * D) as u64;
            run.meter.spend(self.dealer.steps() as u64)?;
            let sets = (0..input.parts()).map(|k| shapes.set(k)).collect();
            let mut descent = Descent::new(&self.units, sets, self.dealer.start(run.best.shares()));
            let mut outcome = Ok(true);
            for _ in 0..MOST_PASSES {
                if matches!(outcome, Ok(true)) {
                    let rng = &mut self.dealer.rng;
                    outcome = descent.pass(rng, &mut run.meter, judge_steps, &mut judge);
                }
            }
            run.offer(model, input, &descent.shares, Method::Vertices)?;
            outcome?;
            self.credit -= self.dealer.steps() + descent.steps as f64;
        }
        Ok(())
    }
}

struct Dealer<'a> {
    input: &'a Presolved,
    shapes: &'a Shapes,
    rng: Rng,
}

impl Dealer<'_> {
    fn steps(&self) -> f64 {
        let items = self.input.counts.len() + self.input.parts();
        500.0 + (items * (60 + 4 * self.input.attributes)) as f64
    }

    fn everyone(&self) -> Vec<Share> {
        let kinds = self.input.counts.iter().enumerate();
        kinds.map(|(kind, &agents)| Share { kind, part: 0, agents }).collect()
    }

    fn start(&mut self, best: Option<&[Share]>) -> Vec<Share> {
        let p = self.input.parts();
        let Some(best) = best.filter(|_| p > SHAKEN_PARTS && self.rng.u8(..4) > 0) else {
            let sizes = self.shapes.pick(self.input.agents, &mut || 0.4 + 1.2 * self.rng.f64());
            return deal(self.line_up(self.everyone()), sizes);
        };
        let shaken: [usize; SHAKEN_PARTS] =
            core::array::from_fn(|_| self.rng.u64(..p as u64) as usize);
        let (loose, mut kept): (Vec<Share>, Vec<Share>) =
            best.iter().partition(|share| shaken.contains(&share.part));
        let mut sizes = vec![0; p];
        loose.iter().for_each(|share| sizes[share.part] += share.agents);
        kept.extend(deal(self.line_up(loose), sizes));
        kept
    }

    /// Sorts along a random direction in which each attribute has about the same say.
    fn line_up(&mut self, shares: Vec<Share>) -> Vec<Share> {
        let input = self.input;
        let weights: Vec<f64> =
            (0..input.attributes).map(|i| (self.rng.f64() - 0.5) / spread(input, i)).collect();
        let height = |share: &Share| -> f64 {
            input.row(share.kind).iter().zip(&weights).map(|(&value, w)| value as f64 * w).sum()
        };
        let mut lined: Vec<_> = shares.into_iter().map(|share| (height(&share), share)).collect();
        lined.sort_by(|a, b| a.0.total_cmp(&b.0));
        lined.into_iter().map(|(_, share)| share).collect()
    }
}

/// The width of the range of an attribute, and at least 1.
pub(super) fn spread(input: &Presolved, attribute: usize) -> f64 {
    let ends = input.column(attribute).min().zip(input.column(attribute).max());
    ends.map_or(1, |(low, high)| high.abs_diff(low).max(1)) as f64
}

/// Fills the parts in order, to `sizes` that add up to the agents in `line`.
fn deal(line: Vec<Share>, mut sizes: Vec<u64>) -> Vec<Share> {
    let (mut shares, mut part) = (Vec::with_capacity(line.len()), 0);
    for Share { kind, agents: mut left, .. } in line {
        while left > 0 && part < sizes.len() {
            let agents = left.min(sizes[part]);
            if agents > 0 {
                shares.push(Share { kind, part, agents });
            }
            left -= agents;
            sizes[part] -= agents;
            part += usize::from(sizes[part] == 0);
        }
    }
    shares
}
