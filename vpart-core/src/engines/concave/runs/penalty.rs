//! Lagrangian relaxation of the number of runs, for identical parts.
//!
//! If each run pays a penalty and any number may be used, one pass along the line finds the best
//! cover, where the table takes one for each part. Its loss less p penalties is a bound, and a cover
//! with p runs meets it. The penalty is sought by the secant method, first on a coarser line. This
//! always succeeds if the cost has the Monge property, as that of k-means has. Nothing assumes so:
//! if the bound is not met, the table runs.

use super::blocks::{Blocks, LEAF};
use super::line::{Line, Stretch};
use super::step::Step;
use super::table::Table;
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::base::tolerance::rounding_error;
use crate::base::wide::Wide;
use crate::engines::concave::Path;
use crate::engines::concave::loss::{Losses, add, closes};
use crate::engines::concave::shapes::Shapes;
use crate::search::Run;
use crate::search::engine::Task;
use alloc::vec;
use alloc::vec::Vec;

/// The cuts for each part on the coarse line. More find a better penalty, in more time.
const COARSE_CUTS: usize = 24;
/// The passes on each line after which the search is given up.
const MOST_PASSES: usize = 24;
/// The factor by which a step grows until there are covers with too few runs and with too many.
const GROWTH: f64 = 4.0;

/// Runs that cover the line.
struct Cover {
    /// From 0 to the last.
    cuts: Vec<usize>,
    /// Without penalties.
    loss: Wide,
    /// The sum of the magnitudes of its runs' losses.
    terms: f64,
}

/// A shortest path along the line that is under way.
#[derive(Default)]
struct Pass {
    /// For each cut so far, the least loss with penalties, the same rounded, and the cut before.
    known: Vec<Option<Wide>>,
    values: Vec<f64>,
    trail: Vec<u32>,
    blocks: Blocks,
}

pub(super) struct Penalty<'a> {
    task: Task<'a>,
    /// The line to work on is the last.
    lines: Vec<Line>,
    penalty: Wide,
    step: f64,
    /// If parts may be empty, the penalty that makes an unused run as good as an empty part.
    lowest: Option<Wide>,
    /// The latest covers with too few runs and with too many.
    bracket: [Option<Cover>; 2],
    passes: usize,
    pass: Pass,
    table: Option<Table<'a>>,
}

fn times(value: Wide, factor: i64) -> Wide {
    match value {
        Wide::Integer(value) => Wide::Integer(value.saturating_mul(factor.into())),
        Wide::Real(value) => Wide::Real(value * factor as f64),
    }
}

impl<'a> Penalty<'a> {
    pub fn new(
        task: Task<'a>,
        line: Line,
        shapes: &Shapes,
        meter: &Meter<'_>,
    ) -> Result<Self, Error> {
        let (losses, p, sizes) = (Losses::new(task), task.input.parts(), shapes.set(0));
        meter.limits().admit(2.0 * line.bytes() + 100.0 * line.cuts.len() as f64)?;
        // A first guess is what one more run saves when all are equally long.
        let evenly = |runs: usize| -> Option<f64> {
            let cut =
                |run: usize| (run as u64 * (line.cuts.len() as u64 - 1) / runs as u64) as usize;
            let loss = |run: usize| {
                let (sums, size) = line.run(cut(run), cut(run + 1), 0);
                (sizes.least()..=sizes.most()).contains(&(size as u64)).then_some(())?;
                losses.part(0, &sums[..line.attributes()], size).ok().map(Wide::to_f64)
            };
            (0..runs).map(loss).sum::<Option<f64>>().filter(|loss| loss.is_finite())
        };
        let [fewer, same, more] = [p - 1, p, p + 1].map(evenly);
        let savings = [fewer.zip(same), same.zip(more)].map(|pair| pair.map(|(a, b)| a - b));
        let (guess, step) = match savings {
            [Some(a), Some(b)] => (a.midpoint(b), (a - b).abs()),
            [a, b] => a.or(b).map_or((0.0, 0.0), |saving| (saving, saving.abs() / 8.0)),
        };
        let empty = sizes.contains(0).then(|| losses.part(0, &[0; 2][..line.attributes()], 0));
        let lowest = empty.transpose()?.map(|empty| times(empty, -1));
        let mut lines = vec![line];
        if lines[0].cuts.len() > 4 * COARSE_CUTS * p {
            lines.push(lines[0].coarsened(COARSE_CUTS * p));
        }
        let mut penalty = Self {
            task,
            lines,
            penalty: losses.number(0.0),
            step: if step > 0.0 { step } else { 1.0 },
            lowest,
            bracket: [None, None],
            passes: 0,
            pass: Pass::default(),
            table: None,
        };
        penalty.set(losses.number(guess));
        Ok(penalty)
    }

