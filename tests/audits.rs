//! The run-time tests of `curvature` and `symmetric: true`. The costs are parameters, so that the
//! macro can neither derive nor refute what is declared.

use fastrand::Rng;
use std::cell::Cell;
use vpart::{Error, partition_problem};

partition_problem! {
    struct Terms<'a> {
        parts: self.parts,
        attributes: [load],
        params: { parts: usize, least: u64, most: u64, cost: &'a dyn Fn(i64) -> i64 },
        sizes: self.least..=self.most,
        separability: complete,
        curvature: convex,
        minimize: |x| (self.cost)(x),
    }

    struct RealTerms<'a, const D: usize> {
        parts: self.parts,
        attributes: D,
        params: { parts: usize, utility: &'a dyn Fn(f64, usize, usize) -> f64 },
        separability: complete,
        curvature: concave,
        maximize: |x, k, i| -> f64 { (self.utility)(x as f64, k, i) },
    }

    struct Parts<'a, const D: usize> {
        parts: 3,
        attributes: D,
        params: { even: bool, cost: &'a dyn Fn([f64; D], f64) -> f64 },
        sizes: |n| if self.even { n / 3..=(n + 2) / 3 } else { 0..=n },
        separability: separable,
        curvature: concave,
        minimize: |x, size| -> f64 { (self.cost)(std::array::from_fn(|i| x[i] as f64), size as f64) },
    }

    struct Whole<'a> {
        parts: 3,
        attributes: 2,
        params: { cost: &'a dyn Fn(&[i64]) -> i128 },
        sizes: even,
        separability: general,
        curvature: convex,
        maximize: |x| -> i128 { (self.cost)(x.as_flattened()) },
    }

    struct Symmetric<'a> {
        parts: 3,
        attributes: 1,
        params: { first: u64, cost: &'a dyn Fn(&[i64]) -> f64 },
        sizes: |k| vpart::Sizes::from(2) | if k == 0 { self.first } else { 4 },
        separability: general,
        symmetric: true,
        minimize: |x| -> f64 { (self.cost)(x.as_flattened()) },
    }

    struct FixedSymmetric<'a> {
        parts: 3,
        attributes: 1,
        agents: 6,
        params: { cost: &'a dyn Fn(&[i64]) -> i64 },
        separability: general,
        symmetric: true,
        curvature: convex,
        minimize: |x| (self.cost)(x.as_flattened()),
    }
}

/// The audit's complaint, if it has one. It comes before the first step of work.
macro_rules! complaint {
    ($instance:expr) => {
        match $instance.work_limit(0).solve() {
            Err(error @ (Error::Curvature { .. } | Error::Invalid { .. })) => {
                Some(error.to_string())
            }
            _ => None,
        }
    };
}

fn rows<const D: usize>(seed: u64, n: usize, low: i64, high: i64) -> Vec<[i64; D]> {
    let mut rng = Rng::with_seed(seed);
    (0..n).map(|_| std::array::from_fn(|_| rng.i64(low..=high))).collect()
}

fn dented(at: i64) -> impl Fn(i64) -> i64 {
    move |x| x * x + 2 * i64::from(x == at)
}

#[test]
fn a_violation_shows_the_points_the_values_and_the_remedy() {
    let error =
        Terms { parts: 2, least: 0, most: 3, cost: &dented(4) }.solve([1, 3, 5]).unwrap_err();
    assert!(matches!(error, Error::Curvature { .. }));
    assert_eq!(
        error.to_string(),
        "the cost is declared convex and is not: its term for `load` in part 0 is 9 at x = 3 and \
         25 at x = 5, but halfway, at x = 4, it is 18, which is above their mean; correct the \
         closure, or drop `curvature: convex`"
    );
}

#[test]
fn one_bad_point_is_found_anywhere_in_reach_and_nowhere_else() {
    // Two or three of these add up to between -30,000 and 35,535: 65,536 points.
    let loads = [-20_000, -10_000, 5_535, 10_000, 20_000];
    let finds = |at| {
        let problem = Terms { parts: 2, least: 2, most: 3, cost: &dented(at) };
        complaint!(problem.instance(loads)).is_some()
    };
    assert!([-29_999, -1, 12_345, 35_534].into_iter().all(finds));
    assert!(![-30_001, -30_000, 35_535, 35_536].into_iter().any(finds));
}

