//! Lloyd's passes, which move members to the best tangent, and Hartigan's, which try moves under
//! the cost itself and so also find the gains that its curvature adds.

use super::cycles::cancel_cycles;
use super::neighbours::{LANES, Neighbours, least, steps_to_score};
use super::partition::{NOISE, Partition, Shift};
use super::space::Cost;
use crate::base::error::Limit;
use crate::base::meter::Meter;
use alloc::vec::Vec;

/// A descent is given up when this many times its latest gain would not reach its target. More
/// loses fewer good swaps, and wastes more on bad ones.
const PATIENCE: f64 = 6.0;
/// Exact moves are expected to gain this share of an average agent's divergence in each part.
const EXACT_GAIN: f64 = 0.25;
/// A blocked exact move is tried as an exchange with each member of a part this small. In larger
/// parts the tangents are near enough to the cost.
const FEW_MEMBERS: usize = 24;

pub(super) struct Descent<'a, 'm> {
    pub cost: Cost<'a>,
    pub partition: &'a mut Partition,
    pub neighbours: &'a mut Neighbours,
    pub meter: &'a mut Meter<'m>,
}

impl Descent<'_, '_> {
    /// Follows the tangents as they are, and then descends to a local optimum, unless it loses
    /// hope of a loss below `target` or gains less than `least_gain` of the scatter in a pass.
    pub fn run(&mut self, target: f64, least_gain: f64) -> Result<(), Limit> {
        let mut before = f64::INFINITY;
        loop {
            self.reassign()?;
            self.partition.refresh(self.cost, self.meter)?;
            let (mut loss, parts) = (self.partition.loss(), &self.partition.parts);
            let rough = parts.iter().filter(|part| part.is_unpolished);
            let typical: f64 = rough.map(|part| part.scatter / part.size.max(1) as f64).sum();
            if loss - target > PATIENCE * (before - loss).max(0.0) + EXACT_GAIN * typical {
                return Ok(());
            }
            let scatter: f64 = parts.iter().map(|part| part.scatter).sum();
            let enough = (least_gain * scatter).max(NOISE * loss.abs());
            let is_moving = parts.iter().any(|part| part.is_active) && before - loss > enough;
            if !is_moving {
                self.polish()?;
                self.partition.refresh(self.cost, self.meter)?;
                let gains = loss.min(before) - self.partition.loss() > enough;
                if !gains {
                    return Ok(());
                }
                loss = self.partition.loss();
            }
            before = loss;
        }
    }

    /// Two parts whose tangents are as they were have nothing new to exchange.
    fn reassign(&mut self) -> Result<(), Limit> {
        let parts = &self.partition.parts;
        let (active, quiet): (Vec<usize>, Vec<usize>) =
            (0..parts.len()).partition(|&k| parts[k].is_active);
        let mut is_blocked = false;
        // A part with a new seed gets its new members before its last old one has to leave.
        for &k in quiet.iter().chain(&active) {
            let parts = &mut self.partition.parts;
            if parts[k].is_active {
                self.meter.spend(self.neighbours.find(parts, k, 0..parts.len(), 0))?;
                parts[k].utility = self.neighbours.least_gap * parts[k].size as f64;
            } else {
                self.meter.spend(self.neighbours.find(parts, k, active.iter().copied(), 0))?;
            }
            is_blocked |= self.neighbours.len() > 0 && self.release(k)?;
        }
        active.iter().for_each(|&k| self.partition.parts[k].is_active = false);
        if is_blocked {
            cancel_cycles(self)?;
        }
        Ok(())
    }

