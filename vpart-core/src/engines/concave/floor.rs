//! What a lower bound on the loss, found in floats, says about the cost.

use super::load::{is_integer, loss};
use crate::base::wide::Wide;
use crate::problem::Shape;
use crate::problem::cost::Cost;
use crate::search::Run;

/// With a real cost, a bound this close to the best partition, relative to its cost, proves it.
const TOLERANCE: f64 = 1e-10;

pub(super) fn report<C: Cost>(shape: &Shape, floor: f64, run: &mut Run<'_>) {
    if floor.is_finite() {
        let cost = Wide::Real(if shape.maximize { -floor } else { floor });
        run.tighten(C::narrow(cost, !shape.maximize).widen());
    }
}

/// Whether it leaves no room for a better partition than the best.
pub(super) fn closes<C: Cost>(shape: &Shape, floor: f64, run: &Run<'_>) -> bool {
    run.best.cost_as::<C>().is_some_and(|cost| {
        let best = loss(shape, cost);
        let room = match is_integer(cost) {
            true => 0.999 - 2.0 * f64::EPSILON * best.abs(),
            false => TOLERANCE * best.abs(),
        };
        best == f64::NEG_INFINITY || (best.is_finite() && best - floor <= room)
    })
}
