//! The place of the vertices engine in the planner.

use crate::error::Error;
use crate::heap::Run;
use crate::model::Model;
use crate::plan::Estimate;
use crate::presolve::Presolved;
use crate::problem::{Problem, Shape};

pub(crate) const fn applies(shape: &Shape) -> bool {
    shape.is_concave() && shape.is_sum() && !shape.has_conditions()
}

pub(crate) fn prepare(_: &Presolved) -> Result<Estimate, &'static str> {
    Err("a later version")
}

pub(crate) fn solve<Pr: Problem<D>, const D: usize>(
    _: &Model<'_, Pr, D>,
    _: &Presolved,
    _: &mut Run<'_, Pr::Cost>,
) -> Result<(), Error> {
    unreachable!("`prepare` never offers it")
}
