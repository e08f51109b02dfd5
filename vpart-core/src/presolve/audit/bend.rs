//! Judges the costs at three equally spaced points against the declared curvature.

use super::rounding::Rounding;
use crate::base::error::{Error, Why};
use crate::base::wide::Wide;
use crate::presolve::Presolved;
use crate::problem::{Curvature, Shape};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

/// Whether there is a curvature that rests on the user's word.
pub(super) const fn is_claimed(shape: &Shape) -> bool {
    !shape.curvature_is_derived && matches!(shape.curvature, Curvature::Convex | Curvature::Concave)
}

/// One part of each set of twins, or evenly spaced ones of those if they are more than `most`.
pub(super) fn distinct_parts(input: &Presolved, most: usize) -> Vec<usize> {
    let (rules, mut parts) = (&input.sizes.rules, Vec::new());
    if !input.shape.symmetric {
        return (0..rules.len()).step_by(rules.len().div_ceil(most)).collect();
    }
    for (k, rule) in rules.iter().enumerate() {
        if rule.twin.is_none() {
            parts.push(k);
        }
        if rule.only_twins_follow {
            break;
        }
    }
    parts.iter().copied().step_by(parts.len().div_ceil(most)).collect()
}

/// Keeps the worst breach of the curvature, with its `Place`.
pub(super) struct Evidence<Place> {
    is_convex: bool,
    rounding: Rounding,
    breach: f64,
    worst: Option<([Wide; 3], Place)>,
}

impl<Place> Evidence<Place> {
    pub fn new(shape: &Shape) -> Self {
        let is_convex = shape.curvature == Curvature::Convex;
        Self { is_convex, rounding: Rounding::NONE, breach: 0.0, worst: None }
    }

    /// Takes note of a cost before it is weighed.
    #[inline(always)]
    pub fn see(&mut self, cost: Wide) {
        if let Wide::Real(cost) = cost {
            self.rounding.see(cost);
        }
    }

    /// `step` is the distance from each point to the next.
    #[inline(always)]
    pub fn weigh(&mut self, costs: [Wide; 3], step: f64, place: impl FnOnce() -> Place) {
        let bulge = match costs {
            [Wide::Integer(a), Wide::Integer(b), Wide::Integer(c)] => {
                let (Some(rise), Some(next_rise)) = (b.checked_sub(a), c.checked_sub(b)) else {
                    return;
                };
                if rise == next_rise || (rise < next_rise) == self.is_convex {
                    return;
                }
                rise.saturating_sub(next_rise) as f64
            }
            [Wide::Real(a), Wide::Real(b), Wide::Real(c)] => {
                self.rounding.see_slope(b - a, step);
                // An infinite end marks the edge of the closure's domain, or an overflow.
                if !a.is_finite() || !c.is_finite() {
                    return;
                }
                (b - a) - (c - b)
            }
            _ => return,
        };
        let breach = if self.is_convex { bulge } else { -bulge };
        if breach > self.breach {
            (self.breach, self.worst) = (breach, Some((costs, place())));
        }
    }

    /// `reach` is the largest sum at any point. `describe` words what was evaluated, and where.
    pub fn verdict(
        self,
        reach: f64,
        describe: impl FnOnce(Place) -> (String, [String; 3]),
    ) -> Result<(), Error> {
        let Some((costs, place)) = self.worst else { return Ok(()) };
        if let Wide::Real(middle) = costs[1]
            && self.breach <= self.rounding.allowance(middle, reach)
        {
            return Ok(());
        }
        Err(refutation(self.is_convex, describe(place), costs))
    }
}

#[cold]
fn refutation(is_convex: bool, place: (String, [String; 3]), costs: [Wide; 3]) -> Error {
    let (claim, side) = if is_convex { ("convex", "above") } else { ("concave", "below") };
    let (subject, [first, middle, last]) = place;
    let [a, b, c] = costs.map(|cost| match cost {
        Wide::Integer(cost) => format!("{cost}"),
        Wide::Real(cost) => format!("{cost:?}"),
    });
    Why::Curvature(format!(
        "the cost is declared {claim} and is not: {subject} is {a} at {first} and {c} at {last}, \
         but halfway, at {middle}, it is {b}, which is {side} their mean; correct the closure, or \
         drop `curvature: {claim}`"
    ))
    .into()
}
