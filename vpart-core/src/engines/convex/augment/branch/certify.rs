//! The Lagrangian bound of any prices, safe against rounding.
//!
//! With a price on each row, every kind goes where it is cheapest and every sum is chosen freely.
//! No partition in the domain scores less than those minima together.

use super::super::super::score::Score;
use super::super::super::terms::{Curves, farthest, lowest};
use super::domain::{Domain, fill_cheapest};
use crate::presolve::Presolved;
use alloc::vec;

/// Writes the price of one agent of `kind` in each part, and returns the largest sum of magnitudes
/// that went into one.
fn price_kind(input: &Presolved, kind: usize, prices: &[f64], of_kind: &mut [f64]) -> f64 {
    let mut largest = 0.0_f64;
    for (price, of_part) in of_kind.iter_mut().zip(prices.chunks_exact(input.attributes + 1)) {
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

/// The error of a price, relative to its magnitude, with room to spare.
fn rounding(input: &Presolved) -> f64 {
    2.0 * (input.attributes + 8) as f64 * f64::EPSILON
}

/// The bound, or without `curves` a value that is positive only if the domain is infeasible.
/// `guesses` are where the search for each row's minimum starts.
pub(super) fn bound<S: Score>(
    input: &Presolved,
    domain: &Domain,
    prices: &[f64],
    curves: Option<&dyn Curves<S>>,
    guesses: &[f64],
) -> f64 {
    // Compensated summation, so that the error does not grow with the number of terms.
    let (mut sum, mut lost, mut magnitude) = (0.0_f64, 0.0, 0.0);
    let mut add = |term: f64| {
        let next = sum + term;
        lost += if sum.abs() >= term.abs() { (sum - next) + term } else { (term - next) + sum };
        sum = next;
    };
    let (mut of_kind, mut held) = (vec![0.0; domain.parts], vec![0; domain.parts]);
    for (kind, &count) in input.counts.iter().enumerate() {
        magnitude += count as f64 * price_kind(input, kind, prices, &mut of_kind);
        fill_cheapest(count, domain.of_kind(kind), &of_kind, &mut held);
        held.iter()
            .zip(&of_kind)
            .filter(|(held, _)| **held > 0)
            .for_each(|(&held, price)| add(held as f64 * price));
    }
    for (row, &price) in prices.iter().enumerate() {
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
        add(score);
        add(-price * at as f64);
        // A slope that rounding made equal to the price can hide a fall along the whole span.
        magnitude += score.abs() + price.abs() * (span.0 as f64).abs().max((span.1 as f64).abs());
    }
    let bound = sum + lost - magnitude * rounding(input);
    if bound.is_finite() { bound } else { f64::NEG_INFINITY }
}

/// Narrows each count to the values at which the bound rises by no more than `slack`.
pub(super) fn narrow_counts(input: &Presolved, domain: &mut Domain, prices: &[f64], slack: f64) {
    let (mut of_kind, mut held) = (vec![0.0; domain.parts], vec![0; domain.parts]);
    for (kind, &count) in input.counts.iter().enumerate() {
        let error = price_kind(input, kind, prices, &mut of_kind) * rounding(input);
        let marginal = of_kind[fill_cheapest(count, domain.of_kind(kind), &of_kind, &mut held)];
        let is_full = held.iter().zip(domain.of_kind(kind)).all(|(held, span)| *held == span.1);
        for (k, price) in of_kind.iter().enumerate().filter(|_| !is_full) {
            let (rise, (low, high)) = ((price - marginal).abs() - error, domain.of_kind(kind)[k]);
            let reach = slack / rise * (1.0 + 1e-9);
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
    prices: &[f64],
    curves: &dyn Curves<S>,
    slack: f64,
) {
    for (row, &price) in prices.iter().enumerate() {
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
            rise - pay <= slack + 1e-9 * (rise.abs() + pay.abs())
        };
        let narrowed = (farthest(best, span.0, is_within), farthest(best, span.1, is_within));
        if narrowed != span {
            domain.narrow(variable, narrowed);
        }
    }
}
