//! The order of a fixed-size solve: heuristics if a limit may strike, enumeration, then fewer moves.
//! Only the enumeration of two parts without rules inlines the cost.

use super::steps::{self, Step, Workbench};
use super::{FIXED_BATCH, FixedRows};
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::engines::enumeration::{Enumeration, Pick, STEPS_PER_NODE, two_parts};
use crate::model::evaluator::{Best, Evaluator, FixedTask, Placement};
use crate::model::fixed_rules::GroupRoom;
use crate::model::moves::Homes;
use crate::model::{FixedSizes, Model, count};
use crate::planner::Goal;
use crate::problem::cost::Cost;
use crate::problem::{Problem, Shape};

/// An enumeration this short needs no local search before it.
const QUICK_STEPS: f64 = 1e6;
/// A longer one is preceded by this share of its work, in case a limit ends it.
const FALLBACK_SHARE: f64 = 1.0 / 32.0;

pub(crate) struct Search<'a, Pr: Problem<D>, const P: usize, const D: usize, const N: usize> {
    pub model: &'a Model<'a, Pr, D>,
    pub input: &'a FixedRows<P, D, N>,
    pub sizes: &'a FixedSizes<P, N>,
    pub homes: Option<Homes<'a>>,
}

impl<const P: usize, const D: usize, const N: usize> FixedRows<P, D, N> {
    /// Out of line, so that a solve that needs no step has none of this on its stack.
    #[inline(never)]
    fn take_step(
        &self,
        (evaluator, shape): (&dyn Evaluator, &Shape),
        (sizes, homes): (&FixedSizes<P, N>, Option<Homes<'_>>),
        step: Step,
        best: &mut Best<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        let values = self.rows.as_flattened();
        let mut room = GroupRoom::<N>::EMPTY;
        let groups = room.join(self.rule_list()?, P)?;
        Workbench {
            task: &FixedTask {
                evaluator,
                shape,
                values,
                attributes: D,
                sizes,
                rules: &sizes.rules,
                has_gaps: sizes.has_gaps,
                groups,
                homes,
            },
            placement: Placement {
                part_of: &mut [0; N],
                sums: [[0; D]; P].as_flattened_mut(),
                sizes: &mut [0; P],
            },
            order: &mut [(0, 0); N],
            reals: &mut [0.0; D],
            counts: &mut [0; P],
            rules: &mut [Default::default(); P],
            standings: &mut [Default::default(); P],
        }
        .run(step, best, meter)
    }

    #[inline(never)]
    fn enumerate(
        &self,
        (kernel, shape): (&dyn Evaluator, &Shape),
        (sizes, homes): (&FixedSizes<P, N>, Option<Homes<'_>>),
        best: &mut Best<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        let (mut sums, mut rows) = ([[0; D]; P], [[0; D]; FIXED_BATCH]);
        let tree = Enumeration {
            kernel,
            has_require: shape.has_require,
            values: self.rows.as_flattened(),
            attributes: D,
            rules: &sizes.rules,
            gaps: if sizes.has_gaps { Some(sizes) } else { None },
            left: &mut [1; N],
            picks: &mut [Pick::default(); N],
            starts: &mut [0; P],
            sums: sums.as_flattened_mut(),
            sizes: &mut [0; P],
            rows: rows.as_flattened_mut(),
        };
        // Two parts mostly have a loop of their own, and do without a second.
        let run = if const { P == 2 && two_parts::suits(N) } {
            Enumeration::run
        } else {
            Enumeration::run_with::<D>
        };
        steps::enumerate((tree, run), (shape, homes), &mut [0; N], best, meter)
    }
}

impl<Pr: Problem<D>, const P: usize, const D: usize, const N: usize> Search<'_, Pr, P, D, N> {
    /// The work of the enumeration without rules.
    pub fn steps(&self) -> f64 {
        let sizes = self.sizes;
        let partitions = count::partitions(&[1; N], &sizes.rules, |k, s| sizes.allows(k, s));
        partitions * (STEPS_PER_NODE + self.model.steps_per_cost()) as f64
    }

    #[inline(always)]
    fn take(&self, step: Step, best: &mut Best<'_>, meter: &mut Meter<'_>) -> Result<(), Error> {
        self.input.take_step((self.model, &Pr::SHAPE), (self.sizes, self.homes), step, best, meter)
    }

    /// Ends with `Ok` once `best` is optimal, or it is proven that there is none.
    #[inline(always)]
    pub fn run(
        &self,
        (goal, method): (Goal, Option<Method>),
        best: &mut Best<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        if self.homes.is_some() {
            self.take(Step::OfferCurrent, best, meter)?;
        }
        let is_tiny = const { N < 16 && (P as u64).saturating_pow(N as u32) <= 1 << 15 };
        let steps = if is_tiny || goal == Goal::Proof { 0.0 } else { self.steps() };
        let is_limited = self.homes.is_some_and(|homes| homes.are_binding());
        let is_ruled = self.input.rules.is_some() || is_limited;
        let allowance = match method {
            Some(Method::LocalSearch) => f64::INFINITY,
            None if steps > QUICK_STEPS => FALLBACK_SHARE * steps,
            _ => 0.0,
        };
        let ended = if is_ruled && method != Some(Method::LocalSearch) {
            self.take(Step::Backtrack(allowance), best, meter)
        } else if allowance > 0.0
            && let Err(error) = self.take(Step::Improve(allowance), best, meter)
        {
            Err(error)
        } else {
            self.enumerate(best, meter)
        };
        match ended {
            Ok(()) if best.moves > 0 && !is_limited => self.take(Step::MoveFewer, best, meter),
            Err(Error::Limit { .. }) if goal == Goal::BestEffort && allowance == 0.0 => {
                self.take(Step::Improve(0.0), best, meter).and(ended)
            }
            _ => ended,
        }
    }

    #[inline(always)]
    fn offer(&self, cost: Pr::Cost, assignment: [usize; N], best: &mut Best<'_>) {
        if best.yields_to(&Pr::SHAPE, self.homes, cost.widen(), &assignment) {
            best.keep(self.homes, cost.widen(), &assignment, Method::Enumeration);
        }
    }

    #[inline(always)]
    fn enumerate(&self, best: &mut Best<'_>, meter: &mut Meter<'_>) -> Result<(), Error> {
        let (model, rows, sizes) = (self.model, &self.input.rows, self.sizes);
        if const { P == 2 && two_parts::suits(N) } && best.report.is_none() {
            let admissible = |&s: &u64| sizes.allows(0, s) && sizes.allows(1, N as u64 - s);
            let first = &sizes.rules[0];
            let first_sizes =
                (first.least..first.most + 1).filter(admissible).map(|s| 1 << s).sum();
            let (splits, mut split) =
                (two_parts::Splits { first_sizes, are_identical: first.only_twins_follow }, None);
            if let Some(ended) = two_parts::solve(model, rows, splits, meter, &mut split) {
                if let Some((cost, mask)) = split {
                    self.offer(
                        cost,
                        core::array::from_fn(|j| usize::from(mask >> j & 1 == 0)),
                        best,
                    );
                }
                return ended;
            }
        }
        self.input.enumerate((self.model, &Pr::SHAPE), (self.sizes, self.homes), best, meter)
    }
}
