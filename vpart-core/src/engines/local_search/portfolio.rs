//! A cooperative portfolio of walkers, decomposition, exact subproblems and
//! linearization. All start from the incumbent, whoever found it, and share the work by their gains.

use super::bandit::Bandit;
use super::decomposition::PIECE;
use super::landscape::Landscape;
use super::partition::{Contents, contents, shares};
use super::standing::Score;
use super::subproblem::Subproblems;
use super::walker::{Context, Walker};
use crate::base::error::Error;
use crate::base::method::Method;
use crate::model::Share;
use crate::search::Run;
use crate::search::construct::{most_shares, starting_point};
use crate::search::engine::Task;
use crate::search::linearization::Linearization;
use crate::search::rounds::round;
use alloc::vec::Vec;

/// The least work between two looks at the incumbent. More spend less on handing partitions over.
pub(super) const TURN: u64 = 1 << 18;
/// After this much work without a gain, several walkers try in parallel. A steady descent would
/// only be repeated by each.
const STALE_STEPS: u64 = 1 << 23;
/// The walkers at first and at most. Their number doubles as the work without a gain grows
/// eightfold. More use more threads, and on few threads make each walk shorter.
const WALKERS: (usize, usize) = (2, 16);
/// Under `near`, a walker keeps to its own start for this many cycles without a record, since a
/// cheaper partition from elsewhere is likely to move nearly everyone.
const LOYAL_CYCLES: u64 = 6;

/// The arms of the bandit. The fourth is linearization.
const WALK: usize = 0;
const DECOMPOSE: usize = 1;
const SOLVE_EXACTLY: usize = 2;

pub(super) struct Portfolio<'a> {
    pub task: Task<'a>,
    pub land: Landscape<'a>,
    walkers: Vec<Walker>,
    /// A partition that is as good as the incumbent, and perhaps better in parts that do not decide.
    pub base: (Score, Vec<Contents>),
    phases: Bandit<4>,
    subproblems: Subproblems,
    linearization: Option<Linearization<'a>>,
    pub spend_limit: f64,
    pub turn: u64,
    most_walkers: usize,
}

/// Of one walker.
pub(super) fn bytes(task: Task<'_>) -> f64 {
    let (input, shares) = (task.input, most_shares(task.input) as f64);
    100.0 * shares + input.parts() as f64 * (300.0 + 8.0 * input.attributes as f64)
}

impl<'a> Portfolio<'a> {
    pub fn new(task: Task<'a>, run: &mut Run<'_>) -> Result<Self, Error> {
        let (input, land) = (task.input, Landscape::new(task.input, task.oracle));
        let is_divisible =
            input.shape.is_separable() && !input.rules.confines() && !input.rules.is_near();
        let linearization = Linearization::new(task);
        let share = |applies: bool, share: f64| if applies { share } else { 0.0 };
        let mut phases = Bandit::new(
            [
                0.5,
                share(
                    is_divisible && input.parts().min(land.gauge.units as usize) >= 4 * PIECE,
                    0.1,
                ),
                share(is_divisible && input.rules.is_empty() && input.parts() > 2, 0.05),
                share(linearization.is_some(), 1.0),
            ],
            0.75,
        );
        phases.delay(DECOMPOSE, STALE_STEPS as f64);
        phases.delay(SOLVE_EXACTLY, STALE_STEPS as f64);
        phases.delay(WALK, share(linearization.is_some(), 1.0));
        run.meter.charge(10 * (input.counts.len() * input.attributes) as u64);
        Ok(Self {
            task,
            land,
            walkers: Vec::new(),
            base: (Score::NONE, Vec::new()),
            phases,
            subproblems: Subproblems::new(),
            linearization,
            spend_limit: if input.shape.has_budget {
                task.oracle.spend_limit()?.to_f64()
            } else {
                f64::MAX
            },
            most_walkers: ((run.meter.limits().memory as f64 / bytes(task)) as usize / 2).max(1),
            turn: TURN.max(100 * (most_shares(input) + input.parts() as u64)),
        })
    }

    pub fn incumbent(&self, run: &Run<'_>) -> Score {
        run.best.get().map_or(Score::NONE, |best| Score {
            loss: self.land.loss(best.cost),
            moves: best.moves,
        })
    }

    pub fn goal(&self, run: &Run<'_>) -> f64 {
        run.bound().map_or(f64::NEG_INFINITY, |bound| self.land.loss(bound))
    }

    fn offer(&self, shares: &[Share], run: &mut Run<'_>) -> Result<bool, Error> {
        let input = self.task.input;
        run.meter.charge(((shares.len() + input.parts()) * (12 + input.attributes)) as u64);
        match run.offer(self.task.oracle, input, shares, Method::LocalSearch) {
            Err(Error::Overflow { .. }) => Ok(false),
            offered => Ok(offered?.is_some()),
        }
    }

