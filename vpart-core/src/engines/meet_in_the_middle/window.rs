//! The ideal sums of the parts, and the box around them in which the incumbent can be beaten.
//!
//! With convex terms, each attribute has its own best split between two parts. A partition costs at
//! least as much as the ideal with one attribute changed to the partition's, so bisection along
//! each axis finds the box. For other costs that box is a guess, and is widened until interval
//! arithmetic rules out all beyond it.

use super::is_better;
use super::shaving::Shaver;
use crate::base::error::{Error, Limit};
use crate::base::meter::Meter;
use crate::base::wide::Wide;
use crate::presolve::Presolved;
use crate::presolve::structure::Interval;
use crate::problem::sizes::PartRule;
use crate::search::Run;
use crate::search::engine::Task;
use alloc::vec;
use alloc::vec::Vec;

/// The passes over pairs of unlike parts that look for their ideal. More come closer to it.
const BALANCING_PASSES: usize = 12;

/// Whether the terms are convex on all sums that the sizes allow, whatever `require` says.
pub(super) fn has_convex_terms(input: &Presolved) -> bool {
    let shape = &input.shape;
    shape.is_complete() && shape.is_convex() && (shape.curvature_is_derived || !shape.has_require)
}

pub(super) struct Ideal {
    /// Part after part.
    sums: Vec<i64>,
    sizes: Vec<i64>,
    /// The sums that part 0 can have, given that part 1 has the rest of the pair's ideal.
    reach: Vec<Interval>,
    /// Whether no partition into two parts has a better term in any attribute.
    is_exact: bool,
}

pub(super) struct Window {
    /// The sums to aim at, part after part.
    pub aims: Vec<f64>,
    /// For each attribute, the reciprocal of the distance from the aim that uses up all the room.
    pub weights: Vec<f64>,
    /// With two parts, the sums of part 0 in any partition that beats the incumbent.
    pub sums: Vec<Interval>,
    pub is_empty: bool,
}

impl Ideal {
    pub fn new(task: Task<'_>, run: &mut Run<'_>) -> Result<Self, Error> {
        let (input, p, d) = (task.input, task.input.parts(), task.input.attributes);
        let share = |total: i64, k: usize| {
            total.div_euclid(p as i64) + i64::from((k as i64) < total.rem_euclid(p as i64))
        };
        let (mut sums, mut sizes) = (vec![0; p * d], vec![0; p]);
        sizes.iter_mut().enumerate().for_each(|(k, size)| *size = share(input.agents as i64, k));
        let known = run.best.shares().map(|shares| input.sums_and_sizes(shares));
        let (is_convex, mut reach) = (has_convex_terms(input), Vec::new());
        let mut is_exact = is_convex && p == 2;
        for i in 0..d {
            run.meter.spend(30 * input.counts.len() as u64 + 20 * p as u64)?;
            let (values, total) = (input.reach(i), input.total(i));
            let of_part = |rule: &PartRule| values.of_sizes(rule.least, rule.most);
            let ranges: Vec<Interval> = input.sizes.rules.iter().map(of_part).collect();
            let mut column: Vec<i64> = (0..p).map(|k| share(total, k)).collect();
            let are_alike = input.sizes.rules[1..].iter().all(|rule| rule.twin.is_some());
            if is_convex && (p == 2 || !are_alike) {
                if let Some((known, _)) = &known {
                    column = known.iter().copied().skip(i).step_by(d).collect();
                }
                for pass in 0..if p == 2 { 1 } else { BALANCING_PASSES } {
                    for k in 0..if p == 2 { 1 } else { p } {
                        let pair = [k, (k + 1 + (1 << pass) % (p - 1)) % p];
                        is_exact &= balance(task, i, pair, &ranges, &mut column, &mut run.meter)?;
                    }
                }
            }
            reach.push(shared_range([0, 1], &ranges, &column));
            column.iter().enumerate().for_each(|(k, &sum)| sums[k * d + i] = sum);
        }
        let ideal = Self { sums, sizes: known.map_or(sizes, |known| known.1), reach, is_exact };
        if is_exact && let Ok(cost) = task.oracle.cost(&ideal.sums, &ideal.sizes) {
            run.tighten(cost);
        }
        Ok(ideal)
    }

