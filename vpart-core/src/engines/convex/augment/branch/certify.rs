//! The Lagrangian bound of any duals, safe against rounding.
//!
//! With a dual on each row, every kind goes where it is cheapest and every sum is chosen freely.
//! No partition in the domain scores less than those minima together.

use super::super::super::line_search::{farthest, lowest};
use super::super::super::score::Score;
use super::super::super::terms::Curves;
use super::domain::{Domain, fill_cheapest};
use crate::base::tolerance::{SafeSum, rounding_error};
use crate::presolve::Presolved;
use alloc::vec;

/// Writes the price of one agent of `kind` in each part, and returns the largest sum of magnitudes
/// that went into one.
fn price_kind(input: &Presolved, kind: usize, duals: &[f64], of_kind: &mut [f64]) -> f64 {
    let mut largest = 0.0_f64;
    for (price, of_part) in of_kind.iter_mut().zip(duals.chunks_exact(input.attributes + 1)) {
        let mut magnitude = of_part[input.attributes].abs();
        *price = of_part[input.attributes];
        for (&value, unit_price) in input.row(kind).iter().zip(of_part) {
            *price += value as f64 * unit_price;
            magnitude += (value as f64 * unit_price).abs();
        }
        largest = largest.max(magnitude);
    }
    largest
}

/// How many roundings go into the price of an agent, with room to spare.
fn operations(input: &Presolved) -> usize {
    2 * (input.attributes + 4)
}

/// The share by which a narrowed range is widened again, for the rounding of its own computation.
const NARROWING_MARGIN: f64 = 1e-9;

/// The bound, or without `curves` a value that is positive only if the domain is infeasible.
/// `guesses` are where the search for each row's minimum starts.
pub(super) fn bound<S: Score>(
    input: &Presolved,
    domain: &Domain,
    duals: &[f64],
    curves: Option<&dyn Curves<S>>,
    guesses: &[f64],
) -> f64 {
    let mut bound = SafeSum::default();
    let (mut of_kind, mut held) = (vec![0.0; domain.parts], vec![0; domain.parts]);
    for (kind, &count) in input.counts.iter().enumerate() {
        bound.doubt(count as f64 * price_kind(input, kind, duals, &mut of_kind));
        fill_cheapest(count, domain.of_kind(kind), &of_kind, &mut held);
        held.iter()
            .zip(&of_kind)
            .filter(|(held, _)| **held > 0)
            .for_each(|(&held, price)| bound.add(held as f64 * price));
    }
    for (row, &price) in duals.iter().enumerate() {
        let (k, i, span) =
            (row / domain.width, row % domain.width, domain.spans[domain.first_row + row]);
        let (at, score) = match curves.filter(|_| i < input.attributes) {
            Some(curves) => {
                let rise = |from, to| (curves.score(k, i, to) - curves.score(k, i, from)).real();
                let falls = |from: i64, to: i64| {
                    rise(from, to) < price * (i128::from(to) - i128::from(from)).real()
                };
                let at =
                    lowest(span, S::EXACT.then(|| guesses[domain.first_row + row] as i64), falls);
                (at, curves.score(k, i, at).real())
            }
            None => (if price > 0.0 { span.1 } else { span.0 }, 0.0),
        };
        bound.add(score);
        bound.add(-price * at as f64);
        // A slope that rounding made equal to the price can hide a fall along the whole span.
        bound.doubt(price * (span.0 as f64).abs().max((span.1 as f64).abs()));
    }
    bound.lower_bound(operations(input))
}

/// Narrows each count to the values at which the bound rises by no more than `slack`.
pub(super) fn narrow_counts(input: &Presolved, domain: &mut Domain, duals: &[f64], slack: f64) {
    let (mut of_kind, mut held) = (vec![0.0; domain.parts], vec![0; domain.parts]);
    for (kind, &count) in input.counts.iter().enumerate() {
        let error = rounding_error(operations(input), price_kind(input, kind, duals, &mut of_kind));
        let marginal = of_kind[fill_cheapest(count, domain.of_kind(kind), &of_kind, &mut held)];
        let is_full = held.iter().zip(domain.of_kind(kind)).all(|(held, span)| *held == span.1);
        for (k, price) in of_kind.iter().enumerate().filter(|_| !is_full) {
            let (rise, (low, high)) = ((price - marginal).abs() - error, domain.of_kind(kind)[k]);
            let reach = slack / rise * (1.0 + NARROWING_MARGIN);
            if rise > 0.0 && reach < (high - low) as f64 {
                let span = if *price > marginal {
                    (low, low + reach as i64)
                } else {
                    (high - reach as i64, high)
                };
                domain.narrow(kind * domain.parts + k, span);
            }
        }
    }
}

/// The same for the sums and the sizes, where scores are exact.
pub(super) fn narrow_rows<S: Score>(
    domain: &mut Domain,
    duals: &[f64],
    curves: &dyn Curves<S>,
    slack: f64,
) {
    for (row, &price) in duals.iter().enumerate() {
        let (k, i, variable) = (row / domain.width, row % domain.width, domain.first_row + row);
        let score = |at: i64| if i + 1 < domain.width { curves.score(k, i, at) } else { S::ZERO };
        let change = |from: i64, to: i64| {
            ((score(to) - score(from)).real(), price * (i128::from(to) - i128::from(from)).real())
        };
        let span = domain.spans[variable];
        let best =
            lowest(span, None, |from, to| matches!(change(from, to), (rise, pay) if rise < pay));
        let is_within = |at: i64| {
            let (rise, pay) = change(best, at);
            rise - pay <= slack + NARROWING_MARGIN * (rise.abs() + pay.abs())
        };
        let narrowed = (farthest(best, span.0, is_within), farthest(best, span.1, is_within));
        if narrowed != span {
            domain.narrow(variable, narrowed);
        }
    }
}
