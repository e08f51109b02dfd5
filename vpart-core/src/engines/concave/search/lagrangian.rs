//! The Lagrangian bound for a separable cost, with column generation on the dual side.
//!
//! Give each agent a dual value, and let each part take whatever column has the least reduced cost.
//! Those minima and the duals of all agents add up to a bound, whatever the duals are. Rounds of
//! heuristic pricing and relaxation look for duals at which it meets the incumbent, and only exact
//! pricing ever closes a node.

use super::duals::Duals;
use super::node::Node;
use super::pricing::{Class, Ticks};
use super::start::{Incumbent, totals_of};
use crate::base::error::{Error, Limit};
use crate::base::meter::Meter;
use crate::base::random::Rng;
use crate::base::tolerance::SafeSum;
use crate::engines::concave::loss::{Losses, closes};
use crate::engines::concave::shapes::Shapes;
use crate::engines::concave::subset;
use crate::search::Run;
use crate::search::engine::Task;
use crate::search::linearization::Space;
use alloc::vec;
use alloc::vec::Vec;

/// Going past an inequality ends inside all of them, if they have an inside.
const STRIDE: f64 = 1.6;
/// If they have none, the stride shrinks by this factor in each of so many rounds, and the duals
/// settle between them. More rounds give a better bound, and a better choice of branch.
const SHRINKING: f64 = 0.8;
const SETTLING_ROUNDS: u32 = 12;
/// The rounds without a halving of the violation that end the attempt, or half of all its rounds if
/// that is more. More close more nodes whose duals are hard to find, and waste more on the others.
const PATIENCE: u32 = 24;
/// The descents of a round, for each part. More find more inequalities for each relaxation.
const STARTS_PER_PART: usize = 4;
/// The heuristic must fail for this share of the exact pricing's work before that runs.
const FRUITLESS_SHARE: f64 = 0.125;
/// The exact pricings of one node, after which it is branched on.
const MOST_PRICINGS: u32 = 40;

#[derive(PartialEq, Eq)]
pub(super) enum Verdict {
    Closed,
    /// With kinds and parts to branch on, one after the other.
    Open(Vec<(usize, usize)>),
}

/// The state of the work on one node.
#[derive(Default)]
struct Attempt {
    classes: Vec<Class>,
    /// The part that each of the incumbent's columns is matched with.
    parts: Vec<usize>,
    rounds: u32,
    patience: u32,
    /// The violation that the next must be half of, and its round.
    record: (f64, u32),
    settling: u32,
    fruitless: f64,
    pricings: u32,
    /// While exact pricing is under way, the duals that it is for.
    ticks: Option<Ticks>,
    has_news: bool,
}

pub(super) struct Lagrangian<'a> {
    task: Task<'a>,
    space: Space<'a>,
    rng: Rng,
    incumbent: Option<Incumbent>,
    duals: Duals,
    attempt: Option<Attempt>,
    /// Whether an attempt has ended since the incumbent changed.
    is_tried: bool,
    /// The attempts at the root since then. Each has twice the patience of the last.
    root_attempts: u32,
    /// The work of the latest exact pricing.
    pricing_steps: f64,
}

impl<'a> Lagrangian<'a> {
    pub fn new(task: Task<'a>, meter: &mut Meter<'_>) -> Result<Self, Limit> {
        meter
            .limits()
            .admit(4.0 * Space::bytes(task.input) + 400.0 * task.input.counts.len() as f64)?;
        let (space, rng) = (Space::new(task.input, task.oracle, meter)?, meter.rng());
        let pricing_steps = subset::estimate(task.input, true).steps;
        let (incumbent, duals, attempt) = Default::default();
        Ok(Self {
            task,
            space,
            rng,
            incumbent,
            duals,
            attempt,
            is_tried: false,
            root_attempts: 0,
            pricing_steps,
        })
    }

    /// Whether some node has been bounded against the present incumbent, or there is none.
    pub fn has_bounded(&self, run: &Run<'_>) -> bool {
        let best = Losses::new(self.task).best(run);
        best.is_none() || self.is_tried && self.incumbent.as_ref().map(|known| known.loss) == best
    }

    pub fn leave_node(&mut self) {
        self.attempt = None;
    }

