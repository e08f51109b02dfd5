//! The curvature of a completely separable cost, term by term.

use super::bend::{Evidence, distinct_parts};
use super::random::Random;
use super::reach::Reach;
use crate::base::error::Error;
use crate::base::wide::Wide;
use crate::model::Model;
use crate::presolve::Presolved;
use crate::problem::Problem;
use crate::problem::cost::Cost;
use alloc::format;

/// A term with at most this many points is evaluated at all of them,
const POINTS_PER_TERM: u64 = 1 << 16;
/// for as long as the points of all such terms stay within this.
const POINTS: u64 = 1 << 18;

const TERMS: usize = 1 << 14;
const SAMPLES_PER_TERM: usize = 256;
const SAMPLES: usize = TERMS;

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
    check_each(input, &|k, i, Sweep { first, step, points }, evidence| {
        let (mut sum, mut earlier) = (first, [None::<Pr::Cost>; 2]);
        for _ in 0..points {
            let cost = model.term(k, i, sum).ok();
            cost.inspect(|cost| evidence.see(cost.widen()));
            if let ([Some(a), Some(b)], Some(c)) = (earlier, cost) {
                let costs: [Wide; 3] = [a.widen(), b.widen(), c.widen()];
                evidence.weigh(costs, step as f64, || (sum.wrapping_sub_unsigned(step), step));
            }
            (sum, earlier) = (sum.wrapping_add_unsigned(step), [earlier[1], cost]);
        }
    })
}

fn check_each(input: &Presolved, sweep: &Sweeper<'_>) -> Result<(), Error> {
    let parts = distinct_parts(input, TERMS / input.attributes);
    let samples = (SAMPLES / (parts.len() * input.attributes)).min(SAMPLES_PER_TERM);
    let (mut random, mut points_left) = (Random::default(), POINTS);
    for i in 0..input.attributes {
        let (reach, unit) = (Reach::new(input, i), input.unit(i, 0));
        for &k in &parts {
            let (low, high) = reach.range(&input.sizes.rules[k]);
            let span = high.max(low).abs_diff(low);
            if span < 2 {
                continue;
            }
            let mut evidence = Evidence::new(&input.shape);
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
                let step = if sample == 0 { span / 2 } else { random.stride(span / 2) };
                let offset = match sample % 8 {
                    1 => 0,
                    2 => span - 2 * step,
                    _ => random.up_to(span - 2 * step),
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
