//! The wording of a cost does not matter: its structure is found, or the plan says what hid it.

use vpart::{Error, Instance, Method, partition_problem};

/// Seeded values from 1 to `most`.
fn rows<const D: usize>(n: usize, most: i64) -> Vec<[i64; D]> {
    let mut rng = fastrand::Rng::with_seed(n as u64);
    (0..n).map(|_| [0; D].map(|_| rng.i64(1..=most))).collect()
}

/// Enough for a proof by a bound, and far too little for a search.
const WORK: u64 = 300_000_000;

macro_rules! structure {
    ($instance:expr) => {
        $instance.plan().unwrap().structure().to_owned()
    };
}

fn fee(load: i64) -> i64 {
    assert_eq!(load % 2, 0, "no part has an odd load");
    load * load
}

partition_problem! {
    struct Range { parts: 10, attributes: 1, sizes: even, separability: general,
        minimize: |x| x.iter().map(|part| part[0]).max().unwrap() - x.iter().map(|part| part[0]).min().unwrap() }
    struct Spread { parts: self.p, attributes: 1, params: { p: usize }, separability: complete, combine: spread, minimize: |x| x }
    struct Shares { parts: 2, attributes: 1, params: { share: [i64; 2] }, separability: complete,
        minimize: |x, k, total| (100 * x - self.share[k] * total).pow(2) }
    struct Uneven { parts: 3, attributes: 1, separability: complete,
        minimize: |x, total, p| (100 * (p * x - total)).pow(2) / 3 + x % 7 }
    struct Speeds { parts: self.speed.len(), attributes: 1, params: { speed: Vec<i64> }, separability: complete, combine: max,
        minimize: |x, k| x * 100 / self.speed[k] }
    struct Padded { parts: 8, attributes: [work, unused, zero], params: { setup: i64 }, separability: separable, combine: max,
        minimize: |x, size| x.work + x.zero + self.setup * size }
    struct Means { parts: self.p, attributes: 1, params: { p: usize }, sizes: even, separability: separable,
        minimize: |x, size, total, n| -> f64 { (x[0] as f64 / size as f64 - total[0] as f64 / n as f64).powi(2) } }
    struct Trucks { parts: 12, attributes: [weight], params: { payload: i64 }, separability: separable,
        require: |x| !(x.weight > self.payload), minimize: |_, size| i64::from(size != 0) }
    struct Fees { parts: 4, attributes: 1, separability: complete, minimize: |x| fee(x) }
    struct Staircase { parts: 3, attributes: 1, separability: complete,
        minimize: |x, total, p| -> f64 { (x as f64 - total as f64 / p as f64).powi(2) } }
    struct Roots { parts: 2, attributes: 1, sizes: 1.., separability: complete, minimize: |x| -> f64 { (x as f64).sqrt() } }
}

#[test]
fn a_spread_is_proven_in_either_wording() {
    assert_eq!(Range.instance(1..=40).work_limit(WORK).solve().unwrap().cost(), 0);
    assert_eq!(Spread { p: 10 }.instance(1..=40).work_limit(WORK).solve().unwrap().cost(), 0);
    // The loads are multiples of 3, and their total is no multiple of 21.
    let best = Spread { p: 7 }.instance((1..=40).map(|j| 3 * j)).work_limit(WORK).solve().unwrap();
    assert_eq!(best.cost(), 3);
}

#[test]
fn an_overflow_far_from_the_optimum_does_no_harm() {
    let shares = Shares { share: [60, 40] };
    assert_eq!(shares.solve([24_000_000, 16_000_000]).unwrap().cost(), 0);
    assert!(matches!(shares.solve([240_000_000, 0]), Err(Error::Overflow { .. })));
}

#[test]
fn nor_does_it_where_no_bound_is_met() {
    let rows = [9_000_000, 9_000_005, 4_000_000, 5_000_013];
    let cost = Uneven.evaluate(rows, &[0, 1, 2, 2]).unwrap();
    assert_eq!(Uneven.solve(rows).unwrap().cost(), cost);
}