    /// After a limit, it goes on if it is given the same node.
    pub fn bound(
        &mut self,
        shapes: &Shapes,
        node: &Node,
        is_root: bool,
        run: &mut Run<'_>,
    ) -> Result<Verdict, Error> {
        let losses = Losses::new(self.task);
        let (Some(loss), Some(shares)) = (losses.best(run), run.best.shares()) else {
            return Ok(Verdict::Open(Vec::new()));
        };
        if self.incumbent.as_ref().is_none_or(|known| known.loss != loss) {
            let (incumbent, duals) =
                Incumbent::new(&self.space, losses, shapes, shares, loss, &mut run.meter)?;
            (self.incumbent, self.duals, self.attempt, self.is_tried) =
                (Some(incumbent), duals, None, false);
            self.root_attempts = 0;
        }
        let mut attempt = match self.attempt.take() {
            Some(attempt) => attempt,
            None => match self.begin(shapes, node, &mut run.meter)? {
                Some(attempt) => {
                    let doublings = if is_root { self.root_attempts.min(16) } else { 0 };
                    Attempt { patience: PATIENCE << doublings, ..attempt }
                }
                None => return Ok(Verdict::Closed),
            },
        };
        let is_closed = self.pursue(&mut attempt, is_root, run);
        if is_closed.is_err() {
            self.attempt = Some(attempt);
            return is_closed.map(|_| Verdict::Closed);
        }
        self.is_tried = true;
        self.root_attempts += u32::from(is_root);
        let open = self.incumbent.as_ref().filter(|_| is_closed == Ok(false));
        Ok(open.map_or(Verdict::Closed, |best| {
            Verdict::Open(best.decisions(&self.duals, &attempt.parts, node))
        }))
    }

