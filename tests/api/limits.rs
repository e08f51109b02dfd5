//! The settings of a solve, in every engine.

use crate::problems::{Teams, Wards, fails, makespan, values};
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use vpart::{Error, Limit, Method};

vpart::partition_problem! {
    /// A cost with no structure, and no bound that the analysis could read.
    struct Rugged {
        parts: 3,
        attributes: 1,
        separability: general,
        minimize: |[[a], [b], _]| scramble(a, b),
    }
}

fn scramble(a: i64, b: i64) -> i64 {
    (a % 1009 * 868 + b % 997 * 309 + 12_345).pow(2) % 1_000_003
}

/// Runs `$check` with an `$instance` of each engine that takes far more than a million steps.
macro_rules! for_each_engine {
    (|$instance:ident| $check:block) => {
        let (wide, narrow, few) = (values(60, 1 << 50), values(60, 200), values(15, 1 << 20));
        for (method, loads) in [(Method::Enumeration, &wide), (Method::DenseTable, &narrow), (Method::HashedTable, &few)] {
            let $instance = || Rugged.instance(loads).method(method);
            $check
        }
        let (shards, many) = (makespan(5), values(40, 1 << 50));
        for (method, loads) in [(Method::TypesTable, &few), (Method::Augmentation, &wide), (Method::SubsetSearch, &many)] {
            let $instance = || shards.instance(loads).method(method);
            $check
        }
        let wards = Wards { wards: 1500 };
        let $instance = || wards.instance([1 << 50, 1 << 49]).method(Method::ConvexFlow);
        $check
        let $instance = || Rugged.instance(&wide).pin(0, 1).apart(2, 3).method(Method::Enumeration);
        $check
        let players: [i64; 40] = many.try_into().unwrap();
        let $instance = || Teams::<40>.instance(&players);
        $check
    };
}

fn limit_of<T: std::fmt::Debug>(result: Result<T, Error>) -> Limit {
    match result {
        Err(Error::Limit { limit, .. }) => limit,
        other => panic!("{other:?}"),
    }
}

#[test]
fn each_limit_ends_a_solve_and_leaves_best_effort_a_partition() {
    let raised = AtomicBool::new(true);
    for_each_engine!(|instance| {
        fails!(instance().work_limit(100_000).solve(), Limit, "100000 steps", "best_effort");
        assert!(matches!(
            limit_of(instance().time_limit(Duration::ZERO).solve()),
            Limit::Time { .. }
        ));
        assert_eq!(limit_of(instance().cancel(&raised).solve()), Limit::Cancelled);
        for cut_off in [
            instance().work_limit(0),
            instance().time_limit(Duration::ZERO),
            instance().cancel(&raised),
        ] {
            assert!(!cut_off.best_effort().unwrap().is_optimal());
        }
    });
}

#[test]
fn a_work_limit_is_reproducible_and_barely_overshot() {
    for_each_engine!(|instance| {
        let mut work = 0;
        let best = instance()
            .work_limit(1_000_000)
            .on_progress(|progress| work = progress.work())
            .best_effort()
            .unwrap();
        assert!((1_000_000..1_100_000).contains(&work), "{work} {best}");
        assert_eq!(instance().work_limit(1_000_000).best_effort(), Ok(best));
    });
}

#[test]
fn a_limit_interrupts_the_set_up_of_many_terms() {
    vpart::partition_problem! {
        struct Sites {
            parts: 5000,
            types: 40,
            params: { calls: Cell<u64> },
            separability: complete,
            curvature: convex,
            minimize: |x, k| {
                self.calls.set(self.calls.get() + 1);
                (x - k as i64).abs()
            },
        }
    }
    let sites = Sites { calls: 0.into() };
    let limited = sites.instance([1 << 30; 40]).method(Method::ConvexFlow).work_limit(1000);
    assert!(matches!(limit_of(limited.solve()), Limit::Work { .. }));
    // The test of the curvature has its own cap, and setting up takes three calls for each term.
    assert!(sites.calls.get() < 5000 * 40 * 2, "{:?}", sites.calls);
}

#[test]
fn progress_only_improves_and_can_cancel() {
    for_each_engine!(|instance| {
        let (flag, mut reports) = (AtomicBool::new(false), Vec::new());
        let listening = instance().cancel(&flag).on_progress(|progress| {
            reports.push(*progress);
            flag.store(reports.len() >= 2, Ordering::Relaxed);
        });
        let best = listening.best_effort().unwrap();
        assert_eq!(
            reports.last().map(|last| (last.cost(), last.bound())),
            Some((Some(best.cost()), best.bound()))
        );
        for pair in reports.windows(2) {
            assert!(pair[0].work() <= pair[1].work() && pair[0].bound() <= pair[1].bound());
            assert!(pair[0].cost().is_none_or(|cost| pair[1].cost().unwrap() <= cost));
        }
    });
}

