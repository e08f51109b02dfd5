//! Faults that other partitioning tools have had. The property tests cover each kind at random.

use crate::problems::{Makespan, Spread, fails, makespan};
use vpart::{Method, Sizes, partition_problem};

const TABLES: [Method; 3] = [Method::Enumeration, Method::DenseTable, Method::HashedTable];
const CONVEX: [Method; 3] = [Method::TypesTable, Method::Augmentation, Method::SubsetSearch];

partition_problem! {
    struct Capped {
        parts: self.parts,
        attributes: 1,
        params: { parts: usize, most: usize, cap: i64 },
        sizes: 0..=self.most,
        separability: complete,
        combine: max,
        curvature: convex,
        require: |[x]| x <= self.cap,
        minimize: |x| x,
    }

    struct Clusters {
        parts: 3,
        attributes: [value, square],
        sizes: 2..=3,
        separability: separable,
        minimize: |x, size| -> f64 { x.square as f64 - (x.value * x.value) as f64 / size as f64 },
    }

    struct EqualMeans {
        parts: 2,
        attributes: 1,
        sizes: [2, 4],
        separability: general,
        minimize: |x, size| (x[0][0] * size[1] - x[1][0] * size[0]).abs(),
    }

    struct NarrowSquares {
        parts: 2,
        attributes: 1,
        sizes: 2,
        separability: complete,
        maximize: |x| x * x,
    }

    struct WideSquares {
        parts: 2,
        attributes: 1,
        sizes: 2,
        separability: complete,
        maximize: |x| -> i128 { i128::from(x).pow(2) },
    }
}

fn assert_makespan(problem: &Makespan, loads: &[i64], expected: i64) {
    assert_eq!(problem.solve(loads).unwrap().cost(), expected);
    for method in TABLES.into_iter().chain(CONVEX) {
        assert_eq!(
            problem.instance(loads).method(method).solve().unwrap().cost(),
            expected,
            "{method}"
        );
    }
}

fn assert_infeasible(problem: &Capped, loads: &[i64]) {
    for method in TABLES.into_iter().chain(CONVEX) {
        fails!(problem.instance(loads).method(method).solve(), Infeasible, "`require`");
    }
    fails!(problem.instance(loads).best_effort(), Infeasible);
}

#[test]
fn duplicates() {
    for method in TABLES {
        let spread = Spread { sizes: Sizes::from(..) };
        assert_eq!(spread.instance([15, 15, 11, 6]).method(method).solve().unwrap().cost(), 5);
    }
}

#[test]
fn exact_fit() {
    let loads = [5, 5, 4, 4, 3, 3, 3];
    assert_makespan(&makespan(3), &loads, 9);
    assert_eq!(Capped { parts: 3, most: 7, cap: 9 }.solve(loads).unwrap().cost(), 9);
    assert_infeasible(&Capped { parts: 3, most: 7, cap: 8 }, &loads);
}

#[test]
fn zeros_and_more_parts_than_agents() {
    assert_makespan(&makespan(4), &[0, 0, 0], 0);
    fails!(
        Makespan { parts: 4, sizes: Sizes::from(1..) }.solve([0, 0, 0]),
        Infeasible,
        "at least 4",
        "are 3"
    );
}

#[test]
fn size_and_sum_limits_together() {
    let loads = [9, 2, 2, 2, 2, 1];
    assert_makespan(&Makespan { parts: 2, sizes: Sizes::from(0..=3) }, &loads, 12);
    assert_infeasible(&Capped { parts: 2, most: 3, cap: 11 }, &loads);
}

#[test]
fn no_empty_shard() {
    let shards = Makespan { parts: 4, sizes: Sizes::from(1..) };
    assert_makespan(&shards, &[1, 1, 1, 50], 50);
    assert_eq!(shards.solve([1, 1, 1, 50]).unwrap().sizes(), [1; 4]);
}

#[test]
fn every_process_gets_the_same_split() {
    // Written out, so that a split which depends on addresses, hash seeds or the CPU shows.
    let best = makespan(2).solve([3, 3, 2, 2, 1, 1]).unwrap();
    assert_eq!((best.cost(), best.assignment()), (6, &[0, 1, 0, 1, 0, 1][..]));
    let loads = crate::problems::values(200, 1_000_000);
    let solve = || makespan(7).solve(&loads).unwrap();
    assert_eq!(solve(), std::thread::scope(|scope| scope.spawn(solve).join().unwrap()));
}

#[test]
fn size_limits_in_clustering() {
    let best =
        Clusters.solve([0, 1, 2, 3, 4, 50, 51, 100].map(|value| [value, value * value])).unwrap();
    assert!((best.cost() - 1636.5).abs() < 1e-9, "{best}");
}

#[test]
fn unequal_groups_with_equal_means() {
    let best = EqualMeans.solve([1, 2, 4, 7, 10, 12]).unwrap();
    assert_eq!((best.cost(), best.assignment()), (0, &[1, 0, 1, 1, 0, 1][..]));
}

#[test]
fn friends_and_rivals() {
    let spread = Spread { sizes: Sizes::from(3) };
    let players = || spread.instance([30, 28, 20, 19, 12, 11]);
    assert_eq!(players().together(0, 1).solve().unwrap().cost(), 18);
    assert_eq!(players().apart(0, 3).solve().unwrap().cost(), 2);
    fails!(players().apart(0, 1).apart(1, 2).apart(0, 2).solve(), Infeasible, "2 parts");
}

#[test]
fn squares_overflow() {
    let values = [0, 1, 10, 11].map(|offset| 4_000_000_000 + offset);
    fails!(NarrowSquares.solve(values), Overflow, "i64", "i128");
    for method in TABLES.into_iter().chain([Method::TypesTable]) {
        fails!(NarrowSquares.instance(values).method(method).best_effort(), Overflow);
        let best = WideSquares.instance(values).method(method).solve().unwrap();
        assert_eq!(best.assignment()[0], best.assignment()[1]);
        assert_eq!(best.cost(), 8_000_000_001_i128.pow(2) + 8_000_000_021_i128.pow(2));
    }
}

#[test]
fn an_engine_that_suits_only_the_declared_form_stays_in_the_solve() {
    // The analysis reduces this to a worst term, which the vertex engine does not take.
    partition_problem! {
        struct Contrast {
            parts: 2,
            attributes: 2,
            sizes: [40, 60],
            separability: general,
            maximize: |[a, b]| (a[0] - b[0]).pow(2) + (a[1] - b[1]).pow(2),
        }
    }
    let values = crate::problems::values(200, 2_000_000);
    let rows = || values.chunks(2).map(|pair| [pair[0] - 1_000_000, pair[1] - 1_000_000]);
    let best = Contrast.instance(rows()).work_limit(1 << 27).solve().unwrap();
    let forced = Contrast.instance(rows()).method(Method::Vertices).solve().unwrap();
    assert_eq!(best.cost(), forced.cost());
}
