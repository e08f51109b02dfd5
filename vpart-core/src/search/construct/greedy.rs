//! The greedy rule for any cost: each agent goes to the part where it adds least, in the order of
//! size or of regret (Martello and Toth).
//!
//! A closure need not be defined for a part below its least size. So such a part is rated as if
//! filled up with the average of the agents who are still to be placed.

use super::draft::Draft;
use super::{Builder, Shares, bounded};
use crate::base::error::Error;
use crate::model::oracle::Oracle;
use alloc::vec::Vec;

/// The parts that are rated in all, and for each agent at least. More give a better partition of a
/// large input, and give it later.
const RATINGS: (u64, u64) = (1 << 18, 8);
/// A pass with the fewest comes first if it takes at most one part in this many of the time.
const EARLY_SHARE: u64 = 4;
/// Where that beats the other rules, all parts are rated for each agent, up to this many ratings.
const MOST_RATINGS: u64 = 1 << 23;
/// A numerous kind is placed in about this many portions for each part. More follow the cost more
/// closely.
const PORTIONS: u64 = 4;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Rule {
    /// The least rise in the sum of the squares of all sums. It does not ask the cost.
    Balance,
    /// The least rise in the cost, and among equals the same.
    CostThenBalance,
    /// The least rise in the cost, and among equals the fullest part.
    CostThenFill,
}

struct Greedy<'a> {
    draft: Draft<'a>,
    oracle: &'a dyn Oracle,
    rule: Rule,
    /// Of the agents that are still to be placed.
    rest: (Vec<i64>, u64),
    /// The row that is being placed, divided by the squares of the attributes' scales.
    direction: Vec<f64>,
    trial: Vec<i64>,
}

impl Greedy<'_> {
    /// The loss of part `k` with `units` more of `kind`, if `require` holds.
    fn loss(&mut self, k: usize, kind: usize, units: u64) -> Option<f64> {
        let input = self.draft.input;
        let agents = units * input.rules.weight(kind);
        let lack = self.draft.lack(k).saturating_sub(agents);
        let share =
            if lack == 0 { 0.0 } else { lack as f64 / (self.rest.1 - agents).max(1) as f64 };
        for (i, (trial, value)) in self.trial.iter_mut().zip(input.row(kind)).enumerate() {
            let added = value.wrapping_mul(units as i64);
            let filling = (self.rest.0[i].wrapping_sub(added) as f64 * share) as i64;
            *trial = self.draft.sums(k)[i].wrapping_add(added).wrapping_add(filling);
        }
        let size = self.draft.sizes[k] + agents + lack;
        Some(bounded(self.oracle.rate(k, &self.trial, size as i64).ok()??.loss))
    }

    /// What is broken, the rise in the cost, and the tie-break. Less is better.
    fn rank(&mut self, k: usize, kind: usize, units: u64) -> (u8, f64, f64) {
        let sums = self.draft.sums(k).iter().zip(&self.direction);
        let overlap: f64 = sums.map(|(&sum, factor)| sum as f64 * factor).sum();
        let broken = u8::from(self.draft.fit(kind, k) < units);
        if self.rule == Rule::Balance {
            return (broken, overlap, self.draft.sizes[k] as f64);
        }
        let Some(after) = self.loss(k, kind, units) else { return (1 + broken, 0.0, overlap) };
        let before = self.loss(k, kind, 0).unwrap_or(after);
        let rise = match self.draft.input.shape.is_sum() {
            true => after - before,
            // An agent who helps should help the worst part.
            false if after < before => -before,
            false => after,
        };
        (broken, rise, if self.rule == Rule::CostThenFill { -overlap } else { overlap })
    }
}

