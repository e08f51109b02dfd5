//! Number theory that several engines share.

pub(crate) fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// The gcd of two numbers that are not negative, and the factors that combine them to it.
#[cfg(feature = "alloc")]
pub(crate) fn bezout(a: i128, b: i128) -> (i128, [i128; 2]) {
    let (mut this, mut next) = ((a, [1, 0]), (b, [0, 1]));
    while next.0 != 0 {
        let quotient = this.0 / next.0;
        let factors = [0, 1].map(|i| this.1[i] - quotient * next.1[i]);
        (this, next) = (next, (this.0 % next.0, factors));
    }
    this
}
