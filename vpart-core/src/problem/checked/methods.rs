//! `a.pow(2)` becomes `receiver(&a).guarded(guard).pow(2)`. A temporary is passed by value, so that
//! a method of its own may consume it.

use super::Guard;
use super::number::{Integer, Operand};
use core::marker::PhantomData;

/// The receiver of a method that is checked if it turns out to be the integer `T`.
pub struct Receiver<A, T>(A, PhantomData<T>);

/// Wraps the receiver of a method call.
#[inline(always)]
pub fn receiver<A, T>(value: A) -> Receiver<A, T> {
    Receiver(value, PhantomData)
}

impl<A: Operand<T>, T: Integer> Receiver<A, T> {
    #[inline(always)]
    pub fn guarded(self, guard: &Guard) -> Guarded<'_, T> {
        Guarded(self.0.value(), guard)
    }
}

/// Hands a receiver that is no integer back, so that its own method is called.
pub trait PlainReceiver<A> {
    /// The receiver.
    fn guarded(self, guard: &Guard) -> A;
}

impl<A> PlainReceiver<A> for Receiver<A, ()> {
    #[inline(always)]
    fn guarded(self, _: &Guard) -> A {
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
