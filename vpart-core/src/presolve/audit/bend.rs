//! The midpoint inequality: the costs at three equally spaced points, against the declared curvature.
//!
//! A breach refutes the curvature only if rounding cannot explain it.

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

/// One part of each class of identical ones, or evenly spaced ones of those if they are more than `most`.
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

/// A closure that cancels hidden constants, as `1 - (1 - q)^x` does, rounds by far more than its
/// values show. Bulges up to this share of the change for one unit of a sum are taken for that, if
/// they go both ways. More spares more such closures, and lets more roughness pass.
const FAINT: f64 = 1e-3;

/// The largest bulge the right way must be this share of a faint breach.
const BOTH_WAYS: f64 = 0.125;

struct Breach<Place> {
    size: f64,
    witness: Option<([Wide; 3], Place)>,
}

/// Keeps the worst breaches of the curvature, each with its `Place`.
pub(super) struct Evidence<Place> {
    is_convex: bool,
    rounding: Rounding,
    /// The worst that is not faint, and the worst that is.
    breaches: [Breach<Place>; 2],
    /// The largest bulge the right way.
    support: f64,
    /// A line through several sums may be level by chance, so there the geometric mean of the slopes
    /// counts too. This is the sum of their exponents, and their number.
    slopes: Option<(i32, i32)>,
}

impl<Place> Evidence<Place> {
    pub fn new(shape: &Shape, is_one_sum: bool) -> Self {
        Self {
            is_convex: shape.curvature == Curvature::Convex,
            rounding: Rounding::NONE,
            breaches: [(); 2].map(|()| Breach { size: 0.0, witness: None }),
            support: 0.0,
            slopes: (!is_one_sum).then_some((0, 0)),
        }
    }

    /// The change of the cost for one unit of a sum, around a line whose own is `slope`.
    #[inline]
    fn usual_slope(&mut self, slope: f64) -> f64 {
        let Some((exponents, count)) = &mut self.slopes else { return slope };
        if slope.is_normal() {
            (*exponents, *count) = (*exponents + libm::ilogb(slope), *count + 1);
        }
        exponents.checked_div(*count).map_or(slope, |mean| slope.max(libm::scalbn(1.0, mean)))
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
        let (bulge, faint) = match costs {
            [Wide::Integer(a), Wide::Integer(b), Wide::Integer(c)] => {
                let (Some(rise), Some(next_rise)) = (b.checked_sub(a), c.checked_sub(b)) else {
                    return;
                };
                if rise == next_rise || (rise < next_rise) == self.is_convex {
                    return;
                }
                (rise.saturating_sub(next_rise) as f64, 0.0)
            }
            [Wide::Real(a), Wide::Real(b), Wide::Real(c)] => {
                self.rounding.see_slope(b - a, step);
                // An infinite end marks the edge of the closure's domain, or an overflow.
                if !a.is_finite() || !c.is_finite() {
                    return;
                }
                ((b - a) - (c - b), FAINT * self.usual_slope((c - a).abs() / (2.0 * step)))
            }
            _ => return,
        };
        let breach = if self.is_convex { bulge } else { -bulge };
        self.support = self.support.max(-breach);
        let worst = &mut self.breaches[usize::from(breach <= faint)];
        if breach > worst.size {
            *worst = Breach { size: breach, witness: Some((costs, place())) };
        }
    }

    /// `reach` is the largest sum at any point. `describe` words what was evaluated, and where.
    pub fn verdict(
        self,
        reach: f64,
        describe: impl FnOnce(Place) -> (String, [String; 3]),
    ) -> Result<(), Error> {
        let [plain, faint] = self.breaches;
        let one_sided = Some(faint).filter(|faint| self.support < BOTH_WAYS * faint.size);
        let refutes = |Breach { size, witness }: Breach<Place>| {
            witness.filter(|(costs, _)| match costs[1] {
                Wide::Real(middle) => size > self.rounding.allowance(middle, reach),
                Wide::Integer(_) => true,
            })
        };
        match [plain].into_iter().chain(one_sided).find_map(refutes) {
            Some((costs, place)) => Err(refutation(self.is_convex, describe(place), costs)),
            None => Ok(()),
        }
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
