//! Checked operations on the primitive numbers.

use super::{Fault, Guard};

/// A primitive number. Floats belong here, unchecked, so that their literals infer as usual.
pub trait Number: Copy {
    const ZERO: Self;
    const ONE: Self;
    fn add(self, other: Self, guard: &Guard) -> Self;
    fn sub(self, other: Self, guard: &Guard) -> Self;
    fn mul(self, other: Self, guard: &Guard) -> Self;
    fn div(self, other: Self, guard: &Guard) -> Self;
    fn rem(self, other: Self, guard: &Guard) -> Self;
    fn neg(self, guard: &Guard) -> Self;
}

/// A primitive integer.
pub trait Integer: Number + PartialOrd {
    /// The value as a shift distance; one that does not fit is out of range for every type.
    fn distance(self) -> u32;
    fn shl(self, distance: u32, guard: &Guard) -> Self;
    fn shr(self, distance: u32, guard: &Guard) -> Self;
    fn pow(self, exponent: u32, guard: &Guard) -> Self;
    fn abs(self, guard: &Guard) -> Self;
    fn div_euclid(self, other: Self, guard: &Guard) -> Self;
    fn rem_euclid(self, other: Self, guard: &Guard) -> Self;
    fn isqrt(self, guard: &Guard) -> Self;
    fn ilog(self, base: Self, guard: &Guard) -> u32;
    fn ilog2(self, guard: &Guard) -> u32;
    fn ilog10(self, guard: &Guard) -> u32;
}

/// A number or a reference to one: what the built-in operators take.
pub trait Operand<T> {
    fn value(&self) -> T;
}

impl<T: Number> Operand<T> for T {
    #[inline(always)]
    fn value(&self) -> T {
        *self
    }
}

macro_rules! references {
    ($($Reference:ty),*) => {$(
        impl<T: Number> Operand<T> for $Reference {
            #[inline(always)]
            fn value(&self) -> T {
                let number: &T = self;
                *number
            }
        }
    )*};
}

// Method calls see through more references than operators do, as in `.filter(|v| v.abs() > 1)`.
references!(&T, &&T, &&&T, &&&&T, &mut T, &&mut T, &&&mut T);

macro_rules! overflow {
    () => {
        Fault::Overflow { signed: Self::MIN != 0, bits: Self::BITS as u8 }
    };
}

macro_rules! saturating {
    ($name:ident($other:ty), $checked:ident, $saturating:ident) => {
        #[inline(always)]
        fn $name(self, other: $other, guard: &Guard) -> Self {
            match self.$checked(other) {
                Some(value) => value,
                None => guard.fail(overflow!(), self.$saturating(other)),
            }
        }
    };
}

macro_rules! dividing {
    ($name:ident, $checked:ident) => {
        #[inline(always)]
        fn $name(self, other: Self, guard: &Guard) -> Self {
            match self.$checked(other) {
                Some(value) => value,
                None if other == 0 => guard.fail(Fault::DivisionByZero, 0),
                None => guard.fail(overflow!(), 0),
            }
        }
    };
}

macro_rules! logarithm {
    ($name:ident($($base:ident)?), $checked:ident) => {
        #[inline(always)]
        fn $name(self, $($base: Self,)? guard: &Guard) -> u32 {
            self.$checked($($base)?).unwrap_or_else(|| guard.fail(Fault::Domain, 0))
        }
    };
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl Number for $integer {
            const ZERO: Self = 0;
            const ONE: Self = 1;
            saturating!(add(Self), checked_add, saturating_add);
            saturating!(sub(Self), checked_sub, saturating_sub);
            saturating!(mul(Self), checked_mul, saturating_mul);
            dividing!(div, checked_div);
            dividing!(rem, checked_rem);

            #[inline(always)]
            fn neg(self, guard: &Guard) -> Self {
                Number::sub(0, self, guard)
            }
        }

        impl Integer for $integer {
            saturating!(pow(u32), checked_pow, saturating_pow);
            dividing!(div_euclid, checked_div_euclid);
            dividing!(rem_euclid, checked_rem_euclid);
            logarithm!(ilog(base), checked_ilog);
            logarithm!(ilog2(), checked_ilog2);
            logarithm!(ilog10(), checked_ilog10);

            #[inline(always)]
            fn distance(self) -> u32 {
                u32::try_from(self).unwrap_or(u32::MAX)
            }

            // Unlike the built-in check, this also catches bits that fall off the top.
            #[inline(always)]
            fn shl(self, distance: u32, guard: &Guard) -> Self {
                match self.checked_shl(distance) {
                    Some(value) if value >> distance == self => value,
                    _ => guard.fail(overflow!(), Self::MAX),
                }
            }

            #[inline(always)]
            fn shr(self, distance: u32, guard: &Guard) -> Self {
                self.checked_shr(distance).unwrap_or_else(|| guard.fail(overflow!(), 0))
            }

            // Branching on the sign instead would mispredict on every other balance cost.
            #[inline(always)]
            fn abs(self, guard: &Guard) -> Self {
                Self::try_from(self.abs_diff(0)).unwrap_or_else(|_| guard.fail(overflow!(), Self::MAX))
            }

            #[inline(always)]
            fn isqrt(self, guard: &Guard) -> Self {
                if self < Self::ZERO { guard.fail(Fault::Domain, 0) } else { self.isqrt() }
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

macro_rules! floats {
    ($($float:ty)*) => {$(
        impl Number for $float {
            const ZERO: Self = 0.0;
            const ONE: Self = 1.0;
            plain!(add +, sub -, mul *, div /, rem %);

            #[inline(always)]
            fn neg(self, _: &Guard) -> Self {
                -self
            }
        }
    )*};
}

macro_rules! plain {
    ($($name:ident $operator:tt),*) => {$(
        #[inline(always)]
        fn $name(self, other: Self, _: &Guard) -> Self {
            self $operator other
        }
    )*};
}

floats!(f32 f64);
