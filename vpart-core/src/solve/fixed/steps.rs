//! The steps of a fixed-size solve that are compiled once: heuristics, backtracking under rules,
//! and the search for fewer moves.

use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::base::wide::Wide;
use crate::engines::enumeration::ruled::Backtracking;
use crate::engines::enumeration::{Enumeration, Record};
use crate::engines::local_search::in_place::annealing::Annealing;
use crate::engines::local_search::in_place::greedy::Greedy;
use crate::engines::local_search::in_place::standing::Standing;
use crate::model::evaluator::{Best, FixedTask, Placement};
use crate::model::moves::Homes;
use crate::problem::Shape;
use crate::problem::sizes::PartRule;

/// The first cycle of annealing. Each later one is half as long again.
const FIRST_CYCLE: u64 = 1 << 14;
/// Under rules, the first turn of the heuristics. Each later one is four times as long.
const FIRST_TURN: f64 = 1e6;
/// Once the cost is proven, this much work goes into fewer moves. More finds the fewest for more
/// agents, and delays the answer.
const STEPS_FOR_MOVES: u64 = 1 << 27;

#[derive(Clone, Copy)]
pub(super) enum Step {
    OfferCurrent,
    /// The greedy partitions, and annealing for this many steps.
    Improve(f64),
    /// Enumeration under rules, after at most this many steps of the heuristics.
    Backtrack(f64),
    /// For an incumbent whose cost is optimal.
    MoveFewer,
}

/// [`Enumeration::run`], or a copy of it for one number of attributes.
type Run<'a> = fn(
    &mut Enumeration<'a>,
    Option<Wide>,
    &mut Meter<'_>,
    &mut dyn FnMut() -> bool,
    &mut Record<'_>,
) -> Result<(), Error>;

/// The enumeration without rules. `parts` is scratch, one for each agent.
pub(super) fn enumerate<'a>(
    (mut tree, run): (Enumeration<'a>, Run<'a>),
    (shape, homes): (&Shape, Option<Homes<'_>>),
    parts: &mut [usize],
    best: &mut Best<'_>,
    meter: &mut Meter<'_>,
) -> Result<(), Error> {
    let last = tree.rules.len() - 1;
    run(&mut tree, best.cost, meter, &mut || true, &mut |cost, picks, below, _| {
        parts.fill(last);
        for pick in picks.iter().chain(below).filter(|pick| pick.agents > 0) {
            parts[pick.kind] = pick.part;
        }
        if best.yields_to(shape, homes, cost, parts) {
            best.keep(homes, cost, parts, Method::Enumeration);
        }
    })
}

/// A task, and arrays to work in.
pub(super) struct Workbench<'a> {
    pub task: &'a FixedTask<'a>,
    pub placement: Placement<'a>,
    /// One for each agent.
    pub order: &'a mut [(u64, usize)],
    /// One for each attribute.
    pub reals: &'a mut [f64],
    /// One for each part, as are the rest.
    pub counts: &'a mut [u64],
    pub rules: &'a mut [PartRule],
    pub standings: &'a mut [Standing],
}