#[test]
fn a_wide_range_is_swept_in_its_unit_or_sampled() {
    let is_refused = |cost: &dyn Fn(i64) -> i64, loads: &[i64]| {
        complaint!(Terms { parts: 2, least: 0, most: 9999, cost }.instance(loads)).is_some()
    };
    assert!(is_refused(&|x| i64::from(x == 7_000_000), &[3_000_000, 4_000_000, 9_000_000]));
    let many: Vec<i64> = rows::<1>(1, 5000, -1 << 40, 1 << 40).into_iter().map(|[x]| x).collect();
    assert!(is_refused(&|x| x.abs().min(1 << 49), &many));
    assert!(is_refused(&|x| x / 1000, &many));
    assert!(!is_refused(&|x| x.abs(), &many));
    assert!(!is_refused(&|x| x, &[i64::MAX, i64::MIN]));
}

#[test]
fn each_part_and_attribute_has_its_own_term() {
    let utility = &|x: f64, k, i| if (k, i) == (4, 1) { x * x } else { x.sqrt() };
    let message = complaint!(RealTerms { parts: 6, utility }.instance(rows::<2>(0, 9, 1, 9)));
    assert!(message.unwrap().contains("attribute 1 in part 4"));
}

#[test]
fn rounding_infinities_and_faults_raise_no_alarm() {
    let concave: [fn(f64) -> f64; 8] = [
        f64::ln,
        f64::sqrt,
        |x| 0.1 * x + 1e9,
        |x| (0.1 * x - 1e8) * 0.3,
        |x| -(x * x - 2.2 * x * 1e9 + 1.21e18),
        |x| -x.exp(),
        |x| (1e15 - x.abs()) - 1e15,
        |x| if x > 50.0 { f64::NEG_INFINITY } else { x / 3.0 },
    ];
    for (index, utility) in concave.into_iter().enumerate() {
        for (low, high) in [(-20, 40), (0, 3000), (1 << 27, (1 << 27) + 9), (0, 1 << 58)] {
            let problem = RealTerms { parts: 2, utility: &|x, _, _| utility(x) };
            assert_eq!(complaint!(problem.instance(rows::<1>(2, 12, low, high))), None, "{index}");
        }
    }
}

#[test]
fn a_real_cost_that_bends_the_wrong_way_is_refused() {
    let others: [fn(f64) -> f64; 5] = [
        |x| x.powf(1.0001),
        |x| (x / 3.0).floor(),
        |x| 1e-20 * x * x,
        |x| x.sin(),
        |x| if x == 50.0 { f64::NEG_INFINITY } else { 0.0 },
    ];
    for (index, utility) in others.into_iter().enumerate() {
        let problem = RealTerms { parts: 2, utility: &|x, _, _| utility(x) };
        assert!(complaint!(problem.instance(rows::<1>(3, 12, 0, 3000))).is_some(), "{index}");
    }
}

fn spread<const D: usize>(sums: [f64; D], size: f64) -> f64 {
    if size == 0.0 { 0.0 } else { sums.iter().map(|sum| sum * sum).sum::<f64>() / size }
}

fn separable<const D: usize>(n: usize) {
    for seed in 0..12 {
        let (even, low) = (seed % 2 == 0, [-50, 0, 1_000_000][seed as usize % 3]);
        let rows = rows::<D>(seed, n, low, low + 99);
        let squares: f64 = rows.as_flattened().iter().map(|&x| (x * x) as f64).sum();
        let k_means = &|sums, size| squares / 3.0 - spread(sums, size);
        assert_eq!(complaint!(Parts { even, cost: k_means }.instance(&rows)), None);
        if low <= 0 {
            let message = complaint!(Parts { even, cost: &spread }.instance(&rows));
            assert!(message.is_some_and(|message| message.contains("size = ")), "{D} {seed}");
        }
    }
}

#[test]
fn separable_costs_in_few_and_many_dimensions() {
    separable::<1>(9);
    separable::<2>(5000);
    separable::<13>(178);
    separable::<100>(600);
}

