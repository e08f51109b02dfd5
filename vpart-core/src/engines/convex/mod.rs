//! The engines for a cost that is convex in each sum.
//!
//! Their inner loops work on tabulated slopes and on geometry, and ask for a term only between
//! steps. So they are compiled once per kind of number, and reach the declaration through [`Host`].

mod augment;
mod flow;
mod score;
mod solver;
mod subset_sums;
mod subsets;
mod terms;

use crate::cost::{Cost, Wide};
use crate::engines::local;
use crate::error::Error;
use crate::heap::Run;
use crate::meter::Meter;
use crate::model::{Model, Share};
use crate::plan::{Estimate, Method};
use crate::presolve::Presolved;
use crate::problem::{Problem, Shape};

/// Whether the cost is made of convex terms of one sum each.
pub(crate) const fn applies(shape: &Shape, attributes: usize) -> bool {
    let single_term = shape.is_separable() && attributes == 1 && !shape.reads_size;
    shape.is_convex() && (shape.is_complete() || single_term)
}

pub(crate) fn prepare(method: Method, input: &Presolved) -> Result<Estimate, &'static str> {
    if !applies(&input.shape, input.attributes) {
        return Err("a completely separable cost, convex and minimized or concave and maximized");
    }
    if input.parts() < 2 || input.agents == 0 {
        return Err("at least two parts and one agent");
    }
    match method {
        Method::ConvexFlow => flow::estimate(input),
        Method::SubsetSearch => subsets::estimate(input),
        _ => Ok(augment::estimate(input)),
    }
}

/// The solve that an engine runs in.
trait Host<'m> {
    fn meter(&mut self) -> &mut Meter<'m>;
    fn best(&self) -> Option<Wide>;

    fn bound(&self) -> Option<Wide>;
    fn tighten(&mut self, bound: Wide);
    fn offer(&mut self, shares: &[Share]) -> Result<(), Error>;
    fn search_locally(&mut self, steps: u64) -> Result<(), Error>;
}

struct Hosting<'a, 'm, Pr: Problem<D>, const D: usize> {
    model: &'a Model<'a, Pr, D>,
    input: &'a Presolved,
    run: &'a mut Run<'m, Pr::Cost>,
    method: Method,
}

impl<'m, Pr: Problem<D>, const D: usize> Host<'m> for Hosting<'_, 'm, Pr, D> {
    fn meter(&mut self) -> &mut Meter<'m> {
        &mut self.run.meter
    }

    fn best(&self) -> Option<Wide> {
        self.run.best.cost().map(Cost::widen)
    }

    fn bound(&self) -> Option<Wide> {
        self.run.bound().map(Cost::widen)
    }

    fn tighten(&mut self, bound: Wide) {
        self.run.tighten(Cost::narrow(bound, Pr::SHAPE.maximize));
    }

    fn offer(&mut self, shares: &[Share]) -> Result<(), Error> {
        self.run.meter.charge((shares.len() * (2 + D)) as u64 + self.model.steps_per_cost());
        self.run.offer(self.model, self.input, shares, self.method).map(drop)
    }

    fn search_locally(&mut self, steps: u64) -> Result<(), Error> {
        local::despite_overflow(local::improve(self.model, self.input, steps, self.run))
    }
}

pub(crate) fn solve<Pr: Problem<D>, const D: usize>(
    method: Method,
    model: &Model<'_, Pr, D>,
    input: &Presolved,
    run: &mut Run<'_, Pr::Cost>,
) -> Result<(), Error> {
    let term = |k, i, sum| match const { Pr::SHAPE.is_complete() } {
        true => model.term(k, i, sum).map(Cost::widen),
        false => model.part_cost(k, &[sum; D], 0).map(Cost::widen),
    };
    let is_real = matches!(<Pr::Cost as crate::checked::Number>::ZERO.widen(), Wide::Real(_));
    solver::solve(method, input, is_real, &term, &mut Hosting { model, input, run, method })
}
