//! The *loss*, which is the cost negated if it is maximized, and what a lower bound on it proves.

use crate::base::error::{Error, Why};
use crate::base::fault::Fault;
use crate::base::tolerance::{OPTIMALITY_GAP, RELATIVE_TOLERANCE, rounding_error};
use crate::base::wide::Wide;
use crate::model::oracle::Oracle;
use crate::search::Run;
use crate::search::engine::Task;

/// An oracle that answers in losses.
#[derive(Clone, Copy)]
pub(super) struct Losses<'a> {
    pub oracle: &'a dyn Oracle,
    pub maximize: bool,
}

impl<'a> Losses<'a> {
    pub fn new(task: Task<'a>) -> Self {
        Self { oracle: task.oracle, maximize: task.input.shape.maximize }
    }

    /// The loss of a cost, and also the cost of a loss.
    #[inline(always)]
    pub fn of(self, cost: Wide) -> Wide {
        match cost {
            Wide::Integer(cost) if self.maximize => Wide::Integer(cost.saturating_neg()),
            Wide::Real(cost) if self.maximize => Wide::Real(-cost),
            _ => cost,
        }
    }

    #[inline(always)]
    pub fn part(self, k: usize, sums: &[i64], size: i64) -> Result<Wide, Error> {
        // Taken apart at once, since copying the whole result stalls the processor.
        match self.oracle.part_cost(k, sums, size) {
            Ok(Wide::Real(cost)) => Ok(self.of(Wide::Real(cost))),
            Ok(Wide::Integer(cost)) => Ok(self.of(Wide::Integer(cost))),
            Err(error) => Err(error),
        }
    }

    /// The same rounded, or NaN if it has no value.
    #[inline(always)]
    pub fn rounded(self, k: usize, sums: &[i64], size: i64) -> f64 {
        let cost = match self.oracle.part_cost(k, sums, size) {
            Ok(Wide::Real(cost)) => cost,
            Ok(integer) => integer.to_f64(),
            Err(_) => f64::NAN,
        };
        if self.maximize { -cost } else { cost }
    }

    /// A whole number, or the same as a real, whichever the costs are.
    pub fn number(self, value: f64) -> Wide {
        match self.oracle.is_real() {
            true => Wide::Real(value),
            false => Wide::Integer(Wide::Real(value).rounded(true)),
        }
    }

    pub fn best(self, run: &Run<'_>) -> Option<Wide> {
        run.best.cost().map(|cost| self.of(cost))
    }

    /// Tells `run` that no partition has a lower loss.
    pub fn report(self, bound: f64, run: &mut Run<'_>) {
        if bound.is_finite() {
            run.tighten(self.of(self.number(bound)));
        }
    }
}

#[inline(always)]
pub(super) fn add(a: Wide, b: Wide) -> Result<Wide, Error> {
    match (a, b) {
        (Wide::Real(a), Wide::Real(b)) if !(a + b).is_nan() => Ok(Wide::Real(a + b)),
        (Wide::Integer(a), Wide::Integer(b)) if a.checked_add(b).is_some() => {
            Ok(Wide::Integer(a + b))
        }
        _ => Err(failed_sum(a)),
    }
}

#[cold]
fn failed_sum(term: Wide) -> Error {
    let fault = match term {
        Wide::Integer(_) => Fault::Overflow { signed: true, bits: 128 },
        Wide::Real(_) => Fault::NotANumber,
    };
    Why::CostFault { fault, sum: 0 }.into()
}

/// How far below a partition's `loss` a bound may be and still prove it. `terms` is the sum of the
/// magnitudes of that partition's own terms, or zero if it is not known.
pub(super) fn room(loss: Wide, terms: f64) -> f64 {
    match loss {
        Wide::Integer(_) => 0.999 - rounding_error(2, loss.to_f64().abs()),
        Wide::Real(loss) if !loss.is_finite() => 0.0,
        Wide::Real(loss) if !terms.is_finite() => OPTIMALITY_GAP * loss.abs(),
        Wide::Real(loss) => (OPTIMALITY_GAP * loss.abs()).max(RELATIVE_TOLERANCE * terms),
    }
}

/// Whether `bound` leaves no room for a better partition than one with this `loss`.
pub(super) fn closes(bound: f64, loss: Wide, terms: f64) -> bool {
    bound >= f64::INFINITY
        || loss == Wide::Real(f64::NEG_INFINITY)
        || loss.to_f64() - bound <= room(loss, terms)
}
