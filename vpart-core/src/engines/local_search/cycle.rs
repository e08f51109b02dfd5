//! The control of a trajectory: descents, then cycles of simulated annealing and of breakout, in
//! which a part that keeps breaking a constraint gains weight (Morris), while the penalties as a
//! whole rise and fall to keep the search near the boundary (strategic oscillation).

use super::aim::TIE_PRICE;
use super::standing::Score;
use super::walker::{Context, Walker};
use crate::base::random::Rng;
use crate::base::sort::SharedSort;
use alloc::vec::Vec;

/// A descent ends after this many exchanges for each part without a gain. More descend further
/// before the first cycle that can climb.
const PATIENCE: u64 = 16;
/// The factor by which severity and the price of a move adapt. More swing wider about the boundary.
const ADAPTATION: f64 = 1.15;
/// The share of its added weight that a part keeps at each review. More remember hard parts longer.
const WEIGHT_MEMORY: f64 = 0.95;
/// The most weight that an offender gains at a review. More leave a local optimum sooner.
const WEIGHT_STEP: f64 = 0.5;
/// The share of cycles that aim well below the record. More help where it is far from the optimum.
const BOLD_SHARE: f64 = 0.25;
/// The uphill exchanges that set the temperature. More give a steadier one.
const RISES: usize = 64;

#[derive(Clone, Default)]
pub(super) struct Cycle {
    /// The cycles so far, and those since the last record.
    pub count: u64,
    pub fruitless: u64,
    /// The descents since the walker was given a partition.
    descents: u32,
    is_descent: bool,
    /// Whether it began without a record.
    is_repair: bool,
    /// Whether it seeks fewer moves at the cost of the record.
    pub trims: bool,
    /// Whether it may use any number of moves to lower the cost.
    pub is_unrationed: bool,
    /// The share of the way from the record to the goal that the target lies at.
    pub boldness: f64,
    /// All exchanges so far, and the numbers of those at which things are due.
    now: u64,
    cold_at: u64,
    review_at: u64,
    end_at: u64,
    patience: u64,
    /// The temperature is this times the exchanges until it is cold.
    cooling: f64,
    pub least_violation: f64,
    rises: Vec<f64>,
}

impl Cycle {
    #[inline]
    pub fn accepts(&mut self, rise: f64, rng: &mut Rng) -> bool {
        if self.now < self.cold_at {
            let temperature = self.cooling * (self.cold_at - self.now) as f64;
            return rise < 12.0 * temperature && rng.f64() < libm::exp(-rise / temperature);
        }
        match self.rises.get_mut(self.now as usize % RISES) {
            Some(slot) => *slot = rise,
            None => self.rises.push(rise),
        }
        false
    }
}

impl Walker {
    /// Goes to the best partition, and descends from there.
    pub fn restart(&mut self, cx: Context<'_>) {
        self.cycle.descents = 0;
        self.return_to_best(cx);
        self.begin_cycle(cx);
    }

    /// Reacts to a record that it was told of.
    pub fn catch_up(&mut self, cx: Context<'_>) {
        if self.aim.closes || self.cycle.trims || self.cycle.is_descent {
            self.return_to_best(cx);
            self.begin_cycle(cx);
        } else if self.aim.target.is_some() {
            self.retarget(cx);
        }
    }

    /// Counts one exchange.
    #[inline]
    pub fn advance(&mut self, cx: Context<'_>, has_gained: bool, is_record: bool) {
        let (cycle, totals) = (&mut self.cycle, self.totals.root());
        cycle.now += 1;
        let violation = totals.violation + totals.excess;
        let is_nearer = violation < cycle.least_violation * (1.0 - 1e-9);
        if is_record || is_nearer || has_gained && cycle.is_descent && self.violated == 0 {
            cycle.end_at = cycle.end_at.max(cycle.now + cycle.patience);
            cycle.least_violation = cycle.least_violation.min(violation);
        }
        if is_record {
            cycle.fruitless = 0;
            let is_spent = self.cycle.trims
                && self.record.moves <= self.aim.most_moves
                && self.aim.most_moves < u64::MAX;
            let has_arrived =
                !self.cycle.trims && self.has_reached_goal(cx) && self.record.moves > 0;
            if self.cycle.is_repair {
                self.cycle.descents = 0;
            }
            if self.aim.closes || self.cycle.is_repair || has_arrived || is_spent {
                self.cycle.descents = self.cycle.descents.saturating_sub(1);
                return self.begin_cycle(cx);
            }
            if self.aim.target.is_some_and(|target| self.record.loss <= target) && !self.cycle.trims
            {
                self.retarget(cx);
            }
        }
        if self.cycle.now >= self.cycle.end_at {
            self.cycle.fruitless += 1;
            if self.record != Score::NONE && (self.aim.closes || self.rng.bool()) {
                self.return_to_best(cx);
            }
            self.begin_cycle(cx);
        } else if self.cycle.now >= self.cycle.review_at {
            self.review(cx);
        }
    }

