//! A debug build would panic where these expect an error, so they show the check in any profile.

use crate::value;
use vpart::Error;

const MAX: i64 = i64::MAX;
const MIN: i64 = i64::MIN;

/// The closure gives `$value` on the first row, and the error `$fault` on the second.
macro_rules! checked {
    ($($good:expr => $value:expr, $bad:expr => $fault:ident, $closure:expr;)*) => {$(
        let [good, bad] = [$good, $bad].map(|row| value!(row, $closure));
        assert_eq!(good, Ok($value), "{}", stringify!($closure));
        assert!(matches!(bad, Err(Error::$fault { .. })), "{}: {bad:?}", stringify!($closure));
    )*};
}

#[test]
fn operators() {
    checked! {
        [7, 2] => 9, [MAX, 1] => Overflow, |[a, b]| a + b;
        [7, 2] => 5, [MIN, 1] => Overflow, |[a, b]| a - b;
        [7, 2] => 14, [MAX, 2] => Overflow, |[a, b]| a * b;
        [-7, 2] => -3, [MIN, -1] => Overflow, |[a, b]| a / b;
        [-7, 2] => -1, [7, 0] => Undefined, |[a, b]| a % b;
        [7, 2] => 28, [3, 62] => Overflow, |[a, b]| a << b;
        [7, 2] => 1, [7, 64] => Overflow, |[a, b]| a >> b;
        [7, 2] => -7, [MIN, 0] => Overflow, |[a, _]| -a;
        [7, 2] => 5, [2, 7] => Overflow, |[a, b]| (a as usize - b as usize) as i64;
        [7, 2] => 28, [MAX, MAX] => Overflow, |[a, b]| -> i128 { i128::from(a) * i128::from(b).pow(2) };
        [7, 2] => 3.5, [0, 0] => Undefined, |[a, b]| -> f64 { a as f64 / b as f64 };
    }
}

#[test]
fn compound_assignments() {
    checked! {
        [7, 2] => 9, [MAX, 1] => Overflow, |[mut a, b]| { a += b; a };
        [7, 2] => 5, [MIN, 1] => Overflow, |mut x| { x[0] -= x[1]; x.a };
        [7, 2] => 14, [MAX, 2] => Overflow, |[mut a, b]| { let alias = &mut a; *alias *= &b; a };
        [7, 2] => 3, [7, 0] => Undefined, |[mut a, b]| { a /= b; a };
        [7, 2] => 1, [7, 0] => Undefined, |[mut a, b]| { a %= b; a };
        [7, 2] => 28, [1, 63] => Overflow, |[mut a, b]| { a <<= b; a };
        [7, 2] => 1, [7, -1] => Overflow, |[mut a, b]| { a >>= b; a };
        [7, 2] => 9, [MAX, 1] => Overflow, |[mut a, b]| { a += std::ops::RangeTo { end: b }.end; a };
    }
}

#[test]
fn methods() {
    checked! {
        [7, 2] => 49, [2, 63] => Overflow, |x| x.a.pow(x.b as u32);
        [-7, 2] => 7, [MIN, 0] => Overflow, |x| x.a.abs();
        [-7, 2] => -4, [MIN, -1] => Overflow, |x| x.a.div_euclid(x.b);
        [-7, 2] => 1, [7, 0] => Undefined, |x| x.a.rem_euclid(x.b);
        [7, 2] => 4, [7, 0] => Undefined, |x| (x.a as u64).div_ceil(x.b as u64) as i64;
        [7, 2] => 8, [-1, 2] => Overflow, |x| (x.a as u64).next_multiple_of(x.b as u64) as i64;
        [7, 2] => 2, [-1, 0] => Undefined, |x| x.a.isqrt();
        [9, 3] => 2, [9, 1] => Undefined, |x| x.a.ilog(x.b).into();
        [9, 3] => 3, [0, 1] => Undefined, |x| x.a.ilog2().into();
        [100, 3] => 2, [-1, 1] => Undefined, |x| x.a.ilog10().into();
        [7, 2] => 49, [MAX, 0] => Overflow, |x| i64::pow(x.a, 2);
        [-7, 2] => 7, [MIN, 0] => Overflow, |x| x.map(i64::abs)[0];
        [-7, 2] => 1, [MIN, 0] => Overflow, |x| x.iter().filter(|v| v.abs() > 2).count() as i64;
    }
}

