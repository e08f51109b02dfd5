//! Generated code is silent in a strict crate. CI's clippy checks the pedantic half.

#![no_implicit_prelude]
#![forbid(unsafe_code, missing_docs, unused_qualifications, unused_results)]
#![forbid(trivial_casts, trivial_numeric_casts, elided_lifetimes_in_paths)]
#![deny(unused, nonstandard_style, clippy::all, clippy::pedantic)]

const PARTS: usize = 2;

::vpart::partition_problem! {
    /// Every clause of a declaration with `agents`.
    pub struct Fixed<'a, const N: usize> {
        parts: PARTS,
        attributes: [weight, volume],
        agents: N,
        values: 0..=9,
        params: { rate: &'a [i64] },
        sizes: [0 | 1..=3, even],
        separability: separable,
        require: |x, size| x.weight >= size,
        budget: { spend: |_, size| -> f64 { if size > 0 { 1.5 } else { 0.0 } }, limit: 3 },
        minimize: |x, k, size| {
            let mut cost = self.rate[k] * x.volume.pow(2);
            cost += -size;
            if size == 0 {
                return 0;
            }
            cost + x.iter().map(|sum| (sum - 1).abs()).sum::<i64>()
        },
    }

    /// A derived curvature, which compiles the cost twice.
    pub struct Derived {
        parts: self.parts,
        types: [low, high],
        params: { parts: usize },
        sizes: |k, n| if k == 0 { 1 | 3..=n } else { .. },
        separability: complete,
        minimize: { low: |x, p| -> i128 { i128::from(p * x).pow(2) }, high: |x| -> i128 { i128::from(x) } },
    }

    /// Constants that are checked at compile time.
    pub struct Concrete {
        parts: PARTS,
        attributes: 1,
        agents: 4,
        values: 0..10,
        sizes: [PARTS; PARTS],
        separability: general,
        symmetric: true,
        minimize: |x| x.as_flattened().iter().map(|sum| sum * sum).sum::<i64>() + x[1][0] + x[0][0],
    }
}

#[test]
fn the_declarations_work() {
    ::std::assert_eq!(Fixed::<2> { rate: &[1, 2] }.evaluate(&[[1, 2]; 2], &[0, 1]).unwrap(), 12);
    ::std::assert_eq!(Derived { parts: 1 }.evaluate([2, 1], &[[2, 1]]).unwrap(), 5);
    ::std::assert_eq!(Concrete.evaluate(&[1; 4], &[0, 0, 1, 1]).unwrap(), 12);
}
