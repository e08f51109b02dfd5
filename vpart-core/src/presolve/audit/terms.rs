//! A test of midpoint convexity for terms of one sum, at all points or at samples of every scale.
//!
//! Each test lies between two sums at which `require` may hold.

use super::bend::{Evidence, distinct_parts};
use super::domain::{Span, SumRanges, apply_capacities, is_guarded, trim};
use crate::base::error::Error;
use crate::base::integer::farthest;
use crate::base::random::Rng;
use crate::base::wide::Wide;
use crate::model::Model;
use crate::presolve::Presolved;
use crate::problem::Problem;
use crate::problem::cost::Cost;
use alloc::vec::Vec;
use alloc::{format, vec};

/// A term with at most this many points is evaluated at all of them,
const POINTS_PER_TERM: u64 = 1 << 16;
/// for as long as the points of all such terms stay within this.
const POINTS: u64 = 1 << 18;

/// Caps on the terms that are tested and on their samples. More catch narrower dents, and slow
/// every solve that declares a curvature.
const TERMS: usize = 1 << 14;
const SAMPLES_PER_TERM: usize = 256;
const SAMPLES: usize = TERMS;

/// Evenly spaced sums of a wide range, among which some that `require` admits are looked for.
const ANCHORS: u64 = 64;

/// The middle one of three sums, and its distance from the others.
type Place = (i64, u64);

/// `points` sums from `first` on, `step` apart.
#[derive(Clone, Copy)]
struct Sweep {
    first: i64,
    step: u64,
    points: u64,
}

/// Weighs every three neighbours of a sweep of one part and attribute.
type Sweeper<'a> = dyn Fn(usize, usize, Sweep, &mut Evidence<Place>) + 'a;

pub(super) fn check<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    input: &Presolved,
) -> Result<(), Error> {
    let is_guarded = is_guarded(input);
    let is_barred = |k, sum| {
        Pr::SHAPE.has_require && is_guarded && !matches!(model.allows(k, &[sum; D], 0), Ok(true))
    };
    check_each(input, &is_barred, &|k, i, Sweep { first, step, points }, evidence| {
        let (mut sum, mut earlier) = (first, [None::<Pr::Cost>; 2]);
        for _ in 0..points {
            let cost = match const { Pr::SHAPE.is_complete() } {
                true => model.term(k, i, sum).ok(),
                false => model.part_cost(k, &[sum; D], 0).ok(),
            };
            cost.inspect(|cost| evidence.see(cost.widen()));
            if let ([Some(a), Some(b)], Some(c)) = (earlier, cost) {
                let costs: [Wide; 3] = [a.widen(), b.widen(), c.widen()];
                evidence.weigh(costs, step as f64, || (sum.wrapping_sub_unsigned(step), step));
            }
            (sum, earlier) = (sum.wrapping_add_unsigned(step), [earlier[1], cost]);
        }
    })
}

/// The range of each attribute in each of `parts`.
fn ranges(input: &Presolved, parts: &[usize]) -> Vec<Vec<Span>> {
    let mut ranges = vec![Vec::new(); parts.len()];
    for i in 0..input.attributes {
        let of_attribute = SumRanges::new(input, i);
        let pairs = ranges.iter_mut().zip(parts);
        pairs.for_each(|(ranges, &k)| ranges.push(of_attribute.of(&input.sizes.rules[k])));
    }
    ranges.iter_mut().zip(parts).for_each(|(ranges, &k)| apply_capacities(input, k, ranges));
    ranges
}

fn check_each(
    input: &Presolved,
    is_barred: &dyn Fn(usize, i64) -> bool,
    sweep: &Sweeper<'_>,
) -> Result<(), Error> {
    let parts = distinct_parts(input, TERMS / input.attributes);
    let samples = (SAMPLES / (parts.len() * input.attributes)).min(SAMPLES_PER_TERM);
    let (mut rng, mut points_left) = (Rng::default(), POINTS);
    let ranges = ranges(input, &parts);
    for i in 0..input.attributes {
        let unit = input.unit(i, 0);
        for (&k, ranges) in parts.iter().zip(&ranges) {
            let (low, high) = admitted(ranges[i], unit, &|sum| is_barred(k, sum), &mut points_left);
            let span = high.max(low).abs_diff(low);
            if span < 2 {
                continue;
            }
            let mut evidence = Evidence::new(&input.shape, true);
            // Only multiples of the unit can be reached, so they will do if the integers are many.
            let step = if span < POINTS_PER_TERM { 1 } else { unit };
            let (points, mut samples) = ((span / step).saturating_add(1), samples);
            if points <= POINTS_PER_TERM.min(points_left) {
                points_left -= points;
                sweep(k, i, Sweep { first: low, step, points }, &mut evidence);
                // A gentle bend in an `f64` shows above the rounding only between distant points.
                samples = samples.min(points.ilog2() as usize);
            }
            for sample in 0..samples {
                let step = if sample == 0 { span / 2 } else { rng.stride(span / 2) };
                let offset = match sample % 8 {
                    1 => 0,
                    2 => span - 2 * step,
                    _ => rng.up_to(span - 2 * step),
                };
                let first = low.wrapping_add_unsigned(offset);
                sweep(k, i, Sweep { first, step, points: 3 }, &mut evidence);
            }
            let largest = low.unsigned_abs().max(high.unsigned_abs()) as f64;
            evidence.verdict(largest, |(middle, step)| {
                let sums = [
                    middle.wrapping_sub_unsigned(step),
                    middle,
                    middle.wrapping_add_unsigned(step),
                ];
                let attribute = match input.shape.names.get(i) {
                    Some(name) => format!("`{name}`"),
                    None => format!("attribute {i}"),
                };
                (format!("its term for {attribute} in part {k}"), sums.map(|x| format!("x = {x}")))
            })?;
        }
    }
    Ok(())
}

/// Narrows `range` to two sums that are not barred: the outermost if the points are few, and
/// otherwise those that bisection finds.
fn admitted(
    range: Span,
    unit: u64,
    is_barred: &dyn Fn(i64) -> bool,
    points_left: &mut u64,
) -> Span {
    if !is_barred(range.0) && !is_barred(range.1) {
        return range;
    }
    let span = range.1.abs_diff(range.0);
    let step = if span < POINTS_PER_TERM { 1 } else { unit };
    if span / step < POINTS_PER_TERM.min(*points_left / 2) {
        let (low, high) = trim(range, step, span / step, is_barred);
        *points_left -= (span - high.abs_diff(low)) / step;
        return (low, high);
    }
    let spaced = (0..=ANCHORS).map(|j| range.0.wrapping_add_unsigned(span / ANCHORS * j));
    let mut anchors = spaced.filter(|&sum| !is_barred(sum));
    let Some(first) = anchors.next() else { return (range.0, range.0) };
    let holds = |sum| !is_barred(sum);
    (farthest(first, range.0, holds), farthest(anchors.last().unwrap_or(first), range.1, holds))
}
