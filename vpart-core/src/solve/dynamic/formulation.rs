//! Reformulation: a problem without rules is solved in its reduced form, where it has one. An
//! engine that applies only to the declared form gets that, and its partitions are translated.

use super::declared::Declared;
use super::shifted::Shifted;
use crate::base::error::{Error, Why};
use crate::base::method::Method;
use crate::model::Share;
use crate::model::oracle::Oracle;
use crate::planner::{Goal, Portfolio, list, solve_exactly};
use crate::presolve::projection::Projection;
use crate::presolve::structure::Reduction;
use crate::presolve::{Presolved, SizeSets};
use crate::search::engine::{Engine, Forecast, Task};
use crate::search::{Profile, Run};
use alloc::borrow::Cow;
use alloc::boxed::Box;
use alloc::vec::Vec;

/// A problem without rules about agents.
#[derive(Clone, Copy)]
pub(super) struct Formulation<'a> {
    pub declared: &'a dyn Declared,
    pub input: &'a Presolved,
    pub reduction: Option<&'a Reduction<'a>>,
    pub method: Option<Method>,
    pub goal: Goal,
}

/// Rows of `d` values in the reduction's attributes, and the number of those.
pub(super) fn reduced_rows<'v>(
    reduction: Option<&Reduction<'_>>,
    (values, d): (&'v [i64], usize),
    size: impl Fn(usize) -> i64,
) -> (Cow<'v, [i64]>, usize) {
    let Some(forms) = reduction.and_then(|reduction| reduction.attributes.as_ref()) else {
        return (Cow::Borrowed(values), d);
    };
    let mut reduced = Vec::with_capacity(values.len() / d * forms.len());
    for (index, row) in values.chunks_exact(d).enumerate() {
        reduced.extend(forms.iter().map(|form| form.of(row, size(index))));
    }
    (Cow::Owned(reduced), forms.len())
}

/// The sizes of `input` for parts that hold `held` more, with the symmetry of the reduction.
pub(super) fn reduced_sizes(
    reduction: Option<&Reduction<'_>>,
    input: &Presolved,
    held: &[i64],
) -> SizeSets {
    let mut sizes = input.sizes.clone();
    if let Some(Reduction { shape, .. }) = reduction
        && shape.symmetric != input.shape.symmetric
    {
        sizes.pair_twins(&|k| shape.symmetric && held.get(k).is_none_or(|&held| held == 0));
    }
    sizes
}

impl Formulation<'_> {
    /// Calls `work` with the engines, and with the map onto their task if that is reduced. `base`
    /// has the sums and sizes of agents that `declared` has placed already, if there are any.
    pub fn with_portfolio<T>(
        self,
        base: Option<&(Vec<i64>, Vec<i64>)>,
        work: &mut dyn FnMut(&Portfolio<'_>, Option<&Projection>) -> T,
    ) -> T {
        let Self { declared, input, method, goal, .. } = self;
        let task = Task { input, oracle: declared, solve_exactly };
        let prepare = &|profile: &Profile| declared.prepare(profile.method, task);
        let Some(reduction) = self.reduction else {
            return work(&Portfolio { task, prepare, branching: None, method, goal }, None);
        };
        let (base_sums, held) = base.map_or((&[][..], &[][..]), |base| (&base.0, &base.1));
        let (rows, d) = reduced_rows(self.reduction, (input.values(), input.attributes), |_| 1);
        let sizes = reduced_sizes(self.reduction, input, held);
        let (mut reduced, kinds) =
            Presolved::new(reduction.shape, sizes, &rows, d, Some(&input.counts));
        let (sums, _) = reduced_rows(self.reduction, (base_sums, input.attributes), |k| held[k]);
        let shifted = Shifted { oracle: &*reduction.oracle, sums: &sums, sizes: held };
        let oracle: &dyn Oracle = if base.is_some() { &shifted } else { shifted.oracle };
        if base.is_none() {
            reduced.structure = reduction.structure.clone();
        }
        let (projection, outer) =
            (&Projection::merging(&kinds), Task { input: &reduced, oracle, solve_exactly });
        let prepare = &|profile: &Profile| match list::prepare(profile.method, outer) {
            Err(_) => {
                let engine = prepare(profile)?;
                let (method, is_forced) = (profile.method, method.is_some());
                Ok(Box::new(Translated { engine, input, projection, method, is_forced })
                    as Box<dyn Engine>)
            }
            prepared => prepared,
        };
        work(&Portfolio { task: outer, prepare, branching: None, method, goal }, Some(projection))
    }

    pub fn solve(
        self,
        base: Option<&(Vec<i64>, Vec<i64>)>,
        run: &mut Run<'_>,
    ) -> Result<(), Error> {
        self.with_portfolio(base, &mut |portfolio, projection| {
            let Some(projection) = projection else { return portfolio.solve(run) };
            run.best.translate(|shares| projection.project(&shares));
            let ended = portfolio.solve(run);
            run.best.translate(|shares| refined(projection, self.input, shares));
            ended
        })
    }
}

/// Without rules a lift cannot fail.
fn refined(projection: &Projection, fine: &Presolved, coarse: Vec<Share>) -> Vec<Share> {
    projection.lift(fine, &[], coarse).unwrap_or_default()
}

/// An engine on the declared form, in a solve of the reduced one.
struct Translated<'a> {
    engine: Box<dyn Engine + 'a>,
    input: &'a Presolved,
    projection: &'a Projection,
    method: Method,
    is_forced: bool,
}

impl Engine for Translated<'_> {
    fn forecast(&self) -> Forecast {
        self.engine.forecast()
    }

    fn resume(&mut self, run: &mut Run<'_>) -> Result<(), Error> {
        run.meter.charge(100 * (self.input.counts.len() + self.input.parts()) as u64);
        run.best.translate(|shares| refined(self.projection, self.input, shares));
        let ended = self.engine.resume(run);
        run.best.translate(|shares| self.projection.project(&shares));
        match ended {
            // The reduced form has the true value there, so its engines go on.
            Err(Error::Overflow { .. }) if !self.is_forced => {
                Err(Why::Needs { method: self.method, what: "a cost that does not overflow" }
                    .into())
            }
            ended => ended,
        }
    }
}
