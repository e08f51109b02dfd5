//! What a lower bound on the loss, found in floats, says about the cost.

use super::load::{is_integer, loss};
use crate::cost::{Cost, Wide};
use crate::heap::Run;
use crate::problem::Shape;

/// With a real cost, a bound this close to the best partition, relative to its cost, proves it.
const TOLERANCE: f64 = 1e-10;

pub(super) fn report<C: Cost>(shape: &Shape, floor: f64, run: &mut Run<'_, C>) {
    if floor.is_finite() {
        let cost = Wide::Real(if shape.maximize { -floor } else { floor });
        run.tighten(C::narrow(cost, !shape.maximize));
    }
}

/// Whether it leaves no room for a better partition than the best.
pub(super) fn closes<C: Cost>(shape: &Shape, floor: f64, run: &Run<'_, C>) -> bool {
    run.best.cost().is_some_and(|cost| {
        let best = loss(shape, cost);
        let room = match is_integer(cost) {
            true => 0.999 - 2.0 * f64::EPSILON * best.abs(),
            false => TOLERANCE * best.abs(),
        };
        best == f64::NEG_INFINITY || (best.is_finite() && best - floor <= room)
    })
}
