//! `a.iter().sum()` becomes `terms(a.iter()).guarded(guard).sum()`. A variable, which may be no
//! iterator and must then not be moved, becomes `a.vpart_terms(guard).sum()`.

use super::Guard;
use super::number::{Number, Operand};
use core::iter::{Product, Sum};
use core::marker::PhantomData;

/// A temporary whose `sum` or `product` is called next.
pub struct Source<A>(A);

/// Wraps the receiver of `sum` or `product`.
#[inline(always)]
pub fn terms<A>(value: A) -> Source<A> {
    Source(value)
}

impl<I: Iterator> Source<I> {
    #[inline(always)]
    pub fn guarded<T>(self, guard: &Guard) -> Terms<'_, I, T> {
        Terms(self.0, guard, PhantomData)
    }
}

/// Hands back a temporary that is no iterator.
pub trait PlainSource<A> {
    /// The temporary.
    fn guarded(self, guard: &Guard) -> A;
}

impl<A> PlainSource<A> for Source<A> {
    #[inline(always)]
    fn guarded(self, _: &Guard) -> A {
        self.0
    }
}

/// An iterator on its way to `sum` or `product`, which are checked if it yields the number `T`.
pub struct Terms<'a, I, T>(I, &'a Guard, PhantomData<T>);

impl<I: Iterator<Item: Operand<T>>, T: Number> Terms<'_, I, T> {
    #[inline(always)]
    pub fn sum<S: Number>(self) -> S
    where
        I::Item: Operand<S>,
    {
        self.0.fold(S::ZERO, |sum, term| sum.add(term.value(), self.1))
    }

    #[inline(always)]
    pub fn product<S: Number>(self) -> S
    where
        I::Item: Operand<S>,
    {
        self.0.fold(S::ONE, |product, factor| product.mul(factor.value(), self.1))
    }
}

/// The result of adding up items that may each be missing: `Option<T>` or `Result<T, E>`.
pub trait Fallible: Sized {
    type Number: Number;
    fn split(self) -> Result<Self::Number, Self>;
    fn wrap(number: Self::Number) -> Self;
}

impl<T: Number> Fallible for Option<T> {
    type Number = T;

    #[inline(always)]
    fn split(self) -> Result<T, Self> {
        self.ok_or(None)
    }

    #[inline(always)]
    fn wrap(number: T) -> Self {
        Some(number)
    }
}

impl<T: Number, E> Fallible for Result<T, E> {
    type Number = T;

    #[inline(always)]
    fn split(self) -> Result<T, Self> {
        self.map_err(Err)
    }

    #[inline(always)]
    fn wrap(number: T) -> Self {
        Ok(number)
    }
}

/// Marks [`Terms`] whose items are [`Fallible`].
pub struct OfFallible;

impl<I: Iterator<Item = F>, F: Fallible> Terms<'_, I, OfFallible> {
    #[inline(always)]
    pub fn sum<S: From<F>>(self) -> S {
        self.fold(Number::ZERO, Number::add).into()
    }

    #[inline(always)]
    pub fn product<S: From<F>>(self) -> S {
        self.fold(Number::ONE, Number::mul).into()
    }

    #[inline(always)]
    fn fold(
        mut self,
        start: F::Number,
        step: impl Fn(F::Number, F::Number, &Guard) -> F::Number,
    ) -> F {
        let folded = self.0.try_fold(start, |so_far, item| Ok(step(so_far, item.split()?, self.1)));
        folded.map_or_else(|missing| missing, F::wrap)
    }
}

/// Wraps an iterator whose `sum` or `product` is called next.
pub trait IntoTerms: Iterator + Sized {
    /// The wrapped iterator.
    #[inline(always)]
    fn vpart_terms<T>(self, guard: &Guard) -> Terms<'_, Self, T> {
        Terms(self, guard, PhantomData)
    }
}

impl<I: Iterator> IntoTerms for I {}

/// Leaves alone a value that has a `sum` or `product` of its own and is no iterator.
pub trait NotTerms {
    /// The value.
    #[inline(always)]
    fn vpart_terms(&self, _: &Guard) -> &Self {
        self
    }
}

impl<A: ?Sized> NotTerms for A {}

/// `sum` and `product` over items that are not primitive numbers.
pub trait PlainTerms<I: Iterator> {
    /// [`Iterator::sum`].
    fn sum<S: Sum<I::Item>>(self) -> S;
    /// [`Iterator::product`].
    fn product<S: Product<I::Item>>(self) -> S;
}

impl<I: Iterator> PlainTerms<I> for Terms<'_, I, ()> {
    #[inline(always)]
    fn sum<S: Sum<I::Item>>(self) -> S {
        self.0.sum()
    }

    #[inline(always)]
    fn product<S: Product<I::Item>>(self) -> S {
        self.0.product()
    }
}
