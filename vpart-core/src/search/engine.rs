//! The one interface between an engine and the solve.

use super::{Estimate, Profile, Run};
use crate::base::error::Error;
use crate::model::Model;
use crate::model::kernel::TaskKernel;
use crate::model::oracle::Oracle;
use crate::presolve::Presolved;
use crate::problem::Problem;
use alloc::boxed::Box;

/// Solves a subproblem with the portable exact engines, and ends as [`Engine::resume`] does. Give
/// it a run of its own, and a slice of the meter.
pub(crate) type ExactSolver = fn(&Presolved, &dyn Oracle, &mut Run<'_>) -> Result<(), Error>;

/// A problem and its input.
#[derive(Clone, Copy)]
pub(crate) struct Task<'a> {
    pub input: &'a Presolved,
    pub oracle: &'a dyn Oracle,
    pub solve_exactly: ExactSolver,
}

/// All that the planner schedules by.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Forecast {
    pub estimate: Estimate,
    /// Whether a proof takes about the estimate, rather than that long if all goes well.
    pub is_reliable: bool,
    /// Its weight among the searches that take turns: 1 if it is suited to the problem, less for
    /// a long shot, and 0 if a part of its work is of no use. It is read again after each turn.
    pub promise: f64,
    /// Whether it often ends within the estimate, and so gets a try before all others.
    pub opens: bool,
}

impl Forecast {
    /// Of an engine that has nothing to show before it ends.
    pub const fn table(estimate: Estimate) -> Self {
        Self { estimate, is_reliable: true, promise: 0.0, opens: false }
    }
}

/// An engine that is prepared for one task.
pub(crate) trait Engine {
    fn forecast(&self) -> Forecast;

    /// Works until the meter stops it, offering partitions and bounds as they come, and goes on
    /// from there at the next call. `Ok` means that the incumbent is optimal or that no partition
    /// is admissible. `Error::Method` or a memory limit takes the engine out of the solve.
    fn resume(&mut self, run: &mut Run<'_>) -> Result<(), Error>;
}

/// The engine, or what it needs and the task lacks.
pub(crate) type Prepared<'a> = Result<Box<dyn Engine + 'a>, &'static str>;

/// What the planner's list holds. Preparing takes at most a pass over the kinds and the parts.
pub(crate) trait Listed {
    const PROFILE: Profile;

    /// On the oracle alone, as for reductions and subproblems.
    fn prepare(task: Task<'_>) -> Prepared<'_>;

    /// For an engine with loops that inline the cost. `model` is the task's oracle.
    fn prepare_inlined<'a, Pr: Problem<D>, const D: usize>(
        _model: &'a Model<'a, Pr, D>,
        task: Task<'a>,
    ) -> Prepared<'a> {
        Self::prepare(task)
    }
}

/// The same for an engine that evaluates whole partitions in batches.
pub(crate) trait ListedWithKernel {
    const PROFILE: Profile;

    fn prepare<'a>(input: &'a Presolved, kernel: TaskKernel<'a>) -> Prepared<'a>;
}

impl<E: ListedWithKernel> Listed for E {
    const PROFILE: Profile = <E as ListedWithKernel>::PROFILE;

    fn prepare(Task { input, oracle, .. }: Task<'_>) -> Prepared<'_> {
        let sums = input.parts() * input.attributes;
        let kernel = TaskKernel::of_oracle(oracle, input.shape.maximize, sums);
        <E as ListedWithKernel>::prepare(input, kernel)
    }

    fn prepare_inlined<'a, Pr: Problem<D>, const D: usize>(
        model: &'a Model<'a, Pr, D>,
        task: Task<'a>,
    ) -> Prepared<'a> {
        <E as ListedWithKernel>::prepare(task.input, TaskKernel::Inlined(model))
    }
}

/// An engine that keeps nothing between calls, as suits a table that runs once.
pub(crate) fn stateless<'a>(
    forecast: Forecast,
    solve: impl FnMut(&mut Run<'_>) -> Result<(), Error> + 'a,
) -> Prepared<'a> {
    struct Stateless<F>(Forecast, F);

    impl<F: FnMut(&mut Run<'_>) -> Result<(), Error>> Engine for Stateless<F> {
        fn forecast(&self) -> Forecast {
            self.0
        }

        fn resume(&mut self, run: &mut Run<'_>) -> Result<(), Error> {
            (self.1)(run)
        }
    }

    Ok(Box::new(Stateless(forecast, solve)))
}
