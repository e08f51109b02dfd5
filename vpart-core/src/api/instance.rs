//! A problem with its input and settings.

use crate::api::input::Placed;
use crate::api::solution::Solution;
use crate::base::error::Error;
use crate::base::method::Method;
use crate::model::links::Link;
use crate::planner::{Goal, Plan};
use crate::problem::Problem;
use crate::search::progress::{Board, Callback, Listener, Progress};
use crate::solve::Settings;
use crate::solve::fixed::FixedRows;
use core::sync::atomic::AtomicBool;

/// A problem with its input and settings, from a declared struct's `instance` or `counted`.
///
/// `Pr` is the declared struct and `D` its number of attributes. Leave `In` and `L` to their defaults, or use
/// [`FixedInstance`] for a declaration with `agents`.
#[must_use = "an instance does nothing until it is solved"]
#[derive(Debug)]
pub struct Instance<'a, Pr, const D: usize, In = Rows<D>, L = ()> {
    pub(crate) problem: &'a Pr,
    pub(crate) input: In,
    pub(crate) settings: Settings<'a>,
    pub(crate) listener: L,
}

/// The [`Instance`] of a declaration with `P` parts, `D` attributes and `agents: N`.
pub type FixedInstance<'a, Pr, const P: usize, const D: usize, const N: usize> =
    Instance<'a, Pr, D, FixedRows<P, D, N>>;