    pub fn window(&self, task: Task<'_>, run: &mut Run<'_>) -> Result<Window, Limit> {
        let (input, d) = (task.input, task.input.attributes);
        let mut window = Window {
            aims: self.sums.iter().map(|&sum| sum as f64).collect(),
            weights: Vec::new(),
            sums: self.reach.clone(),
            is_empty: false,
        };
        let (to_beat, mut sums) = (run.best.cost(), self.sums.clone());
        // The last sums inside, and whether the next ones are known to be outside.
        let mut ends: Vec<[(i64, bool); 2]> = Vec::new();
        for (i, &(least, most)) in self.reach.iter().enumerate() {
            let (aim, pair) = (sums[i], sums[i].wrapping_add(sums[d + i]));
            let mut is_outside = |sum: i64| -> Result<Option<bool>, Limit> {
                run.meter.spend(20 + 3 * sums.len() as u64)?;
                (sums[i], sums[d + i]) = (sum, pair.wrapping_sub(sum));
                let cost = task.oracle.cost(&sums, &self.sizes).ok();
                (sums[i], sums[d + i]) = (aim, pair.wrapping_sub(aim));
                Ok(cost
                    .zip(to_beat)
                    .map(|(cost, best)| !is_better(input.shape.maximize, cost, best)))
            };
            let (aim, mut sides) = (aim.clamp(least, most.max(least)), [(0, false); 2]);
            for (side, end) in sides.iter_mut().zip([least, most]) {
                *side = last_inside(aim, end, &mut is_outside)?;
            }
            let width = sides[1].0.abs_diff(sides[0].0) as f64;
            window.weights.push(2.0 / (width + 1.0));
            if input.parts() == 2 {
                window.aims[i] = sides[0].0.midpoint(sides[1].0) as f64;
                window.aims[d + i] = pair as f64 - window.aims[i];
            }
            ends.push(sides);
        }
        if self.is_exact {
            for (range, [low, high]) in window.sums.iter_mut().zip(ends) {
                *range =
                    (if low.1 { low.0 } else { range.0 }, if high.1 { high.0 } else { range.1 });
            }
        } else if let (2, Some(bounds), Some(to_beat)) =
            (input.parts(), &input.structure.bounds, to_beat)
        {
            let mut shaver =
                Shaver { input, bounds: &**bounds, to_beat, ideal: &self.sums, boxes: 0 };
            shaver.shave(&mut window, &ends, &mut run.meter)?;
        }
        Ok(window)
    }
}

/// The sums of the first of two parts that leave the second one in its range.
fn shared_range([k, l]: [usize; 2], ranges: &[Interval], sums: &[i64]) -> Interval {
    let rest = |sum: i64| i128::from(sums[k]) + i128::from(sums[l]) - i128::from(sum);
    let clamp = |sum: i128| sum.clamp(ranges[k].0.into(), ranges[k].1.into()) as i64;
    (clamp(rest(ranges[l].1)), clamp(rest(ranges[l].0)))
}

/// Moves attribute `i` between two parts to its best split, by golden-section search. Says whether
/// that is certain, which it is not beside a sum where a term has no finite value.
fn balance(
    task: Task<'_>,
    i: usize,
    [k, l]: [usize; 2],
    ranges: &[Interval],
    sums: &mut [i64],
    meter: &mut Meter<'_>,
) -> Result<bool, Limit> {
    let (shape, pair) = (&task.input.shape, sums[k].wrapping_add(sums[l]));
    let beats = |a: Wide, b: Wide| is_better(shape.maximize, a, b);
    let cost = |sum: i64| {
        let term = |k: usize, sum: i64| task.oracle.term(k, i, sum).ok();
        match (term(k, sum)?, term(l, pair.wrapping_sub(sum))?) {
            (a, b) if !shape.is_sum() => Some(if beats(a, b) { b } else { a }),
            (Wide::Integer(a), Wide::Integer(b)) => a.checked_add(b).map(Wide::Integer),
            (a, b) => Some(Wide::Real(a.to_f64() + b.to_f64())),
        }
        .filter(|cost| !cost.to_f64().is_nan())
    };
    let (mut low, mut high) = shared_range([k, l], ranges, sums);
    let mut best = sums[k].clamp(low, high);
    let (mut least, mut is_certain) = (cost(best), [true; 2]);
    while low < high {
        meter.spend(40)?;
        let is_up = high.abs_diff(best) > best.abs_diff(low);
        let far = i128::from(if is_up { high } else { low }) - i128::from(best);
        let probe =
            (i128::from(best) + far * 3 / 8 + far.signum() * i128::from(far.abs() < 3)) as i64;
        let value = cost(probe);
        // Whichever of the two is worse, nothing beyond it is better.
        let is_lower = value.is_some_and(|value| least.is_none_or(|least| beats(value, least)));
        let (worse, worse_value) = if is_lower { (best, least) } else { (probe, value) };
        if is_lower {
            (best, least) = (probe, value);
        }
        is_certain[usize::from(worse > best)] =
            worse_value.is_some() && least.is_some_and(|least| least.to_f64().is_finite());
        (low, high) = if worse > best { (low, worse - 1) } else { (worse + 1, high) };
    }
    (sums[k], sums[l]) = (best, pair.wrapping_sub(best));
    Ok(is_certain == [true; 2] && least.is_some_and(|least| least.to_f64().is_finite()))
}

/// Bisects from `inside` towards `end`. A sum without a cost counts as outside, and proves nothing.
fn last_inside(
    mut inside: i64,
    mut end: i64,
    is_outside: &mut dyn FnMut(i64) -> Result<Option<bool>, Limit>,
) -> Result<(i64, bool), Limit> {
    let (step, mut is_certain) = (if end < inside { -1 } else { 1 }, true);
    while inside != end {
        let middle = (inside + step).midpoint(end);
        match is_outside(middle)? {
            Some(false) => inside = middle,
            outside => (end, is_certain) = (middle - step, outside.is_some()),
        }
    }
    Ok((inside, is_certain))
}
