//! The solve of a declaration with `agents`, entirely on the stack.

use crate::api::input::Row;
use crate::api::instance::{FixedInstance, Input, Instance};
use crate::api::solution::{FixedSolution, Inline, Solution};
use crate::base::error::{Error, Why};
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::base::wide::Wide;
use crate::engines::cuts::{self, Prefixed};
use crate::model::evaluator::Best;
use crate::model::fixed_rules::{FixedRules, GroupRoom};
use crate::model::links::Link;
use crate::model::moves::Homes;
use crate::model::verify::Verified;
use crate::model::{FixedSizes, Model};
use crate::planner::{Goal, Plan};
use crate::presolve::audit;
use crate::problem::Problem;
use crate::problem::cost::Cost;
use crate::problem::parts::Const;
use crate::search::Estimate;
use crate::search::progress::Board;
use crate::solve::fixed::FixedRows;
use crate::solve::fixed::consecutive::FixedChain;
use crate::solve::fixed::search::Search;
use crate::solve::{Settings, Start};

/// The instance of a declaration with `agents`.
#[inline(always)]
pub fn fixed_rows<'a, Pr, const P: usize, const D: usize, const N: usize>(
    problem: &'a Pr,
    rows: &[impl Row<D>; N],
) -> FixedInstance<'a, Pr, P, D, N>
where
    Pr: Problem<D, Parts = Const<P>>,
{
    let rows = core::array::from_fn(|agent| rows[agent].attributes());
    Instance::new(problem, FixedRows { rows, rules: None })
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

    fn link(&mut self, link: Link) {
        self.rules.get_or_insert_with(FixedRules::new).edit(P, |rules| rules.link(link));
    }

    fn only_in(&mut self, agent: usize, parts: &mut dyn Iterator<Item = usize>) {
        self.rules.get_or_insert_with(FixedRules::new).edit(P, |rules| rules.only_in(agent, parts));
    }

    fn all_apart(&mut self, agents: &mut dyn Iterator<Item = usize>) {
        self.rules.get_or_insert_with(FixedRules::new).edit(P, |rules| rules.all_apart(agents));
    }

    fn plan(&self, problem: &Pr, settings: &Settings<'_>) -> Result<Plan, Error> {
        let model = &self.model(problem, settings, Goal::Proof)?;
        let (sizes, homes) = (&FixedSizes::read(model)?, self.check(settings)?);
        let (reason, steps) = if const { Pr::SHAPE.consecutive && N > 0 } {
            let steps =
                |chain: FixedChain<'_, P, D, N>| chain.with_chain(|chain| Ok(chain.steps()));
            (cuts::STRENGTH, self.in_order(model, sizes, homes, steps)?)
        } else {
            let steps = Search { model, input: self, sizes, homes }.steps();
            ("a declaration with `agents` never allocates", steps)
        };
        Ok(Plan::new(exact_method::<Pr, D>(), reason, Estimate { steps, bytes: 0.0 }))
    }

    #[inline(always)]
    fn solve(
        &self,
        problem: &Pr,
        settings: &Settings<'_>,
        goal: Goal,
        board: Option<&Board<'_, Pr::Cost>>,
    ) -> Result<FixedSolution<Pr::Cost, P, D, N>, Error> {
        let model = &self.model(problem, settings, goal)?;
        let (sizes, homes) = (&FixedSizes::read(model)?, self.check(settings)?);
        let meter = &mut Meter::new(settings.limits).observed_by(board.map(|board| board as _));
        let narrow = |cost| Pr::Cost::narrow(cost, false);
        let (mut assignment, mut bound, method) = ([0; N], None, Method::LocalSearch);
        let report = board.map(|board| move |cost| board.cost.set(Some(narrow(cost))));
        let report = report.as_ref().map(|report| report as &dyn Fn(Wide));
        let mut best = Best { assignment: &mut assignment, cost: None, moves: 0, method, report };
        if let Some(start) = settings.start {
            let (cost, parts) = self.verify_start(model, homes, start)?;
            best.keep(homes, cost, parts, method);
        }
        let ended = if const { Pr::SHAPE.consecutive && N > 0 } {
            let report = |_: &Meter<'_>, cost: Option<Wide>, bound: Option<Wide>| {
                board.inspect(|board| board.cost.set(cost.map(narrow)));
                board.inspect(|board| board.bound.set(bound.map(narrow)));
            };
            self.in_order(model, sizes, homes, |chain| {
                chain.solve(&mut best, &mut bound, &report, meter)
            })
        } else {
            audit::fixed(model, &self.rows, sizes)?;
            let search = Search { model, input: self, sizes, homes };
            search.run((goal, settings.method), &mut best, meter)
        };
        let optimal = match ended {
            Ok(()) => true,
            Err(Error::Limit { .. }) if goal == Goal::BestEffort && best.cost.is_some() => false,
            Err(error) => return Err(error),
        };
        let (claimed, found_by) = (best.cost.ok_or(Why::NothingMeetsRequire)?, best.method);
        let Verified { state, cost } =
            self.verify(model, homes, &assignment)?.confirm(narrow(claimed))?;
        let bound = if optimal { Some(cost) } else { bound.map(narrow) };
        if let Some(board) = board {
            board.conclude(cost, bound, meter.effort());
        }
        Ok(Solution {
            cost,
            bound,
            optimal,
            method: if optimal { exact_method::<Pr, D>() } else { found_by },
            names: Pr::SHAPE.names,
            storage: Inline { assignment, sums: state.sums, sizes: state.sizes.map(|s| s as u64) },
        })
    }
}

