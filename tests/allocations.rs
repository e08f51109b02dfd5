//! What a solve allocates. The counters are per thread, so tests do not disturb each other.

#[path = "support/counting.rs"]
mod counting;

use counting::measure;
use vpart::{Method, Sizes, partition_problem};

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

/// The input, its presolved copy and the like, which the memory limit does not count.
const SMALL: usize = 32 << 10;