#[test]
fn sums_and_products() {
    checked! {
        [7, 2] => 9, [MAX, 1] => Overflow, |x| x.iter().sum();
        [7, 2] => 14, [MAX, 2] => Overflow, |x| x.into_iter().product::<i64>();
        [7, 2] => 9, [MAX, 1] => Overflow, |x| { let terms = x.iter(); terms.sum() };
        [7, 2] => 9, [MAX, 1] => Overflow, |x| x.into_iter().map(Some).sum::<Option<i64>>().unwrap_or(0);
        [7, -2] => -1, [MAX, 3] => Overflow, |x| {
            let product: Result<u64, _> = x.into_iter().map(u64::try_from).product();
            product.map_or(-1, |product| product as i64)
        };
    }
}

#[test]
fn anywhere_in_a_body() {
    macro_rules! lazily {
        ($value:expr) => {
            [()].map(|()| $value)[0]
        };
    }
    checked! {
        [7, 2] => 49, [MAX, 0] => Overflow, |x| x.iter().map(|v| v * v).max().unwrap_or(0);
        [7, 2] => 0, [MAX, 0] => Overflow, |x| x.map(|v| v * v).len() as i64 - 2;
        [7, 2] => 9, [MAX, 1] => Overflow, |x| { let add = |u, v| u + v; add(x.a, x.b) };
        [7, 2] => 14, [MAX, 2] => Overflow, |x| vec![x.a * x.b; 2].pop().unwrap();
        [7, 2] => 14, [MAX, 2] => Overflow, |x| lazily!(x.a * x.b);
        [7, 2] => 1, [MAX, 1] => Overflow, |x| i64::from(matches!(x.a + x.b, 9 | -3));
        [7, 2] => 2, [MAX, 2] => Overflow, |x| format!("{}", x.a * x.b).len() as i64;
        [7, 2] => 1, [MAX, 2] => Overflow, |x| { if x.map(|v| v * 2)[0] > 0 { return 1; } 0 };
        [7, 2] => 1, [MAX, 2] => Overflow, |x| match x.b { b if b * x.a > 0 => 1, _ => 0 };
        [7, 2] => 49, [MAX, 2] => Overflow, |x| { let mut t = 1; for _ in 0..x.b { t *= x.a; } t };
        [7, 2] => 1.0, [0, 0] => Undefined, |x| -> f64 { if x.a == 0 { return f64::NAN; } 1.0 };
    }
}

#[test]
fn literals_infer_their_types_as_usual() {
    assert_eq!(
        value!([1, 0], |x| x.a + (1 << 40) + 3_000_000_000 * 2),
        Ok(1 + (1 << 40) + 6_000_000_000)
    );
    assert_eq!(value!([1, 0], |x| x.a + -9_223_372_036_854_775_808), Ok(MIN + 1));
    assert_eq!(value!([1, 5], |x| x[3 - 2] + [0; 1 + 2].len() as i64), Ok(8));
    assert_eq!(
        value!([4, 0], |x| -> f64 { 1.0 / 2.0 * (x.a as f64).sqrt() - 0.25_f64.abs() }),
        Ok(0.75)
    );
    assert_eq!(value!([4, 0], |x| -> f64 { x.iter().map(|&v| v as f64).sum() }), Ok(4.0));
    assert_eq!(
        value!([4, 0], |x| {
            const TWO: i64 = 1 + 1;
            x.a * TWO + const { 2 * 3 }
        }),
        Ok(14)
    );
}

#[test]
fn a_format_string_may_read_self() {
    assert_eq!(value!([12, 0], |[a, _]| format!("{self:?}{a}{{self}}").len() as i64), Ok(13));
}
