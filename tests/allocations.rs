//! What a solve allocates. The counters are per thread, so tests do not disturb each other.

#[path = "support/counting.rs"]
mod counting;

use counting::measure;
use vpart::{Error, Limit, Method, Sizes, partition_problem};

partition_problem! {
    struct Teams {
        parts: 2,
        attributes: [rating, latency],
        agents: 10,
        sizes: 5,
        separability: complete,
        minimize: |x, total| (2 * x - total).abs(),
    }

    struct Tables {
        parts: 3,
        attributes: 2,
        agents: 10,
        sizes: |k| Sizes::from(0) | (3..=4 + k),
        separability: general,
        minimize: |x| x[0][0] * x[1][1] % 101,
    }

    struct Rugged {
        parts: 3,
        attributes: 1,
        params: { sizes: Sizes },
        sizes: self.sizes,
        separability: separable,
        minimize: |[x], k| (x % 1009 + k as i64).pow(2) % 997,
    }

    struct Shards {
        parts: self.parts,
        attributes: 1,
        params: { parts: usize },
        separability: complete,
        combine: max,
        minimize: |x| x,
    }

    struct Sites<const T: usize> {
        parts: self.parts,
        types: T,
        params: { parts: usize },
        sizes: even,
        separability: complete,
        minimize: |x, k, i| (x - (k + i) as i64 % 7).abs(),
    }

    struct Balance {
        parts: self.parts,
        attributes: 3,
        params: { parts: usize },
        separability: complete,
        minimize: |x, total, p| (p * x - total).abs(),
    }

    struct Clusters {
        parts: self.parts,
        attributes: 3,
        params: { parts: usize },
        sizes: 1..,
        separability: separable,
        curvature: convex,
        maximize: |x, size| -> f64 { x.iter().map(|&x| (x as f64).powi(2)).sum::<f64>() / size as f64 },
    }

    struct Bins {
        parts: self.parts,
        attributes: 3,
        params: { parts: usize },
        separability: separable,
        require: |x| x[0] <= 4_000_000 && x[1] <= 4_000_000 && x[2] <= 4_000_000,
        minimize: |_x, size| if size > 0 { 1 } else { 0 },
    }

    struct Stages {
        parts: self.parts,
        attributes: 1,
        params: { parts: usize },
        consecutive: true,
        separability: separable,
        minimize: |[x]| x % 1009,
    }
}

#[test]
fn a_fixed_size_solve_never_allocates() {
    let players: [[i64; 2]; 10] =
        std::array::from_fn(|j| [1000 + 37 * (j * j) as i64, 90 - 7 * j as i64]);
    let ((), usage) = measure(|| {
        let best = Teams.solve(&players).unwrap();
        assert_eq!(best.groups(&players).map(Iterator::count).sum::<usize>(), 10);
        assert_eq!(Teams.evaluate(&players, best.assignment()), Ok(best.cost()));
        assert!(Teams.instance(&players).apart(0, 1).pin(2, 1).on_progress(|_| ()).solve().is_ok());
        assert!(Teams.instance(&players).apart(0, 0).solve().is_err());
        assert!(Tables.solve(&players).is_ok() && Tables.instance(&players).plan().is_ok());
        assert!(
            Tables
                .instance(&players)
                .method(Method::LocalSearch)
                .work_limit(50_000)
                .best_effort()
                .is_ok()
        );
    });
    assert_eq!(usage.allocations, 0);
    assert!(measure(|| Rugged { sizes: Sizes::from(..) }.solve([1, 2])).1.allocations > 0);
}

#[test]
fn tables_stay_within_their_estimate_and_refusals_allocate_nothing_large() {
    let mut rng = fastrand::Rng::with_seed(4);
    for (method, agents, largest) in [
        (Method::DenseTable, 40, 60),
        (Method::HashedTable, 11, 1 << 24),
        (Method::TypesTable, 14, 1 << 40),
    ] {
        for sizes in [Sizes::from(..), Sizes::from(agents / 4..=agents / 2)] {
            let (problem, rows): (_, Vec<i64>) =
                (Rugged { sizes }, (0..agents).map(|_| rng.i64(1..largest)).collect());
            let instance = || problem.instance(&rows).method(method);
            let estimate = instance().plan().unwrap().memory() as usize;
            let (solved, usage) = measure(|| instance().memory_limit(estimate + 1).solve());
            assert!(
                solved.is_ok() && usage.peak <= estimate + SMALL,
                "{method}: {} of {estimate}",
                usage.peak
            );
            let (refused, usage) = measure(|| instance().memory_limit(estimate / 2).solve());
            assert!(
                refused.is_err() && usage.peak <= SMALL && estimate > 8 * SMALL,
                "{method}: {} of {estimate}",
                usage.peak
            );
        }
    }
}

