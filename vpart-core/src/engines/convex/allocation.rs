//! Separable convex resource allocation by scaling (Hochbaum), as a relaxation.
//!
//! Each attribute's total is shared among the parts optimally, as if any sums in reach could be
//! had. No partition scores less than those optima together.

use super::has_identical_parts;
use super::ranking::Ranking;
use super::score::Score;
use super::solver::Solver;
use super::terms::{Curves, Span};
use crate::base::error::{Error, Limit};
use crate::base::sort::SharedSort;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

/// The pigeonhole bound looks at up to this many agents in a part. Beyond a few it says no more
/// than the average does.
const PIGEONHOLE_DEPTH: usize = 8;

/// The spans, ladders, sums and rankings of one part.
const BYTES_PER_PART: f64 = 320.0;

pub(super) fn bytes(input: &Presolved) -> f64 {
    input.parts() as f64 * (BYTES_PER_PART + 16.0 * input.attributes as f64)
}

/// A lower bound, and sums that would meet it.
#[derive(Default)]
pub(super) struct Target<S> {
    pub score: S,
    /// For each attribute, the sum of each part.
    pub sums: Vec<Vec<i64>>,
    /// Sizes that go with those sums, if it matters.
    pub sizes: Option<Vec<u64>>,
}

/// The optimum of each attribute alone.
#[derive(Default)]
pub(super) struct Allocation<S> {
    pub totals: Vec<i64>,
    /// The gcd of each attribute.
    pub units: Vec<i64>,
    pub lower_bounds: Vec<S>,
    pub target: Target<S>,
}

/// The first and the last of the evenly spaced sums that one part may get.
type Ladder = (i128, i128);

impl<S: Score> Allocation<S> {
    /// Goes on with the attributes that are left, and posts the bound. Says whether the ranges of
    /// the terms can hold the totals at all.
    pub fn resume(&mut self, solver: &mut Solver<'_, '_, S>) -> Result<bool, Error> {
        let input = solver.input;
        for i in self.totals.len()..input.attributes {
            solver.meter().spend(0)?;
            let (total, unit) = (input.total(i), i64::try_from(input.unit(i, 0)).unwrap_or(1));
            let mut best = None::<(S, Vec<i64>)>;
            for least_sums in least_sums(input, i, total) {
                let mut spans: Vec<Span> =
                    (0..input.parts()).map(|k| solver.terms.range(k, i)).collect();
                spans.iter_mut().zip(least_sums).for_each(|(span, sum)| span.0 = span.0.max(sum));
                let ladders = ladders(&spans, &vec![0; spans.len()], unit.into());
                let Some(own) = allocate(solver, i, &ladders, unit.into(), total)? else {
                    return Ok(false);
                };
                best = best.filter(|best| best.0 >= own.0).or(Some(own));
            }
            let Some((score, sums)) = best else { return Ok(false) };
            solver.meter().charge(3 * input.counts.len() as u64);
            self.target.score =
                if i == 0 { score } else { solver.combine(self.target.score, score) };
            self.totals.push(total);
            self.units.push(unit);
            self.lower_bounds.push(score);
            self.target.sums.push(sums);
        }
        solver.tighten(self.target.score)?;
        Ok(true)
    }
}

/// One or two lists of sums that the fullest parts may be taken to have at least, in order.
fn least_sums(input: &Presolved, i: usize, total: i64) -> Vec<Vec<i64>> {
    let p = input.parts();
    if !has_identical_parts(input) || input.column(i).any(|value| value < 0) {
        return vec![Vec::new()];
    }
    let (average, mut large) = (total / p as i64, Vec::new());
    let sizable = average / (2 * PIGEONHOLE_DEPTH as i64);
    for (value, &count) in input.column(i).zip(&input.counts).filter(|(value, _)| *value > sizable)
    {
        large.extend(core::iter::repeat_n(value, count as usize));
    }
    large.sort_with(|a, b| b.cmp(a));
    // Of the j p + 1 largest values, some part holds j + 1.
    let crowded = (1..PIGEONHOLE_DEPTH).filter_map(|j| large.get(j * p - j..=j * p));
    let crowded = crowded.map(|values| values.iter().sum()).max().filter(|&sum| sum > average);
    // The r fullest parts hold at least the r largest values, and no allocation that does is better
    // than the one that gives each of those values a part.
    large.truncate(p);
    [large].into_iter().chain(crowded.map(|sum| vec![sum])).collect()
}

