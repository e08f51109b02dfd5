//! One trajectory of the search: a partition, how each part stands, and the best partition so far.
//!
//! Only the allowed parts of an agent are never broken. Any other constraint may be, at a penalty,
//! and a partition becomes the record only when none is.

use super::aim::Aim;
use super::bandit::Bandit;
use super::bundles::{NEIGHBOURHOODS, Side};
use super::cycle::Cycle;
use super::energy::Terms;
use super::landscape::Landscape;
use super::partition::{Contents, PartSet, Partition, shares};
use super::standing::{Score, Standing, Totals};
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::random::Rng;
use crate::model::Share;
use crate::model::oracle::Oracle;
use crate::search::construct::bounded;
use crate::search::construct::tournament::Tournament;
use alloc::vec;
use alloc::vec::Vec;

/// What a walker reads and never changes.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub land: &'a Landscape<'a>,
    pub oracle: &'a dyn Oracle,
}

#[derive(Clone)]
pub(super) struct Walker {
    pub partition: Partition,
    pub standings: Vec<Standing>,
    pub totals: Tournament<Totals>,
    /// The loss at the last time that no part broke a constraint.
    pub loss: f64,
    /// The parts with a violation or an excess, and the number with a violation.
    pub offenders: PartSet,
    pub violated: usize,
    pub used: PartSet,
    pub record: Score,
    best: Vec<Contents>,
    /// The parts that may differ from `best`.
    changed: PartSet,
    /// A loss that is as good as any.
    pub goal: f64,
    pub spend_limit: f64,
    pub aim: Aim,
    pub cycle: Cycle,
    pub neighbourhoods: Bandit<{ NEIGHBOURHOODS.len() }>,
    /// The units of a kind that the last improving exchange moved together.
    pub stride: u64,
    pub sides: [Side; 2],
    pub terms: Terms,
    pub rng: Rng,
    /// Work that is not on the meter yet.
    pub steps: u64,
}

impl Walker {
    /// Starts from `contents`, which are those of the parts `ids`.
    pub fn new(
        cx: Context<'_>,
        ids: impl Iterator<Item = usize>,
        contents: Vec<Contents>,
        (goal, spend_limit): (f64, f64),
        rng: Rng,
    ) -> Self {
        let (partition, p) = (Partition::new(cx.land.input, ids), contents.len());
        let standing = Standing { weight: 1.0, limit: i64::MAX, ..Standing::default() };
        let mut walker = Self {
            partition,
            standings: vec![standing; p],
            totals: Tournament::new(core::iter::repeat_n(standing.totals(), p)),
            loss: 0.0,
            offenders: PartSet::new(p),
            violated: 0,
            used: PartSet::new(p),
            record: Score::NONE,
            best: Vec::new(),
            changed: PartSet::new(p),
            goal,
            spend_limit,
            aim: Aim::default(),
            cycle: Cycle::default(),
            neighbourhoods: Bandit::new(
                NEIGHBOURHOODS.map(|hood| hood.least_shares[usize::from(cx.land.is_glassy)]),
                0.98,
            ),
            stride: 1,
            sides: Default::default(),
            terms: Terms::default(),
            rng,
            steps: 0,
        };
        walker.learn(contents, Score::NONE);
        walker.return_to_best(cx);
        walker.begin_cycle(cx);
        walker
    }

    /// Takes a partition from elsewhere as its best, and stays where it is.
    pub fn learn(&mut self, contents: Vec<Contents>, score: Score) {
        (self.best, self.record) = (contents, score);
        (0..self.best.len()).for_each(|k| self.changed.set(k, true));
    }

    pub fn return_to_best(&mut self, cx: Context<'_>) {
        while let Some(k) = self.changed.pop() {
            self.partition.fill(cx.land.input, k, &self.best[k]);
            self.steps += (self.best[k].len() * (20 + 2 * cx.land.input.attributes)) as u64;
            self.standings[k].is_closed = false;
            self.rate(cx, k);
        }
        self.take_stock(cx);
    }

    pub fn best_shares(&self) -> Vec<Share> {
        shares(self.partition.parts.iter().map(|part| part.id).zip(&self.best))
    }

    pub fn into_best(self) -> Vec<Contents> {
        self.best
    }

    /// Walks until the meter stops it, or a new record reaches the goal.
    pub fn walk(&mut self, cx: Context<'_>, meter: &mut Meter<'_>) -> Result<(), Error> {
        loop {
            meter.spend(core::mem::take(&mut self.steps))?;
            let (hood, spent, record) = (self.neighbourhoods.next(), meter.spent(), self.record);
            let tried = self.try_exchange(cx, &NEIGHBOURHOODS[hood], meter);
            meter.charge(core::mem::take(&mut self.steps));
            let gain = *tried.as_ref().unwrap_or(&0.0);
            self.neighbourhoods.report(hood, gain, meter.spent() - spent);
            tried?;
            self.advance(cx, gain > 0.0, self.record != record);
            if self.record.loss < record.loss && self.has_reached_goal(cx)
                || self.record != record && self.record.moves == 0 && self.has_reached_goal(cx)
            {
                return Ok(());
            }
        }
    }

    pub fn has_reached_goal(&self, cx: Context<'_>) -> bool {
        self.record != Score::NONE && self.record.loss <= self.goal + self.record.slack(cx.land)
    }

    pub fn transfer(&mut self, cx: Context<'_>, kind: usize, units: u64, route: [usize; 2]) {
        self.partition.transfer(cx.land.input, kind, units, route);
        route.into_iter().for_each(|k| self.changed.set(k, true));
        self.steps += (40
            + 2 * cx.land.input.attributes
            + self.partition.parts[route[0]].held.len() / 2) as u64;
    }

    /// Whether the budget or the limit on moves is passed.
    pub fn is_overdrawn(&self, cx: Context<'_>) -> bool {
        self.totals.root().spend > self.spend_limit
            || cx.land.input.rules.max_moves().is_some_and(|most| self.partition.moves > most)
    }

    /// Works out the loss once the parts are rated, and keeps the partition if it is a record.
    pub fn take_stock(&mut self, cx: Context<'_>) {
        if self.violated > 0 {
            return;
        }
        self.loss = match cx.land.input.shape.is_separable() {
            true if cx.land.is_bottleneck() => self.totals.root().worst,
            true => self.totals.root().loss,
            false => {
                self.steps += 40 + 2 * self.partition.sums.len() as u64;
                let cost = cx.oracle.cost(&self.partition.sums, &self.partition.sizes);
                cost.map_or(bounded(f64::INFINITY), |cost| cx.land.loss(cost))
            }
        };
        let score = Score { loss: self.loss, moves: self.partition.moves };
        if score.beats(self.record, cx.land) && !self.is_overdrawn(cx) {
            self.record = score;
            while let Some(k) = self.changed.pop() {
                self.best[k].clone_from(&self.partition.parts[k].held);
                self.steps += 10 + self.best[k].len() as u64;
            }
        }
    }
}
