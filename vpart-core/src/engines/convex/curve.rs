//! The convex extension of one term beyond the interval on which it can be trusted.
//!
//! Far from the optimum a term may overflow, and where `require` fails it need not be convex. From
//! the last good sum it is continued by its last slope, which by convexity never overestimates an
//! admissible sum. Where it is infinite, the range ends instead.

use super::line_search::{farthest, lowest};
use super::score::Score;
use crate::base::tolerance::OPTIMALITY_GAP;
use crate::presolve::audit::domain::{Span, trim};

/// So many sums at each end of a range are tried against `require`. More find the ends of a
/// `require` with holes more often, and slow the set-up.
const TRIMMED: u64 = 32;

/// Below this, a sum converts to `f64` exactly even after it was multiplied by some thousands.
const SAFELY_EXACT: u64 = 1 << 40;

#[derive(Clone, Copy)]
pub(super) struct Curve<S> {
    pub range: Span,
    pub trusted: Span,
    /// The score and the outward slope at each end of `trusted`.
    edges: [(S, S); 2],
}

/// One term, before anything is known of it.
pub(super) struct RawTerm<'a, S> {
    /// `None` where the closure faults.
    pub score: &'a dyn Fn(i64) -> Option<S>,
    /// Whether `require` is known to fail.
    pub is_barred: &'a dyn Fn(i64) -> bool,
}

impl<S: Score> Curve<S> {
    pub fn unknown(range: Span) -> Self {
        Self { range, trusted: range, edges: [(S::ZERO, S::ZERO); 2] }
    }

    /// `None` if the term is of no use at the few sums that are tried first, if it could pass
    /// `1 / terms` of what a score holds, or if rounding has made stairs of it.
    pub fn new(term: &RawTerm<'_, S>, range: Span, average: i64, terms: usize) -> Option<Self> {
        let (most, most_trusted) = (S::MOST / terms as f64, S::MOST_TRUSTED / terms as f64);
        let range = trim(range, 1, TRIMMED, term.is_barred);
        let finite = |sum| (term.score)(sum).filter(|score| score.real().abs() < most_trusted);
        let is_good = |sum| !(term.is_barred)(sum) && finite(sum).is_some();
        let anchors =
            [average.clamp(range.0, range.1), range.0.midpoint(range.1), range.0, range.1];
        let anchor = anchors.into_iter().find(|&sum| is_good(sum))?;
        let [low, high] = [range.0, range.1].map(|end| farthest(anchor, end, is_good));
        let (mut ends, mut edges) = ([range.0, range.1], [(S::ZERO, S::ZERO); 2]);
        for (side, (edge, outwards)) in [(low, -1), (high, 1)].into_iter().enumerate() {
            if edge == ends[side] {
                continue;
            } else if (term.score)(edge + outwards).is_some_and(|s| s.real() == f64::INFINITY) {
                ends[side] = edge;
                continue;
            }
            let score = finite(edge).filter(|_| low < high)?;
            let slope = score - finite(edge - outwards)?;
            if slope.real().abs() * ends[side].abs_diff(edge) as f64 > most {
                return None;
            }
            edges[side] = (score, slope);
        }
        if !S::EXACT && low.unsigned_abs().max(high.unsigned_abs()) > SAFELY_EXACT {
            let score = |sum| finite(sum).map_or(f64::NAN, S::real);
            let least = lowest((low, high), None, |from, to| score(to) < score(from));
            if [anchor, least].into_iter().any(|sum| has_stair(&score, sum, (low, high))) {
                return None;
            }
        }
        Some(Self { range: (ends[0], ends[1]), trusted: (low, high), edges })
    }

    /// The score of `sum`, unless that is the term itself.
    #[inline]
    pub fn extension(&self, sum: i64) -> Option<S> {
        let (low, high) = self.trusted;
        let (edge, (score, slope)) = match sum {
            _ if sum < low => (low, self.edges[0]),
            _ if sum > high => (high, self.edges[1]),
            _ => return None,
        };
        Some(score + slope.times(sum.abs_diff(edge).into()))
    }
}

/// Whether `as f64` makes a step near `sum` that a proof could not forgive.
fn has_stair(score: &dyn Fn(i64) -> f64, sum: i64, (low, high): Span) -> bool {
    let rounded = sum as f64;
    let half_stair = ((rounded.abs().next_up() - rounded.abs()) / 2.0) as i64;
    let middles = [-half_stair, half_stair].into_iter().flat_map(|side| {
        (-2..=2).map(move |offset| (rounded as i64).saturating_add(side + offset))
    });
    sum.unsigned_abs() > SAFELY_EXACT
        && middles.filter(|&middle| low < middle && middle < high).any(|middle| {
            let [a, b, c] = [-1, 0, 1].map(|offset| score(middle + offset));
            let bulge = (b - a) - (c - b);
            bulge > (c - a).abs() / 4.0 && bulge > OPTIMALITY_GAP * b.abs()
        })
}
