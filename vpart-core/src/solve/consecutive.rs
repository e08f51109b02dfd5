//! The solve of a declaration with `consecutive: true`.

use super::dynamic::{Answer, Request};
use crate::base::error::{Error, Why};
use crate::base::method::Method;
use crate::model::Model;
use crate::planner::Plan;
use crate::problem::Problem;

pub(crate) fn plan<Pr: Problem<D>, const D: usize>(
    _: &Model<'_, Pr, D>,
    _: Request<'_>,
) -> Result<Plan, Error> {
    Err(Why::Needs { method: Method::Cuts, what: "another declaration" }.into())
}

pub(crate) fn solve<Pr: Problem<D>, const D: usize>(
    _: &Model<'_, Pr, D>,
    _: Request<'_>,
) -> Result<Answer, Error> {
    Err(Why::Needs { method: Method::Cuts, what: "another declaration" }.into())
}
