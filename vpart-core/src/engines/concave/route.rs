//! Which path solves an input, and about how much work it takes.

use super::runs::{self, Axis, Walk};
use super::shapes::{binding_sizes, sizes_matter};
use super::{cells, search, subset};
use crate::presolve::Presolved;
use crate::search::Estimate;

#[derive(Clone, Copy)]
pub(super) enum Route {
    /// There is one partition.
    Only,
    Runs(Axis, Walk),
    TwoParts,
    Search,
}

pub(super) fn choose(input: &Presolved) -> (Route, Estimate) {
    let (route, path) = if input.parts() == 1 || input.agents == 0 {
        (Route::Only, Estimate { steps: 0.0, bytes: 0.0 })
    } else if let Some(axis) = Axis::of(input) {
        let (walk, estimate) = runs::estimate(input, axis);
        (Route::Runs(axis, walk), estimate)
    } else if input.parts() == 2 {
        (Route::TwoParts, subset_estimate(input, 0))
    } else {
        (Route::Search, search::estimate(input))
    };
    let items = (input.counts.len() + input.parts()) as f64;
    let estimate =
        Estimate { steps: path.steps + 2e3 + 100.0 * items, bytes: path.bytes + 128.0 * items };
    (route, estimate)
}

/// The dimension of the space in which hyperplanes through the origin separate the kinds.
pub(super) fn dimension(input: &Presolved) -> usize {
    input.attributes + usize::from(sizes_matter(input))
}

/// For the best subset of all kinds by the quicker way, with `extra` more coordinates.
pub(super) fn subset_estimate(input: &Presolved, extra: usize) -> Estimate {
    let sweep = sweep_estimate(input, extra);
    Estimate { steps: cells_estimate(input, sweep.steps).unwrap_or(sweep.steps), ..sweep }
}

/// The work of the cells on all kinds, if they are to be tried before a `sweep`.
pub(super) fn cells_estimate(input: &Presolved, sweep: f64) -> Option<f64> {
    let spans = input.sizes.rules.iter().map(|rule| rule.most - rule.least + 1);
    let sizes = if sizes_matter(input) { spans.max().unwrap_or(1) } else { 1 };
    cells::estimate(input.counts.len(), input.attributes, sizes, sweep)
}

/// For one sweep of all kinds, with `extra` more coordinates.
pub(super) fn sweep_estimate(input: &Presolved, extra: usize) -> Estimate {
    let divisible = match binding_sizes(input).is_empty() {
        true => 0,
        false => input.counts.iter().filter(|&&count| count > 1).count(),
    };
    subset::estimate(input.counts.len(), divisible, dimension(input) + extra)
}

/// The ways to choose `k` of `n`.
pub(super) fn binomial(n: f64, k: f64) -> f64 {
    if k < 0.0 || k > n {
        return 0.0;
    }
    // More factors than this overflow to infinity anyway.
    let factors = k.min(n - k).min(1100.0) as u32;
    (0..factors).map(f64::from).fold(1.0, |ways, i| ways * (n - i) / (i + 1.0))
}
