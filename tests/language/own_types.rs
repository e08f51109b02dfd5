//! The user's operators, methods and fields keep their meaning, whatever they are called.

use crate::value;
use std::num::Wrapping;
use std::ops::{Add, AddAssign, Neg};

/// It is not `Copy`, and none of its operations is the usual one.
struct Odd {
    a: i64,
}

impl Add<i64> for Odd {
    type Output = Self;

    fn add(self, other: i64) -> Self {
        Self { a: self.a.max(other) }
    }
}

impl AddAssign<i64> for Odd {
    fn add_assign(&mut self, other: i64) {
        self.a = other;
    }
}

impl Neg for Odd {
    type Output = i64;

    fn neg(self) -> i64 {
        self.a
    }
}

impl Odd {
    fn abs(self) -> i64 {
        -self.a
    }

    fn pow(&self, text: &str) -> i64 {
        self.a + text.len() as i64
    }

    fn sum(&self) -> i64 {
        100
    }

    fn product(self) -> i64 {
        200
    }
}

#[test]
fn operators() {
    assert_eq!(value!([7, 9], |x| -(Odd { a: x.a } + x.b)), Ok(9));
    assert_eq!(
        value!([7, 9], |x| {
            let mut odd = Odd { a: 1 };
            odd += x.a;
            odd.a
        }),
        Ok(7)
    );
    assert_eq!(value!([i64::MAX, 1], |x| (Wrapping(x.a) + Wrapping(x.b)).0), Ok(i64::MIN));
    assert_eq!(value!([7, 9], |x| x.map(Wrapping).into_iter().sum::<Wrapping<i64>>().0), Ok(16));
}

#[test]
fn methods() {
    assert_eq!(value!([7, 9], |x| Odd { a: x.a }.abs() + Odd { a: 0 }.product()), Ok(193));
    assert_eq!(
        value!([7, 9], |x| {
            let odd = Odd { a: x.a };
            odd.pow("ab") + odd.sum() + odd.a
        }),
        Ok(116)
    );
    assert_eq!(value!([i64::MAX, 1], |x| x.a.wrapping_add(x.b)), Ok(i64::MIN));
}

#[test]
fn fields() {
    assert_eq!(
        value!([7, 9], |x| {
            let mut odd = Odd { a: x.b };
            odd.a += 1;
            odd.a = odd.a.pow(2);
            odd.a
        }),
        Ok(100)
    );
    assert_eq!(
        value!([7, 9], |x, total| {
            let rows = [&x, &total];
            rows[1].b
        }),
        Ok(9)
    );
}