    /// `None` if some part can have no allowed size.
    fn begin(
        &mut self,
        shapes: &Shapes,
        node: &Node,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Attempt>, Limit> {
        let (input, Some(incumbent)) = (self.task.input, &self.incumbent) else { return Ok(None) };
        let (parts, mut classes) = (incumbent.match_parts(shapes, node), Vec::<Class>::new());
        for (column, &k) in parts.iter().enumerate() {
            meter.spend((20 + classes.len() * (4 + node.holds.words)) as u64)?;
            let is_own = |class: &Class| {
                shapes.class_of[class.part] == shapes.class_of[k] && node.are_alike(class.part, k)
            };
            let index = classes.iter().position(is_own).unwrap_or(classes.len());
            if index == classes.len() {
                let entries = input.counts.len() as f64 * (input.attributes + 6) as f64;
                meter.limits().admit(32.0 * entries * (index + 1) as f64)?;
                meter.spend(3 * entries as u64)?;
                let Some(class) = Class::new(input, shapes, node, k) else { return Ok(None) };
                classes.push(class);
            }
            classes[index].columns.push(column);
        }
        meter.charge(30 * self.duals.inequalities.len() as u64);
        incumbent.restrict(input, &mut self.duals, node, &parts);
        Ok(Some(Attempt { classes, parts, record: (f64::INFINITY, 0), ..Attempt::default() }))
    }

    /// Says whether the node is closed.
    fn pursue(
        &mut self,
        attempt: &mut Attempt,
        is_root: bool,
        run: &mut Run<'_>,
    ) -> Result<bool, Error> {
        loop {
            let is_settled = attempt.settling == SETTLING_ROUNDS;
            if attempt.ticks.is_none() {
                if is_settled && !is_root {
                    return Ok(false);
                }
                attempt.ticks = self.round(attempt, is_settled, &mut run.meter)?;
                continue;
            }
            let bound = self.price_exactly(attempt, &mut run.meter)?;
            if is_root {
                Losses::new(self.task).report(bound, run);
            }
            if self.incumbent.as_ref().is_some_and(|best| closes(bound, best.loss, best.terms)) {
                return Ok(true);
            }
            if is_settled || !core::mem::take(&mut attempt.has_news) {
                return Ok(false);
            }
            (attempt.pricings, attempt.fruitless) = (attempt.pricings + 1, 0.0);
            attempt.record = (f64::INFINITY, attempt.rounds);
            attempt.settling = attempt.settling.max((attempt.pricings >= MOST_PRICINGS).into());
        }
    }

    /// Relaxes, and then prices by the heuristic. Returns the duals if exact pricing is due.
    fn round(
        &mut self,
        attempt: &mut Attempt,
        is_last: bool,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Ticks>, Error> {
        let (input, losses, started) = (self.task.input, Losses::new(self.task), meter.spent());
        let classes: Vec<&[usize]> =
            attempt.classes.iter().map(|class| &class.columns[..]).collect();
        let stride = (0..attempt.settling).fold(STRIDE, |stride, _| stride * SHRINKING);
        let (is_feasible, mut worst) = (self.duals.relax(stride, &classes, meter)?, 0.0_f64);
        let ticks = Ticks::new(&self.duals.values, &input.counts);
        for class in &mut attempt.classes {
            meter.spend(4 * input.counts.len() as u64)?;
            class.set_duals(input, &ticks);
            let level = self.duals.level(class.columns[0]) - self.duals.tolerance;
            let mut found = Vec::new();
            for _ in 0..if is_last { 0 } else { STARTS_PER_PART * class.columns.len() } {
                let start = class.start(&self.space, &self.duals, &mut self.rng);
                found.extend(class.descend(&self.space, losses, start, level, meter)?);
            }
            for amounts in found {
                worst = worst.max(self.add(class, &amounts, meter)?);
            }
        }
        attempt.rounds += 1;
        let is_fruitless = is_feasible && worst == 0.0;
        attempt.fruitless =
            if is_fruitless { attempt.fruitless + (meter.spent() - started) as f64 } else { 0.0 };
        if is_fruitless {
            attempt.record = (f64::INFINITY, attempt.rounds);
        } else if worst > 0.0 && worst < attempt.record.0 / 2.0 {
            attempt.record = (worst, attempt.rounds);
        }
        let is_stalled =
            attempt.rounds - attempt.record.1 > attempt.patience.max(attempt.rounds / 2);
        if (is_stalled || attempt.settling > 0) && !is_last {
            if attempt.settling == 0 {
                self.duals
                    .inequalities
                    .iter_mut()
                    .for_each(|inequality| inequality.multiplier = 0.0);
            }
            attempt.settling += 1;
            return Ok(None);
        }
        Ok((is_last || attempt.fruitless > FRUITLESS_SHARE * self.pricing_steps).then_some(ticks))
    }

    /// Makes a column an inequality if it is violated, and returns by how much.
    fn add(
        &mut self,
        class: &Class,
        amounts: &[(u32, u64)],
        meter: &mut Meter<'_>,
    ) -> Result<f64, Error> {
        let (input, Some(incumbent)) = (self.task.input, &self.incumbent) else { return Ok(0.0) };
        meter.charge(
            (200 + amounts.len() * (30 + input.attributes) + 2 * self.duals.inequalities.len())
                as u64,
        );
        let mut shared = vec![0; input.parts()];
        amounts.iter().for_each(|&(kind, agents)| shared[incumbent.homes[kind as usize]] += agents);
        let d = input.attributes;
        let distance = |&&k: &&usize| self.duals.columns[k].totals[d] - 2 * shared[k] as i64;
        let nearest = *class.columns.iter().min_by_key(distance).unwrap_or(&0);
        let totals = totals_of(input, amounts);
        let loss = Losses::new(self.task).part(class.part, &totals[..d], totals[d])?.to_f64();
        Ok(self.duals.add(nearest, amounts, &totals, loss, false))
    }

    /// The bound at the attempt's duals, less all that rounding can have added to it.
    fn price_exactly(
        &mut self,
        attempt: &mut Attempt,
        meter: &mut Meter<'_>,
    ) -> Result<f64, Error> {
        let (input, losses, started) = (self.task.input, Losses::new(self.task), meter.spent());
        let mut bound = SafeSum::default();
        for class in &mut attempt.classes {
            if class.least.is_none() {
                for amounts in
                    class.solve(input, losses, self.duals.level(class.columns[0]), meter)?
                {
                    attempt.has_news |= self.add(class, &amounts, meter)? > 0.0;
                }
            }
            bound.add(class.least.unwrap_or(f64::NEG_INFINITY) * class.columns.len() as f64);
        }
        self.pricing_steps = (meter.spent() - started) as f64;
        if let Some(Ticks { of_kind, tick }) = attempt.ticks.take() {
            let total: i64 =
                of_kind.iter().zip(&input.counts).map(|(ticks, &n)| ticks * n as i64).sum();
            bound.add(total as f64 * tick);
        }
        Ok(bound.lower_bound(1))
    }
}