    /// Sends the members of part `k` to better neighbours, and says whether any was refused.
    fn release(&mut self, k: usize) -> Result<bool, Limit> {
        let (space, wall, mut is_blocked) = (self.cost.0, self.neighbours.nearest_wall(), false);
        self.meter.spend(self.partition.parts[k].members.len() as u64)?;
        for place in 0..self.partition.parts[k].members.len() {
            let part = &self.partition.parts[k];
            let member = part.members[place];
            if f64::from(member.distance) <= wall || member.units == 0 {
                continue;
            }
            let point = space.point(member.kind as usize);
            let scores = self.neighbours.scores(point, member.distance.into(), 0);
            self.meter.spend(steps_to_score(scores.len(), point.len()) + space.steps_to_fetch())?;
            let (best, score) = least(scores);
            if score < part.tangent.score(point) {
                let shift = Shift { from: k, place, to: self.neighbours.part(best) };
                is_blocked |= self.shift_most(&[shift], false)?.is_err()
                    || self.partition.parts[k].members[place].units > 0;
            }
        }
        Ok(is_blocked)
    }

    /// Shifts as many units as it can, since a concave cost is least at an end of a line.
    pub fn shift_most(
        &mut self,
        shifts: &[Shift],
        must_gain: bool,
    ) -> Result<Result<(), usize>, Limit> {
        let (input, parts) = (self.cost.0.input, &self.partition.parts);
        let (first, last) = (&shifts[0], &shifts[shifts.len() - 1]);
        let held = shifts.iter().map(|shift| parts[shift.from].members[shift.place].units);
        let mut units = held.min().unwrap_or(0);
        if first.from != last.to {
            let weight = |shift| input.rules.weight(self.partition.kind(shift));
            let spare = parts[first.from].size.saturating_sub(input.sizes.rules[first.from].least);
            let room = input.sizes.rules[last.to].most.saturating_sub(parts[last.to].size);
            if spare < weight(first) || room < weight(last) {
                return Ok(Err(if room < weight(last) { last.to } else { first.from }));
            }
            if units > 1 {
                units = units.min(spare / weight(first)).min(room / weight(last));
            }
        }
        loop {
            self.meter.spend(3 * self.cost.0.steps_per_loss() * shifts.len() as u64)?;
            let outcome = self.partition.shift(self.cost, shifts, units, must_gain);
            if outcome.is_ok() || units == 1 || must_gain {
                return Ok(outcome);
            }
            units /= 2;
        }
    }

    /// Tries each member of a changed part in the part with the next best tangent.
    fn polish(&mut self) -> Result<(), Limit> {
        let (space, p) = (self.cost.0, self.partition.parts.len());
        for k in 0..p {
            if !core::mem::take(&mut self.partition.parts[k].is_unpolished) {
                continue;
            }
            self.meter.spend(self.neighbours.find(&self.partition.parts, k, 0..p, LANES))?;
            let part = &self.partition.parts[k];
            // Curvature moves a wall by about the share of the part that one member is.
            let stretch = 1.0 + 8.0 / part.members.len() as f64;
            for place in 0..part.members.len() {
                let member = self.partition.parts[k].members[place];
                let reach = stretch * f64::from(member.distance);
                if member.units == 0 || reach < self.neighbours.nearest_wall() {
                    continue;
                }
                let point = space.point(member.kind as usize);
                let scores = self.neighbours.scores(point, member.distance.into(), LANES);
                self.meter
                    .spend(steps_to_score(scores.len(), point.len()) + space.steps_to_fetch())?;
                let best = least(scores).0;
                self.try_exactly(Shift { from: k, place, to: self.neighbours.part(best) })?;
            }
        }
        Ok(())
    }

    fn try_exactly(&mut self, shift: Shift) -> Result<(), Limit> {
        let (input, Shift { from, to, .. }) = (self.cost.0.input, shift);
        if self.shift_most(&[shift], true)?.is_ok() {
            return Ok(());
        }
        let parts = &self.partition.parts;
        let is_free = input.sizes.allows(from, parts[from].size - 1)
            && input.sizes.allows(to, parts[to].size + 1)
            && !input.shape.has_conditions()
            && input.rules.is_empty();
        if is_free || parts[to].members.len() > FEW_MEMBERS {
            return Ok(());
        }
        for place in 0..parts[to].members.len() {
            let exchange = [shift, Shift { from: to, place, to: from }];
            if self.partition.parts[to].members[place].units > 0
                && self.shift_most(&exchange, true)?.is_ok()
            {
                break;
            }
        }
        Ok(())
    }
}
