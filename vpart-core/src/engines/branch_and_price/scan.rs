//! Visits every admissible load of a part. The closures are black boxes, so every bound of this
//! engine rests on such a visit.
//!
//! Deep branches are gathered in batches, which threads can share. What they find is reported
//! afterwards and in order, so that nothing depends on the threads.

use super::amount::Amount;
use super::catalogue::lower;
use super::closures::Closures;
use super::oracle::{Keep, Oracle, Sighting};
use super::prices::Prices;
use super::walk::{Appraisal, Branch, Kind, Listener, Walk, steps_per_visit};
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::model::pieces::map_pieces;
use crate::problem::Problem;
use alloc::vec;
use alloc::vec::Vec;

/// Branches this deep are small against the whole tree, and still worth handing over.
const SHARED_LEVEL: usize = 3;
/// A scan of fewer steps is one walk.
const SHORT_SCAN: f64 = 1e7;
/// The counts that the branches of a batch hold together.
const BATCH_COUNTS: usize = 1 << 12;
/// The counts that the finds of one branch may hold.
const FOUND_COUNTS: usize = 1 << 11;

struct Scan<'s, 'a, 'c, 'm, 'r, 'k, Pr: Problem<D>, const D: usize> {
    closures: &'s mut Closures<'c, 'm, 'r, Pr, D>,
    part: usize,
    prices: &'a Prices,
    ceiling: f64,
    least_unreported: Option<f64>,
    keep: &'s mut Keep<'k>,
    batch: Vec<(Vec<u64>, Branch<'a, D>)>,
}

pub(super) fn all_loads<Pr: Problem<D>, const D: usize>(
    closures: &mut Closures<'_, '_, '_, Pr, D>,
    part: usize,
    prices: &Prices,
    ceiling: f64,
    keep: &mut Keep<'_>,
) -> Result<Option<f64>, Error> {
    let input = closures.input;
    let (mut later, mut kinds) = (input.agents, Vec::new());
    for ((&row, &count), &price) in input.rows().iter().zip(&input.counts).zip(&prices.kinds) {
        closures.work(steps_per_visit(D))?;
        later -= count;
        kinds.push(Kind { row, count, later, price });
    }
    let ranges = input.sizes.set(part).ranges();
    let root = Branch { kinds: &kinds, ranges, sums: [0; D], size: 0, worth: 0.0 };
    let is_deep = input.sizes.rules[part].most > 2 * SHARED_LEVEL as u64;
    let levels =
        if is_deep && closures.scan_steps > SHORT_SCAN { SHARED_LEVEL } else { usize::MAX };
    let mut scan =
        Scan { closures, part, prices, ceiling, least_unreported: None, keep, batch: Vec::new() };
    scan.walk(&mut vec![0; kinds.len()], &root, levels)?;
    scan.finish_batch()?;
    Ok(scan.least_unreported)
}

impl<'a, Pr: Problem<D>, const D: usize> Scan<'_, 'a, '_, '_, '_, '_, Pr, D> {
    fn walk(
        &mut self,
        held: &mut [u64],
        branch: &Branch<'a, D>,
        levels: usize,
    ) -> Result<(), Error> {
        let &mut Self { part, prices, ceiling, .. } = self;
        let model = self.closures.model;
        let least =
            Walk { model, part, prices, held, ceiling, listener: self }.run(branch, levels)?;
        least.into_iter().for_each(|value| lower(&mut self.least_unreported, value));
        Ok(())
    }

    fn finish_batch(&mut self) -> Result<(), Error> {
        let (batch, &mut Self { part, prices, ceiling, .. }) =
            (core::mem::take(&mut self.batch), &mut *self);
        let (model, meter) = (self.closures.model, &mut self.closures.run.meter);
        let findings = map_pieces(
            model,
            &batch,
            batch.len() as f64 * 1e3,
            meter,
            |model, (held, branch), meter| {
                let (mut notes, held) =
                    (Notes { meter, ceiling, found: Findings::default() }, &mut held.clone());
                let walk = Walk { model, part, prices, held, ceiling, listener: &mut notes };
                let least = walk.run(branch, usize::MAX)?;
                Ok((notes.found, least))
            },
        )?;
        for ((mut held, branch), (found, least)) in batch.into_iter().zip(findings) {
            self.closures.spent += found.steps;
            if found.is_full() {
                self.walk(&mut held, &branch, usize::MAX)?;
                continue;
            }
            least.into_iter().for_each(|value| lower(&mut self.least_unreported, value));
            for (held, appraisal) in found.held.chunks(held.len()).zip(found.appraisals) {
                self.report(held, appraisal)?;
            }
        }
        Ok(())
    }
}

impl<'a, Pr: Problem<D>, const D: usize> Listener<'a, D> for Scan<'_, 'a, '_, '_, '_, '_, Pr, D> {
    fn report(&mut self, held: &[u64], appraisal: Appraisal) -> Result<f64, Error> {
        let Appraisal { cost, spend, value } = appraisal;
        if value > self.ceiling {
            lower(&mut self.least_unreported, value);
        } else {
            self.closures.work(100 + 2 * held.len() as u64)?;
            let (cost, spend) = (Amount::of_cost(cost, Pr::SHAPE.maximize)?, Amount::new(spend));
            self.ceiling = (self.keep)(Sighting { held, cost, spend, value })?;
        }
        Ok(self.ceiling)
    }

    fn work(&mut self, steps: u64) -> Result<bool, Error> {
        self.closures.work(steps).map(|()| true)
    }

    fn defer(&mut self, held: &[u64], branch: Branch<'a, D>) -> Result<f64, Error> {
        self.batch.push((held.to_vec(), branch));
        if self.batch.len() * held.len() >= BATCH_COUNTS {
            self.finish_batch()?;
        }
        Ok(self.ceiling)
    }
}

#[derive(Default)]
struct Findings {
    /// Load after load.
    held: Vec<u64>,
    appraisals: Vec<Appraisal>,
    steps: u64,
}

impl Findings {
    /// If so, the branch is walked again while the ceiling can fall.
    fn is_full(&self) -> bool {
        self.held.len() >= FOUND_COUNTS
    }
}

/// Listens to one branch of a batch.
struct Notes<'a, 'm> {
    meter: &'a mut Meter<'m>,
    ceiling: f64,
    found: Findings,
}

impl<'a, const D: usize> Listener<'a, D> for Notes<'_, '_> {
    fn report(&mut self, held: &[u64], appraisal: Appraisal) -> Result<f64, Error> {
        if !self.found.is_full() {
            self.found.held.extend(held);
            self.found.appraisals.push(appraisal);
        }
        Ok(self.ceiling)
    }

    fn work(&mut self, steps: u64) -> Result<bool, Error> {
        self.found.steps += steps;
        self.meter.spend(steps)?;
        Ok(!self.found.is_full())
    }

    fn defer(&mut self, _: &[u64], _: Branch<'a, D>) -> Result<f64, Error> {
        unreachable!("a branch of a batch is walked to its leaves")
    }
}
