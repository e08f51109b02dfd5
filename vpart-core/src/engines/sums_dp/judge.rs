//! Turns coordinates back into sums, and keeps the best cost.

use super::space::{Measure, SizeSource, StateSpace};
use crate::base::error::Error;
use crate::model::{Model, State};
use crate::presolve::Presolved;
use crate::problem::Problem;

pub(super) struct Judge<'a, Pr: Problem<D>, const D: usize> {
    pub model: &'a Model<'a, Pr, D>,
    input: &'a Presolved,
    space: &'a StateSpace,
    total: [i64; D],
    pub state: State<Pr, D>,
    pub best: Option<Pr::Cost>,
}

impl<'a, Pr: Problem<D>, const D: usize> Judge<'a, Pr, D> {
    /// A judge that accepts only what beats `best`.
    pub fn new(
        model: &'a Model<'a, Pr, D>,
        input: &'a Presolved,
        space: &'a StateSpace,
        best: Option<Pr::Cost>,
    ) -> Self {
        Self {
            model,
            input,
            space,
            total: core::array::from_fn(|i| input.total(i)),
            state: model.empty_state(),
            best,
        }
    }

    /// Sets the state. Arithmetic wraps, since only the sums of reachable states have to fit.
    #[inline(always)]
    pub fn decode(&mut self, coordinates: &[i64]) {
        let (sums, sizes) = (self.state.sums.as_mut(), self.state.sizes.as_mut());
        let (mut rest, mut unplaced) = (self.total, self.input.agents as i64);
        // The size axes come last, and the sums need them.
        for (axis, &coordinate) in self.space.axes.iter().zip(coordinates).rev() {
            match axis.measure {
                Measure::Size => {
                    sizes[axis.part] = coordinate;
                    unplaced -= coordinate;
                }
                Measure::Sum { attribute, origin, unit } => {
                    let above = coordinate.wrapping_mul(unit as i64);
                    let sum = origin.wrapping_mul(sizes[axis.part]).wrapping_add(above);
                    sums[axis.part][attribute] = sum;
                    rest[attribute] = rest[attribute].wrapping_sub(sum);
                }
            }
        }
        sums[self.space.dropped] = rest;
        sizes[self.space.dropped] = unplaced;
    }

    /// Evaluates the state, whose size axes must be admissible, and says whether it is a new best.
    #[inline(always)]
    pub fn consider(&mut self) -> Result<bool, Error> {
        if !self.derive_sizes() || !self.model.admits(&self.state, 0)? {
            return Ok(false);
        }
        let cost = self.model.cost(&self.state)?;
        let improves = Model::<Pr, D>::improves(cost, self.best);
        if improves {
            core::hint::cold_path();
            self.best = Some(cost);
        }
        Ok(improves)
    }

    /// Checks the sizes that no axis holds.
    #[inline(always)]
    fn derive_sizes(&mut self) -> bool {
        let mut parts = self.state.sums.as_ref().iter().enumerate();
        if Pr::SHAPE.counts_types {
            return parts.all(|(k, counts)| {
                let size = counts.iter().sum();
                self.state.sizes.as_mut()[k] = size;
                self.input.sizes.allows(k, size as u64)
            });
        }
        match self.space.size_source {
            SizeSource::NonzeroSum { attribute } => {
                parts.all(|(k, sums)| sums[attribute] != 0 || self.input.sizes.rules[k].least == 0)
            }
            _ => true,
        }
    }
}