    pub fn update_base(&mut self, run: &mut Run<'_>) {
        let incumbent = self.incumbent(run);
        if let Some(shares) = run.best.shares().filter(|_| incumbent != self.base.0) {
            self.base = (incumbent, contents(shares, self.task.input.parts()));
            run.meter.charge(20 * shares.len() as u64);
        }
    }

    pub fn take_turn(&mut self, stale_for: u64, run: &mut Run<'_>) -> Result<(), Error> {
        let (before, started) = (self.incumbent(run), run.meter.spent());
        let phase = if run.best.exists() && !run.is_proven() { self.phases.next() } else { WALK };
        let ended = match (phase, &mut self.linearization) {
            (DECOMPOSE, _) => self.decompose(run),
            (SOLVE_EXACTLY, _) => self.solve_exactly(run),
            (WALK, _) | (_, None) => self.walk(stale_for, run),
            (_, Some(linearization)) => {
                run.within(4 * self.turn, |run| linearization.improve(run)).map(drop)
            }
        };
        let gain = if before == Score::NONE {
            0.0
        } else {
            (before.loss - self.incumbent(run).loss).max(0.0)
        };
        self.phases.report(phase, gain, (run.meter.spent() - started).max(TURN / 8));
        ended
    }

    fn walk(&mut self, stale_for: u64, run: &mut Run<'_>) -> Result<(), Error> {
        let (input, incumbent, goal) = (self.task.input, self.incumbent(run), self.goal(run));
        let wanted = match (stale_for / STALE_STEPS.max(4 * self.turn)).checked_ilog(8) {
            // Each walk needs all the length that it can get.
            Some(growth) if self.land.is_glassy => WALKERS.0 << growth.saturating_sub(2).min(3),
            Some(growth) => (WALKERS.0 << growth.min(8)).min(WALKERS.1),
            None => 1,
        };
        let wanted = wanted.min(self.most_walkers);
        if self.walkers.is_empty() {
            let start = match run.best.shares().filter(|_| !input.rules.is_near()) {
                Some(shares) => contents(shares, input.parts()),
                None => contents(&starting_point(self.task, run)?, input.parts()),
            };
            let cx = Context { land: &self.land, oracle: self.task.oracle };
            self.walkers.push(Walker::new(
                cx,
                0..input.parts(),
                start,
                (goal, self.spend_limit),
                run.meter.rng(),
            ));
        }
        while self.walkers.len() < wanted {
            run.meter.charge(self.turn / 8);
            let mut walker = self.walkers[0].clone();
            walker.rng = run.meter.rng();
            self.walkers.push(walker);
        }
        for index in 0..wanted {
            let walker = &self.walkers[index];
            let is_loyal = walker.cycle.fruitless < LOYAL_CYCLES
                && input.rules.is_near()
                && incumbent.moves > walker.record.moves.min(walker.partition.moves);
            if incumbent.beats(walker.record, &self.land) && !is_loyal {
                self.update_base(run);
                let cx = Context { land: &self.land, oracle: self.task.oracle };
                self.walkers[index].learn(self.base.1.clone(), incumbent);
                if wanted == 1 {
                    self.walkers[index].restart(cx)
                } else {
                    self.walkers[index].catch_up(cx)
                }
            }
            self.walkers[index].goal = goal;
        }
        let (land, walkers) = (&self.land, &mut self.walkers[..wanted]);
        let ended = match walkers {
            [walker] => run
                .within(self.turn, |run| {
                    walker.walk(Context { land, oracle: self.task.oracle }, &mut run.meter)
                })
                .map(drop),
            _ => {
                let steps =
                    (run.meter.steps_left() / wanted as u64).clamp(self.turn, 8 * self.turn);
                round(
                    self.task.oracle,
                    walkers,
                    steps,
                    &mut run.meter,
                    &|oracle, walker, mut meter| {
                        let ended = walker.walk(Context { land, oracle }, &mut meter);
                        (meter.spent(), ended)
                    },
                )
            }
        };
        for walker in &self.walkers[..wanted] {
            if walker.record.beats(self.incumbent(run), &self.land) {
                self.offer(&walker.best_shares(), run)?;
            }
        }
        ended
    }

    fn solve_exactly(&mut self, run: &mut Run<'_>) -> Result<(), Error> {
        self.update_base(run);
        let listed = shares(self.base.1.iter().enumerate());
        if self.subproblems.improve(self.task, &self.land, &mut self.base.1, &listed, run)? {
            self.offer_base(run)?;
        }
        Ok(())
    }

    /// Rounding can leave it just beyond a budget, and then it is dropped.
    pub fn offer_base(&mut self, run: &mut Run<'_>) -> Result<(), Error> {
        let is_admissible = self.offer(&shares(self.base.1.iter().enumerate()), run)?;
        self.base.0 = if is_admissible { self.incumbent(run) } else { Score::NONE };
        Ok(())
    }
}