#[test]
fn the_sign_of_a_parameter_gives_a_curvature() {
    let shares = Shares { share: [60, 40] };
    assert!(structure!(shares.instance(1..=9)).contains("convex"));
    assert!(!structure!(shares.instance(1..=9)).contains("interchangeable"));
    assert!(structure!(Shares { share: [50, 50] }.instance(1..=9)).contains("interchangeable"));
}

#[test]
fn a_threshold_proves_speeds_with_integer_division() {
    let (speed, rows) = (vec![50, 73, 110, 151, 199], rows::<1>(200, 1000));
    let total: i64 = rows.as_flattened().iter().sum();
    let room = |time: i64| speed.iter().map(|speed| ((time + 1) * speed - 1) / 100).sum::<i64>();
    let least = (0..).find(|&time| room(time) >= total);
    assert_eq!(
        Speeds { speed }.instance(rows).work_limit(WORK).solve().ok().map(|best| best.cost()),
        least
    );
}

#[test]
fn only_the_linear_forms_that_are_read_count() {
    let rows: Vec<_> =
        rows::<2>(400, 1000).into_iter().map(|[work, other]| [work, other, 0]).collect();
    let (problem, total) =
        (Padded { setup: 500 }, rows.iter().map(|row| row[0] as u64 + 500).sum::<u64>());
    let text = structure!(problem.instance(&rows));
    assert!(
        text.starts_with("a completely separable cost")
            && text.contains("only `x.work + 500 * size`"),
        "{text}"
    );
    assert_eq!(
        problem.instance(&rows).work_limit(WORK).solve().unwrap().cost() as u64,
        total.div_ceil(8)
    );
}

#[test]
fn means_are_proven_with_one_size_or_two() {
    for n in [120, 123] {
        let best = Means { p: 10 }.instance(rows::<1>(n, 50)).work_limit(WORK).solve();
        assert!(best.is_ok(), "{n} agents: {best:?}");
    }
}

#[test]
fn capacities_are_held_against_the_total() {
    let error = Trucks { payload: 150 }.instance(1..=60).work_limit(1_000_000).solve().unwrap_err();
    let text = error.to_string();
    assert!(
        matches!(error, Error::Infeasible { .. }) && text.contains("1830") && text.contains("1800"),
        "{text}"
    );
    let text = Trucks { payload: 50 }.solve([3, 51]).unwrap_err().to_string();
    assert!(text.contains("one agent has 51 of `x.weight`"), "{text}");
}

#[test]
fn a_black_box_is_tabulated_where_that_is_cheap_and_named_elsewhere() {
    let small: Vec<_> = rows::<1>(60, 100).into_iter().map(|[value]| 2 * value).collect();
    assert!(structure!(Fees.instance(&small)).contains("tabulated, convex"));
    let (half, best) =
        (small.iter().sum::<i64>() / 2, Fees.instance(&small).work_limit(WORK).solve().unwrap());
    assert_eq!(best.cost(), (0..4).map(|k| fee(2 * ((half + k) / 4))).sum());
    let text = structure!(Fees.instance([2_000_000, 4, 6]));
    assert!(text.contains("cannot follow `fee(x)`; write it out"), "{text}");
}

#[test]
fn a_staircase_has_no_curvature() {
    let rows = [1077, 1611, 1839, 1474, 2718, 968, 2360, 1829, 1089].map(|value| (1 << 59) + value);
    assert_eq!(Staircase.solve(rows).unwrap().cost(), 65536.0);
    assert!(structure!(Staircase.instance(rows)).contains("staircase"));
    let forced =
        |instance: Instance<'_, Staircase, 1>| instance.method(Method::Augmentation).solve();
    assert!(matches!(forced(Staircase.instance(rows)), Err(Error::Method { .. })));
    assert!(forced(Staircase.instance(1..=9)).is_ok());
}

#[test]
fn a_message_gives_no_remedy_that_cannot_work() {
    let text = Roots.evaluate([-4, 1], &[0, 1]).unwrap_err().to_string();
    assert!(text.contains("NaN") && !text.contains("sizes"), "{text}");
    let text = Range
        .instance(rows::<1>(40, 1 << 40))
        .method(Method::DenseTable)
        .solve()
        .unwrap_err()
        .to_string();
    assert!(!text.contains("raise `memory_limit`") && text.contains("coarser units"), "{text}");
}
