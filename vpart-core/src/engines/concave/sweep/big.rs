//! Multiple-precision integers with Jebelean's exact division: just what fraction-free elimination
//! needs. Up to six words stay off the heap, which is most of the time that a general type takes.

use super::exact::Exact;
use core::cmp::Ordering;
use smallvec::{SmallVec, smallvec};

/// Base 2^64, least significant first, without leading zeros.
type Digits = SmallVec<[u64; 6]>;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Big {
    is_negative: bool,
    digits: Digits,
}

impl Big {
    fn new(is_negative: bool, mut digits: Digits) -> Self {
        while digits.last() == Some(&0) {
            digits.pop();
        }
        Self { is_negative: is_negative && !digits.is_empty(), digits }
    }

    pub fn from_wide(value: i128) -> Self {
        let size = value.unsigned_abs();
        Self::new(value < 0, smallvec![size as u64, (size >> 64) as u64])
    }

    fn times(&self, other: &Self) -> Self {
        let mut product: Digits = smallvec![0; self.digits.len() + other.digits.len()];
        for (place, &digit) in self.digits.iter().enumerate() {
            add_multiple(&mut product[place..], &other.digits, digit);
        }
        Self::new(self.is_negative != other.is_negative, product)
    }

    fn minus(self, mut other: Self) -> Self {
        other.is_negative = !other.is_negative;
        let by_length = self.digits.len().cmp(&other.digits.len());
        let by_size =
            by_length.then_with(|| self.digits.iter().rev().cmp(other.digits.iter().rev()));
        let (mut large, small) = if by_size.is_ge() { (self, other) } else { (other, self) };
        if large.is_negative == small.is_negative {
            large.digits.push(0);
            add_multiple(&mut large.digits, &small.digits, 1);
        } else {
            subtract_multiple(&mut large.digits, &small.digits, 1);
        }
        Self::new(large.is_negative, large.digits)
    }

    fn shifted_down(&self, places: usize, bits: u32) -> Digits {
        let digit = |place: usize| u128::from(self.digits.get(place).copied().unwrap_or(0));
        (places..self.digits.len())
            .map(|i| ((digit(i + 1) << 64 | digit(i)) >> bits) as u64)
            .collect()
    }
}

/// Adds `factor * digits`, modulo the length of `target`.
fn add_multiple(target: &mut [u64], digits: &[u64], factor: u64) {
    let mut carry = 0_u128;
    for (place, target) in target.iter_mut().enumerate() {
        let digit = digits.get(place).copied().unwrap_or(0);
        carry += u128::from(*target) + u128::from(digit) * u128::from(factor);
        *target = carry as u64;
        carry >>= 64;
    }
}

/// Subtracts through the complement: `a - b` is `!(!a + b)`.
fn subtract_multiple(target: &mut [u64], digits: &[u64], factor: u64) {
    target.iter_mut().for_each(|digit| *digit = !*digit);
    add_multiple(target, digits, factor);
    target.iter_mut().for_each(|digit| *digit = !*digit);
}

impl From<i64> for Big {
    fn from(value: i64) -> Self {
        Self::new(value < 0, smallvec![value.unsigned_abs()])
    }
}

impl Exact for Big {
    fn steps(dimension: usize) -> usize {
        80 + 2 * dimension * dimension
    }

    fn bytes(dimension: usize) -> usize {
        size_of::<Self>() + 16 * dimension
    }

    fn sign(&self) -> Ordering {
        if self.is_negative { Ordering::Less } else { self.digits.len().cmp(&0) }
    }

    fn approximate(&self) -> f64 {
        let base = (1_u128 << 64) as f64;
        let size = self.digits.iter().rev().fold(0.0, |high, &digit| high * base + digit as f64);
        if self.is_negative { -size } else { size }
    }

    fn minor(a: &Self, b: &Self, c: &Self, d: &Self) -> Option<Self> {
        Some(a.times(b).minus(c.times(d)))
    }

    fn minor_sign(a: &Self, b: &Self, c: &Self, d: &Self) -> Ordering {
        a.times(b).minus(c.times(d)).sign()
    }

    /// With no remainder, each digit of the quotient follows from the lowest one that is left.
    fn divided(self, divisor: &Self) -> Option<Self> {
        let places = divisor.digits.iter().position(|&digit| digit != 0)?;
        let bits = divisor.digits[places].trailing_zeros();
        let (odd, mut digits) =
            (divisor.shifted_down(places, bits), self.shifted_down(places, bits));
        // Newton's iteration doubles the correct bits of the inverse, from three.
        let refine = |x: u64, _| x.wrapping_mul(2_u64.wrapping_sub(odd[0].wrapping_mul(x)));
        let inverse = (0..5).fold(odd[0], refine);
        for place in 0..digits.len() {
            let digit = digits[place].wrapping_mul(inverse);
            subtract_multiple(&mut digits[place..], &odd, digit);
            digits[place] = digit;
        }
        Some(Self::new(self.is_negative != divisor.is_negative, digits))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Rng;

    #[test]
    fn short_numbers_agree_with_i128() {
        let mut rng = Rng::with_seed(1);
        for _ in 0..10_000 {
            let entries: [i64; 4] = core::array::from_fn(|_| rng.i64(..) >> rng.u32(..64));
            let ([a, b, c, d], [w, x, y, z]) = (&entries.map(Big::from), entries.map(i128::from));
            let (minor, expected) = (Big::minor(a, b, c, d).unwrap(), w * x - y * z);
            assert_eq!(minor, Big::from_wide(expected));
            assert_eq!(minor.sign(), expected.cmp(&0));
            assert!(
                (minor.approximate() - expected as f64).abs() <= 1e-15 * (expected as f64).abs()
            );
        }
    }

    #[test]
    fn long_numbers_distribute_and_divide() {
        let mut rng = Rng::with_seed(2);
        for _ in 0..10_000 {
            let [a, b, c] = &core::array::from_fn(|_| {
                let len = rng.usize(..8);
                let digit = |_| [0, 1 << 63, u64::MAX, rng.u64(..)][rng.usize(..4)];
                let digits = (0..len).map(digit).collect();
                Big::new(rng.bool(), digits)
            });
            let (minor, difference) = (Big::minor(a, b, a, c).unwrap(), b.clone().minus(c.clone()));
            assert_eq!(minor, a.times(&difference));
            assert_eq!(minor.divided(a), a.sign().is_ne().then_some(difference));
        }
    }
}