/// The best sums of attribute `i` on `ladders` whose rungs are `step` apart, and their score.
pub(super) fn allocate<S: Score>(
    solver: &mut Solver<'_, '_, S>,
    i: usize,
    ladders: &[Ladder],
    step: i128,
    total: i64,
) -> Result<Option<(S, Vec<i64>)>, Limit> {
    solver.charge_terms(6 * ladders.len())?;
    let Some(mut sums) = level(ladders, step, total.into()) else { return Ok(None) };
    // For identical parts the level sums are the best.
    let mut may_improve = !has_identical_parts(solver.input);
    while may_improve {
        let widest = ladders.iter().map(|(low, high)| high - low).max().unwrap_or(0) / step;
        may_improve = false;
        for length in (0..=widest.max(1).ilog2()).rev().map(|power| step << power) {
            // Once the worst term has fallen, another may be the worst and need long steps.
            may_improve |=
                exchange(solver, i, ladders, length, &mut sums)? && !solver.input.shape.is_sum();
        }
    }
    let sums: Vec<i64> = sums.into_iter().map(|sum| sum as i64).collect();
    let (terms, mut score) = (solver.terms, None);
    for (k, &sum) in sums.iter().enumerate() {
        solver.charge_terms(1)?;
        let own = terms.score(k, i, sum);
        score = Some(score.map_or(own, |score| solver.combine(score, own)));
    }
    Ok(score.map(|score| (score, sums)))
}

/// Moves `length` from one part to another for as long as that pays, and says whether it ever did.
/// If it does not at the shortest length, the sums are optimal.
fn exchange<S: Score>(
    solver: &mut Solver<'_, '_, S>,
    i: usize,
    ladders: &[Ladder],
    length: i128,
    sums: &mut [i128],
) -> Result<bool, Limit> {
    let (terms, is_sum) = (solver.terms, solver.input.shape.is_sum());
    // What giving comes to, what taking does, and the score negated.
    let keys = |k: usize, sum: i128| {
        let (own, (low, high)) = (terms.score(k, i, sum as i64), ladders[k]);
        let [down, up] = [sum - length, sum + length].map(|sum| {
            let score = (low..=high).contains(&sum).then(|| terms.score(k, i, sum as i64))?;
            Some(if is_sum { score - own } else { score })
        });
        [down, up, Some(-own)]
    };
    let mut columns = [(); 3].map(|()| Vec::with_capacity(sums.len()));
    for (k, &sum) in sums.iter().enumerate() {
        solver.charge_terms(4)?;
        columns.iter_mut().zip(keys(k, sum)).for_each(|(column, key)| column.push(key));
    }
    let mut rankings = columns.map(Ranking::new);
    // The worst term alone does not keep the others near their optima, so short steps could be many.
    for exchanges in 0..if is_sum { usize::MAX } else { 4 * sums.len() } {
        let Some([giver, taker]) = best_exchange(&rankings, is_sum) else {
            return Ok(exchanges > 0);
        };
        solver.charge_terms(6 + 2 * sums.len().ilog2() as usize)?;
        for (k, change) in [(giver, -length), (taker, length)] {
            sums[k] += change;
            rankings.iter_mut().zip(keys(k, sums[k])).for_each(|(rank, key)| rank.set(k, key));
        }
    }
    Ok(true)
}

fn best_exchange<S: Score>(rankings: &[Ranking<S>; 3], is_sum: bool) -> Option<[usize; 2]> {
    if is_sum {
        let (giver, taker) = (rankings[0].least()?, rankings[1].least()?);
        return (giver.1 != taker.1 && giver.0 + taker.0 < S::ZERO).then_some([giver.1, taker.1]);
    }
    let (negated, worst) = rankings[2].least()?;
    let side = (0..2).find(|&side| rankings[side].get(worst).is_some_and(|s| s < -negated))?;
    let (_, partner) = rankings[1 - side].least().filter(|&(s, k)| k != worst && s < -negated)?;
    Some(if side == 0 { [worst, partner] } else { [partner, worst] })
}

pub(super) fn ladders(spans: &[Span], residues: &[i128], step: i128) -> Vec<Ladder> {
    let remainder = |value: i128| if step == 1 { 0 } else { value.rem_euclid(step) };
    let ladder = |(&(low, high), &residue): (&Span, &i128)| {
        let (low, high) = (i128::from(low), i128::from(high));
        (low + remainder(residue - low), high - remainder(high - residue))
    };
    spans.iter().zip(residues).map(ladder).collect()
}

/// Water filling: sums on the ladders that add up to `total` and are as level as can be.
pub(super) fn level(ladders: &[Ladder], step: i128, total: i128) -> Option<Vec<i128>> {
    let at = |height: i128| {
        ladders.iter().map(move |&(low, high)| match height.clamp(low, high) {
            sum if step == 1 => sum,
            sum => sum - (sum - low) % step,
        })
    };
    if ladders.iter().any(|(low, high)| low > high) {
        return None;
    }
    let (mut low, mut high) =
        (ladders.iter().map(|l| l.0).min()?, ladders.iter().map(|l| l.1).max()?);
    // The height is mostly the average, so the search tries that and its neighbours first.
    let average = total.div_euclid(ladders.len() as i128);
    let mut guesses = [average + step, average - step].into_iter();
    while low < high {
        let guess = guesses.find(|&guess| low < guess && guess <= high);
        let middle = guess.unwrap_or(low + (high - low + 1) / 2);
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
