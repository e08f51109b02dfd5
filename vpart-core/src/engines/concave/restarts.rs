//! Good partitions without proof: descents from random starts.

use super::dealer::Dealer;
use super::descent::Descent;
use super::load::{Load, loss, part_loss};
use super::shapes::Shapes;
use crate::base::error::Error;
use crate::base::method::Method;
use crate::model::Model;
use crate::presolve::Presolved;
use crate::problem::Problem;
use crate::search::Run;
use alloc::vec::Vec;

const MOST_PASSES: usize = 100;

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
        run: &mut Run<'_>,
    ) -> Result<Self, Error> {
        let dealer = Dealer::new(input, shapes, run.meter.rng());
        run.offer(model, input, &dealer.in_order(), Method::Vertices)?;
        let credit = -dealer.steps();
        Ok(Self { model, dealer, units: Load::units(input), credit })
    }

    /// Restarts for about `steps` more steps.
    pub fn improve(&mut self, steps: f64, run: &mut Run<'_>) -> Result<(), Error> {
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
