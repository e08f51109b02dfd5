//! A partition under local change. Once it is admissible, every change keeps it so.

use super::part::Part;
use super::space::{Cost, Space};
use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::model::Share;
use crate::model::oracle::{Oracle, Rating};
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

/// A gain below this share of the losses involved may be rounding, and following it could cycle.
pub(super) const NOISE: f64 = 1e-14;

/// The move of a member, given by its part and its place there.
#[derive(Clone, Copy)]
pub(super) struct Shift {
    pub from: usize,
    pub place: usize,
    pub to: usize,
}

#[derive(Clone, Default)]
pub(super) struct Partition {
    pub parts: Vec<Part>,
    /// For each kind, if there are conflicts.
    part_of: Vec<u32>,
    spend: f64,
    moves: u64,
}

impl Partition {
    pub fn empty(input: &Presolved) -> Self {
        let part = Part { sums: vec![0; input.attributes], ..Part::default() };
        let mut partition = Self { parts: vec![part; input.parts()], ..Self::default() };
        partition.parts.iter_mut().for_each(Part::touch);
        if input.rules.has_conflicts() {
            partition.part_of = vec![u32::MAX; input.counts.len()];
        }
        partition
    }

    pub fn shares(&self) -> Vec<Share> {
        let parts = self.parts.iter().enumerate();
        let members = parts.flat_map(|(k, part)| part.members.iter().map(move |m| (k, m)));
        members.map(|(part, m)| Share { kind: m.kind as usize, part, agents: m.units }).collect()
    }

    /// As last rated. It is infinite if `require` fails or the cost has no value.
    pub fn loss(&self) -> f64 {
        self.parts.iter().map(|part| part.rating.loss).sum()
    }

    /// Given that it has allowed sizes and keeps the links.
    pub fn is_admissible(&self, space: &Space<'_>) -> bool {
        self.loss() < f64::INFINITY
            && (!space.input.shape.has_budget || self.spend <= space.spend_limit)
            && space.input.rules.max_moves().is_none_or(|most| self.moves <= most)
    }

    /// Adds units to a part unchecked.
    pub fn insert(&mut self, input: &Presolved, kind: usize, k: usize, units: u64) {
        self.tally(input, kind, k, units as i64);
        self.parts[k].receive(kind, units);
    }

    /// Changes the totals of a part, and not its members.
    #[inline]
    pub fn tally(&mut self, input: &Presolved, kind: usize, k: usize, units: i64) {
        let part = &mut self.parts[k];
        for (sum, value) in part.sums.iter_mut().zip(input.row(kind)) {
            *sum = sum.wrapping_add(value.wrapping_mul(units));
        }
        part.size = part.size.wrapping_add_signed(units * input.rules.weight(kind) as i64);
        if input.rules.max_moves().is_some() {
            let moves = units * input.rules.moves(kind, k) as i64;
            part.moves = part.moves.wrapping_add_signed(moves);
            self.moves = self.moves.wrapping_add_signed(moves);
        }
        if let Some(home) = self.part_of.get_mut(kind) {
            *home = if units > 0 { k as u32 } else { u32::MAX };
        }
    }

    /// Whether the rules let `kind` be in part `k`, with all others where they are.
    pub fn welcomes(&self, input: &Presolved, kind: usize, k: usize) -> bool {
        let rules = &input.rules;
        let is_rival =
            |&other: &u32| other as usize != kind && self.part_of[other as usize] == k as u32;
        let has_rival = |&clique: &u32| rules.cliques().get(clique as usize).iter().any(is_rival);
        rules.permits(kind, k) && !rules.cliques_of(kind).iter().any(has_rival)
    }

    /// Makes all `shifts`, a path or a cycle through distinct parts, with so many `units` each. If
    /// that is inadmissible, or `must_gain` and does not, it makes none and names a part to blame.
    pub fn shift(
        &mut self,
        (space, oracle): Cost<'_>,
        shifts: &[Shift],
        units: u64,
        must_gain: bool,
    ) -> Result<(), usize> {
        self.tally_all(space.input, shifts, units as i64);
        let verdict = self.judge(space, oracle, shifts, must_gain);
        if verdict.is_err() {
            self.tally_all(space.input, shifts, -(units as i64));
            return verdict;
        }
        for shift in shifts {
            let kind = self.kind(shift);
            self.parts[shift.from].members[shift.place].units -= units;
            self.parts[shift.from].touch();
            self.parts[shift.to].receive(kind, units);
        }
        Ok(())
    }

