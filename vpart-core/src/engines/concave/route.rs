//! Which path solves an input, and about how much work it takes.

use super::runs::{self, Axis, Walk};
use super::shapes::{Shapes, sizes_matter};
use super::{search, subset};
use crate::presolve::Presolved;
use crate::search::Estimate;
use crate::search::engine::Forecast;

/// A proof that is likely to take less than this is tried before the other engines get a turn.
const QUICK_STEPS: f64 = 3e8;
/// One that is likely to take more than this gets only a small share of the time.
const SLOW_STEPS: f64 = 1e12;
const LONG_SHOT: f64 = 1.0 / 16.0;

#[derive(Clone, Copy)]
pub(super) enum Route {
    /// There is one partition.
    Only,
    Runs(Axis, Walk),
    TwoParts,
    Search,
}

pub(super) fn choose(input: &Presolved) -> (Route, Forecast) {
    let (route, (path, is_reliable)) = if input.parts() == 1 || input.agents == 0 {
        (Route::Only, (Estimate { steps: 0.0, bytes: 0.0 }, true))
    } else if let Some(axis) = Axis::of(input) {
        let (walk, estimate) = runs::estimate(input, axis);
        (Route::Runs(axis, walk), (estimate, true))
    } else if input.parts() == 2 {
        (Route::TwoParts, (subset::estimate(input, false), true))
    } else {
        (Route::Search, search::estimate(input))
    };
    let kinds = input.counts.len() as f64;
    let steps = path.steps + 2e3 + 100.0 * (kinds + input.parts() as f64);
    let estimate = Estimate { steps, bytes: path.bytes + 128.0 * kinds + Shapes::bytes(input) };
    let promise = if steps < SLOW_STEPS { 1.0 } else { LONG_SHOT };
    (route, Forecast { estimate, is_reliable, promise, opens: steps < QUICK_STEPS })
}

/// The dimension of the space in which hyperplanes through the origin separate the kinds.
pub(super) fn dimension(input: &Presolved) -> usize {
    input.attributes + usize::from(sizes_matter(input))
}