impl<'a> Builder<'a, '_, '_> {
    fn start_greedy(&self, rule: Rule) -> Result<Greedy<'a>, Error> {
        let input = self.task.input;
        Ok(Greedy {
            draft: self.draft()?,
            oracle: self.task.oracle,
            rule,
            rest: (self.gauge.total.clone(), input.agents),
            direction: Vec::new(),
            trial: self.gauge.total.clone(),
        })
    }

    /// The kinds by how much they lose if their best part is taken, unless that takes too long.
    pub(super) fn by_regret(&mut self) -> Result<Option<Vec<u32>>, Error> {
        let (input, p) = (self.task.input, self.task.input.parts());
        if p > input.attributes && input.counts.len() as u64 * p as u64 > RATINGS.0 {
            return Ok(None);
        }
        let (mut greedy, mut regrets) = (self.start_greedy(Rule::CostThenBalance)?, Vec::new());
        for kind in 0..input.counts.len() {
            let (mut best, mut second) = (f64::MAX, f64::MAX);
            for k in 0..p {
                self.spend(40 + 4 * input.attributes as u64)?;
                if greedy.draft.room(kind, k) > 0
                    && let (0, rise, _) = greedy.rank(k, kind, 1)
                {
                    (best, second) = (best.min(rise), second.min(best.max(rise)));
                }
            }
            regrets.push(second - best);
        }
        Ok(Some(self.ordered(|kind| regrets[kind])))
    }

    /// Rates ever more parts for each agent: a few for an early answer, then as many as are cheap,
    /// and all if that beat the other rules.
    pub(super) fn offer_greedy(&mut self, order: &[u32], rule: Rule) -> Result<(), Error> {
        let (input, before) = (self.task.input, self.run.best.cost());
        let p = input.parts() as u64;
        let placements: u64 = input.counts.iter().map(|&count| count.min(PORTIONS * p)).sum();
        // Rating all parts is linear in the input if each has an attribute of its own.
        let least = if input.parts() <= input.attributes { p } else { RATINGS.1 };
        let ratings = if rule == Rule::Balance { 4 * RATINGS.0 } else { RATINGS.0 };
        let width = (ratings / placements.max(1)).max(least).min(p);
        if width >= EARLY_SHARE * least && width * placements >= RATINGS.0 / 2 {
            self.offer(&|builder| builder.greedy(order, rule, least as usize))?;
        }
        self.offer(&|builder| builder.greedy(order, rule, width as usize))?;
        let is_best = rule != Rule::Balance && self.run.best.cost() != before;
        if is_best && p >= 2 * width && placements.saturating_mul(p) <= MOST_RATINGS {
            self.offer(&|builder| builder.greedy(order, rule, p as usize))?;
        }
        Ok(())
    }

    /// Rates `width` parts for each agent, in turn.
    pub(super) fn greedy(
        &mut self,
        order: &[u32],
        rule: Rule,
        width: usize,
    ) -> Result<Shares, Error> {
        let (input, p) = (self.task.input, self.task.input.parts());
        let mut greedy = self.start_greedy(rule)?;
        let portions = PORTIONS * p as u64;
        let per_rating = match rule {
            Rule::Balance => 8 + input.attributes as u64,
            _ => 40 + 4 * input.attributes as u64,
        };
        // Of empty parts that are all alike, one stands for the rest.
        let is_lazy = rule == Rule::CostThenFill && self.are_parts_alike();
        let mut unopened = if is_lazy { 1 } else { p }..p;
        let (mut open, mut cursor): (Vec<usize>, usize) = ((0..unopened.start).collect(), 0);
        for &kind in input.read_ahead(order, |&kind| kind as usize).flatten() {
            let kind = kind as usize;
            let scaled = input.row(kind).iter().zip(&self.gauge.typical);
            greedy.direction.clear();
            greedy.direction.extend(scaled.map(|(&value, scale)| value as f64 / (scale * scale)));
            let (mut left, allowed) = (input.counts[kind], input.rules.allowed(kind));
            while left > 0 {
                let portion = input.counts[kind].div_ceil(portions).min(left);
                let (mut best, mut rated) = (None, 0);
                while rated < allowed.map_or(open.len().min(width), <[u32]>::len) {
                    let k = match allowed {
                        Some(parts) => parts[rated] as usize,
                        None => {
                            cursor = if cursor + 1 < open.len() { cursor + 1 } else { 0 };
                            let is_newest = open.len() > width && is_lazy && rated < 2;
                            let slot = if is_newest { open.len() - 1 - rated } else { cursor };
                            if greedy.draft.seats(open[slot]) == 0 {
                                open.swap_remove(slot);
                                open.extend(unopened.next());
                                (cursor, rated) = (cursor.saturating_sub(1), 0);
                                continue;
                            }
                            open[slot]
                        }
                    };
                    rated += 1;
                    self.spend(per_rating)?;
                    let units = greedy.draft.room(kind, k).min(portion);
                    if units > 0 {
                        let (broken, rise, tie) = greedy.rank(k, kind, units);
                        let is_scaled = rule != Rule::Balance && input.shape.is_sum();
                        let rank =
                            (broken, if is_scaled { rise / units as f64 } else { rise }, tie);
                        if best.is_none_or(|(best, _, _)| rank < best) {
                            best = Some((rank, k, units));
                        }
                    }
                }
                let (k, units) = match best {
                    Some((_, k, units)) => (k, units),
                    None => (greedy.draft.last_resort(kind), portion),
                };
                if greedy.draft.sizes[k] == 0 {
                    open.extend(unopened.next());
                }
                greedy.draft.place(kind, k, units);
                for (rest, value) in greedy.rest.0.iter_mut().zip(input.row(kind)) {
                    *rest = rest.wrapping_sub(value.wrapping_mul(units as i64));
                }
                greedy.rest.1 -= units * input.rules.weight(kind);
                left -= units;
            }
        }
        Ok(greedy.draft.shares)
    }
}
