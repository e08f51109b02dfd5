//! `a.pow(2)` becomes `receiver(&a).guarded(guard).pow(2)`, and `terms.sum()` becomes
//! `terms.vpart_terms(guard).sum()`.

use super::Guard;
use super::number::{Integer, Number, Operand};
use core::iter::{Product, Sum};
use core::marker::PhantomData;

/// The receiver of a method that is checked if it turns out to be the integer `T`.
pub struct Receiver<'a, A: ?Sized, T>(&'a A, PhantomData<T>);

/// Wraps the receiver of a method call.
#[inline(always)]
pub fn receiver<A: ?Sized, T>(value: &A) -> Receiver<'_, A, T> {
    Receiver(value, PhantomData)
}

impl<A: Operand<T>, T: Integer> Receiver<'_, A, T> {
    #[inline(always)]
    pub fn guarded(self, guard: &Guard) -> Guarded<'_, T> {
        Guarded(self.0.value(), guard)
    }
}

/// Hands a receiver that is no integer back, so that its own method is called.
pub trait PlainReceiver<'a, A: ?Sized> {
    /// The receiver.
    fn guarded(self, guard: &Guard) -> &'a A;
}

impl<'a, A: ?Sized> PlainReceiver<'a, A> for Receiver<'a, A, ()> {
    #[inline(always)]
    fn guarded(self, _: &Guard) -> &'a A {
        self.0
    }
}

/// An integer whose methods report faults instead of wrapping or panicking.
pub struct Guarded<'a, T>(T, &'a Guard);

macro_rules! forward {
    ($($name:ident($($argument:ident: $Argument:ty)?) -> $Output:ty;)*) => {$(
        #[inline(always)]
        pub fn $name(self, $($argument: $Argument)?) -> $Output {
            self.0.$name($($argument,)? self.1)
        }
    )*};
}

impl<T: Integer> Guarded<'_, T> {
    forward! {
        pow(exponent: u32) -> T;
        abs() -> T;
        div_euclid(divisor: T) -> T;
        rem_euclid(divisor: T) -> T;
        isqrt() -> T;
        ilog(base: T) -> u32;
        ilog2() -> u32;
        ilog10() -> u32;
    }

    #[inline(always)]
    pub fn div_ceil(self, divisor: T) -> T {
        let Self(value, guard) = self;
        let (quotient, remainder) = (value.div(divisor, guard), value.rem(divisor, guard));
        let rounded_down = remainder != T::ZERO && (remainder > T::ZERO) == (divisor > T::ZERO);
        if rounded_down { quotient.add(T::ONE, guard) } else { quotient }
    }

    #[inline(always)]
    pub fn next_multiple_of(self, step: T) -> T {
        let guard = self.1;
        self.div_ceil(step).mul(step, guard)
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