    fn set(&mut self, penalty: Wide) {
        self.penalty = self.lowest.filter(|&lowest| penalty < lowest).unwrap_or(penalty);
    }

    /// The best cover of the present line, if it has any, and its loss with penalties.
    fn finish_pass(
        &mut self,
        shapes: &Shapes,
        meter: &mut Meter<'_>,
    ) -> Result<Option<(Cover, Wide)>, Error> {
        let (losses, line) = (Losses::new(self.task), &self.lines[self.lines.len() - 1]);
        let (pass, sizes) = (&mut self.pass, shapes.set(0));
        if pass.known.is_empty() {
            (pass.known, pass.values, pass.trail) =
                (vec![Some(losses.number(0.0))], vec![0.0], vec![0]);
        }
        for end in pass.known.len()..line.cuts.len() {
            if end % LEAF == 1 {
                pass.blocks.extend(line, 0, &pass.values, meter)?;
            }
            let (known, blocks, mut best) = (&pass.known[..], Some(&pass.blocks), None);
            let hint = known[end - 1].map(|_| pass.trail[end - 1] as usize);
            let step = Step { losses, line, part: 0, sizes, known, first: 0, blocks };
            pass.trail.push(step.improve(end, hint, &mut best, meter)?.unwrap_or(0) as u32);
            let best = best.map(|best| add(best, self.penalty)).transpose()?;
            pass.known.push(best);
            pass.values.push(best.map_or(f64::NAN, Wide::to_f64));
        }
        let (pass, last) = (core::mem::take(pass), line.cuts.len() - 1);
        let Some(penalized) = pass.known[last] else { return Ok(None) };
        let back = |&cut: &usize| (cut > 0).then(|| pass.trail[cut] as usize);
        let mut cuts: Vec<usize> = core::iter::successors(Some(last), back).collect();
        cuts.reverse();
        Ok(Some((self.cover(cuts)?, penalized)))
    }

    fn cover(&self, cuts: Vec<usize>) -> Result<Cover, Error> {
        let (losses, line) = (Losses::new(self.task), &self.lines[self.lines.len() - 1]);
        let (mut loss, mut terms) = (losses.number(0.0), 0.0);
        for ends in cuts.windows(2) {
            let (sums, size) = line.run(ends[0], ends[1], 0);
            let term = losses.part(0, &sums[..line.attributes()], size)?;
            (loss, terms) = (add(loss, term)?, terms + term.to_f64().abs());
        }
        Ok(Cover { cuts, loss, terms })
    }

    /// Offers runs, and returns the partition's loss if it is admissible.
    fn offer(&self, cuts: &[usize], run: &mut Run<'_>) -> Result<Option<Wide>, Error> {
        let (Task { input, oracle, .. }, line) = (self.task, &self.lines[self.lines.len() - 1]);
        let runs = cuts.windows(2).enumerate();
        let stretches: Vec<_> =
            runs.map(|(part, ends)| Stretch { part, start: ends[0], end: ends[1] }).collect();
        run.meter.charge(10 * input.counts.len() as u64);
        let cost = run.offer(oracle, input, &line.shares(input, &stretches), Method::Vertices)?;
        Ok(cost.map(|cost| Losses::new(self.task).of(cost)))
    }

    /// Where two covers tie at the penalty, one with any number of runs between theirs begins as the
    /// finer and ends as the coarser, and under the Monge property ties too.
    fn splice(&self) -> Option<Vec<usize>> {
        let [Some(Cover { cuts: few, .. }), Some(Cover { cuts: many, .. })] = &self.bracket else {
            return None;
        };
        let more = self.task.input.parts() + 1 - few.len();
        let is_nested = |&j: &usize| few[j] <= many[j + more] && many[j + more + 1] <= few[j + 1];
        let j = (0..few.len() - 1).find(is_nested)?;
        Some([&many[..=j + more], &few[j + 1..]].concat())
    }

