//! The weights of the evaluation function, which each cycle sets anew. A bottleneck cost becomes a
//! constraint: that no part passes a *target*, which lies below the record.

use super::landscape::Guide;
use super::standing::Score;
use super::walker::{Context, Walker};
use crate::search::construct::gauge::loss_form;

/// Penalties start this many times a typical agent's cost, so that descents keep the constraints.
const FIRST_SEVERITY: f64 = 16.0;

/// What a move costs at first, in typical agents. More send more agents home at once.
const FIRST_MOVE_PRICE: f64 = 0.1;

/// A price of a move that only breaks ties.
pub(super) const TIE_PRICE: f64 = 1e-12;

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
    /// The moves beyond which they count as an overdraft.
    pub most_moves: u64,
    /// What a typical agent costs and spends.
    pub cost_scale: f64,
    pub spend_scale: f64,
    /// Where `require` fails for no known reason, a part is drawn towards this share of the totals.
    pub pull: f64,
    /// Whether some parts are closed.
    pub closes: bool,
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
            most_moves: u64::MAX,
            cost_scale: 1.0,
            spend_scale: 1.0,
            pull: 0.0,
            closes: false,
        }
    }
}

impl Walker {
    pub fn wants_target(&self, cx: Context<'_>) -> bool {
        cx.land.is_bottleneck() && (cx.land.guide == Guide::Threshold || self.aim.judges_cost)
    }

    /// Measures that break plateaus take turns, since none suits every cost.
    pub fn choose_aim(&mut self, cx: Context<'_>, turn: u64) {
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
            || land.guide == Guide::Imbalance
                && (turn % if land.is_glassy { 4 } else { 2 } == 1 || self.cycle.trims);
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
        if input.rules.is_near() {
            self.ration_moves(cx);
        }
    }

    /// The ε-constraint method. A search for a lower cost gets ever more moves, so that it tries
    /// few first. A search for fewer moves gets less than the record has, or else pays for each.
    fn ration_moves(&mut self, cx: Context<'_>) {
        let (cycle, aim, record) = (&self.cycle, &mut self.aim, self.record.moves);
        let is_priced = cycle.trims && cycle.fruitless % 4 == 2;
        let ration = match cycle.trims {
            true if is_priced => u64::MAX,
            true if cycle.fruitless == 0 => record - self.rng.stride(record.div_ceil(16)),
            true => record - 1,
            false if cycle.is_unrationed => u64::MAX,
            false => self.partition.moves + ((1 << cycle.count.min(40)) >> 2),
        };
        aim.most_moves = ration.min(cx.land.input.rules.max_moves().unwrap_or(u64::MAX));
        aim.move_price = if is_priced { FIRST_MOVE_PRICE } else { TIE_PRICE };
        aim.severity = aim.severity.max(FIRST_SEVERITY);
    }

    /// Sets the target below the record, and rates all parts anew.
    pub fn retarget(&mut self, cx: Context<'_>) {
        let (land, record) = (cx.land, self.record.loss);
        let least = self.standings.iter().map(|s| s.verdict.loss).fold(record, f64::min);
        let finest = (1e-11 * record.abs()).max(1e-300);
        let finest = if land.is_real { finest } else { (1e-4 * finest).max(1.0) };
        let step = (self.cycle.boldness * (record - least.max(self.goal))).max(finest);
        let target = if self.cycle.trims { record } else { record - step };
        let target = if land.is_real { target } else { libm::ceil(target) };
        // Repairs aim at the goal, or they would take any agent at all.
        let target = if self.record == Score::NONE { self.goal } else { target };
        self.aim.target = Some(target).filter(|target| self.wants_target(cx) && target.is_finite());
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
}
