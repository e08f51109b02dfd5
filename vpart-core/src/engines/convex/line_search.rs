//! Bisection and pattern search over the integers.
//!
//! They compare points and never subtract neighbours, so that rounding cannot mislead them far.

pub(super) use crate::base::integer::farthest;
use crate::presolve::audit::domain::Span;

/// Where a convex function is least, given whether it falls from one point to another. With a guess
/// the steps start short. Without one they start long, which rounding noise in the slopes of a
/// large float cannot mislead.
pub(super) fn lowest(
    (low, high): Span,
    guess: Option<i64>,
    falls: impl Fn(i64, i64) -> bool,
) -> i64 {
    let mut at = guess.unwrap_or(low).clamp(low, high);
    let mut step = if guess.is_some() { 1 } else { (high.abs_diff(low) / 2).max(1) };
    while step > 0 {
        let neighbours =
            [at.saturating_add_unsigned(step).min(high), at.saturating_sub_unsigned(step).max(low)];
        match neighbours.into_iter().find(|&next| next != at && falls(at, next)) {
            Some(next) => (at, step) = (next, step.saturating_mul(2)),
            None => step /= 2,
        }
    }
    at
}