/// Input of any length. A fault found while reading it waits here for the solve.
#[derive(Clone, Debug)]
pub struct Rows<const D: usize>(#[cfg(feature = "alloc")] pub(crate) super::read::Read);

/// An input, and the way from it to a solution.
pub trait Input<Pr: Problem<D>, const D: usize> {
    type Storage;

    fn link(&mut self, link: Link);

    fn only_in(&mut self, agent: usize, parts: &mut dyn Iterator<Item = usize>);

    fn all_apart(&mut self, agents: &mut dyn Iterator<Item = usize>);

    fn plan(&self, problem: &Pr, settings: &Settings<'_>) -> Result<Plan, Error>;

    fn solve(
        &self,
        problem: &Pr,
        settings: &Settings<'_>,
        goal: Goal,
        board: Option<&Board<'_, Pr::Cost>>,
    ) -> Result<Solution<Pr::Cost, D, Self::Storage>, Error>;
}

impl<'a, Pr: Problem<D>, const D: usize, In: Input<Pr, D>> Instance<'a, Pr, D, In> {
    #[inline(always)]
    pub(crate) fn new(problem: &'a Pr, input: In) -> Self {
        Self { problem, input, settings: Settings::default(), listener: () }
    }

    /// Calls `callback` when the best cost or the bound changes, every few milliseconds in between,
    /// and once with the result. It runs on the solving thread, so it should be quick.
    pub fn on_progress<F: FnMut(&Progress<Pr::Cost>)>(
        self,
        callback: F,
    ) -> Instance<'a, Pr, D, In, Callback<F>> {
        let Self { problem, input, settings, listener: () } = self;
        Instance { problem, input, settings, listener: Callback(callback.into()) }
    }
}

impl<'a, Pr: Problem<D>, const D: usize, In: Input<Pr, D>, L: Listener<Pr::Cost>>
    Instance<'a, Pr, D, In, L>
{
    /// Puts `agent` into `part`. Both count from 0, and with counted or type input the agents are
    /// numbered through the rows in order.
    pub fn pin(mut self, agent: usize, part: usize) -> Self {
        self.input.link(Link::Pin { agent, part });
        self
    }

    /// Keeps two agents in the same part.
    pub fn together(mut self, agent: usize, other: usize) -> Self {
        self.input.link(Link::Together(agent, other));
        self
    }

    /// Keeps two agents in different parts.
    pub fn apart(mut self, agent: usize, other: usize) -> Self {
        self.input.link(Link::Apart(agent, other));
        self
    }

    /// Puts `agent` into one of `parts`. Several calls for one agent intersect.
    pub fn only_in(mut self, agent: usize, parts: impl IntoIterator<Item = usize>) -> Self {
        self.input.only_in(agent, &mut parts.into_iter());
        self
    }

    /// Keeps all of `agents` in the same part.
    pub fn all_together(mut self, agents: impl IntoIterator<Item = usize>) -> Self {
        let mut agents = agents.into_iter().peekable();
        if let Some(first) = agents.next() {
            // A lone agent is joined to itself, so that its index is checked too.
            let lone = agents.peek().is_none().then_some(first);
            agents.chain(lone).for_each(|agent| self.input.link(Link::Together(first, agent)));
        }
        self
    }

    /// Keeps every two of `agents` in different parts.
    pub fn all_apart(mut self, agents: impl IntoIterator<Item = usize>) -> Self {
        self.input.all_apart(&mut agents.into_iter());
        self
    }

    /// Among partitions of equal cost, looks for one that moves few agents from their `current`
    /// parts, which need not be admissible. An entry of p or more is an agent without a part, and
    /// placing it is no move. It takes plain rows.
    pub fn near(mut self, current: &'a [usize]) -> Self {
        self.settings.near = Some(current);
        self
    }

    /// With [`near`](Self::near): a partition that moves more than `count` agents is not admissible.
    pub fn max_moves(mut self, count: usize) -> Self {
        self.settings.max_moves = Some(count as u64);
        self
    }

    /// Starts from an admissible partition, such as an earlier solution's `assignment` or `counts`.
    /// The result is never worse.
    pub fn start_from(mut self, partition: &'a [impl Placed]) -> Self {
        self.settings.start = Some(Placed::start(partition));
        self
    }

    /// Ends the solve after this long. The default is 60 seconds.
    #[cfg(feature = "std")]
    pub fn time_limit(mut self, limit: core::time::Duration) -> Self {
        self.settings.limits.time = limit;
        self
    }

    /// Ends the solve after this many steps, each very roughly a nanosecond. Unlike the time limit
    /// it needs no clock and stops at the same point on every machine. The default is no limit.
    pub fn work_limit(mut self, steps: u64) -> Self {
        self.settings.limits.work = steps;
        self
    }

    /// Keeps the engine's tables within this many bytes. The default is 1 GiB. The input and its
    /// presolved copy are not counted.
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.settings.limits.memory = bytes as u64;
        self
    }

    /// Uses at most this many threads of rayon's current pool; 0, the default, means all. The
    /// partition does not depend on it. There is one thread without the `rayon` feature, with
    /// `agents`, or under a `work_limit`.
    pub fn threads(mut self, threads: usize) -> Self {
        self.settings.limits.threads = if threads == 0 { usize::MAX } else { threads };
        self
    }

    /// Ends the solve soon after `flag` becomes true.
    pub fn cancel(mut self, flag: &'a AtomicBool) -> Self {
        self.settings.limits.cancel = Some(flag);
        self
    }

    /// Forces one engine. If it does not apply, the solve gives [`Error::Method`].
    pub fn method(mut self, method: Method) -> Self {
        self.settings.method = Some(method);
        self
    }

    /// Says which engine [`solve`](Self::solve) would run first, why, and with how much memory. A
    /// search that finds no proof soon hands over to a table, if one fits.
    ///
    /// # Errors
    ///
    /// Those that `solve` gives before it starts an engine, the refusal of a table among them.
    pub fn plan(&self) -> Result<Plan, Error> {
        self.input.plan(self.problem, &self.settings)
    }

    /// Returns a proven optimum.
    ///
    /// # Errors
    ///
    /// [`Error::Limit`] if a limit comes before the proof, [`Error::Infeasible`] if no partition
    /// is admissible, and the others for bad input.
    #[inline(always)]
    pub fn solve(&self) -> Result<Solution<Pr::Cost, D, In::Storage>, Error> {
        self.run(Goal::Proof)
    }

    /// Returns the best admissible partition found within the limits.
    /// [`Solution::is_optimal`] says whether it is proven.
    ///
    /// # Errors
    ///
    /// As for [`solve`](Self::solve), but a limit is an error only if it comes before any
    /// admissible partition.
    #[inline(always)]
    pub fn best_effort(&self) -> Result<Solution<Pr::Cost, D, In::Storage>, Error> {
        self.run(Goal::BestEffort).map_err(Error::without_partition)
    }

    #[inline(always)]
    fn run(&self, goal: Goal) -> Result<Solution<Pr::Cost, D, In::Storage>, Error> {
        let hear = |progress: &Progress<Pr::Cost>| self.listener.hear(progress);
        self.input.solve(
            self.problem,
            &self.settings,
            goal,
            L::LISTENS.then(|| Board::new(&hear)).as_ref(),
        )
    }
}
