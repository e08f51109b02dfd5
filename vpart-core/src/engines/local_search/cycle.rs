//! The control of a trajectory: descents, then cycles of simulated annealing and of breakout, in
//! which a part that keeps breaking a constraint gains weight (Morris), while the penalties as a
//! whole rise and fall to keep the search near the boundary (strategic oscillation).
//!
//! A bottleneck cost becomes a constraint, that no part passes a *target*. So does the number of
//! parts in use: one is *closed*, and what it holds counts as an overload.

use super::landscape::Guide;
use super::walker::{Context, Score, Walker};
use crate::base::random::Rng;
use crate::problem::sizes::SizeRules;
use crate::search::construct::gauge::{fixed_charge, loss_form};
use alloc::vec::Vec;

/// A descent ends after this many exchanges for each part without a gain. More descend further
/// before the first cycle that can climb.
const PATIENCE: u64 = 16;
/// Penalties start this many times a typical agent's cost, so that descents keep the constraints.
const FIRST_SEVERITY: f64 = 16.0;
/// The factor by which severity and the price of a move adapt. More swing wider about the boundary.
const ADAPTATION: f64 = 1.15;
/// The share of its added weight that a part keeps at each review. More remember hard parts longer.
const WEIGHT_MEMORY: f64 = 0.95;
/// The uphill exchanges that set the temperature. More give a steadier one.
const RISES: usize = 64;

/// The weights in the energy.
#[derive(Clone, Copy)]
pub(super) struct Aim {
    /// The loss that no part should pass.
    pub target: Option<f64>,
    /// Of the sum of squares. A negative one gathers the agents in few parts.
    pub imbalance: f64,
    /// Whether the closures rate each exchange, and whether their cost counts.
    pub judges: bool,
    pub judges_cost: bool,
    /// Whether they rate only the exchanges that the surrogate finds good.
    pub is_filtered: bool,
    /// Of all constraints, and again of the budget and the limit on moves.
    pub severity: f64,
    pub overdraft_weight: f64,
    pub move_price: f64,
    /// What a typical agent costs and spends.
    pub cost_scale: f64,
    pub spend_scale: f64,
    /// Where `require` fails for no known reason, a part is drawn towards this share of the totals.
    pub pull: f64,
    /// Whether some parts are closed.
    pub closes: bool,
    /// The share of exchanges that start from an offending part.
    pub focus: f64,
}

