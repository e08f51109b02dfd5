//! What the solve methods accept.

use crate::solve::Start;
#[cfg(feature = "alloc")]
use alloc::vec::Vec;

/// One agent's attributes: `[i64; D]`, a bare `i64` when there is one attribute, or a reference to
/// either.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a row of {D} attributes",
    note = "a row is `[i64; {D}]` or a reference to one; with one attribute, a bare `i64` will do",
    note = "attributes are integers; turn an `f64` into one with `vpart::fixed(value, places)`"
)]
pub trait Row<const D: usize> {
    #[doc(hidden)]
    fn attributes(&self) -> [i64; D];
}

impl<const D: usize> Row<D> for [i64; D] {
    #[inline(always)]
    fn attributes(&self) -> [i64; D] {
        *self
    }
}

impl Row<1> for i64 {
    #[inline(always)]
    fn attributes(&self) -> [i64; 1] {
        [*self]
    }
}

impl<R: Row<D>, const D: usize> Row<D> for &R {
    #[inline(always)]
    fn attributes(&self) -> [i64; D] {
        (**self).attributes()
    }
}

/// A [`Row`] and the `u64` number of agents that it stands for, as a pair or a reference to one.
#[cfg(feature = "alloc")]
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a pair of a row and a `u64` count",
    note = "attributes are integers; turn an `f64` into one with `vpart::fixed(value, places)`"
)]
pub trait CountedRow<const D: usize> {
    #[doc(hidden)]
    fn split(&self) -> ([i64; D], u64);
}

#[cfg(feature = "alloc")]
impl<R: Row<D>, const D: usize> CountedRow<D> for (R, u64) {
    fn split(&self) -> ([i64; D], u64) {
        (self.0.attributes(), self.1)
    }
}

// What zipping two slices yields.
#[cfg(feature = "alloc")]
impl<R: Row<D>, const D: usize> CountedRow<D> for (R, &u64) {
    fn split(&self) -> ([i64; D], u64) {
        (self.0.attributes(), *self.1)
    }
}

#[cfg(feature = "alloc")]
impl<C: CountedRow<D>, const D: usize> CountedRow<D> for &C {
    fn split(&self) -> ([i64; D], u64) {
        (**self).split()
    }
}

/// A `u64` count for each of `T` types: an array, whose length is checked at compile time, or a
/// slice or `Vec`, whose length is checked by the solve.
#[cfg(feature = "alloc")]
#[diagnostic::on_unimplemented(message = "`{Self}` is not a `u64` count for each of {T} types")]
pub trait TypeCounts<const T: usize> {
    #[doc(hidden)]
    fn counts(&self) -> &[u64];
}

#[cfg(feature = "alloc")]
macro_rules! type_counts {
    ($($Counts:ty),*) => {$(
        impl<const T: usize> TypeCounts<T> for $Counts {
            fn counts(&self) -> &[u64] {
                self
            }
        }
    )*};
}

#[cfg(feature = "alloc")]
type_counts!([u64; T], [u64], Vec<u64>);

#[cfg(feature = "alloc")]
impl<C: TypeCounts<T> + ?Sized, const T: usize> TypeCounts<T> for &C {
    fn counts(&self) -> &[u64] {
        (**self).counts()
    }
}

/// An entry of a given partition: for plain rows an agent's part as `usize`, and for counted and
/// type input one part's counts as `Vec<u64>` or `[u64; T]`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is neither a `usize` part nor a list of `u64` counts"
)]
pub trait Placed: Sized {
    #[doc(hidden)]
    fn start(partition: &[Self]) -> Start<'_>;
}

impl Placed for usize {
    fn start(partition: &[Self]) -> Start<'_> {
        Start::Assignment(partition)
    }
}

#[cfg(feature = "alloc")]
impl Placed for Vec<u64> {
    fn start(partition: &[Self]) -> Start<'_> {
        Start::Counts(partition)
    }
}

impl<const T: usize> Placed for [u64; T] {
    fn start(partition: &[Self]) -> Start<'_> {
        Start::Table { counts: partition.as_flattened(), width: T }
    }
}
