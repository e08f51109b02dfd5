//! The solve of a declaration with `agents`, entirely on the stack.

use crate::audit;
use crate::engines::enumeration::{self, Enumeration, Pick, STEPS_PER_NODE, two_parts};
use crate::error::{Error, Why};
use crate::input::Row;
use crate::instance::{FixedInstance, Goal, Input, Instance, Settings};
use crate::meter::Meter;
use crate::model::Model;
use crate::parts::Const;
use crate::plan::{Estimate, Method, Plan};
use crate::problem::Problem;
use crate::sizes::FixedSizes;
use crate::solution::{FixedSolution, Inline, Solution};
use crate::verify::Verified;

/// The largest `agents`. The solve takes some hundred bytes of stack for each.
pub const MAX_FIXED_AGENTS: usize = 4096;

/// Exactly `N` rows, for `P` parts.
#[derive(Clone, Debug)]
pub struct FixedRows<const P: usize, const D: usize, const N: usize>(pub(crate) [[i64; D]; N]);

/// The instance of a declaration with `agents`.
#[inline(always)]
pub fn fixed_rows<'a, Pr, const P: usize, const D: usize, const N: usize>(
    problem: &'a Pr,
    rows: &[impl Row<D>; N],
) -> FixedInstance<'a, Pr, P, D, N>
where
    Pr: Problem<D, Parts = Const<P>>,
{
    Instance::new(problem, FixedRows(rows.each_ref().map(Row::attributes)))
}

/// The cost of `assignment` under a declaration with `agents`.
pub fn evaluate_fixed<Pr: Problem<D>, const D: usize, const N: usize>(
    problem: &Pr,
    rows: &[impl Row<D>; N],
    assignment: &[usize],
) -> Result<Pr::Cost, Error> {
    let rows = rows.each_ref().map(Row::attributes);
    let model = Model::new(problem, rows.iter().map(|row| (row, 1)))?;
    Ok(Verified::assignment(&model, &rows, assignment)?.cost)
}

impl<Pr, const P: usize, const D: usize, const N: usize> Input<Pr, D> for FixedRows<P, D, N>
where
    Pr: Problem<D, Parts = Const<P>>,
{
    type Storage = Inline<P, D, N>;

    fn plan(&self, problem: &Pr, settings: &Settings<'_>) -> Result<Plan, Error> {
        let model = self.model(problem, settings)?;
        let sizes = FixedSizes::<P, N>::read(&model)?;
        let partitions = enumeration::partitions(&[1; N], &sizes.rules, |k, s| sizes.allows(k, s));
        let steps = partitions * (STEPS_PER_NODE + model.steps_per_cost()) as f64;
        Ok(Plan {
            method: Method::Enumeration,
            reason: "a declaration with `agents` never allocates",
            estimate: Estimate { steps, bytes: 0.0 },
        })
    }

    #[inline]
    fn solve(
        &self,
        problem: &Pr,
        settings: &Settings<'_>,
        goal: Goal,
    ) -> Result<FixedSolution<Pr::Cost, P, D, N>, Error> {
        let model = self.model(problem, settings)?;
        let sizes = FixedSizes::<P, N>::read(&model)?;
        audit::fixed(&model, &self.0, &sizes)?;
        let mut best = None;
        let optimal = match self.search(&model, &sizes, &mut Meter::new(settings.limits), &mut best)
        {
            Ok(()) => true,
            Err(Error::Limit { .. }) if goal == Goal::BestEffort && best.is_some() => false,
            Err(error) => return Err(error),
        };
        let (claimed, assignment) = best.ok_or(Why::NothingMeetsRequire)?;
        let Verified { state, cost } =
            Verified::assignment(&model, &self.0, &assignment)?.confirm(claimed)?;
        Ok(Solution {
            cost,
            bound: optimal.then_some(cost),
            optimal,
            method: Method::Enumeration,
            names: Pr::SHAPE.names,
            storage: Inline { assignment, sums: state.sums, sizes: state.sizes.map(|s| s as u64) },
        })
    }
}

impl<const P: usize, const D: usize, const N: usize> FixedRows<P, D, N> {
    #[inline(always)]
    fn model<'a, Pr: Problem<D>>(
        &self,
        problem: &'a Pr,
        settings: &Settings<'_>,
    ) -> Result<Model<'a, Pr, D>, Error> {
        if let Some(method) = settings.method.filter(|&method| method != Method::Enumeration) {
            let what = "memory, which a declaration with `agents` never allocates";
            return Err(Why::Needs { method, what }.into());
        }
        Model::new(problem, self.0.iter().map(|row| (row, 1)))
    }

    #[inline(always)]
    fn search<Pr: Problem<D>>(
        &self,
        model: &Model<'_, Pr, D>,
        sizes: &FixedSizes<P, N>,
        meter: &mut Meter<'_>,
        best: &mut Option<(Pr::Cost, [usize; N])>,
    ) -> Result<(), Error> {
        if const { P == 2 && two_parts::suits(N) } {
            let admissible = |&s: &u64| sizes.allows(0, s) && sizes.allows(1, N as u64 - s);
            let first = &sizes.rules[0];
            let first_sizes =
                (first.least..first.most + 1).filter(admissible).map(|s| 1 << s).sum();
            if two_parts::pays(&self.0, first_sizes) {
                let (twins, mut split) = (first.only_twins_follow, None);
                let ended = two_parts::solve(model, &self.0, first_sizes, twins, meter, &mut split);
                let parts = |mask: u64| core::array::from_fn(|j| usize::from(mask >> j & 1 == 0));
                *best = split.map(|(cost, mask)| (cost, parts(mask)));
                return ended;
            }
        }
        Enumeration {
            model,
            rows: &self.0,
            rules: &sizes.rules,
            allows_size: |k, size| sizes.allows(k, size),
            left: &mut [1; N],
            picks: &mut [Pick::default(); N],
            starts: &mut [0; P],
        }
        .run(None, meter, |cost, picks, _| {
            let mut assignment = [P - 1; N];
            for pick in picks {
                assignment[pick.kind] = pick.part;
            }
            *best = Some((cost, assignment));
        })
    }
}