impl Default for Aim {
    fn default() -> Self {
        Self {
            target: None,
            imbalance: 0.0,
            judges: false,
            judges_cost: false,
            is_filtered: false,
            severity: FIRST_SEVERITY,
            overdraft_weight: 1.0,
            move_price: 0.0,
            cost_scale: 1.0,
            spend_scale: 1.0,
            pull: 0.0,
            closes: false,
            focus: 0.75,
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Cycle {
    /// The cycles so far, and those since the last record.
    count: u64,
    pub fruitless: u64,
    /// The descents since the walker was given a partition.
    descents: u32,
    is_descent: bool,
    /// Whether it seeks fewer moves at the cost of the record.
    trims: bool,
    /// The share of the way from the record to the goal that the target lies at.
    boldness: f64,
    /// All exchanges so far, and the numbers of those at which things are due.
    now: u64,
    cold_at: u64,
    review_at: u64,
    end_at: u64,
    patience: u64,
    /// The temperature is this times the exchanges until it is cold.
    cooling: f64,
    least_violation: f64,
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
            let needs_target = self.aim.target.is_none() && self.wants_target(cx);
            let has_arrived =
                !self.cycle.trims && self.has_reached_goal(cx) && self.record.moves > 0;
            if self.aim.closes || needs_target || has_arrived {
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

    fn wants_target(&self, cx: Context<'_>) -> bool {
        cx.land.is_bottleneck() && (cx.land.guide == Guide::Threshold || self.aim.judges_cost)
    }

    /// Adapts the penalties.
    fn review(&mut self, cx: Context<'_>) {
        let parts = self.used.members.len() as u64;
        let is_overdrawn = self.is_overdrawn(cx);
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
                standing.weight += 0.5 * self.rng.f64();
            }
        }
        aim.overdraft_weight = 1.0 + (aim.overdraft_weight - 1.0 + 1e-9) * WEIGHT_MEMORY;
        aim.overdraft_weight += if is_overdrawn { 0.25 } else { 0.0 };
        let is_admissible = self.violated == 0 && !is_overdrawn;
        if cycle.trims {
            let is_as_good =
                is_admissible && self.loss <= self.record.loss + self.record.slack(cx.land);
            aim.move_price *= if is_as_good { ADAPTATION } else { 1.0 / ADAPTATION };
            aim.move_price = aim.move_price.clamp(1e-12, 1e6);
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
        self.cycle.is_descent = descents < most_descents && !self.cycle.trims && !land.has_charges;
        let is_descent = self.cycle.is_descent;
        (self.cycle.count, self.cycle.descents) = (turn + 1, descents.saturating_add(1));
        self.cycle.boldness = match is_descent {
            true => libm::pow(0.125, descents.into()),
            false => {
                if self.rng.f64() < 0.25 {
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
        let length = least << self.rng.u32(..=(cycle.now / least / 2).max(4).ilog2());
        let is_constraint =
            self.aim.target.is_some() || self.aim.closes || !has_record || cycle.trims;
        let is_hot =
            !is_descent && !cycle.rises.is_empty() && (!is_constraint || self.rng.f64() < 0.5);
        cycle.cold_at = cycle.now + if is_hot { length } else { 0 };
        cycle.patience = if is_descent || is_hot { least } else { length };
        (cycle.end_at, cycle.review_at) = (cycle.cold_at + cycle.patience, cycle.now + parts + 8);
        if is_hot {
            cycle.rises.sort_unstable_by(f64::total_cmp);
            let rank = self.rng.stride(cycle.rises.len().div_ceil(2) as u64) as usize - 1;
            cycle.cooling = 0.5 * cycle.rises[rank] / length as f64;
        }
        if !is_descent && (land.has_gaps || self.cycle.fruitless % 4 == 3) && !self.cycle.trims {
            self.kick(cx);
        }
        self.close_parts(cx);
        self.retarget(cx);
        self.take_stock(cx);
    }

    /// Measures that break plateaus take turns, since none suits every cost.
    fn choose_aim(&mut self, cx: Context<'_>, turn: u64) {
        let (land, input, aim) = (cx.land, cx.land.input, &mut self.aim);
        let units = land.gauge.units as f64 * self.standings.len() as f64 / input.parts() as f64;
        let mean = |sum: f64| if sum > 0.0 { (sum / units).min(1e100) } else { 1.0 };
        let verdicts = self.standings.iter().map(|standing| standing.verdict);
        aim.spend_scale = mean(verdicts.clone().map(|verdict| verdict.spend.abs()).sum());
        aim.cost_scale = match input.shape.is_separable() {
            true => mean(verdicts.map(|verdict| verdict.loss.abs()).sum()),
            false => mean(self.loss.abs()),
        };
        aim.judges_cost = land.guide == Guide::Closure
            || land.guide == Guide::Imbalance && (turn % 2 == 1 || self.cycle.trims);
        let is_trusted = input.structure.grows_with_imbalance || turn % 4 != 3;
        aim.is_filtered = aim.judges_cost && land.guide == Guide::Imbalance && is_trusted;
        aim.judges = aim.judges_cost || land.has_opaque_constraints;
        let tie_break = if land.is_real { 1e-9 } else { 1e-4 / aim.cost_scale.max(1.0) };
        aim.imbalance = match land.guide {
            Guide::Imbalance if aim.judges_cost => tie_break,
            Guide::Imbalance => 1.0,
            Guide::Closure if !self.cycle.trims => [tie_break, -tie_break, 0.0][turn as usize % 3],
            _ => 0.0,
        };
        aim.pull = [1.0, 0.0, 1.0, 2.0][turn as usize % 4] / input.parts() as f64;
        aim.severity = aim.severity.clamp(1e-3, 1e3);
        aim.move_price = match input.rules.is_near() {
            true if self.cycle.trims => 0.1,
            true => 1e-12,
            false => 0.0,
        };
        aim.focus = 0.75;
    }

    /// Sets the target below the record, and rates all parts anew.
    fn retarget(&mut self, cx: Context<'_>) {
        let (land, record) = (cx.land, self.record.loss);
        let least = self.standings.iter().map(|s| s.verdict.loss).fold(record, f64::min);
        let finest = (1e-11 * record.abs()).max(1e-300);
        let finest = if land.is_real { finest } else { (1e-4 * finest).max(1.0) };
        let step = (self.cycle.boldness * (record - least.max(self.goal))).max(finest);
        let target = if self.cycle.trims { record } else { record - step };
        let target = if land.is_real { target } else { libm::ceil(target) };
        self.aim.target =
            Some(target).filter(|_| self.wants_target(cx) && self.record != Score::NONE);
        let input = land.input;
        let is_shared = input.sizes.rules[0].only_twins_follow
            && loss_form(input, 0).is_some_and(|form| form.terms.len() == 1 && form.per_agent == 0);
        for k in 0..self.standings.len() {
            if self.aim.target.is_some() && land.guide == Guide::Threshold {
                let (id, sums, size) =
                    (self.partition.parts[k].id, self.partition.sums(k), self.partition.sizes[k]);
                let (limit, calls) = match is_shared && k > 0 {
                    true => (self.standings[0].limit, 0),
                    false => land.threshold(cx.oracle, id, sums, size, target),
                };
                (self.standings[k].limit, self.steps) = (limit, self.steps + 12 * calls);
            }
            self.rate(cx, k);
        }
        self.cycle.least_violation = f64::INFINITY;
    }

    /// Closes the empty parts and a light one. Where charges differ, it may open a cheaper instead.
    fn close_parts(&mut self, cx: Context<'_>) {
        let (land, input, p) = (cx.land, cx.land.input, self.standings.len());
        let id = |k: usize| self.partition.parts[k].id;
        let is_all_charge =
            (0..p).all(|k| loss_form(input, id(k)).is_some_and(|form| *form == Default::default()));
        let mut victim: Option<(f64, usize)> = None;
        let used = &self.used.members;
        if land.has_charges
            && used.len() > 1
            && self.record != Score::NONE
            && !self.cycle.trims
            && (is_all_charge || self.rng.bool())
        {
            for _ in 0..(4 * used.len()) >> self.cycle.fruitless.min(4) | 1 {
                let k = used[self.rng.index(used.len())] as usize;
                let (charge, bulk) =
                    (fixed_charge(input, id(k)), land.gauge.magnitude(self.partition.sums(k)));
                if charge > 0.0
                    && land.misfit(id(k), 0) == 0
                    && victim.is_none_or(|victim| bulk / charge < victim.0)
                {
                    victim = Some((bulk / charge, k));
                }
            }
        }
        self.aim.closes = victim.is_some();
        self.steps += 40 * p as u64;
        for (standing, &size) in self.standings.iter_mut().zip(&self.partition.sizes) {
            (standing.is_closed, standing.weight) = (self.aim.closes && size == 0, 1.0);
        }
        let Some((_, victim)) = victim else { return };
        (self.standings[victim].is_closed, self.aim.severity) = (true, 1.0);
        let is_cheaper = |&k: &usize| {
            self.partition.sizes[k] == 0
                && fixed_charge(input, id(k)) < fixed_charge(input, id(victim))
        };
        let start = self.rng.index(p);
        if let Some(other) = (start..p).chain(0..start).find(is_cheaper).filter(|_| self.rng.bool())
        {
            self.standings[other].is_closed = false;
            self.shift(cx, [victim, other], self.partition.sizes[victim] as u64);
        }
    }

    /// A perturbation that keeps the sizes allowed, and crosses a gap in them of any width.
    fn kick(&mut self, cx: Context<'_>) {
        let (pair, sizes) = (self.choose_pair(cx).0, &cx.land.input.sizes);
        let ([a, b], [from, to]) = (
            pair.map(|k| self.partition.parts[k].id),
            pair.map(|k| self.partition.sizes[k] as u64),
        );
        let mut agents = self.rng.stride(from.max(1));
        for _ in 0..4 {
            let rest = sizes
                .at_least(b, to + agents)
                .and_then(|size| sizes.at_most(a, (from + to).checked_sub(size)?));
            match rest {
                Some(rest) if sizes.allows(b, from + to - rest) => {
                    return self.shift(cx, pair, from - rest);
                }
                Some(rest) => agents = from - rest,
                None => break,
            }
        }
        // Where no size can change, the two parts trade a few agents.
        let agents = self.rng.stride(from.min(to).clamp(1, 8)).min(from).min(to);
        self.shift(cx, pair, agents);
        self.shift(cx, [pair[1], pair[0]], agents);
    }

    /// Moves up to so many agents, from a random place on. The parts are to be rated afterwards.
    fn shift(&mut self, cx: Context<'_>, route: [usize; 2], mut agents: u64) {
        let (rules, mut held) = (&cx.land.input.rules, self.partition.parts[route[0]].held.clone());
        self.steps += 4 * held.len() as u64;
        self.rng.shuffle(&mut held);
        // Each transfer takes time in proportion to what the parts hold.
        for &(kind, count) in held.iter().take((1 << 20) / (held.len() + 1) + 1) {
            let units = count.min(agents / rules.weight(kind));
            if units > 0 && rules.permits(kind, self.partition.parts[route[1]].id) {
                self.transfer(cx, kind, units, route);
                agents -= units * rules.weight(kind);
            }
        }
    }
}