    /// Adapts the penalties.
    fn review(&mut self, cx: Context<'_>) {
        let parts = self.used.members.len() as u64;
        let is_overdrawn = self.is_overdrawn(cx) || self.partition.moves > self.aim.most_moves;
        let (aim, cycle) = (&mut self.aim, &mut self.cycle);
        cycle.review_at = cycle.now + 8 + parts;
        self.steps += 2 * parts;
        for &k in &self.used.members {
            let weight = &mut self.standings[k as usize].weight;
            *weight = 1.0 + (*weight - 1.0 + 1e-9) * WEIGHT_MEMORY;
        }
        for &k in &self.offenders.members {
            let standing = &mut self.standings[k as usize];
            if standing.violation > 0.0 || !cycle.is_descent {
                standing.weight += WEIGHT_STEP * self.rng.f64();
            }
        }
        aim.overdraft_weight = 1.0 + (aim.overdraft_weight - 1.0 + 1e-9) * WEIGHT_MEMORY;
        aim.overdraft_weight += if is_overdrawn { WEIGHT_STEP / 2.0 } else { 0.0 };
        let is_admissible = self.violated == 0 && !is_overdrawn;
        if cycle.trims && aim.move_price > TIE_PRICE {
            let is_as_good =
                is_admissible && self.loss <= self.record.loss + self.record.slack(cx.land);
            aim.move_price *= if is_as_good { ADAPTATION } else { 1.0 / ADAPTATION };
            aim.move_price = aim.move_price.clamp(2.0 * TIE_PRICE, 1e6);
        }
        if !aim.closes && (!is_admissible || !cycle.is_descent) {
            aim.severity *= if is_admissible { 1.0 / ADAPTATION } else { ADAPTATION };
            aim.severity = aim.severity.clamp(1e-9, 1e15);
        }
    }

    pub fn begin_cycle(&mut self, cx: Context<'_>) {
        let (land, input, parts) = (cx.land, cx.land.input, self.used.members.len() as u64);
        let has_record = self.record != Score::NONE;
        let (turn, descents) = (self.cycle.count, self.cycle.descents);
        let most_descents = if land.is_bottleneck() && has_record { 3 } else { 2 };
        self.cycle.trims = input.rules.is_near()
            && has_record
            && self.record.moves > 0
            && (self.has_reached_goal(cx) || descents >= most_descents && turn % 3 == 0);
        // A descent moves agents only for a gain, so it can do without a ration of moves.
        self.cycle.is_unrationed =
            input.rules.is_near() && has_record && turn >= 2 && turn % 2 == 0;
        let is_due = descents < most_descents || self.cycle.is_unrationed;
        self.cycle.is_descent = is_due && !self.cycle.trims && !land.has_charges;
        let is_descent = self.cycle.is_descent;
        self.cycle.is_repair = !has_record;
        (self.cycle.count, self.cycle.descents) = (turn + 1, descents.saturating_add(1));
        self.cycle.boldness = match is_descent {
            true if self.cycle.is_unrationed => f64::from(u8::from(turn % 4 == 2)),
            true => libm::pow(0.125, descents.into()),
            false => {
                if self.rng.f64() < BOLD_SHARE {
                    self.rng.f64()
                } else {
                    0.0
                }
            }
        };
        if self.cycle.trims {
            self.return_to_best(cx);
        }
        self.choose_aim(cx, if is_descent { descents.into() } else { turn });
        let cycle = &mut self.cycle;
        let least = PATIENCE * (parts + 8);
        // Few of the exchanges of a pair are free of moves, and they take longer to find.
        let least = least + if input.rules.is_near() { land.gauge.units.min(1 << 10) } else { 0 };
        let longest = (cycle.now / least / 2).max(4).ilog2();
        let length = least << if land.is_glassy { longest } else { self.rng.u32(..=longest) };
        let is_constraint =
            self.aim.target.is_some() || self.aim.closes || !has_record || cycle.trims;
        let is_hot = !is_descent && !cycle.rises.is_empty() && (!is_constraint || self.rng.bool());
        cycle.cold_at = cycle.now + if is_hot { length } else { 0 };
        cycle.patience = if is_descent || is_hot { least } else { length };
        (cycle.end_at, cycle.review_at) = (cycle.cold_at + cycle.patience, cycle.now + parts + 8);
        if is_hot {
            cycle.rises.sort_by_word(|&value| value);
            let median = cycle.rises.len().div_ceil(2) as u64;
            let rank = if land.is_glassy { median } else { self.rng.stride(median) } as usize - 1;
            cycle.cooling = cycle.rises[rank] / length as f64;
        }
        if !is_descent && (land.has_gaps || self.cycle.fruitless % 4 == 3) && !self.cycle.trims {
            self.kick(cx);
        }
        self.close_parts(cx);
        self.retarget(cx);
        self.take_stock(cx);
    }
}