const fn exact_method<Pr: Problem<D>, const D: usize>() -> Method {
    if Pr::SHAPE.consecutive { Method::Cuts } else { Method::Enumeration }
}

impl<const P: usize, const D: usize, const N: usize> FixedRows<P, D, N> {
    #[inline(always)]
    fn model<'a, Pr: Problem<D>>(
        &self,
        problem: &'a Pr,
        settings: &Settings<'_>,
        goal: Goal,
    ) -> Result<Model<'a, Pr, D>, Error> {
        if const { Pr::SHAPE.consecutive } {
            cuts::check_method(settings.method)?;
        } else if let Some(method) = settings.method {
            let what = match method {
                Method::Enumeration => None,
                Method::LocalSearch => {
                    (goal == Goal::Proof).then_some("`best_effort`, since it proves nothing")
                }
                Method::Cuts => Some("`consecutive: true`"),
                _ => Some("memory, which a declaration with `agents` never allocates"),
            };
            what.map_or(Ok(()), |what| Err(Why::Needs { method, what }))?;
        }
        Model::new(problem, self.rows.iter().map(|row| (row, 1)))
    }

    /// Fails on malformed rules, and on those that plainly contradict each other.
    #[inline(always)]
    pub(super) fn check<'a>(&self, settings: &Settings<'a>) -> Result<Option<Homes<'a>>, Error> {
        let homes = Homes::new(settings.near, settings.max_moves, N, P)?;
        if self.rules.is_some() {
            self.check_rules()?;
        }
        Ok(homes)
    }

    #[inline(never)]
    fn check_rules(&self) -> Result<(), Error> {
        let mut room = GroupRoom::<N>::EMPTY;
        room.join(self.rule_list()?, P).map(drop)
    }

    fn in_order<Pr: Problem<D>, T>(
        &self,
        model: &Model<'_, Pr, D>,
        sizes: &FixedSizes<P, N>,
        homes: Option<Homes<'_>>,
        work: impl FnOnce(FixedChain<'_, P, D, N>) -> T,
    ) -> T {
        let mut prefix = [[[0; D]; 2]; N];
        let prefix = prefix.as_flattened_mut();
        cuts::accumulate(self.rows.as_flattened(), D, prefix.as_flattened_mut());
        let closures = &Prefixed { model, prefix };
        work(FixedChain { closures, shape: &Pr::SHAPE, input: self, sizes, homes })
    }

    #[inline(never)]
    pub(super) fn verify_start<'a, Pr: Problem<D>>(
        &self,
        model: &Model<'_, Pr, D>,
        homes: Option<Homes<'_>>,
        start: Start<'a>,
    ) -> Result<(Wide, &'a [usize]), Error> {
        let Start::Assignment(parts) = start else {
            return Err(Why::StartForm { expected: "a part per agent" }.into());
        };
        self.verify(model, homes, parts).map(|verified| (verified.cost.widen(), parts))
    }

    #[inline(always)]
    pub(super) fn verify<Pr: Problem<D>>(
        &self,
        model: &Model<'_, Pr, D>,
        homes: Option<Homes<'_>>,
        assignment: &[usize],
    ) -> Result<Verified<Pr, D>, Error> {
        let verified = Verified::assignment(model, &self.rows, assignment)?;
        if let Some(rules) = &self.rules {
            rules.list()?.verify(assignment)?;
        }
        homes.map_or(Ok(()), |homes| homes.verify(assignment))?;
        Ok(verified)
    }
}
