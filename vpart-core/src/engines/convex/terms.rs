//! The terms of a separable convex cost, as total functions on the sums that each part can have.
//!
//! A score never exceeds the term at an admissible sum, and equals it on the trusted interval of
//! its [`Curve`]. Identical parts share their curves.

use super::curve::{Curve, RawTerm};
use super::score::Score;
use crate::base::error::{Error, Limit};
use crate::base::meter::Meter;
use crate::model::oracle::Oracle;
use crate::presolve::Presolved;
use crate::presolve::audit::domain::{SumRanges, apply_capacities, is_guarded};
use alloc::vec::Vec;
use core::cell::{Cell, RefCell};

pub(super) use crate::presolve::audit::domain::Span;

/// One call of a term, with what surrounds it.
pub(super) const STEPS_PER_TERM: u64 = 10;

/// A convex function for each part and attribute.
pub(super) trait Curves<S> {
    fn range(&self, k: usize, i: usize) -> Span;
    fn score(&self, k: usize, i: usize, sum: i64) -> S;
}

pub(super) struct Terms<'a, S> {
    input: &'a Presolved,
    oracle: &'a dyn Oracle,
    /// The first part of each class of identical ones, and the class of each part.
    pub leaders: Vec<usize>,
    pub classes: Vec<u32>,
    /// Class after class.
    curves: Vec<Curve<S>>,
    /// The average sum of each attribute whose ranges are known.
    averages: Vec<i64>,
    /// How many curves are set up.
    ready: usize,
    /// A fault inside a trusted interval. It voids whatever was concluded since.
    fault: RefCell<Option<Error>>,
}

/// The memory of the terms, and of evaluating one partition.
pub(super) fn bytes(input: &Presolved) -> f64 {
    let classes = input.sizes.rules.iter().filter(|rule| rule.twin.is_none()).count() as f64;
    let (p, d) = (input.parts() as f64, input.attributes as f64);
    classes * d * size_of::<Curve<i128>>() as f64 + p * (32.0 + 16.0 * d)
}

impl<'a, S: Score> Terms<'a, S> {
    /// They need [`Terms::set_up`] before any use.
    pub fn new(input: &'a Presolved, oracle: &'a dyn Oracle) -> Self {
        let (leaders, classes, curves, averages) = Default::default();
        Self { input, oracle, leaders, classes, curves, averages, ready: 0, fault: None.into() }
    }

    /// The first term alone, for a thread that has an oracle of its own.
    pub fn first_only(input: &'a Presolved, oracle: &'a dyn Oracle, curve: Curve<S>) -> Self {
        Self { classes: [0].into(), curves: [curve].into(), ..Self::new(input, oracle) }
    }

    /// Goes on from where the meter last stopped it, and says whether every term is usable.
    pub fn set_up(&mut self, meter: &mut Meter<'_>) -> Result<bool, Limit> {
        let (input, d) = (self.input, self.input.attributes);
        for (k, rule) in input.sizes.rules.iter().enumerate().skip(self.classes.len()) {
            meter.spend(3)?;
            let fresh = self.leaders.len() as u32;
            self.classes.push(rule.twin.map_or(fresh, |twin| self.classes[twin]));
            self.leaders.extend(rule.twin.is_none().then_some(k));
        }
        if self.curves.is_empty() {
            let len = self.leaders.len().saturating_mul(d);
            self.curves = meter.filled(len, Curve::unknown((0, 0)))?;
        }
        for i in self.averages.len()..d {
            meter.spend(0)?;
            let ranges = SumRanges::new(input, i);
            for (curves, &k) in self.curves.chunks_exact_mut(d).zip(&self.leaders) {
                curves[i].range = ranges.of(&input.sizes.rules[k]);
            }
            self.averages.push(input.total(i) / input.parts() as i64);
            let per_kind = if matches!(ranges, SumRanges::Free(_)) { 2 } else { 20 };
            meter.charge(per_kind * input.counts.len() as u64 + 20 * self.leaders.len() as u64);
        }
        while self.ready < self.curves.len() {
            let (k, i) = (self.leaders[self.ready / d], self.ready % d);
            if i == 0 && input.shape.has_require {
                let curves = &mut self.curves[self.ready..][..d];
                let mut ranges: Vec<Span> = curves.iter().map(|curve| curve.range).collect();
                apply_capacities(input, k, &mut ranges);
                curves.iter_mut().zip(ranges).for_each(|(curve, range)| curve.range = range);
            }
            let calls = Cell::new(1);
            let Some(curve) = self.examine(k, i, &calls) else { return Ok(false) };
            self.curves[self.ready] = curve;
            self.ready += 1;
            meter.spend(calls.get() * STEPS_PER_TERM)?;
        }
        Ok(true)
    }

    fn examine(&self, k: usize, i: usize, calls: &Cell<u64>) -> Option<Curve<S>> {
        let input = self.input;
        let is_guarded = is_guarded(input) && !input.shape.curvature_is_derived;
        let term = RawTerm {
            score: &|sum| {
                calls.set(calls.get() + 1);
                self.evaluate(k, i, sum).ok()
            },
            is_barred: &|sum| is_guarded && matches!(self.oracle.allows(k, &[sum], 0), Ok(false)),
        };
        let terms = input.parts().saturating_mul(input.attributes);
        Curve::new(&term, self.curve(k, i).range, self.averages[i], terms)
    }

    #[inline]
    fn evaluate(&self, k: usize, i: usize, sum: i64) -> Result<S, Error> {
        let cost = match self.input.shape.is_complete() {
            true => self.oracle.term(k, i, sum)?,
            false => self.oracle.part_cost(k, &[sum], 0)?,
        };
        Ok(S::of_cost(cost, self.input.shape.maximize))
    }

    #[inline]
    pub fn curve(&self, k: usize, i: usize) -> &Curve<S> {
        &self.curves[self.classes[k] as usize * self.input.attributes + i]
    }

    /// Fails if a term has faulted since the terms were set up.
    pub fn soundness(&self) -> Result<(), Error> {
        self.fault.borrow().clone().map_or(Ok(()), Err)
    }

    /// Takes over a fault that another thread's terms met.
    pub fn note_fault(&self, fault: Error) {
        self.fault.borrow_mut().get_or_insert(fault);
    }
}

impl<S: Score> Curves<S> for Terms<'_, S> {
    fn range(&self, k: usize, i: usize) -> Span {
        self.curve(k, i).range
    }

    fn score(&self, k: usize, i: usize, sum: i64) -> S {
        self.curve(k, i).extension(sum).unwrap_or_else(|| {
            self.evaluate(k, i, sum).unwrap_or_else(|fault| {
                self.note_fault(fault);
                S::ZERO
            })
        })
    }
}