    pub fn kind(&self, shift: &Shift) -> usize {
        self.parts[shift.from].members[shift.place].kind as usize
    }

    fn tally_all(&mut self, input: &Presolved, shifts: &[Shift], units: i64) {
        for shift in shifts {
            let (from, to) =
                if units > 0 { (shift.from, shift.to) } else { (shift.to, shift.from) };
            self.tally(input, self.kind(shift), from, -units.abs());
            self.tally(input, self.kind(shift), to, units.abs());
        }
    }

    /// Checks shifts that are tallied, and if they pass records the ratings that it took.
    fn judge(
        &mut self,
        space: &Space<'_>,
        oracle: &dyn Oracle,
        shifts: &[Shift],
        must_gain: bool,
    ) -> Result<(), usize> {
        let (input, first) = (space.input, shifts[0].from);
        let source = Some(first).filter(|&first| shifts[shifts.len() - 1].to != first);
        let changed = shifts.iter().map(|shift| shift.to).chain(source);
        if let Some(k) = changed.clone().find(|&k| !input.sizes.allows(k, self.parts[k].size)) {
            return Err(k);
        }
        if !input.rules.is_empty() {
            if let Some(shift) = shifts.iter().find(|s| !self.welcomes(input, self.kind(s), s.to)) {
                return Err(shift.to);
            }
            if input.rules.max_moves().is_some_and(|most| self.moves > most) {
                return Err(first);
            }
        }
        if !must_gain && !input.shape.has_conditions() {
            return Ok(());
        }
        let mut ratings = smallvec::SmallVec::<[Rating; 4]>::new();
        let (mut gain, mut magnitude, mut spend) = (0.0, 0.0, self.spend);
        for k in changed.clone() {
            let (old, new) = (self.parts[k].rating, self.parts[k].rate(oracle, k).ok_or(k)?);
            (gain, magnitude) = (gain + (old.loss - new.loss), magnitude + new.loss.abs());
            spend += new.spend - old.spend;
            ratings.push(new);
        }
        let gains = gain > NOISE * magnitude;
        if must_gain && !gains || input.shape.has_budget && spend > space.spend_limit {
            return Err(first);
        }
        changed.zip(ratings).for_each(|(k, rating)| self.parts[k].rating = rating);
        self.spend = spend;
        Ok(())
    }

    /// Brings the loss up to date.
    pub fn rate(&mut self, oracle: &dyn Oracle) {
        for (k, part) in self.parts.iter_mut().enumerate().filter(|(_, part)| part.is_stale) {
            let unrated = Rating { loss: f64::INFINITY, spend: 0.0 };
            part.rating = part.rate(oracle, k).unwrap_or(unrated);
        }
        self.spend = self.parts.iter().map(|part| part.rating.spend).sum();
    }

    /// Takes new tangents of the parts that have changed.
    pub fn refresh(
        &mut self,
        (space, oracle): Cost<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Limit> {
        self.rate(oracle);
        meter.spend(3 * self.parts.len() as u64)?;
        for (k, part) in self.parts.iter_mut().enumerate().filter(|(_, part)| part.is_stale) {
            let each = 5 + part.sums.len() as u64 + space.steps_to_fetch();
            meter.spend(space.steps_per_tangent() + each * part.members.len() as u64)?;
            space.linearize(oracle, k, &part.sums, part.size, &mut part.tangent);
            part.measure(space);
            (part.is_stale, part.is_active) = (false, true);
        }
        Ok(())
    }

    /// Makes `target` the same as this, given that they differ only in the `touched` parts. Returns
    /// the work.
    pub fn copy_parts(&self, target: &mut Self, touched: &[usize]) -> u64 {
        let mut steps = 0;
        for &k in touched {
            target.parts[k] = self.parts[k].clone();
            steps += 150 + self.parts[k].members.len() as u64;
            if !self.part_of.is_empty() {
                let kinds = self.parts[k].members.iter().filter(|member| member.units > 0);
                kinds.for_each(|member| target.part_of[member.kind as usize] = k as u32);
            }
        }
        (target.spend, target.moves) = (self.spend, self.moves);
        steps
    }
}
