//! Depth-first branch and bound over the cuts, for any cost. A prefix of the parts is dropped once
//! it, with the outlook from its end, cannot be admissible and better than the incumbent.

use super::Search;
use super::loss::Loss;
use super::outlook::{Outlook, Prospect};
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::problem::Separability;

/// Once the cost is proven, this much work goes into fewer moves. More finds the fewest on larger
/// inputs, and delays the answer.
const STEPS_FOR_MOVES: u64 = 1 << 28;
/// Interval arithmetic on one sum.
const STEPS_PER_BOUNDED_SUM: u64 = 60;

/// What the parts up to some part add up to.
#[derive(Clone, Copy, Default)]
pub(crate) struct Prefix {
    pub(super) loss: Loss,
    pub(super) spend: Loss,
    pub(super) moves: u32,
}

/// The memory of the search.
pub(crate) struct Path<'a> {
    /// One for each part.
    pub prefixes: &'a mut [Prefix],
    /// Under `combine: spread`, the smallest and the largest term so far: d pairs for each part.
    pub ranges: &'a mut [[Loss; 2]],
}

impl Search<'_> {
    pub(super) fn empty_prefix(&self) -> Prefix {
        let [cost, spend] = self.chain.closures.scales();
        let loss = if self.chain.shape.is_sum() { cost.zero() } else { Loss::LEAST };
        Prefix { loss, spend: spend.zero(), moves: 0 }
    }

    pub(super) fn branch(
        &mut self,
        path: Path<'_>,
        outlook: &Outlook<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        let (chain, shape, p) = (self.chain, self.chain.shape, self.chain.parts());
        let (empty, limit) = (self.empty_prefix(), chain.closures.spend_limit()?);
        let [cost, spend] = chain.closures.scales();
        let (mut k, mut is_new, mut patience) = (0_usize, true, STEPS_FOR_MOVES);
        loop {
            meter.spend(chain.steps_per_part())?;
            if self.best.is_proven() {
                patience = patience.saturating_sub(3 * chain.steps_per_part());
                if patience == 0 || !self.best.may_yield_to(Loss::LEAST, 0) {
                    return Ok(());
                }
            }
            let (first, before) = match k.checked_sub(1) {
                Some(last) => (self.ends[last] as usize, path.prefixes[last]),
                None => (0, empty),
            };
            // The part grows by one agent at a time, so its moves and its rules are kept up to date.
            let (starts, end) = (chain.starts(k + 1), self.ends[k] as usize);
            let most = chain.sizes.rules()[k].most as usize;
            let last_end = (starts.end - 1).min(first + most).min(chain.reach(first));
            if core::mem::take(&mut is_new) {
                let skips = chain.permits.is_none() && chain.homes.is_none();
                let end = if skips { first.max(starts.start) } else { first };
                (self.ends[k], path.prefixes[k].moves) = (end as u32, before.moves);
            } else if end < last_end && chain.permits(end, k) {
                self.ends[k] += 1;
                path.prefixes[k].moves += chain.moves(end, k);
            } else if k > 0 {
                k -= 1;
                continue;
            } else {
                return Ok(());
            }
            let (end, moves) = (self.ends[k] as usize, path.prefixes[k].moves);
            if !(starts.start..=last_end).contains(&end)
                || !chain.may_cut(end)
                || !chain.allows_size(k, end - first)
            {
                continue;
            }
            let prospect = outlook.after(k).map(|row| &row[end - starts.start]);
            let all_moves = moves.saturating_add(prospect.map_or(0, |prospect| prospect.moves));
            if all_moves == u32::MAX || !self.best.may_yield_to(Loss::LEAST, all_moves) {
                continue;
            }
            if k + 1 == p {
                self.best.offer(self.ends, meter)?;
                continue;
            }
            meter.charge(2 * chain.steps_per_part());
            let Some(terms) = chain.closures.part(k, first, end)? else { continue };
            let join =
                |a: Loss, b: Loss| if shape.is_sum() { cost.add(a, b) } else { Ok(a.max(b)) };
            let own = &mut path.prefixes[k];
            own.spend = spend.add(before.spend, terms.spend)?;
            let bound = if shape.spread_of.is_some() {
                self.least_spread(k, first, terms.loss, prospect, path.ranges)?
            } else if shape.is_separable() {
                own.loss = join(before.loss, terms.loss)?;
                let alone = if shape.is_sum() { Loss::LEAST } else { own.loss };
                prospect.map_or(Ok(alone), |prospect| join(own.loss, prospect.loss))?
            } else if let Some(bound) = chain.prefix_bound.filter(|_| k + 2 < p) {
                meter.charge(STEPS_PER_BOUNDED_SUM * (p * chain.attributes) as u64);
                bound(&self.ends[..=k]).map_or(Loss::LEAST, |cost| Loss::new(cost, shape.maximize))
            } else {
                Loss::LEAST
            };
            let overspends = match prospect.filter(|_| shape.has_budget) {
                Some(prospect) => spend.add(own.spend, prospect.spend)? > limit,
                None => false,
            };
            if !overspends && self.best.may_yield_to(bound, all_moves) {
                (k, is_new) = (k + 1, true);
            }
        }
    }

    /// Takes the terms of part `k` into the ranges, and returns the spread that they force.
    fn least_spread(
        &self,
        k: usize,
        first: usize,
        first_term: Loss,
        prospect: Option<&Prospect>,
        ranges: &mut [[Loss; 2]],
    ) -> Result<Loss, Error> {
        let (chain, d) = (self.chain, self.chain.attributes);
        let is_complete = chain.shape.spread_of == Some(Separability::Complete);
        let (scale, mut bound) = (chain.closures.scales()[0], Loss::LEAST);
        for i in 0..if is_complete { d } else { 1 } {
            let term = match i {
                0 => first_term,
                _ => chain.closures.term(k, i, first, self.ends[k] as usize)?,
            };
            let [least, most] = k.checked_sub(1).map_or([term; 2], |last| ranges[last * d + i]);
            let [mut least, mut most] = [least.min(term), most.max(term)];
            ranges[k * d + i] = [least, most];
            if let Some(prospect) = prospect.filter(|_| i == 0) {
                [least, most] = [least.min(prospect.least), most.max(prospect.loss)];
            }
            if least < most {
                bound = bound.max(scale.subtract(most, least)?);
            }
        }
        Ok(bound)
    }
}
