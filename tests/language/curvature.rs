//! What only the compiler can tell about a derived curvature. The rules have their tests in
//! vpart-macros.

use std::ops::{Mul, Sub};
use vpart::{Method, partition_problem};

/// The curvature line of a separable cost's description.
macro_rules! curvature {
    ($($clauses:tt)*) => {{
        partition_problem! { struct Probe { parts: 2, attributes: 2, separability: separable, $($clauses)* } }
        Probe::DESCRIPTION.lines().find_map(|line| line.strip_prefix("curvature: ")).unwrap()
    }};
}

struct Thirds;

impl Mul<Thirds> for i64 {
    type Output = Self;

    fn mul(self, _: Thirds) -> Self {
        self.div_euclid(3)
    }
}

impl Sub<i64> for Thirds {
    type Output = i64;

    fn sub(self, other: i64) -> i64 {
        other.rem_euclid(3)
    }
}

const TARGET: i64 = 5;

#[test]
fn it_is_derived_or_declared() {
    assert_eq!(curvature!(minimize: |x| (x[0] - TARGET).abs()), "convex (derived)");
    assert_eq!(curvature!(minimize: |x| x.iter().map(|v| v * v).sum()), "convex (derived)");
    assert_eq!(curvature!(minimize: |x| -> f64 { (x[0] as f64).sqrt() }), "concave (derived)");
    assert_eq!(curvature!(curvature: convex, minimize: |x| x[0] * TARGET), "affine (derived)");
    assert_eq!(curvature!(curvature: concave, minimize: |x| x[0].abs()), "concave (declared)");
    assert_eq!(curvature!(minimize: |x| x[0] / 2), "unknown");
}

#[test]
fn an_operator_of_the_users_own_proves_nothing() {
    assert_eq!(curvature!(minimize: |x| x[0] * Thirds), "unknown");
    assert_eq!(curvature!(minimize: |x| x.iter().map(|&v| (Thirds - v).abs()).sum()), "unknown");
    assert_eq!(curvature!(curvature: convex, minimize: |x| x[0] * Thirds), "convex (declared)");
}

#[test]
fn nor_does_a_borrowed_name() {
    #[expect(non_camel_case_types)]
    type i128 = i8;
    assert_eq!(curvature!(minimize: |x| -> f64 { x[0] as i128 as f64 }), "unknown");

    trait Remainders {
        fn iter(self) -> std::array::IntoIter<i64, 2>;
    }
    impl Remainders for [i64; 2] {
        fn iter(self) -> std::array::IntoIter<i64, 2> {
            self.map(|sum| sum % 3).into_iter()
        }
    }
    assert_eq!(curvature!(minimize: |x| x.iter().sum()), "unknown");
}

partition_problem! {
    struct Scaled<T: Copy> where i64: Mul<T, Output = i64> {
        parts: 2,
        attributes: 1,
        params: { factor: T },
        separability: complete,
        minimize: |x| x * self.factor,
    }

    struct Groups {
        parts: 3,
        attributes: [mass],
        sizes: even,
        separability: complete,
        minimize: |x, total, p| (p * x - total).pow(2),
    }
}

#[test]
fn nor_does_a_generic_operand() {
    assert!(Scaled::<i64>::DESCRIPTION.contains("curvature: unknown"));
    assert_eq!(Scaled { factor: 3 }.evaluate([1, 2], &[0, 1]), Ok(9));
}

#[test]
fn a_derived_curvature_unlocks_its_engines() {
    let best = Groups.instance(1..=9).method(Method::Augmentation).solve().unwrap();
    assert_eq!((best.cost(), best.method()), (0, Method::Augmentation));
}