fn rows<const D: usize>(count: usize, most: i64) -> Vec<[i64; D]> {
    let mut rng = fastrand::Rng::with_seed(count as u64);
    (0..count).map(|_| std::array::from_fn(|_| rng.i64(1..=most))).collect()
}

/// Holds an instance to some memory limits, under the planner and under each of `$method`. It must
/// end in a partition or at a limit, and a forced engine may also decline.
macro_rules! hold {
    ($faults:ident, $instance:expr, $($method:ident)*) => {
        hold!($faults, [1 << 19, 1 << 22], $instance, $($method)*)
    };
    ($faults:ident, $limits:expr, $instance:expr, $($method:ident)*) => {
        for method in [None, $(Some(Method::$method)),*] {
            for limit in $limits {
                let (outcome, usage) = measure(|| {
                    let limited = $instance.memory_limit(limit).work_limit(STEPS).threads(1);
                    method.into_iter().fold(limited, |own, method| own.method(method)).best_effort()
                });
                let has_ended = matches!(outcome, Ok(_) | Err(Error::Limit { .. } | Error::Method { .. }));
                if !has_ended || usage.peak > limit + UNCOUNTED {
                    let (name, error) = (stringify!($instance), outcome.err());
                    $faults.push(format!("{name}, {method:?}: {} of {limit}, {error:?}", usage.peak));
                }
            }
        }
    };
}

/// Enough to fill the larger limit.
const STEPS: u64 = 12_000_000;

/// The same as `SMALL`, for inputs of some hundred rows or parts.
const UNCOUNTED: usize = 256 << 10;

#[test]
fn every_engine_stays_within_the_memory_limit() {
    let (wide, narrow, points) =
        (rows::<1>(64, 1 << 48), rows::<1>(64, 1_000_000), rows::<3>(200, 1_000_000));
    let (rugged, mut faults) = (Rugged { sizes: Sizes::from(..) }, Vec::new());
    hold!(faults, Shards { parts: 50 }.instance(&narrow), SubsetSearch Augmentation Pricing);
    hold!(faults, Shards { parts: 9 }.instance(&narrow), SubsetSearch Augmentation Pricing);
    hold!(faults, Shards { parts: 2 }.instance(&wide), SubsetSearch Augmentation MeetInTheMiddle);
    hold!(faults, Shards { parts: 12 }.instance(&wide), SubsetSearch Enumeration LocalSearch);
    hold!(faults, rugged.instance(&narrow), DenseTable HashedTable TypesTable Pricing);
    hold!(faults, rugged.instance(&wide[..12]), HashedTable TypesTable);
    // A partition alone has 24,000 counts.
    hold!(faults, [5 << 20, 1 << 23], Sites::<40> { parts: 600 }.instance([100_000; 40]), ConvexFlow Augmentation LocalSearch);
    hold!(faults, Balance { parts: 2 }.instance(&points[..48]), Augmentation MeetInTheMiddle);
    hold!(faults, Balance { parts: 40 }.instance(&points), Augmentation MeetInTheMiddle);
    hold!(faults, Clusters { parts: 2 }.instance(&points), Vertices);
    hold!(faults, Clusters { parts: 6 }.instance(&points), Vertices Pricing);
    hold!(faults, Bins { parts: 200 }.instance(&points), Pricing LocalSearch);
    let long = rows::<1>(1500, 1000);
    hold!(faults, Stages { parts: 700 }.instance(&long), Cuts);
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn the_lists_of_the_subset_search_are_counted() {
    let (loads, limit) = (rows::<1>(64, 1_000_000), 64 << 20);
    let instance = Shards { parts: 50 }.instance(&loads).method(Method::SubsetSearch);
    let (best, usage) =
        measure(|| instance.memory_limit(limit).work_limit(10 * STEPS).threads(1).best_effort());
    assert!(best.is_ok() && usage.peak <= limit, "{}", usage.peak);
}

#[test]
fn a_vast_state_is_refused_before_it_is_allocated() {
    let (sites, limit) = (Sites::<1024> { parts: 1 << 20 }, 16 << 20);
    let (refused, usage) = measure(|| sites.instance([5; 1024]).memory_limit(limit).solve());
    assert!(matches!(refused, Err(Error::Limit { limit: Limit::Memory { .. }, .. })));
    assert!(usage.peak <= limit, "{}", usage.peak);
}

/// The input, its presolved copy and the like, which the memory limit does not count.
const SMALL: usize = 32 << 10;