#[test]
fn curvature_is_joint_in_the_sums_and_the_size() {
    let rows = rows::<1>(4, 30, 1, 99);
    assert!(
        complaint!(Parts { even: false, cost: &|[x], size| x * size }.instance(&rows)).is_some()
    );
    // With a fixed size, the same cost is linear.
    assert!(
        complaint!(Parts { even: true, cost: &|[x], size| x * size }.instance(&rows)).is_none()
    );
}

#[test]
fn samples_stay_inside_a_thin_hull() {
    let rows = [([2, 6], 1_000_000_u64), ([5, 15], 70), ([11, 33], 1)];
    let cost = &|[a, b]: [f64; 2], size: f64| {
        assert!(b == 3.0 * a && (2.0 * size..=2.0 * size + 219.0).contains(&a));
        assert!((333_357.0..=333_358.0).contains(&size));
        a.sqrt()
    };
    assert_eq!(complaint!(Parts { even: true, cost }.counted(rows)), None);
}

#[test]
fn general_costs() {
    let gap = |x: &[i64], i: usize| i128::from(x[i] - x[4 + i]);
    for seed in 0..10 {
        let rows = rows::<2>(seed, 24, -1 << 50, 1 << 50);
        let convex = &|x: &[i64]| gap(x, 0).pow(2) + gap(x, 1).abs();
        assert_eq!(complaint!(Whole { cost: convex }.instance(&rows)), None);
        assert!(complaint!(Whole { cost: &|x| gap(x, 0) * gap(x, 1) }.instance(&rows)).is_some());
    }
}

/// The evaluations that it takes to refuse a cost of which only the last terms are wrong.
fn calls_to_refuse<const D: usize>(parts: usize) -> u64 {
    let calls = Cell::new(0);
    let utility = &|x: f64, k, i| {
        calls.set(calls.get() + 1);
        if k >= parts - parts / 100 && i == D - 1 { x * x } else { x.sqrt() }
    };
    assert!(complaint!(RealTerms { parts, utility }.instance(rows::<D>(5, 40, 0, 999))).is_some());
    calls.get()
}

#[test]
fn the_work_is_capped() {
    assert!(calls_to_refuse::<100>(100) < 400_000);
    assert!(calls_to_refuse::<1>(1_000_000) < 400_000);
}

#[test]
fn a_false_symmetry_is_refused_where_a_proof_would_use_it() {
    let rows = rows::<1>(6, 8, 1, 999);
    let first_is_special = &|x: &[i64]| (2 * x[0] + x[1] * x[2]) as f64;
    let message = complaint!(Symmetric { first: 4, cost: first_is_special }.instance(&rows));
    assert!(message.unwrap().contains("exchanging parts 0 and 1"));
    // With other sizes, part 0 is never exchanged.
    assert_eq!(complaint!(Symmetric { first: 0, cost: first_is_special }.instance(&rows)), None);
}

#[test]
fn the_order_of_addition_is_no_asymmetry() {
    let variance = &|x: &[i64]| {
        let tenths = x.iter().map(|&sum| sum as f64 / 10.0);
        tenths.clone().map(|v| v * v).sum::<f64>() / 3.0 - (tenths.sum::<f64>() / 3.0).powi(2)
    };
    for seed in 0..50 {
        let rows = rows::<1>(seed, 6 + seed as usize % 2 * 2, 100_000_000, 100_000_099);
        assert_eq!(complaint!(Symmetric { first: 4, cost: variance }.instance(&rows)), None);
    }
}

#[test]
fn a_fixed_size_solve_tests_symmetry_and_not_curvature() {
    let rows = [1, 2, 4, 8, 16, 32];
    let error = FixedSymmetric { cost: &|x| x[0] - x[2] }.solve(&rows).unwrap_err();
    assert!(error.to_string().ends_with("drop `symmetric: true`"), "{error}");
    let concave = &|x: &[i64]| -x.iter().map(|sum| sum * sum).sum::<i64>();
    assert_eq!(FixedSymmetric { cost: concave }.solve(&rows).unwrap().cost(), -63 * 63);
}
