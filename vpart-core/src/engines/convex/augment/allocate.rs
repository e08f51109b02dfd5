//! Deals one attribute's total to the parts optimally, as if any sums in reach could be had.

use super::super::score::Score;
use super::super::solver::Solver;
use super::super::terms::{Curves, Span};
use crate::base::error::Limit;
use alloc::vec;
use alloc::vec::Vec;

/// A lower bound, and sums that would meet it.
pub(super) struct Goal<S> {
    pub score: S,
    /// For each attribute, the sum of each part.
    pub sums: Vec<Vec<i64>>,
    /// Sizes that go with those sums, if it matters.
    pub sizes: Option<Vec<u64>>,
}

pub(super) struct Dealer<S> {
    pub totals: Vec<i64>,
    /// The gcd of each attribute.
    pub units: Vec<i64>,
    /// The least score of each attribute alone, once that is known.
    pub floors: Vec<S>,
}

/// The first and the last of the evenly spaced sums that one part may get.
type Ladder = (i128, i128);

impl<S: Score> Dealer<S> {
    pub fn new(solver: &Solver<'_, '_, S>) -> Self {
        let (input, attributes) = (solver.input, 0..solver.input.attributes);
        Self {
            totals: attributes.clone().map(|i| input.total(i)).collect(),
            units: attributes.map(|i| i64::try_from(input.unit(i, 0)).unwrap_or(1)).collect(),
            floors: Vec::new(),
        }
    }

    /// `None` if the finite ranges of the terms cannot hold some total.
    pub fn each_alone(&mut self, solver: &mut Solver<'_, '_, S>) -> Result<Option<Goal<S>>, Limit> {
        let (input, mut sums) = (solver.input, Vec::new());
        for i in 0..input.attributes {
            let mut spans: Vec<Span> =
                (0..input.parts()).map(|k| solver.terms.range(k, i)).collect();
            // Among twins, the r fullest parts hold at least the r largest values, and no deal
            // that does is better than the one that gives each of those values a part.
            if input.sizes.rules[0].only_twins_follow && input.column(i).all(|value| value >= 0) {
                let (sizable, mut large) = (self.totals[i] / input.parts() as i64 / 4, Vec::new());
                for (value, &count) in
                    input.column(i).zip(&input.counts).filter(|(value, _)| *value > sizable)
                {
                    large.extend(core::iter::repeat_n(
                        value,
                        count.min(input.parts() as u64) as usize,
                    ));
                }
                large.sort_unstable();
                spans
                    .iter_mut()
                    .zip(large.iter().rev())
                    .for_each(|(span, &value)| span.0 = span.0.max(value));
            }
            let Some((own, dealt)) =
                self.deal(solver, i, &spans, &vec![0; spans.len()], self.units[i].into())?
            else {
                return Ok(None);
            };
            self.floors.push(own);
            sums.push(dealt);
        }
        let score = self.floors.iter().copied().reduce(|a, b| solver.combine(a, b));
        Ok(score.map(|score| Goal { score, sums, sizes: None }))
    }

    /// The best sums of attribute `i` that lie in `spans` and have these `residues` modulo `step`.
    pub fn deal(
        &self,
        solver: &mut Solver<'_, '_, S>,
        i: usize,
        spans: &[Span],
        residues: &[i128],
        step: i128,
    ) -> Result<Option<(S, Vec<i64>)>, Limit> {
        let ladders = ladders(spans, residues, step);
        solver.charge_terms(40 * ladders.len())?;
        let Some(mut sums) = level(&ladders, step, self.totals[i].into()) else { return Ok(None) };
        let terms = solver.terms;
        let score = |k: usize, sum: i128| {
            (ladders[k].0..=ladders[k].1).contains(&sum).then(|| terms.score(k, i, sum as i64))
        };
        let widest = ladders.iter().map(|(low, high)| (high - low) / step).max().unwrap_or(0);
        let mut scores = Vec::new();
        for length in (0..=widest.max(1).ilog2()).rev().map(|power| step << power) {
            solver.charge_terms(3 * sums.len())?;
            let around =
                |k: usize, sum: i128| [sum - length, sum, sum + length].map(|sum| score(k, sum));
            scores = sums.iter().enumerate().map(|(k, &sum)| around(k, sum)).collect();
            while let Some([giver, taker]) = exchange(&scores, solver.input.shape.is_sum()) {
                solver.charge_terms(6 + sums.len())?;
                for (k, change) in [(giver, -length), (taker, length)] {
                    sums[k] += change;
                    scores[k] = around(k, sums[k]);
                }
            }
        }
        let score =
            scores.iter().filter_map(|scores| scores[1]).reduce(|a, b| solver.combine(a, b));
        Ok(score.map(|score| (score, sums.into_iter().map(|sum| sum as i64).collect())))
    }
}

pub(super) fn ladders(spans: &[Span], residues: &[i128], step: i128) -> Vec<Ladder> {
    let ladder = |(&(low, high), &residue): (&Span, &i128)| {
        let (low, high) = (i128::from(low), i128::from(high));
        (low + (residue - low).rem_euclid(step), high - (high - residue).rem_euclid(step))
    };
    spans.iter().zip(residues).map(ladder).collect()
}

/// Sums on the ladders that add up to `total` and are as level as can be.
pub(super) fn level(ladders: &[Ladder], step: i128, total: i128) -> Option<Vec<i128>> {
    let at = |height: i128| {
        ladders.iter().map(move |&(low, high)| low + (height.clamp(low, high) - low) / step * step)
    };
    if ladders.iter().any(|(low, high)| low > high) {
        return None;
    }
    let (mut low, mut high) =
        (ladders.iter().map(|l| l.0).min()?, ladders.iter().map(|l| l.1).max()?);
    while low < high {
        let middle = low + (high - low + 1) / 2;
        (low, high) =
            if at(middle).sum::<i128>() <= total { (middle, high) } else { (low, middle - 1) };
    }
    let mut left = total - at(low).sum::<i128>();
    let raise = |(sum, higher): (i128, i128)| {
        let rise = if left >= step { higher - sum } else { 0 };
        left -= rise;
        sum + rise
    };
    let sums = at(low).zip(at(low + 1)).map(raise).collect();
    (left == 0).then_some(sums)
}

/// A giver and a taker whose exchange improves the deal, from each part's scores one step down, as
/// it is, and one step up. If there are none at the shortest step, the deal is optimal.
fn exchange<S: Score>(scores: &[[Option<S>; 3]], is_sum: bool) -> Option<[usize; 2]> {
    let least = |value: &dyn Fn(usize) -> Option<S>| {
        let values = (0..scores.len()).filter_map(|k| Some((value(k)?, k)));
        values.reduce(|a, b| if b.0 < a.0 { b } else { a })
    };
    if is_sum {
        let [giver, taker] = [0, 2].map(|side| least(&|k| Some(scores[k][side]? - scores[k][1]?)));
        let (giver, taker) = (giver?, taker?);
        return (giver.1 != taker.1 && giver.0 + taker.0 < S::ZERO).then_some([giver.1, taker.1]);
    }
    let (negated, worst) = least(&|k| Some(-scores[k][1]?))?;
    let side = [0, 2]
        .into_iter()
        .find(|&side| scores[worst][side].is_some_and(|score| score < -negated))?;
    let (_, partner) =
        least(&|k| scores[k][2 - side].filter(|&score| k != worst && score < -negated))?;
    Some(if side == 0 { [worst, partner] } else { [partner, worst] })
}
