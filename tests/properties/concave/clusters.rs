//! Clusterings far beyond brute force: planted optima, and conditions that the heuristic must keep.

use super::closeness;
use super::reals::Any;
use crate::oracle::{Part, close, seeds};
use fastrand::Rng;
use vpart::{Method, Sizes, partition_problem};

partition_problem! {
    struct Capped {
        parts: 12,
        attributes: [x, y, weight],
        params: { sizes: Sizes, capacity: i64 },
        sizes: |_k| self.sizes.clone(),
        separability: separable,
        curvature: concave,
        require: |x| x.weight <= self.capacity,
        minimize: |x, size| -> f64 { closeness(([x.x, x.y], size)) },
    }
}

/// Equally many points around each point of a grid, and the cost of keeping those together.
fn blobs(seed: u64, parts: usize, each: usize) -> (Vec<[i64; 2]>, f64) {
    let mut rng = Rng::with_seed(seed);
    let centre = |j: usize| [j / each % 4, j / each / 4].map(|step| 1000 * step as i64);
    let rows: Vec<_> =
        (0..parts * each).map(|j| centre(j).map(|x| x + rng.i64(-300..=300))).collect();
    let part =
        |rows: &[[i64; 2]]| ([0, 1].map(|i| rows.iter().map(|row| row[i]).sum()), each as i64);
    let planted = rows.chunks(each).map(part).map(closeness).sum();
    (rows, planted)
}

#[test]
fn the_bound_proves_planted_clusters() {
    for (seed, sizes) in seeds(2).zip([Sizes::from(1..), Sizes::from(15..=25)].into_iter().cycle())
    {
        let (rows, planted) = blobs(seed, 8, 20);
        let problem = Any { sizes: &vec![sizes; 8], cost: &closeness };
        // The planner's slices stop the engine, which has to go on from there.
        let best = problem.instance(&rows).work_limit(300_000_000).solve().unwrap();
        assert!(close(best.cost(), planted) && best.method() == Method::Vertices, "seed {seed}");
    }
}

#[test]
fn planted_clusters_are_found_under_sizes_a_capacity_and_links() {
    for seed in seeds(4) {
        let (rows, planted) = blobs(seed, 12, 25);
        let rows: Vec<_> =
            rows.iter().zip(0..).map(|(&[x, y], j)| [x, y, 1 + j % 25 % 3]).collect();
        let sizes = if seed % 2 == 0 { Sizes::from(25) } else { Sizes::from(1..) };
        let problem = Capped { sizes, capacity: 52 };
        let mut instance = problem.instance(&rows);
        if seed % 4 > 1 {
            instance = instance.together(0, 1).apart(2, 30).together(100, 124);
        }
        let best = instance.work_limit(40_000_000).best_effort().unwrap();
        assert!(close(best.cost(), planted), "seed {seed}: {} {planted}", best.cost());
    }
}

/// Evenly spaced values tie at every penalty, so only a spliced cover has the right number of runs.
#[test]
fn evenly_spaced_values_are_cut_evenly() {
    let rows: Vec<[i64; 1]> = (0..2000).map(|j| [j]).collect();
    let error = |size: i64| (size.pow(3) - size) as f64 / 12.0;
    let squares: f64 = rows.iter().map(|row| (row[0] as f64).powi(2)).sum();
    for p in [7, 130, 450] {
        let cost = |part: Part<1>| squares / p as f64 + closeness(part);
        let problem = Any { sizes: &vec![Sizes::from(1..); p as usize], cost: &cost };
        let instance = problem.instance(&rows).work_limit(100_000_000);
        let (short, long) = (2000 / p, 2000 % p);
        let least = (p - long) as f64 * error(short) + long as f64 * error(short + 1);
        assert!((proven!(instance).unwrap() - least).abs() < 1e-3, "{p} parts");
    }
}
