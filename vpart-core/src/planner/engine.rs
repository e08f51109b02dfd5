//! One name for every engine: its estimate, and how to run it.

use crate::engines::{budget, convex, enumeration, sums, types, vertices};
use crate::error::{Error, Why};
use crate::heap::Run;
use crate::model::Model;
use crate::plan::{Estimate, Method};
use crate::presolve::Presolved;
use crate::problem::Problem;

pub(crate) struct Engine {
    pub method: Method,
    pub estimate: Estimate,
    layout: Layout,
}

/// What was worked out for the estimate and serves the solve too.
enum Layout {
    None,
    Sums(sums::StateSpace),
    Types(types::Schedule),
}

impl Engine {
    /// The engine, or what it needs and this problem lacks.
    pub fn prepare(method: Method, input: &Presolved) -> Result<Self, &'static str> {
        let sums = |prepare: fn(&Presolved) -> Result<_, _>| match sums::hopeless(input) {
            Some(estimate) => Ok((estimate, Layout::None)),
            None => prepare(input).map(|(estimate, space)| (estimate, Layout::Sums(space))),
        };
        let (estimate, layout) = match method {
            Method::Enumeration => (enumeration::estimate(input), Layout::None),
            Method::DenseTable => sums(sums::dense::prepare)?,
            Method::HashedTable => sums(sums::hashed::prepare)?,
            Method::TypesTable => {
                types::prepare(input).map(|(e, schedule)| (e, Layout::Types(schedule)))?
            }
            Method::ConvexFlow | Method::Augmentation | Method::SubsetSearch => {
                (convex::prepare(method, input)?, Layout::None)
            }
            Method::Vertices => (vertices::prepare(input)?, Layout::None),
            Method::Pricing => (budget::prepare(input)?, Layout::None),
            Method::LocalSearch => return Err("`best_effort`, since it proves nothing"),
        };
        Ok(Self { method, estimate, layout })
    }

    /// Runs to a proof. The constant guards keep what cannot apply from being compiled.
    pub fn run<Pr: Problem<D>, const D: usize>(
        &self,
        model: &Model<'_, Pr, D>,
        input: &Presolved,
        run: &mut Run<'_, Pr::Cost>,
    ) -> Result<(), Error> {
        run.meter.expect_to_hold(self.estimate.bytes);
        match (self.method, &self.layout) {
            (Method::Enumeration, _) => enumeration::solve(model, input, run),
            (Method::DenseTable, Layout::Sums(space)) => {
                sums::dense::solve(model, input, space, run)
            }
            (Method::HashedTable, Layout::Sums(space)) => {
                sums::hashed::solve(model, input, space, run)
            }
            (method @ (Method::DenseTable | Method::HashedTable), _) => {
                Err(Why::Needs { method, what: "fewer rows or agents, to end in reasonable time" }
                    .into())
            }
            (_, Layout::Types(schedule)) if const { Pr::SHAPE.is_separable() } => {
                types::solve(model, input, schedule, run)
            }
            (Method::Vertices, _) if const { vertices::applies(&Pr::SHAPE) } => {
                vertices::solve(model, input, run)
            }
            (Method::Pricing, _) if const { budget::applies(&Pr::SHAPE) } => {
                budget::solve(model, input, run)
            }
            (method, _) if const { convex::applies(&Pr::SHAPE, D) } => {
                convex::solve(method, model, input, run)
            }
            _ => unreachable!("`prepare` offers only engines that apply"),
        }?;
        run.best.credit(self.method);
        Ok(())
    }

    /// Why the planner would pick it.
    pub fn strength(&self) -> &'static str {
        match self.method {
            Method::DenseTable => "the sums lie in a range that is small against the partitions",
            Method::HashedTable => "the reachable sums are few and spread over a wide range",
            Method::TypesTable => "the cost is separable and the distinct rows are few",
            Method::ConvexFlow => "a convex type problem is a flow problem",
            Method::Augmentation => {
                "a convex cost has bounds that a partition can often meet at once"
            }
            Method::SubsetSearch => "one large attribute goes into interchangeable parts",
            Method::Vertices => "a concave cost is least at a vertex",
            Method::Pricing => "a budget couples the parts of a separable cost",
            Method::Enumeration | Method::LocalSearch => {
                "no table that fits would be faster than trying every partition"
            }
        }
    }
}
