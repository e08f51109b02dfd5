//! Tells at compile time whether a closure uses only built-in operators, as a derived curvature
//! assumes. `x * self.rate` looks affine, but `rate` may have a `Mul` of its own.
//!
//! The closure is compiled with a `Witness::of(0)` for its guard. That literal is an `i32` by
//! default, but the fallback for a user's operator accepts only a `Witness<u8>`, which changes the
//! inferred type.

use super::Guard;
use core::marker::PhantomData;
use core::ops::Deref;

/// Whether `f64` has methods such as `sqrt` of its own, which no trait can then take over.
pub const HAS_STD: bool = cfg!(feature = "std");

/// A guard whose type records what it has seen.
pub struct Witness<T>(Guard, PhantomData<T>);

impl<T> Witness<T> {
    /// Takes an integer literal without a suffix.
    pub fn of(_: T) -> Self {
        Self(Guard::new(), PhantomData)
    }
}

impl<T> Deref for Witness<T> {
    type Target = Guard;

    fn deref(&self) -> &Guard {
        &self.0
    }
}

/// A guard that may be passed to a user's operator.
pub trait SeesOwnOperator {}

impl SeesOwnOperator for Guard {}
impl SeesOwnOperator for Witness<u8> {}

/// A witness whose type is settled.
pub trait Verdict {
    /// Whether it saw nothing of the user's own.
    const ALL_BUILT_IN: bool;
}

impl Verdict for Witness<i32> {
    const ALL_BUILT_IN: bool = true;
}

impl Verdict for Witness<u8> {
    const ALL_BUILT_IN: bool = false;
}

/// The verdict that a method would return.
pub const fn all_built_in<'a, Pr: 'a, V: Verdict>(_: &impl FnOnce(&'a Pr) -> V) -> bool {
    V::ALL_BUILT_IN
}

/// The verdict on a witness of the calling function.
pub fn is_unmarked<V: Verdict>(_: &V) -> bool {
    V::ALL_BUILT_IN
}

/// Two types that a derivation takes to be the same.
pub struct SameTypes<A, B>(PhantomData<(A, B)>);

/// Compares two types.
pub fn same_types<A, B>() -> SameTypes<A, B> {
    SameTypes(PhantomData)
}

/// Compares the types of two values.
pub fn types_of<A, B>(_: A, _: B) -> SameTypes<A, B> {
    same_types()
}

impl<A> SameTypes<A, A> {
    pub fn confirm(self, _: &Guard) {}
}

/// The fallback for types that differ.
pub trait DifferentTypes: Sized {
    /// Marks the witness.
    fn confirm(self, _: &Witness<u8>) {}
}

impl<A, B> DifferentTypes for SameTypes<A, B> {}
