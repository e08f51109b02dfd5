//! Odd input works, and bad input gets the value, the limit and the remedy.

use crate::problems::{Makespan, Rugged, Spread, Teams, Wards, fails, makespan, values};
use vpart::{Error, Limit, Method, Sizes, fixed, partition_problem};

partition_problem! {
    struct Means {
        parts: 2,
        attributes: 1,
        params: { whole: bool },
        separability: separable,
        minimize: |[x], size| -> f64 { if self.whole { (x / size) as f64 } else { x as f64 / size as f64 } },
    }

    /// No partition meets the bound of zero.
    struct Remainders {
        parts: 3,
        attributes: 1,
        separability: general,
        minimize: |[[a], [b], [c]], total| (a + b + c * 8 - total[0] + 1) % 7 + a % 2,
    }

    struct Steep {
        parts: 2,
        types: 1,
        params: { bits: u32 },
        separability: complete,
        curvature: convex,
        minimize: |x, k| -> i128 { i128::from(x - 20 * k as i64 - 20).pow(2) << self.bits },
    }

    struct Drifting<'a> {
        parts: 2,
        attributes: 1,
        params: { calls: &'a std::cell::Cell<i64> },
        separability: general,
        minimize: |_| self.calls.replace(self.calls.get() + 1),
    }
}

#[test]
fn no_agents_one_part_and_many_parts() {
    let empty = makespan(3).solve(Vec::<i64>::new()).unwrap();
    assert_eq!((empty.cost(), empty.sizes(), empty.is_optimal()), (0, &[0; 3][..], true));
    assert_eq!(makespan(1).solve([4, -1, 0]).unwrap().sums(), [[3]]);
    assert_eq!(makespan(50_000).solve([4, -1, 7, 7]).unwrap().cost(), 7);
    assert_eq!(Wards { wards: 2 }.solve([0, 0]).unwrap().counts(), [[0, 0], [0, 0]]);
    assert_eq!(Teams::<0>.solve(&[0_i64; 0]).unwrap().cost(), 0);
}

#[test]
fn impossible_sizes_say_why() {
    let solve = |parts, sizes: Sizes| Makespan { parts, sizes }.solve([1; 7]);
    fails!(solve(2, Sizes::from(8..)), Infeasible, "part 0", "7 agents");
    fails!(solve(2, Sizes::from(4..)), Infeasible, "at least 8", "are 7");
    fails!(solve(2, Sizes::from(..=3)), Infeasible, "at most 6", "are 7");
    fails!(solve(3, Sizes::from(0) | 2 | 4), Infeasible, "gap");
    let even_sizes = Makespan { parts: 1000, sizes: (0..50).map(|half| 2 * half).collect() };
    fails!(even_sizes.counted([(1, 20_001)]).solve(), Infeasible, "20001");
}

#[test]
fn the_number_of_parts_has_limits() {
    fails!(makespan(0).solve([1]), Invalid, "is 0", "1..=1048576");
    fails!(makespan(usize::MAX).solve([1]), Invalid, "1048576");
}

#[test]
fn sums_and_counts_that_overflow() {
    fails!(makespan(2).solve([i64::MAX, 1]), Overflow, "9223372036854775808", "coarser");
    fails!(makespan(2).solve([i64::MIN, 5, -1]), Overflow, "-9223372036854775809");
    fails!(Teams::<2>.solve(&[i64::MAX, i64::MAX]), Overflow, "attribute 0");
    fails!(makespan(2).counted([(0, u64::MAX)]).solve(), Overflow, "18446744073709551615");
    fails!(makespan(2).counted([(1 << 40, 1 << 40)]).solve(), Overflow, "attribute 0");
}

#[test]
fn the_extremes_that_fit_are_solved() {
    let extremes = [i64::MAX - 9, i64::MIN + 3, 4, 5, -3];
    for method in [
        Method::Enumeration,
        Method::HashedTable,
        Method::TypesTable,
        Method::Augmentation,
        Method::SubsetSearch,
    ] {
        assert_eq!(
            makespan(2).instance(extremes).method(method).solve().unwrap().cost(),
            0,
            "{method}"
        );
    }
    assert_eq!(
        makespan(3).counted([(1, i64::MAX as u64)]).solve().unwrap().cost(),
        i64::MAX / 3 + 1
    );
}

#[test]
fn an_optimum_near_the_end_of_i128_is_exact_or_left_to_another_engine() {
    let mut solved = 0;
    for (heads, bits) in
        (60..=110).step_by(2).flat_map(|heads| (106..=115).map(move |bits| (heads, bits)))
    {
        let optimum = (2 * i128::from(heads / 2 - 30).pow(2)) << bits;
        for method in [Method::ConvexFlow, Method::Augmentation] {
            match (Steep { bits }).instance([heads]).method(method).solve() {
                Ok(best) => {
                    assert_eq!(best.cost(), optimum, "{method}, {heads}");
                    solved += 1;
                }
                Err(error) => assert!(
                    matches!(error, Error::Method { .. } | Error::Overflow { .. }),
                    "{error}"
                ),
            }
        }
    }
    assert!(solved > 0);
}

#[test]
fn nan_and_division_by_zero() {
    fails!(Means { whole: false }.solve([1, 2]), Undefined, "NaN", "sizes: 1..");
    fails!(Means { whole: true }.solve([1, 2]), Undefined, "divides by zero");
}

#[test]
fn a_cost_that_changes_is_caught_at_the_exit() {
    fails!(Drifting { calls: &0.into() }.solve([1, 2, 3]), Invalid, "two values");
}

