//! Visits every admissible load of a part. The closures are black boxes, so every bound of this
//! engine rests on such a visit.

use super::amount::Amount;
use super::closures::{Closures, steps_per_quote};
use super::oracle::{Keep, Oracle, Sighting};
use super::prices::Prices;
use crate::cost::Cost;
use crate::error::Error;
use crate::problem::Problem;
use crate::sizes::Sizes;
use alloc::vec;
use alloc::vec::Vec;

/// The walk recurses once for each kind in a load.
pub(super) const MAX_DEPTH: u64 = 1024;

pub(super) const fn steps_per_visit(attributes: usize) -> u64 {
    2 + attributes as u64 / 4
}

struct Walk<'a, 'c, 'm, 'r, 'k, Pr: Problem<D>, const D: usize> {
    closures: &'a mut Closures<'c, 'm, 'r, Pr, D>,
    part: usize,
    sizes: &'a Sizes,
    most: u64,
    /// The agents of the kinds after each.
    later: Vec<u64>,
    held: Vec<u64>,
    sums: [i64; D],
    prices: &'a Prices,
    ceiling: f64,
    least_unreported: Option<f64>,
    keep: &'a mut Keep<'k>,
}

pub(super) fn all_loads<Pr: Problem<D>, const D: usize>(
    closures: &mut Closures<'_, '_, '_, Pr, D>,
    part: usize,
    prices: &Prices,
    ceiling: f64,
    keep: &mut Keep<'_>,
) -> Result<Option<f64>, Error> {
    let input = closures.input;
    closures.work(50 + input.counts.len() as u64)?;
    let (sizes, mut left) = (input.sizes.set(part), input.agents);
    let later = input.counts.iter().map(|count| {
        left -= count;
        left
    });
    let mut walk = Walk {
        closures,
        part,
        sizes,
        most: sizes.hull().map_or(0, |(_, most)| most),
        later: later.collect(),
        held: vec![0; input.counts.len()],
        sums: [0; D],
        prices,
        ceiling,
        least_unreported: None,
        keep,
    };
    if sizes.contains(0) {
        walk.visit(0, 0.0)?;
    }
    walk.extend(0, 0, 0.0)?;
    Ok(walk.least_unreported)
}

impl<Pr: Problem<D>, const D: usize> Walk<'_, '_, '_, '_, '_, Pr, D> {
    /// Visits the loads that add kinds from `first` on to the current one.
    fn extend(&mut self, first: usize, size: u64, worth: f64) -> Result<(), Error> {
        let input = self.closures.input;
        for kind in first..self.held.len() {
            let (row, later) = (&input.rows::<D>()[kind], self.later[kind]);
            let top = self.most.min(size + input.counts[kind]);
            let (mut grown, price) = (size, self.prices.kinds[kind]);
            for &(low, high) in self.sizes.ranges() {
                // Below this, the later kinds cannot fill the load up to the range.
                let start = low.saturating_sub(later).max(grown + 1);
                for next in start..high.min(top) + 1 {
                    self.add(row, (next - grown) as i64);
                    grown = next;
                    self.held[kind] = grown - size;
                    let worth = worth + price * (grown - size) as i64 as f64;
                    self.closures.work(steps_per_visit(D))?;
                    if grown >= low {
                        self.visit(grown, worth)?;
                    }
                    if grown < self.most && later > 0 {
                        self.extend(kind + 1, grown, worth)?;
                    }
                }
            }
            if grown == size {
                // No allowed size is in reach, and the later kinds reach even less.
                break;
            }
            self.add(row, -((grown - size) as i64));
            self.held[kind] = 0;
        }
        Ok(())
    }

    #[inline(always)]
    fn add(&mut self, row: &[i64; D], agents: i64) {
        let pairs = self.sums.iter_mut().zip(row);
        // Nearly every step is of one agent, and additions vectorize where products do not.
        if agents == 1 {
            pairs.for_each(|(sum, value)| *sum = sum.wrapping_add(*value));
        } else {
            pairs.for_each(|(sum, value)| *sum = sum.wrapping_add(value.wrapping_mul(agents)));
        }
    }

    #[inline(always)]
    fn visit(&mut self, size: u64, worth: f64) -> Result<(), Error> {
        let (model, part, size) = (self.closures.model, self.part, size as i64);
        if !model.allows(part, &self.sums, size)? {
            return Ok(());
        }
        self.closures.work(steps_per_quote(D))?;
        let cost = model.part_cost(part, &self.sums, size)?;
        let spend = model.spend(part, &self.sums, size)?;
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