#[test]
fn a_start_is_kept_until_it_is_beaten() {
    let loads = values(30, 1 << 40);
    let shards = makespan(4);
    let optimum = shards.solve(&loads).unwrap();
    for method in
        [Method::Enumeration, Method::Augmentation, Method::SubsetSearch, Method::LocalSearch]
    {
        let resumed = shards
            .instance(&loads)
            .method(method)
            .start_from(optimum.assignment())
            .work_limit(1000);
        assert_eq!(resumed.best_effort().unwrap().cost(), optimum.cost());
    }
    let (few, all_in_one) = (values(9, 30), [0; 9]);
    for method in [
        Method::Enumeration,
        Method::DenseTable,
        Method::HashedTable,
        Method::TypesTable,
        Method::Augmentation,
    ] {
        let best = shards.instance(&few).method(method).start_from(&all_in_one).solve().unwrap();
        let again =
            shards.instance(&few).method(method).start_from(best.assignment()).solve().unwrap();
        assert_eq!([best.cost(), again.cost()], [shards.solve(&few).unwrap().cost(); 2]);
    }
    let wards = Wards { wards: 2 };
    assert_eq!(wards.instance([4, 4]).start_from(&[[4, 0], [0, 4]]).solve().unwrap().cost(), 0);
    let teams = Teams::<4>.instance(&[1, 2, 3, 4]).start_from(&[0, 1, 1, 0]).work_limit(0);
    assert_eq!(teams.best_effort().unwrap().cost(), 0);
}

#[test]
fn best_effort_keeps_improving_where_no_engine_fits() {
    let loads = values(80, 1 << 40);
    let costs = [0, 10_000_000]
        .map(|steps| Rugged.instance(&loads).work_limit(steps).best_effort().unwrap());
    assert!(costs[1].cost() < costs[0].cost() / 100, "{costs:?}");
    assert_eq!(
        (costs[1].method(), costs[1].bound(), costs[1].is_optimal()),
        (Method::LocalSearch, None, false)
    );
}

vpart::partition_problem! {
    struct Counting {
        parts: self.parts,
        attributes: 1,
        params: { parts: usize, calls: Cell<u64> },
        separability: complete,
        combine: max,
        curvature: convex,
        minimize: |x| count(&self.calls, x),
    }

    struct ManyTypes {
        parts: self.parts,
        types: 1024,
        params: { parts: usize, calls: Cell<u64> },
        separability: complete,
        curvature: convex,
        minimize: |x, k| count(&self.calls, x - k as i64).abs(),
    }
}

fn count(calls: &Cell<u64>, x: i64) -> i64 {
    calls.set(calls.get() + 1);
    x
}

/// Work in rows times parts, or in links squared, would be a hundred times the limit or more. So
/// would the calls of the cost, if that work went past the meter.
#[test]
fn a_limit_holds_with_very_many_links_parts_or_types() {
    const LIMIT: u64 = 10_000_000;
    let work = Cell::new(0);
    let check = |outcome: Result<(), Error>, calls: &Cell<u64>, values: u64| {
        assert!(matches!(outcome, Ok(()) | Err(Error::Limit { .. })), "{outcome:?}");
        let (work, calls) = (work.take(), calls.get());
        assert!(work <= LIMIT + 200 * values && calls <= LIMIT + 10 * values, "{work} {calls}");
    };
    macro_rules! limited {
        ($instance:expr) => {
            $instance
                .work_limit(LIMIT)
                .on_progress(|now| work.set(now.work()))
                .best_effort()
                .map(drop)
        };
    }
    let (shards, rows) = (Counting { parts: 3, calls: 0.into() }, Vec::from_iter(1..=100_000_i64));
    let linked = (0..50_000).fold(shards.instance(&rows), |own, j| own.together(2 * j, 2 * j + 1));
    check(limited!(linked), &shards.calls, 100_000);

    let shards = Counting { parts: 1 << 20, calls: 0.into() };
    let counted = (1..=100_i64).map(|row| ([row], 1_000_000_u64));
    check(limited!(shards.counted(counted).memory_limit(1 << 28)), &shards.calls, 1 << 20);

    let sites = ManyTypes { parts: 100_000, calls: 0.into() };
    check(limited!(sites.instance([1 << 20; 1024])), &sites.calls, 100_000);
}

vpart::partition_problem! {
    struct Hopeless { parts: 2, attributes: 2, separability: separable,
        maximize: |x, k| -> f64 { (x[k].max(0) as f64).ln() } }
}

#[test]
fn pricing_soon_shows_that_no_partition_has_a_finite_cost() {
    let rows: Vec<[i64; 2]> = (1..=11).map(|j| [-3 * j, -(j * j % 13) - 1]).collect();
    let best =
        Hopeless.instance(rows).method(vpart::Method::Pricing).work_limit(50_000_000).solve();
    assert_eq!(best.unwrap().cost(), f64::NEG_INFINITY);
}
