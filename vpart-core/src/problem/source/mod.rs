//! Quotation: the closures as data, for the analysis that runs at the start of a solve.
//!
//! The macro sees no types, so it emits a [`Syntax`] tree and leaves two kinds of holes in it. A
//! *parameter* is a field of `self` or a constant, which is read by reflection. A *native*
//! expression is any other that the tree cannot express, such as a call of the user's function. A
//! copy of the closure writes its values on a [`Tape`] while it runs on real sums, so nothing is
//! evaluated that the closure itself would not evaluate.

mod reflect;
mod syntax;

pub use reflect::{
    ForeignItems, ForeignValue, Primitive, Reflect, Reflected, Snapshot, View, seen,
};
pub use syntax::{Input, NumberType, Operation, Pattern, Quoted, Syntax};

use super::Whole;
use super::checked::Fault;
use alloc::vec::Vec;
use core::cell::RefCell;

/// The closures of a declaration without `agents`.
pub trait Source {
    /// Their syntax.
    fn closures(&self) -> &'static Closures;

    /// Lists the values of [`Syntax::Parameter`]. Returns whether the names in the closures mean
    /// what the macro took them for.
    fn parameters<'a>(&'a self, list: &mut Parameters<'a>) -> bool;

    /// Runs the closure with this [`Quoted::number`], if it has native expressions.
    fn record(&self, _closure: usize, _at: &Point<'_>, _tape: &Tape) -> Result<(), Fault> {
        Ok(())
    }
}

/// The syntax of every closure that sees a partition.
pub struct Closures {
    /// One for all attributes, or one for each.
    pub cost: &'static [Quoted],
    /// The `require` clause.
    pub require: Option<Quoted>,
    /// The budget's `spend`.
    pub spend: Option<Quoted>,
}

/// The parameters, in the order of their numbers.
#[derive(Default)]
pub struct Parameters<'a>(pub(crate) Vec<Parameter<'a>>);

pub(crate) enum Parameter<'a> {
    Borrowed(Reflected<'a>),
    Copied(Snapshot),
}

impl<'a> Parameters<'a> {
    /// Adds a field of `self`.
    pub fn lend(&mut self, value: Reflected<'a>) {
        self.0.push(Parameter::Borrowed(value));
    }

    /// Adds a constant, which has no address.
    pub fn copy(&mut self, value: Reflected<'_>) {
        self.0.push(Parameter::Copied(Snapshot::of(value)));
    }
}

/// The values of native expressions with their sites, in the order of evaluation.
#[derive(Default)]
pub struct Tape(pub(crate) RefCell<Vec<(usize, Snapshot)>>);

impl Tape {
    /// Bounds the memory of a closure with long loops. A site with missing values stays unknown.
    const MOST_VALUES: usize = 1 << 15;

    /// Appends a value.
    pub fn note(&self, site: usize, value: Reflected<'_>) {
        let mut values = self.0.borrow_mut();
        if values.len() < Self::MOST_VALUES {
            values.push((site, Snapshot::of(value)));
        }
    }

    pub(crate) fn is_full(&self) -> bool {
        self.0.borrow().len() == Self::MOST_VALUES
    }
}

/// Evaluates both arguments in order, and keeps their temporaries alive as a block would not.
#[inline(always)]
pub fn after<T>((): (), value: T) -> T {
    value
}

/// The inputs of one call of a closure.
#[allow(missing_docs)]
pub struct Point<'a> {
    /// Of one part, or of all parts for a general cost.
    pub sums: &'a [i64],
    pub sizes: &'a [i64],
    pub k: usize,
    pub i: usize,
    pub total: &'a [i64],
    pub n: i64,
    pub p: i64,
}

#[allow(missing_docs)]
impl Point<'_> {
    pub fn whole<const D: usize>(&self) -> Whole<D> {
        Whole { total: *array(self.total), n: self.n, p: self.p, first: 0 }
    }

    pub fn of_part<const D: usize>(&self) -> (&[i64; D], i64) {
        (array(self.sums), self.sizes[0])
    }

    pub fn of_all<const P: usize, const D: usize>(&self) -> (&[[i64; D]; P], &[i64; P]) {
        (array(self.sums.as_chunks().0), array(self.sizes))
    }
}

fn array<T, const N: usize>(items: &[T]) -> &[T; N] {
    items.first_chunk().expect("a point has the declared dimensions")
}
