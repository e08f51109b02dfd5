//! The terms of a convex cost, as total functions on the sums that each part can have.
//!
//! Far from the optimum a term often overflows. Beyond the last sum at which it does not, it is
//! continued by its last slope, which by convexity never overestimates it. Where it is infinite,
//! the range ends instead.

use super::score::Score;
use crate::base::error::{Error, Limit};
use crate::base::meter::Meter;
use crate::base::wide::Wide;
use crate::presolve::Presolved;
use alloc::vec::Vec;
use core::cell::RefCell;

pub(super) type Term<'a> = dyn Fn(usize, usize, i64) -> Result<Wide, Error> + 'a;

/// One call of a term, with what surrounds it.
pub(super) const STEPS_PER_TERM: u64 = 10;

/// Inclusive.
pub(super) type Span = (i64, i64);

#[derive(Clone, Copy)]
struct Curve<S> {
    range: Span,
    trusted: Span,
    /// The score and the outward slope at each end of `trusted`.
    edges: [(S, S); 2],
}

pub(super) struct Terms<'a, S> {
    term: &'a Term<'a>,
    maximize: bool,
    attributes: usize,
    curves: Vec<Curve<S>>,
    /// A fault inside a trusted span. It voids whatever was concluded since.
    fault: RefCell<Option<Error>>,
}

/// A convex function for each part and attribute.
pub(super) trait Curves<S> {
    fn range(&self, k: usize, i: usize) -> Span;
    fn score(&self, k: usize, i: usize, sum: i64) -> S;
}

/// What a term gave.
enum Probe<S> {
    Finite(S),
    Infinite,
    Unusable,
}

impl<'a, S: Score> Terms<'a, S> {
    /// `None` if some term is not finite at any of the few sums that are tried first, or if sums of
    /// terms could overflow.
    pub fn new(
        input: &Presolved,
        term: &'a Term<'a>,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Self>, Limit> {
        let (p, d) = (input.parts(), input.attributes);
        let (maximize, fault) = (input.shape.maximize, RefCell::new(None));
        let mut terms =
            Self { term, maximize, attributes: d, curves: Vec::with_capacity(p * d), fault };
        let reaches: Vec<_> = (0..d).map(|i| (input.reach(i), input.total(i) / p as i64)).collect();
        // Sums and differences of all terms have to fit.
        let most = if S::EXACT { 1e37 } else { 1e290 } / (p * d) as f64;
        for (k, rule) in input.sizes.rules.iter().enumerate() {
            meter.spend(4 * STEPS_PER_TERM * d as u64)?;
            for (i, (reach, average)) in reaches.iter().enumerate() {
                let curve = match rule.twin {
                    Some(twin) => Some(terms.curves[twin * d + i]),
                    None => {
                        terms.curve(k, i, reach.of_sizes(rule.least, rule.most), *average, most)
                    }
                };
                let Some(curve) = curve else { return Ok(None) };
                terms.curves.push(curve);
            }
        }
        Ok(Some(terms))
    }

    fn probe(&self, k: usize, i: usize, sum: i64, most: f64) -> Probe<S> {
        match (self.term)(k, i, sum).map(|cost| S::of_cost(cost, self.maximize)) {
            Ok(score) if score.real().abs() < most => Probe::Finite(score),
            Ok(score) if score.real() == f64::INFINITY => Probe::Infinite,
            _ => Probe::Unusable,
        }
    }

    fn curve(&self, k: usize, i: usize, range: Span, average: i64, most: f64) -> Option<Curve<S>> {
        let finite = |sum| match self.probe(k, i, sum, most) {
            Probe::Finite(score) => Some(score),
            _ => None,
        };
        let anchors =
            [average.clamp(range.0, range.1), range.0.midpoint(range.1), range.0, range.1];
        let anchor = anchors.into_iter().find(|&sum| finite(sum).is_some())?;
        let [low, high] =
            [range.0, range.1].map(|end| farthest(anchor, end, |sum| finite(sum).is_some()));
        let (mut ends, mut edges) = ([range.0, range.1], [(S::ZERO, S::ZERO); 2]);
        for (side, (edge, outwards)) in [(low, -1), (high, 1)].into_iter().enumerate() {
            if edge == ends[side] {
                continue;
            } else if let Probe::Infinite = self.probe(k, i, edge + outwards, most) {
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
        Some(Curve { range: (ends[0], ends[1]), trusted: (low, high), edges })
    }

    /// Whether a score is the term itself, and not its continuation.
    pub fn is_exact(&self, k: usize, i: usize, sum: i64) -> bool {
        let (low, high) = self.curves[k * self.attributes + i].trusted;
        (low..=high).contains(&sum)
    }

    /// Fails if a term has faulted since the terms were set up.
    pub fn soundness(&self) -> Result<(), Error> {
        self.fault.borrow().clone().map_or(Ok(()), Err)
    }

    /// The sums at which no term is above `limit`, unless some term is above it everywhere.
    pub fn windows(&self, limit: S) -> Option<Windows> {
        let window = |index: usize| {
            let (k, i) = (index / self.attributes, index % self.attributes);
            let (range, score) = (self.range(k, i), |sum| self.score(k, i, sum));
            let lowest = Some(lowest(range, None, |from, to| score(to) < score(from)))
                .filter(|&sum| score(sum) <= limit)?;
            let [low, high] =
                [range.0, range.1].map(|end| farthest(lowest, end, |sum| score(sum) <= limit));
            Some((range, (low, high)))
        };
        let spans = (0..self.curves.len()).map(window).collect::<Option<_>>()?;
        Some(Windows { attributes: self.attributes, spans })
    }
}

impl<S: Score> Curves<S> for Terms<'_, S> {
    fn range(&self, k: usize, i: usize) -> Span {
        self.curves[k * self.attributes + i].range
    }

    fn score(&self, k: usize, i: usize, sum: i64) -> S {
        let Curve { trusted: (low, high), edges, .. } = &self.curves[k * self.attributes + i];
        if sum < *low || sum > *high {
            let (edge, (score, slope)) =
                if sum < *low { (low, edges[0]) } else { (high, edges[1]) };
            return score + slope.times(sum.abs_diff(*edge).into());
        }
        match (self.term)(k, i, sum) {
            Ok(cost) => S::of_cost(cost, self.maximize),
            Err(fault) => {
                self.fault.borrow_mut().get_or_insert(fault);
                S::ZERO
            }
        }
    }
}

/// The distance of each sum from a window. The total is zero just when the worst term is within a
/// limit, which turns `combine: max` into a sequence of sums.
pub(super) struct Windows {
    attributes: usize,
    /// The range and the window.
    spans: Vec<(Span, Span)>,
}

impl<S: Score> Curves<S> for Windows {
    fn range(&self, k: usize, i: usize) -> Span {
        self.spans[k * self.attributes + i].0
    }

    fn score(&self, k: usize, i: usize, sum: i64) -> S {
        let (low, high) = self.spans[k * self.attributes + i].1;
        S::whole(sum.abs_diff(sum.clamp(low, high)).into())
    }
}

/// The last point on the way from `inside` to `end` at which `holds`, which is true on an interval.
pub(super) fn farthest(mut inside: i64, end: i64, holds: impl Fn(i64) -> bool) -> i64 {
    if holds(end) {
        return end;
    }
    let mut outside = end;
    while inside.abs_diff(outside) > 1 {
        let middle = inside.midpoint(outside);
        *(if holds(middle) { &mut inside } else { &mut outside }) = middle;
    }
    inside
}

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
