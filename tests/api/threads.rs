//! Several threads give the partition that one does.

use crate::problems::values;
use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Barrier, Mutex, mpsc};
use vpart::{Method, partition_problem};

partition_problem! {
    /// So coarse that optima are many, and far apart.
    struct Tied {
        parts: 3,
        attributes: 1,
        params: { seen: AtomicU64 },
        separability: separable,
        minimize: |[x], k| note_thread(&self.seen, (x * (7 + k as i64) + 3) % 23),
    }

    struct Alike {
        parts: 8,
        attributes: 2,
        params: { seen: AtomicU64 },
        sizes: even,
        separability: separable,
        minimize: |[x, y]| note_thread(&self.seen, (x - y) % 1_000_003),
    }

    /// A row is a job's time on each machine, and then its cost on each.
    struct Machines {
        parts: 8,
        attributes: 16,
        separability: separable,
        require: |x, k| x[k] <= 400,
        minimize: |x, k| x[8 + k],
    }

    struct Halves {
        parts: 2,
        attributes: 1,
        separability: complete,
        combine: max,
        minimize: |x| x,
    }

    struct Bands {
        parts: 4,
        attributes: 1,
        sizes: 1..,
        separability: separable,
        curvature: convex,
        maximize: |[x], size| -> f64 { (x as f64).powi(2) / size as f64 },
    }

    struct Unshared {
        parts: 3,
        attributes: 1,
        params: { calls: Cell<u64> },
        separability: general,
        minimize: |x| {
            self.calls.set(self.calls.get() + 1);
            x[0][0] % 5
        },
    }
}

/// The cost passes through it, or the analysis would call it once and take it for a constant.
fn note_thread(seen: &AtomicU64, cost: i64) -> i64 {
    let bit = 1 << rayon::current_thread_index().unwrap();
    if seen.load(Relaxed) & bit == 0 {
        seen.fetch_or(bit, Relaxed);
    }
    cost
}

#[test]
fn the_partition_does_not_depend_on_the_threads() {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
    let (narrow, few) = (values(30, 60), values(12, 1 << 20));
    for (method, loads) in [
        (Method::DenseTable, &narrow),
        (Method::HashedTable, &few),
        (Method::TypesTable, &few),
        (Method::Enumeration, &few),
    ] {
        let solve = |threads| {
            let tied = Tied { seen: 0.into() };
            let best = pool
                .install(|| tied.instance(loads).method(method).threads(threads).solve().unwrap());
            (best, tied.seen.into_inner().count_ones())
        };
        let (alone, used) = solve(1);
        assert_eq!(used, 1);
        let mut most_used = 0;
        for threads in [2, 3, 0, 0, 0] {
            let (best, used) = solve(threads);
            assert_eq!(best, alone, "{method} on {threads} threads");
            most_used = most_used.max(used);
        }
        // The types table evaluates the cost before its threads start.
        assert!(most_used > 1 || method == Method::TypesTable, "{method}");
    }
}

/// The partition and the bound after some work, which unlike a `work_limit` leaves the threads on.
macro_rules! after_steps {
    ($instance:expr, $steps:expr, $threads:expr) => {{
        let (pool, flag) = (rayon::ThreadPoolBuilder::new().num_threads(4), AtomicBool::new(false));
        pool.build().unwrap().install(|| {
            let instance = $instance.threads($threads).cancel(&flag);
            let stop =
                |progress: &vpart::Progress<i64>| flag.store(progress.work() > $steps, Relaxed);
            let best = instance.on_progress(stop).best_effort().unwrap();
            (best.assignment().to_vec(), best.bound())
        })
    }};
}

#[test]
fn nor_does_the_course_of_local_search_or_of_a_scan() {
    let rows = values(2 * 40, 1 << 30);
    for method in [Method::LocalSearch, Method::Pricing] {
        let solve = |threads| {
            let alike = Alike { seen: 0.into() };
            let instance = || alike.instance(rows.as_chunks::<2>().0).method(method);
            (after_steps!(instance(), 60_000_000, threads), alike.seen.into_inner().count_ones())
        };
        let (alone, shared) = (solve(1), solve(0));
        assert_eq!(alone.0, shared.0, "{method}");
        assert!(alone.1 == 1 && shared.1 > 1, "{method} on {} and {} threads", alone.1, shared.1);
    }
}

#[test]
fn nor_that_of_a_generalized_assignment() {
    let (times, noise) = (values(8 * 80, 100), values(8 * 80 + 1, 21));
    let job = |j: usize| -> [i64; 16] {
        let at = |i: usize| 8 * j + i % 8;
        std::array::from_fn(
            |i| if i < 8 { times[at(i)] } else { 100 - times[at(i)] + noise[at(i)] },
        )
    };
    let jobs: Vec<_> = (0..80).map(job).collect();
    let solve = |threads| {
        after_steps!(Machines.instance(&jobs).method(Method::Pricing), 120_000_000, threads)
    };
    assert_eq!(solve(1), solve(0));
}

#[test]
fn nor_does_that_of_the_subset_search() {
    let loads = values(48, 1 << 44);
    let solve =
        |threads| Halves.instance(&loads).method(Method::SubsetSearch).threads(threads).solve();
    assert_eq!(solve(1).unwrap(), solve(0).unwrap());
}

#[test]
fn nor_do_runs_that_tie() {
    // Three bands have 250 points and one has 251, in any order.
    let points: Vec<i64> = (-500..=500).collect();
    let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
    let solve =
        |threads| pool.install(|| Bands.instance(&points).threads(threads).solve().unwrap());
    let alone = solve(1);
    let mut sizes = alone.sizes().to_vec();
    sizes.sort_unstable();
    assert_eq!((alone.method(), sizes), (Method::Vertices, vec![250, 250, 250, 251]));
    for threads in [2, 3, 0] {
        assert_eq!(solve(threads), alone);
    }
}

#[test]
fn params_need_not_be_sync() {
    let problem = Unshared { calls: 0.into() };
    assert_eq!(problem.solve(values(40, 60)).unwrap().cost(), 0);
    assert!(problem.calls.get() > 100_000);
}

/// The pool's threads are all held until the solve is over. One that waited for them would never end.
#[test]
fn a_busy_pool_does_not_hold_up_a_solve() {
    let solve = |threads| {
        Halves.instance(values(22, 1 << 40)).method(Method::Enumeration).threads(threads).solve()
    };
    let (release, released) = mpsc::channel::<()>();
    let (released, held) =
        (Mutex::new(released), Arc::new(Barrier::new(rayon::current_num_threads() + 1)));
    let holding = Arc::clone(&held);
    rayon::spawn_broadcast(move |_| {
        holding.wait();
        released.lock().unwrap().recv().unwrap_or_default();
    });
    held.wait();
    let in_busy_pool = solve(0);
    drop(release);
    assert_eq!(in_busy_pool, solve(1));
}
