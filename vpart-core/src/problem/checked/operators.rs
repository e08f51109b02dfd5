//! `a + b` becomes `operands(a, b).add(guard)`, and `a += b` becomes `update(&mut a, b).add(guard)`.

use super::Guard;
use super::number::{Integer, Number, Operand};
use super::witness::SeesOwnOperator;
use core::marker::PhantomData;
use core::ops;

/// Two operands. `T` is their common primitive type, and `U` that of a shift distance.
pub struct Operands<A, B, T, U>(A, B, PhantomData<(T, U)>);

/// A place and the operand of a compound assignment to it.
pub struct Update<'a, A, B, U>(&'a mut A, B, PhantomData<U>);

/// Wraps the operands of an operator; a negation has `()` for its second.
#[inline(always)]
pub fn operands<A, B, T, U>(left: A, right: B) -> Operands<A, B, T, U> {
    Operands(left, right, PhantomData)
}

/// Wraps the sides of a compound assignment.
#[inline(always)]
pub fn update<A, B, U>(place: &mut A, right: B) -> Update<'_, A, B, U> {
    Update(place, right, PhantomData)
}

macro_rules! arithmetic {
    ($($name:ident)*) => {
        impl<A: Operand<T>, B: Operand<T>, T: Number> Operands<A, B, T, ()> {$(
            #[inline(always)]
            pub fn $name(self, guard: &Guard) -> T {
                self.0.value().$name(self.1.value(), guard)
            }
        )*}

        impl<A: Number, B: Operand<A>> Update<'_, A, B, ()> {$(
            #[inline(always)]
            pub fn $name(self, guard: &Guard) {
                *self.0 = self.0.$name(self.1.value(), guard);
            }
        )*}
    };
}

arithmetic!(add sub mul div rem);

macro_rules! shifts {
    ($($name:ident)*) => {
        impl<A: Operand<T>, B: Operand<U>, T: Integer, U: Integer> Operands<A, B, T, U> {$(
            #[inline(always)]
            pub fn $name(self, guard: &Guard) -> T {
                self.0.value().$name(self.1.value().distance(), guard)
            }
        )*}

        impl<A: Integer, B: Operand<U>, U: Integer> Update<'_, A, B, U> {$(
            #[inline(always)]
            pub fn $name(self, guard: &Guard) {
                *self.0 = self.0.$name(self.1.value().distance(), guard);
            }
        )*}
    };
}

shifts!(shl shr);

impl<A: Operand<T>, T: Number> Operands<A, (), T, ()> {
    #[inline(always)]
    pub fn neg(self, guard: &Guard) -> T {
        self.0.value().neg(guard)
    }
}

macro_rules! fallbacks {
    ($($name:ident $Operator:ident, $assign:ident $Assign:ident;)*) => {
        /// The operators of types that are not primitive numbers.
        pub trait PlainOperands<A, B>: Sized {
            /// The two operands.
            fn split(self) -> (A, B);

            /// The type's own negation.
            #[inline(always)]
            fn neg(self, _: &impl SeesOwnOperator) -> A::Output where A: ops::Neg {
                -self.split().0
            }

            $(
                /// The type's own operator.
                #[inline(always)]
                fn $name(self, _: &impl SeesOwnOperator) -> A::Output where A: ops::$Operator<B> {
                    let (left, right) = self.split();
                    ops::$Operator::$name(left, right)
                }
            )*
        }

        /// The compound assignments of types that are not primitive numbers.
        pub trait PlainUpdate<'a, A: 'a, B>: Sized {
            /// The place and the operand.
            fn split(self) -> (&'a mut A, B);

            $(
                /// The type's own operator.
                #[inline(always)]
                fn $name(self, _: &impl SeesOwnOperator) where A: ops::$Assign<B> {
                    let (place, right) = self.split();
                    ops::$Assign::$assign(place, right);
                }
            )*
        }
    };
}

fallbacks! {
    add Add, add_assign AddAssign;
    sub Sub, sub_assign SubAssign;
    mul Mul, mul_assign MulAssign;
    div Div, div_assign DivAssign;
    rem Rem, rem_assign RemAssign;
    shl Shl, shl_assign ShlAssign;
    shr Shr, shr_assign ShrAssign;
}

impl<A, B> PlainOperands<A, B> for Operands<A, B, (), ()> {
    #[inline(always)]
    fn split(self) -> (A, B) {
        (self.0, self.1)
    }
}

impl<'a, A, B> PlainUpdate<'a, A, B> for Update<'a, A, B, ()> {
    #[inline(always)]
    fn split(self) -> (&'a mut A, B) {
        (self.0, self.1)
    }
}
