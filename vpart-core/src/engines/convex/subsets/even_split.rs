//! Jensen's inequality over the integers: identical parts do best with an even split of their total.
//!
//! All sums here are in units of the gcd.

use super::super::line_search::farthest;
use super::super::score::Score;
use super::super::terms::{Curves, Span, Terms};

pub(super) struct EvenSplit<'a, S> {
    terms: &'a Terms<'a, S>,
    unit: i64,
    range: Span,
    is_sum: bool,
}

impl<'a, S: Score> EvenSplit<'a, S> {
    pub fn new(terms: &'a Terms<'a, S>, unit: i64, is_sum: bool) -> Self {
        let (low, high) = terms.range(0, 0);
        let low = low.div_euclid(unit) + i64::from(low.rem_euclid(unit) > 0);
        Self { terms, unit, range: (low, high.div_euclid(unit)), is_sum }
    }

    /// The score of one part; `None` if none can have that sum.
    #[inline]
    pub fn score(&self, sum: i64) -> Option<S> {
        (self.range.0..=self.range.1)
            .contains(&sum)
            .then(|| self.terms.score(0, 0, sum * self.unit))
    }

    /// A lower bound for `parts` that share `total`; `None` if they cannot.
    pub fn bound(&self, total: i64, parts: usize) -> Option<S> {
        let parts = parts as i64;
        let (lower, higher) = (total.div_euclid(parts), total.rem_euclid(parts));
        let low = self.score(lower)?;
        let high = if higher == 0 { low } else { self.score(lower + 1)? };
        Some(match self.is_sum {
            true => low.times((parts - higher).into()) + high.times(higher.into()),
            false => low.larger(high),
        })
    }

    #[inline]
    pub fn combine(&self, a: Option<S>, b: S) -> S {
        a.map_or(b, |a| if self.is_sum { a + b } else { a.larger(b) })
    }

    /// The same when one of them has `sum`. It is least at the average.
    pub fn with_one(&self, sum: i64, total: i64, parts: usize) -> Option<S> {
        Some(self.combine(Some(self.score(sum)?), self.bound(total.checked_sub(sum)?, parts - 1)?))
    }

    /// The sums that one of `parts` can have if `accepts` holds of their bound.
    pub fn window(&self, total: i64, parts: usize, accepts: &dyn Fn(S) -> bool) -> Option<Span> {
        let holds = |sum| self.with_one(sum, total, parts).is_some_and(accepts);
        let average = Some(total.div_euclid(parts as i64)).filter(|&sum| holds(sum))?;
        Some((farthest(average, self.range.0, holds), farthest(average, self.range.1, holds)))
    }
}