    /// Makes a pass, and says whether that was the proof. `None` ends the search on this line.
    fn attempt(&mut self, shapes: &Shapes, run: &mut Run<'_>) -> Result<Option<bool>, Error> {
        let (losses, p) = (Losses::new(self.task), self.task.input.parts());
        let Some((cover, penalized)) = self.finish_pass(shapes, &mut run.meter)? else {
            return Ok(None);
        };
        let runs = cover.cuts.len() - 1;
        let is_met = runs == p || runs < p && self.lowest == Some(self.penalty);
        let side = usize::from(runs > p);
        let is_known = self.bracket[side].as_ref().is_some_and(|old| old.cuts.len() == runs + 1);
        let is_stuck = is_known && self.bracket[1 - side].is_some();
        let mut candidate = is_met.then(|| cover.cuts.clone());
        if !is_met {
            self.bracket[side] = Some(cover);
            candidate = self.splice();
        }
        let mut offered = None;
        if let Some(cuts) = candidate
            && let Some(loss) = self.offer(&cuts, run)?
        {
            offered = Some((loss, self.cover(cuts)?.terms));
        }
        if self.lines.len() == 1 {
            let bound = add(penalized, times(self.penalty, -(p as i64)))?;
            if let Wide::Real(bound) = bound {
                // The rounding of an optimum's own terms is forgiven, and that of its penalties is not.
                let bound =
                    bound - rounding_error(2 * p + 2, p as f64 * self.penalty.to_f64().abs());
                losses.report(bound, run);
                if bound.is_finite()
                    && offered.is_some_and(|(loss, terms)| closes(bound, loss, terms))
                {
                    return Ok(Some(true));
                }
            } else {
                run.tighten(losses.of(bound));
            }
        }
        if run.is_proven() || is_met || is_stuck {
            return Ok(run.is_proven().then_some(true));
        }
        let next = match &self.bracket {
            [Some(few), Some(many)] => {
                let (saved, runs) =
                    (add(few.loss, times(many.loss, -1))?, many.cuts.len() - few.cuts.len());
                self.step = (saved.to_f64() / runs as f64 - self.penalty.to_f64()).abs() / GROWTH;
                match saved {
                    Wide::Integer(saved) => Wide::Integer(saved / runs as i128),
                    Wide::Real(saved) => Wide::Real(saved / runs as f64),
                }
            }
            _ => {
                let step = self.step * (runs as f64 - p as f64).clamp(-GROWTH, GROWTH);
                self.step *= GROWTH;
                add(self.penalty, losses.number(step))?
            }
        };
        self.set(next);
        Ok(Some(false))
    }
}

impl Path for Penalty<'_> {
    fn resume(&mut self, shapes: &Shapes, run: &mut Run<'_>) -> Result<(), Error> {
        loop {
            if let Some(table) = &mut self.table {
                return table.resume(shapes, run);
            }
            // Penalties beyond this could overflow where the table does not, or saturate.
            let is_sound =
                self.penalty.to_f64().abs() < if self.task.oracle.is_real() { 1e300 } else { 1e30 };
            let outcome = match self.passes < MOST_PASSES && is_sound {
                true => self.attempt(shapes, run),
                false => Ok(None),
            };
            match outcome {
                Ok(Some(true)) => return Ok(()),
                Ok(Some(false)) => self.passes += 1,
                Err(limit @ Error::Limit { .. }) => return Err(limit),
                // The table tries fewer runs than a pass does, and reports a fault that it meets too.
                Ok(None) | Err(_) => {
                    if let [line] = &self.lines[..] {
                        self.table = Some(Table::new(self.task, line.clone(), shapes, &run.meter)?);
                    }
                    self.lines.pop();
                    (self.bracket, self.pass) = Default::default();
                    self.passes = 0;
                    self.step =
                        self.step.max(1e-9 * self.penalty.to_f64().abs()).max(f64::MIN_POSITIVE);
                }
            }
        }
    }
}
