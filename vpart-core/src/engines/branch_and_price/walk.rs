//! The walk through the tree of a part's loads, in which each level adds some agents of a later kind.

use super::closures::{Closures, steps_per_quote};
use super::load::shift;
use super::prices::Prices;
use crate::base::error::Error;
use crate::base::wide::Wide;
use crate::model::Model;
use crate::problem::Problem;
use crate::problem::cost::Cost;

/// The walk recurses once for each kind in a load, and must stay well within a thread's stack.
pub(super) const fn most_kinds_per_load(attributes: usize) -> u64 {
    (1 << 18) / (256 + 24 * attributes as u64)
}

pub(super) const fn steps_per_visit(attributes: usize) -> u64 {
    2 + attributes as u64 / 4
}

/// The meter is told of the work in portions of this many steps.
const PORTION: u64 = 1 << 12;

pub(super) struct Kind<const D: usize> {
    pub row: [i64; D],
    pub count: u64,
    /// The agents of the kinds after it.
    pub later: u64,
    pub price: f64,
}

/// The loads that add some of `kinds` to a given one and have a size in `ranges`.
#[derive(Clone, Copy)]
pub(super) struct Branch<'a, const D: usize> {
    pub kinds: &'a [Kind<D>],
    pub ranges: &'a [(u64, u64)],
    pub sums: [i64; D],
    pub size: u64,
    pub worth: f64,
}

/// The cost, the spend and the [`Prices::value`] of a load.
#[derive(Clone, Copy)]
pub(super) struct Appraisal {
    pub cost: Wide,
    pub spend: Wide,
    pub value: f64,
}

/// What a walk reports to, outside its inner loop.
pub(super) trait Listener<'a, const D: usize> {
    /// Takes a load at or below the ceiling, and returns the new ceiling.
    fn report(&mut self, held: &[u64], appraisal: Appraisal) -> Result<f64, Error>;
    /// Returns whether to go on.
    fn work(&mut self, steps: u64) -> Result<bool, Error>;
    /// Takes a branch that is too deep for this walk, and returns the new ceiling.
    fn defer(&mut self, held: &[u64], branch: Branch<'a, D>) -> Result<f64, Error>;
}

pub(super) struct Walk<'w, 'a, Pr: Problem<D>, const D: usize> {
    pub model: &'w Model<'w, Pr, D>,
    pub part: usize,
    pub prices: &'w Prices,
    pub held: &'w mut [u64],
    pub ceiling: f64,
    pub listener: &'w mut dyn Listener<'a, D>,
}

/// What a walk has seen and not reported.
#[derive(Default)]
struct Unreported {
    least: Option<f64>,
    steps: u64,
    is_stopped: bool,
}

impl<'a, Pr: Problem<D>, const D: usize> Walk<'_, 'a, Pr, D> {
    /// Visits `branch` down to `levels` more kinds, and its root too if that is the empty load.
    /// Returns the least value that it did not report.
    #[inline(never)]
    pub fn run(mut self, branch: &Branch<'a, D>, levels: usize) -> Result<Option<f64>, Error> {
        let mut unreported = Unreported { steps: 50, ..Unreported::default() };
        if branch.size == 0 && branch.ranges.first().is_some_and(|range| range.0 == 0) {
            self.visit(&branch.sums, 0, 0.0, &mut unreported)?;
        }
        self.extend(branch, levels, &mut unreported)?;
        self.listener.work(unreported.steps)?;
        Ok(unreported.least)
    }

    fn extend(
        &mut self,
        branch: &Branch<'a, D>,
        levels: usize,
        unreported: &mut Unreported,
    ) -> Result<(), Error> {
        let &Branch { kinds, ranges, size, .. } = branch;
        let most = ranges.last().map_or(0, |range| range.1);
        for (index, kind) in kinds.iter().enumerate() {
            let (rest, top) = (&kinds[index + 1..], size + kind.count);
            let place = self.held.len() - 1 - rest.len();
            let mut grown = Branch { kinds: rest, ..*branch };
            for (passed, &(low, high)) in ranges.iter().enumerate() {
                grown.ranges = &ranges[passed..];
                // Below this, the later kinds cannot fill the load up to the range.
                let start = low.saturating_sub(kind.later).max(grown.size + 1);
                for next in start..high.min(top) + 1 {
                    add(&mut grown.sums, &kind.row, (next - grown.size) as i64);
                    (grown.size, self.held[place]) = (next, next - size);
                    grown.worth = branch.worth + kind.price * (next - size) as i64 as f64;
                    if next >= low {
                        self.visit(&grown.sums, next, grown.worth, unreported)?;
                    }
                    if next < most && !rest.is_empty() {
                        match levels {
                            1 => self.ceiling = self.listener.defer(self.held, grown)?,
                            _ => self.extend(&grown, levels - 1, unreported)?,
                        }
                    }
                    unreported.steps += steps_per_visit(D);
                    if unreported.steps > PORTION {
                        unreported.is_stopped |=
                            !self.listener.work(core::mem::take(&mut unreported.steps))?;
                    }
                    if unreported.is_stopped {
                        return Ok(());
                    }
                }
            }
            if grown.size == size {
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
        sums: &[i64; D],
        size: u64,
        worth: f64,
        unreported: &mut Unreported,
    ) -> Result<(), Error> {
        let (model, part, size) = (self.model, self.part, size as i64);
        if !model.allows(part, sums, size)? {
            return Ok(());
        }
        unreported.steps += steps_per_quote(D);
        let (cost, spend) = (model.part_cost(part, sums, size)?, model.spend(part, sums, size)?);
        let value = self.prices.value(Closures::<Pr, D>::rounded(cost, spend), worth);
        if value <= self.ceiling {
            core::hint::cold_path();
            let appraisal = Appraisal { cost: cost.widen(), spend: spend.widen(), value };
            self.ceiling = self.listener.report(self.held, appraisal)?;
        } else if unreported.least.is_none_or(|least| value < least) {
            unreported.least = Some(value);
        }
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