#[test]
fn a_vast_table_is_refused_without_a_layout() {
    let rows = || values(20_000, 1 << 30).into_iter().map(|value| (value, 100_000));
    for method in [Method::DenseTable, Method::HashedTable] {
        fails!(Rugged.counted(rows()).method(method).memory_limit(1 << 20).plan(), Limit, "MiB");
        fails!(Rugged.counted(rows()).method(method).solve(), Limit, "memory");
    }
}

#[test]
fn a_table_that_is_too_large_is_refused_with_its_estimate() {
    let error = Remainders.solve(values(60, 1 << 30)).unwrap_err();
    let Error::Limit { limit: Limit::Memory { needed, allowed, .. }, .. } = error else {
        panic!("{error}")
    };
    assert!(needed > 1 << 50 && allowed == 1 << 30);
    fails!(
        Remainders.instance(values(60, 200)).memory_limit(1 << 20).solve(),
        Limit,
        "MiB and the memory limit is 1.0 MiB",
        "best_effort"
    );
    fails!(
        Rugged.instance(values(9, 1 << 30)).method(Method::DenseTable).plan(),
        Limit,
        "memory_limit"
    );
    fails!(
        Rugged
            .instance(values(60, 1 << 28))
            .memory_limit(usize::MAX)
            .method(Method::DenseTable)
            .solve(),
        Limit
    );
}

#[test]
fn endless_input_is_refused() {
    fails!(Rugged.solve(std::iter::repeat(1)), Invalid, "268435456", "counted");
}

#[test]
fn a_forced_engine_must_apply() {
    fails!(Rugged.instance([1, 2]).method(Method::TypesTable).solve(), Method, "separable");
    fails!(Rugged.instance([1, 2]).method(Method::LocalSearch).solve(), Method, "best_effort");
    fails!(makespan(2).instance([1, 2]).method(Method::ConvexFlow).plan(), Method, "`types`");
    fails!(
        Teams::<2>.instance(&[1, 2]).method(Method::DenseTable).solve(),
        Method,
        "never allocates"
    );
}

#[test]
fn partitions_that_are_not_admissible() {
    let pairs = Spread { sizes: Sizes::from(2) };
    assert_eq!(pairs.evaluate([1, 2, 3, 4], &[0, 0, 1, 1]), Ok(4));
    fails!(pairs.evaluate([1, 2, 3, 4], &[0, 1, 1, 1]), Inadmissible, "part 0 has 1");
    fails!(pairs.evaluate([1, 2, 3, 4], &[0, 0, 1, 2]), Invalid, "agent 3", "0..2");
    fails!(pairs.evaluate([1, 2, 3, 4], &[0]), Invalid, "has 1", "needs 4");
    fails!(pairs.instance([1, 2, 3, 4]).start_from(&[1; 4]).solve(), Inadmissible);
    fails!(
        pairs.instance([1, 2, 3, 4]).apart(0, 1).start_from(&[0, 0, 1, 1]).solve(),
        Inadmissible,
        "apart(0, 1)"
    );
    let wards = Wards { wards: 2 };
    assert_eq!(wards.evaluate([3, 1], &[[2, 0], [1, 1]]), Ok(4));
    fails!(wards.evaluate([3, 1], &[[2, 0], [2, 1]]), Invalid, "4 agents of row 0");
    fails!(wards.solve(vec![1, 2, 3]), Invalid, "has 3", "needs 2");
    fails!(wards.instance([3, 1]).start_from(&[0, 1]).solve(), Invalid, "a count per part");
}

#[test]
fn links_with_bad_indices_or_contradictions() {
    macro_rules! check {
        ($instance:expr) => {
            fails!($instance.pin(4, 0).solve(), Invalid, "agent 4", "0..4");
            fails!($instance.pin(0, 2).best_effort(), Invalid, "part 2", "0..2");
            fails!($instance.together(0, usize::MAX).plan(), Invalid, "0..4");
            fails!($instance.apart(1, 1).solve(), Infeasible, "apart(1, 1)");
            fails!(
                $instance.pin(0, 0).pin(1, 1).together(0, 2).together(2, 1).solve(),
                Infeasible,
                "pin(1, 1)"
            );
            fails!(
                $instance.apart(0, 1).together(1, 2).together(2, 0).solve(),
                Infeasible,
                "apart(0, 1)"
            );
        };
    }
    let shards = makespan(2);
    check!(shards.instance([1, 2, 3, 4]));
    check!(Teams::<4>.instance(&[1, 2, 3, 4]));
    let singles = Makespan { parts: 5000, sizes: Sizes::from(0..=1) };
    fails!(
        singles.instance([1; 8]).apart(2, 3).together(0, 1).work_limit(0).solve(),
        Infeasible,
        "larger"
    );
}

#[test]
fn decimals() {
    let cases = [
        (39.1, 1, 391),
        (1.005, 2, 101),
        (-2.5, 0, -3),
        (0.04, 1, 0),
        (0.0, 400, 0),
        (1e-300, 2, 0),
    ];
    for (value, places, expected) in
        cases.into_iter().chain([(123_456_789.123, 10, 1_234_567_891_230_000_000)])
    {
        assert_eq!(fixed(value, places), Ok(expected), "{value}");
    }
    fails!(fixed(f64::NAN, 0), Invalid, "NaN");
    fails!(fixed(f64::NEG_INFINITY, 0), Invalid, "-inf");
    fails!(fixed(9.3, 18), Overflow, "fewer places");
    fails!(fixed(1.0, u32::MAX), Overflow);
}
