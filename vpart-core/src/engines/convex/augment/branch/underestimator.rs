//! A piecewise-linear underestimator of a convex term: the lines through a few pairs of neighbouring
//! sums, refined by Kelley's cutting planes.

use super::super::super::score::Score;
use super::super::super::terms::Span;
use alloc::vec::Vec;

/// A line is added only if it gains these shares of its height and, for a real cost, of its slope.
/// Less adds lines that rounding alone tells apart, and more weakens the duals.
const HEIGHT_NOISE: f64 = 1e-14;
const SLOPE_NOISE: f64 = 1e-9;

#[derive(Clone, Copy)]
pub(super) struct Line {
    /// It passes through the term at this sum and the next.
    pub at: i64,
    height: f64,
    pub slope: f64,
}

impl Line {
    fn height_at(&self, sum: f64) -> f64 {
        self.height + self.slope * (sum - self.at as f64)
    }
}

/// Lines in ascending order of slope. Line s is the highest from corner s to corner s + 1.
pub(super) struct Underestimator {
    pub lines: Vec<Line>,
}

impl Underestimator {
    /// The underestimator of a row that costs nothing.
    pub fn flat() -> Self {
        Self { lines: alloc::vec![Line { at: 0, height: 0.0, slope: 0.0 }] }
    }

    pub fn new<S: Score>(span: Span, near: i64, score: impl Fn(i64) -> S) -> Self {
        if span.0 == span.1 {
            return Self::flat();
        }
        let mut underestimator = Self { lines: Vec::new() };
        for sum in [near, span.0, span.1] {
            underestimator.refine(span, sum as f64, &score);
        }
        underestimator
    }

    /// The corner before line `index`, within `span`.
    pub fn corner(&self, index: usize, span: Span) -> f64 {
        let (low, high) = (span.0 as f64, span.1 as f64);
        match (index.checked_sub(1).map(|before| self.lines[before]), self.lines.get(index)) {
            (Some(before), Some(after)) => {
                let crossing = (before.height_at(after.at as f64) - after.height)
                    / (after.slope - before.slope);
                (after.at as f64 + crossing).clamp(low, high)
            }
            (None, _) => low,
            (_, None) => high,
        }
    }

    /// The corner at which the underestimator less `price` per unit is least.
    pub fn corner_for(&self, price: f64) -> usize {
        self.lines.partition_point(|line| line.slope < price)
    }

    /// Adds the line at `sum` if the underestimator falls short there, and returns its index.
    pub fn refine<S: Score>(
        &mut self,
        span: Span,
        sum: f64,
        score: impl Fn(i64) -> S,
    ) -> Option<usize> {
        let at = (libm::floor(sum) as i64)
            .min(span.1.checked_sub(1).filter(|&last| last >= span.0)?)
            .max(span.0);
        let index = self.lines.partition_point(|line| line.at < at);
        let (before, after) =
            (index.checked_sub(1).map(|index| self.lines[index]), self.lines.get(index).copied());
        if after.is_some_and(|line| line.at == at) {
            return None;
        }
        let height = score(at);
        let line = Line { at, height: height.real(), slope: (score(at + 1) - height).real() };
        let is_between = before.is_none_or(|before| before.slope < line.slope)
            && after.is_none_or(|after| line.slope < after.slope);
        let of_slope = if S::EXACT { 0.0 } else { SLOPE_NOISE * line.slope.abs() };
        let tolerance = HEIGHT_NOISE * line.height.abs() + of_slope;
        let is_higher = before
            .iter()
            .chain(&after)
            .all(|other| other.height_at(sum) + tolerance < line.height_at(sum));
        (is_between && is_higher).then(|| {
            self.lines.insert(index, line);
            index
        })
    }
}
