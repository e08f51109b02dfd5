//! Kelley's cutting-plane method in one variable, for the best price in a Lagrangian bound.

use super::tolerance::RELATIVE_TOLERANCE;

/// A bracket's steps grow by this factor, from one up to about 10^24.
const GROWTH: f64 = 16.0;
const MOST_GROWTHS: usize = 20;
/// A function of few pieces takes few cuts, and a smooth one gains a bit or two with each.
const MOST_CUTS: usize = 24;

/// The value of a concave function at a point, a slope there, and a number that goes with them.
#[derive(Clone, Copy)]
pub(crate) struct Tangent {
    pub value: f64,
    pub slope: f64,
    pub extra: f64,
}

/// The best point that it finds from `start`, or the first that reaches `enough`. At a kink,
/// `extra` is mixed from both sides as their slopes cancel.
pub(crate) fn maximize(
    start: f64,
    enough: f64,
    at: &mut dyn FnMut(f64) -> Tangent,
) -> (f64, Tangent) {
    let mut near = (start, at(start));
    let (mut best, mut far, mut step) = (near, near, near.1.slope.signum());
    let is_over = |best: &Tangent| best.value >= enough || !best.value.is_finite();
    for _ in 0..MOST_GROWTHS {
        if far.1.slope * step <= 0.0 || is_over(&best.1) {
            break;
        }
        (near, far) = (far, (start + step, at(start + step)));
        best = if far.1.value > best.1.value { far } else { best };
        step *= GROWTH;
    }
    for _ in 0..MOST_CUTS {
        let ((a, left), (b, right)) = (near, far);
        if left.slope * right.slope >= 0.0 || is_over(&best.1) {
            break;
        }
        let share = left.slope / (left.slope - right.slope);
        best.1.extra = left.extra + share * (right.extra - left.extra);
        let distance =
            (right.value - left.value - right.slope * (b - a)) / (left.slope - right.slope);
        let ceiling = left.value + left.slope * distance;
        let point = (a + distance).max(a.min(b)).min(a.max(b));
        if ceiling - best.1.value <= RELATIVE_TOLERANCE * ceiling.abs() || point == a || point == b
        {
            break;
        }
        let cut = (point, at(point));
        best = if cut.1.value > best.1.value { cut } else { best };
        *(if cut.1.slope * left.slope > 0.0 { &mut near } else { &mut far }) = cut;
    }
    best
}
