//! Visits every admissible load of a part. The closures are black boxes, so every bound of this
//! engine rests on such a visit.

use super::amount::Amount;
use super::closures::{Closures, steps_per_quote};
use super::load::shift;
use super::oracle::{Keep, Oracle, Sighting};
use super::prices::Prices;
use crate::cost::Cost;
use crate::error::Error;
use crate::model::Model;
use crate::problem::Problem;
use alloc::vec;
use alloc::vec::Vec;

/// The walk recurses once for each kind in a load, and must stay well within a thread's stack.
pub(super) const fn most_kinds_per_load(attributes: usize) -> u64 {
    (1 << 18) / (256 + 24 * attributes as u64)
}

pub(super) const fn steps_per_visit(attributes: usize) -> u64 {
    2 + attributes as u64 / 4
}

/// The meter is told of the work in portions of this many steps.
const PORTION: u64 = 1 << 12;

struct Kind<const D: usize> {
    row: [i64; D],
    count: u64,
    /// The agents of the kinds after it.
    later: u64,
    price: f64,
}

struct Walk<'a, 'c, 'm, 'r, 'k, Pr: Problem<D>, const D: usize> {
    closures: &'a mut Closures<'c, 'm, 'r, Pr, D>,
    part: usize,
    most: u64,
    held: Vec<u64>,
    prices: &'a Prices,
    ceiling: f64,
    least_unreported: Option<f64>,
    keep: &'a mut Keep<'k>,
    unmetered: u64,
}

pub(super) fn all_loads<Pr: Problem<D>, const D: usize>(
    closures: &mut Closures<'_, '_, '_, Pr, D>,
    part: usize,
    prices: &Prices,
    ceiling: f64,
    keep: &mut Keep<'_>,
) -> Result<Option<f64>, Error> {
    let (input, model) = (closures.input, closures.model);
    let (sizes, mut later, mut kinds) = (input.sizes.set(part), input.agents, Vec::new());
    for ((&row, &count), &price) in input.rows().iter().zip(&input.counts).zip(&prices.kinds) {
        closures.work(steps_per_visit(D))?;
        later -= count;
        kinds.push(Kind { row, count, later, price });
    }
    let mut walk = Walk {
        closures,
        part,
        most: sizes.hull().map_or(0, |(_, most)| most),
        held: vec![0; kinds.len()],
        prices,
        ceiling,
        least_unreported: None,
        keep,
        unmetered: 50,
    };
    if sizes.contains(0) {
        walk.visit(model, &[0; D], 0, 0.0)?;
    }
    walk.extend(model, &kinds, sizes.ranges(), &[0; D], 0, 0.0)?;
    walk.closures.work(walk.unmetered)?;
    Ok(walk.least_unreported)
}

impl<Pr: Problem<D>, const D: usize> Walk<'_, '_, '_, '_, '_, Pr, D> {
    /// Visits the loads that add some of `kinds` to the current one and have a size in `ranges`.
    fn extend(
        &mut self,
        model: &Model<'_, Pr, D>,
        kinds: &[Kind<D>],
        ranges: &[(u64, u64)],
        base: &[i64; D],
        size: u64,
        worth: f64,
    ) -> Result<(), Error> {
        for (index, kind) in kinds.iter().enumerate() {
            let (rest, top) = (&kinds[index + 1..], size + kind.count);
            let (place, mut grown, mut sums) = (self.held.len() - 1 - rest.len(), size, *base);
            for (passed, &(low, high)) in ranges.iter().enumerate() {
                // Below this, the later kinds cannot fill the load up to the range.
                let start = low.saturating_sub(kind.later).max(grown + 1);
                for next in start..high.min(top) + 1 {
                    add(&mut sums, &kind.row, (next - grown) as i64);
                    grown = next;
                    self.held[place] = grown - size;
                    let worth = worth + kind.price * (grown - size) as i64 as f64;
                    if grown >= low {
                        self.visit(model, &sums, grown, worth)?;
                    }
                    if grown < self.most && !rest.is_empty() {
                        self.extend(model, rest, &ranges[passed..], &sums, grown, worth)?;
                    }
                    self.unmetered += steps_per_visit(D);
                    if self.unmetered > PORTION {
                        self.closures.work(core::mem::take(&mut self.unmetered))?;
                    }
                }
            }
            if grown == size {
                // No allowed size is in reach, and the later kinds reach even less.
                break;
            }
            self.held[place] = 0;
        }
        Ok(())
    }

    #[inline(always)]
    fn visit(
        &mut self,
        model: &Model<'_, Pr, D>,
        sums: &[i64; D],
        size: u64,
        worth: f64,
    ) -> Result<(), Error> {
        let (part, size) = (self.part, size as i64);
        if !model.allows(part, sums, size)? {
            return Ok(());
        }
        self.unmetered += steps_per_quote(D);
        let (cost, spend) = (model.part_cost(part, sums, size)?, model.spend(part, sums, size)?);
        let value = self.prices.value(Closures::<Pr, D>::rounded(cost, spend), worth);
        if value <= self.ceiling {
            return self.report(cost, spend, value);
        }
        if self.least_unreported.is_none_or(|least| value < least) {
            self.least_unreported = Some(value);
        }
        Ok(())
    }

    #[cold]
    fn report(&mut self, cost: Pr::Cost, spend: Pr::Spend, value: f64) -> Result<(), Error> {
        self.closures.work(100 + 2 * self.held.len() as u64)?;
        let cost = Amount::of_cost(cost.widen(), Pr::SHAPE.maximize)?;
        let spend = Amount::new(spend.widen());
        self.ceiling = (self.keep)(Sighting { held: &self.held, cost, spend, value })?;
        Ok(())
    }
}

#[inline(always)]
fn add<const D: usize>(sums: &mut [i64; D], row: &[i64; D], agents: i64) {
    // Nearly every step is of one agent, and additions vectorize where products do not.
    if agents == 1 {
        sums.iter_mut().zip(row).for_each(|(sum, value)| *sum = sum.wrapping_add(*value));
    } else {
        shift(sums, row, agents);
    }
}
