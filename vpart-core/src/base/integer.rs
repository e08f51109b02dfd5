//! Euclid's algorithm and bisection: the integer arithmetic that several layers share.

pub(crate) fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// The floor of `a / b`, for a positive `b`. The built-in division of 128 bits is a library call
/// that drags in the unwinder's symbols, which a program without `std` may not have.
pub(crate) fn floor_div(a: i128, b: i128) -> i128 {
    if let (Ok(a), Ok(b)) = (i64::try_from(a), i64::try_from(b)) {
        return a.div_euclid(b).into();
    }
    // For a negative a, the floor is the complement of the quotient of its complement.
    let sign = a >> 127;
    let (mut rest, mut quotient) = (a ^ sign, 0);
    for bit in (0..127).rev() {
        if rest >> bit >= b {
            (rest, quotient) = (rest - (b << bit), quotient | 1 << bit);
        }
    }
    quotient ^ sign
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

/// The last point on the way from `inside` to `end` at which `holds`, by bisection. If that is
/// not true on just one interval, it is still true at the point returned.
#[cfg(feature = "alloc")]
pub(crate) fn farthest(mut inside: i64, end: i64, holds: impl Fn(i64) -> bool) -> i64 {
    if holds(end) {
        return end;
    }
    let mut outside = end;
    while inside.abs_diff(outside) > 1 {
        let middle = inside.midpoint(outside);
        *(if holds(middle) { &mut inside } else { &mut outside }) = middle;
    }
    inside
}

#[cfg(test)]
mod tests {
    #[test]
    fn floor_div_is_euclidean_division() {
        for a in [0, 7, -7, 1 << 64, -(1 << 64), 1 - (3 << 70), i128::MAX, i128::MIN] {
            for b in [1, 2, 3, 1 << 64, (1 << 65) - 2, i128::MAX] {
                assert_eq!(super::floor_div(a, b), a.div_euclid(b), "{a} / {b}");
            }
        }
    }
}
