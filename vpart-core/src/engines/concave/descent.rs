//! Local search by moves and swaps. A concave cost is least at an end of a line, so each step
//! takes as many agents as it can.

use super::load::Load;
use super::shapes::Ranges;
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::random::Rng;
use crate::model::Share;
use alloc::vec;
use alloc::vec::Vec;

/// The shares that one share may be swapped with in a pass, which keeps a pass linear.
const PARTNERS: usize = 192;

/// A gain below this share of the cost may be rounding, and following it could cycle.
const NOISE: f64 = 1e-14;

pub(super) struct Descent<'a, const D: usize> {
    units: &'a [Load<D>],
    sets: Vec<&'a Ranges>,
    pub shares: Vec<Share>,
    pub loads: Vec<Load<D>>,
    /// The work done so far.
    pub steps: u64,
}

impl<'a, const D: usize> Descent<'a, D> {
    /// The sizes of `shares` must lie in `sets`, and they stay there.
    pub fn new(units: &'a [Load<D>], sets: Vec<&'a Ranges>, shares: Vec<Share>) -> Self {
        let mut loads = vec![Load::EMPTY; sets.len()];
        for share in &shares {
            loads[share.part] = loads[share.part] + units[share.kind].times(share.agents);
        }
        Self { units, sets, shares, loads, steps: 0 }
    }

    /// Gives every share one chance to move, and tells whether any did. `judge` gives the loss, as
    /// far as the two named parts affect it, in about `judge_steps`.
    pub fn pass(
        &mut self,
        rng: &mut Rng,
        meter: &mut Meter<'_>,
        judge_steps: u64,
        judge: &mut impl FnMut(&[Load<D>], usize, usize) -> Result<f64, Error>,
    ) -> Result<bool, Error> {
        let (mut moved, mut steps) = (false, Vec::new());
        let (mut before, mut is_blocked) =
            (vec![0.0; self.sets.len()], vec![false; self.sets.len()]);
        for index in 0..self.shares.len() {
            let share = self.shares[index];
            if share.agents == 0 {
                continue;
            }
            self.list_steps(share, rng, &mut is_blocked, &mut steps);
            let (k, mut best, mut best_gain) = (share.part, None, 0.0);
            before.fill(f64::NAN);
            for step in &steps {
                let l = step.to;
                let work = judge_steps * (1 + u64::from(before[l].is_nan()));
                self.steps += work;
                meter.spend(work)?;
                if before[l].is_nan() {
                    before[l] = judge(&self.loads, k, l)?;
                }
                let kept = (self.loads[k], self.loads[l]);
                self.shift(share, step);
                let after = judge(&self.loads, k, l);
                (self.loads[k], self.loads[l]) = kept;
                let gain = before[l] - after?;
                if gain > best_gain && gain >= NOISE * before[l].abs() {
                    (best, best_gain) = (Some(step), gain);
                }
            }
            self.steps += 8 * self.sets.len() as u64;
            meter.spend(8 * self.sets.len() as u64)?;
            if let Some(step) = best {
                self.shift(share, step);
                self.transfer(index, step.to, step.agents);
                if let Some(partner) = step.partner {
                    self.transfer(partner, k, step.agents);
                }
                moved = true;
            }
        }
        merge(&mut self.shares);
        Ok(moved)
    }

    /// Moves to every other part, and swaps with the parts that the sizes keep `share` out of.
    fn list_steps(
        &self,
        share: Share,
        rng: &mut Rng,
        is_blocked: &mut [bool],
        steps: &mut Vec<Step>,
    ) {
        steps.clear();
        for (to, is_blocked) in is_blocked.iter_mut().enumerate() {
            let agents = if to == share.part { 0 } else { self.most_movable(share, to) };
            *is_blocked = to != share.part && agents < share.agents;
            if agents > 0 {
                steps.push(Step { to, agents, partner: None });
            }
        }
        if is_blocked.contains(&true) {
            let len = self.shares.len();
            // Drawn as a `u64`, so that the width of `usize` cannot change the result.
            let first = rng.u64(..len as u64) as usize;
            for index in (first..len).chain(0..first).take(PARTNERS) {
                let other = self.shares[index];
                if is_blocked[other.part] && other.agents > 0 && other.kind != share.kind {
                    let agents = other.agents.min(share.agents);
                    steps.push(Step { to: other.part, agents, partner: Some(index) });
                }
            }
        }
    }

    fn most_movable(&self, share: Share, to: usize) -> u64 {
        let (giver, taker) = (self.loads[share.part].size as u64, self.loads[to].size as u64);
        let mut agents = share.agents;
        loop {
            let given = giver - self.sets[share.part].at_least(giver - agents).unwrap_or(giver);
            let taken = self.sets[to].at_most(taker + given).unwrap_or(taker) - taker;
            if taken == agents {
                return agents;
            }
            agents = taken;
        }
    }

    #[inline(always)]
    fn shift(&mut self, share: Share, step: &Step) {
        let back = step.partner.map_or(Load::EMPTY, |index| self.units[self.shares[index].kind]);
        let net = (self.units[share.kind] - back).times(step.agents);
        self.loads[share.part] = self.loads[share.part] - net;
        self.loads[step.to] = self.loads[step.to] + net;
    }

    fn transfer(&mut self, index: usize, part: usize, agents: u64) {
        let share = &mut self.shares[index];
        if share.agents == agents {
            share.part = part;
        } else {
            share.agents -= agents;
            let kind = share.kind;
            self.shares.push(Share { kind, part, agents });
        }
    }
}

struct Step {
    to: usize,
    agents: u64,
    /// The share that sends as many agents back.
    partner: Option<usize>,
}

fn merge(shares: &mut Vec<Share>) {
    shares.sort();
    shares.dedup_by(|next, kept| {
        let is_same = (next.kind, next.part) == (kept.kind, kept.part);
        if is_same {
            kept.agents += next.agents;
        }
        is_same
    });
}