impl Workbench<'_> {
    pub fn run(
        &mut self,
        step: Step,
        best: &mut Best<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        let task = self.task;
        match step {
            Step::OfferCurrent => self.offer_current(best),
            Step::Improve(steps) => {
                Greedy { task, order: self.order, scales: self.reals, targets: self.counts }.run(
                    &mut self.placement,
                    best,
                    meter,
                )?;
                self.anneal(steps, best, meter)
            }
            Step::Backtrack(allowance) => self.backtrack(allowance, best, meter),
            Step::MoveFewer => match self.move_fewer(best, meter) {
                Err(Error::Limit { .. }) => Ok(()),
                ended => ended,
            },
        }
    }

    /// Rules may cut the enumeration far below its estimate, so it gets a try before each of the
    /// growing turns of the heuristics.
    fn backtrack(
        &mut self,
        allowance: f64,
        best: &mut Best<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        let (task, mut turn) = (self.task, FIRST_TURN);
        let homes = task.homes.filter(|homes| homes.are_binding());
        let goal = (homes.map_or(0, |homes| homes.most), false);
        loop {
            if allowance > 0.0 {
                self.run(Step::Improve(turn.min(allowance)), best, meter)?;
            }
            let mut steps = if turn < allowance { (turn / 2.0) as u64 } else { u64::MAX };
            let mut search =
                Backtracking::new(task, homes, (self.rules, self.counts), &mut self.placement);
            if search.run(best, goal, &mut steps, meter)? {
                return Ok(());
            }
            turn *= 4.0;
        }
    }

    fn offer_current(&mut self, best: &mut Best<'_>) -> Result<(), Error> {
        for (agent, part) in self.placement.part_of.iter_mut().enumerate() {
            let Some(home) = self.task.homes.and_then(|homes| homes.of(agent)) else {
                return Ok(());
            };
            *part = home;
        }
        self.offer(best).map(drop)
    }

    /// A partition whose cost overflows is left to the enumeration.
    fn offer(&mut self, best: &mut Best<'_>) -> Result<bool, Error> {
        self.placement.recount(self.task);
        match best.offer(self.task, &self.placement, Method::LocalSearch) {
            Err(Error::Overflow { .. }) => Ok(false),
            offered => offered,
        }
    }

    /// Starts each cycle from the incumbent, or else goes on from the placement.
    fn anneal(
        &mut self,
        mut steps: f64,
        best: &mut Best<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        let mut cycle = FIRST_CYCLE;
        while steps > 0.0 {
            if best.cost.is_some() {
                self.placement.part_of.copy_from_slice(best.assignment);
                self.placement.recount(self.task);
            }
            Annealing::new(
                self.task,
                &mut self.placement,
                (self.standings, self.reals),
                meter.rng(),
            )?
            .run(cycle, best, meter)?;
            (steps, cycle) = (steps - cycle as f64, cycle.saturating_add(cycle / 2));
        }
        Ok(())
    }

    /// Iterative deepening on the moves, between two heuristics.
    fn move_fewer(&mut self, best: &mut Best<'_>, meter: &mut Meter<'_>) -> Result<(), Error> {
        self.relabel(best, meter)?;
        let (task, mut steps, mut depth) = (self.task, STEPS_FOR_MOVES, 1);
        let mut search =
            Backtracking::new(task, task.homes, (self.rules, self.counts), &mut self.placement);
        while let Some(fewer) = best.moves.checked_sub(1) {
            if !search.run(best, (depth.min(fewer), true), &mut steps, meter)? {
                return self.anneal((STEPS_FOR_MOVES / 4) as f64, best, meter);
            }
            if best.moves <= depth + 1 {
                break;
            }
            depth += 1 + depth / 2;
        }
        Ok(())
    }

    /// Exchanges each part with the one that most of its agents are in now, for as long as that helps.
    fn relabel(&mut self, best: &mut Best<'_>, meter: &mut Meter<'_>) -> Result<(), Error> {
        let (task, p) = (self.task, self.task.parts());
        let (mut a, mut failures) = (0, 0);
        while let Some(homes) = task.homes.filter(|_| failures < p) {
            meter.spend(
                task.values.len() as u64 + 8 * best.assignment.len() as u64 + task.steps_per_cost(),
            )?;
            self.counts.fill(0);
            let members = (0..best.assignment.len()).filter(|&agent| best.assignment[agent] == a);
            members.filter_map(|agent| homes.of(agent)).for_each(|home| self.counts[home] += 1);
            let b = (0..p).max_by_key(|&k| self.counts[k]).unwrap_or(a);
            for (part, &old) in self.placement.part_of.iter_mut().zip(&*best.assignment) {
                *part = if old == a {
                    b
                } else if old == b {
                    a
                } else {
                    old
                };
            }
            failures = if self.offer(best)? { 0 } else { failures + 1 };
            a = (a + 1) % p;
        }
        Ok(())
    }
}
