//! Rows that have an order, against a plain dynamic programme.

use super::closeness;
use super::dome::Dome;
use super::reals::Any;
use crate::oracle::{Part, close, seeds};
use fastrand::Rng;
use vpart::{Sizes, partition_problem};

partition_problem! {
    struct Ratios<'a> {
        parts: self.p,
        attributes: 2,
        params: { p: usize, cost: &'a dyn Fn([i64; 2]) -> f64 },
        separability: separable,
        curvature: concave,
        minimize: |x| -> f64 { (self.cost)(x) },
    }
}

/// The least cost of `p` runs of `rows`, trying every start for every end.
fn best_runs<const D: usize>(
    rows: &[[i64; D]],
    p: usize,
    sizes: &Sizes,
    cost: impl Fn(Part<D>) -> f64,
) -> f64 {
    let mut best = vec![vec![f64::INFINITY; p + 1]; rows.len() + 1];
    best[0][0] = 0.0;
    for end in 0..=rows.len() {
        let mut sums = [0; D];
        let mut runs = vec![([0; D], 0)];
        for (row, size) in rows[..end].iter().rev().zip(1..) {
            sums = std::array::from_fn(|i| sums[i] + row[i]);
            runs.push((sums, size));
        }
        for run in runs.into_iter().rev().filter(|run| sizes.contains(run.1 as u64)) {
            let (start, cost) = (end - run.1 as usize, cost(run));
            for k in 0..p {
                best[end][k + 1] = best[end][k + 1].min(best[start][k] + cost);
            }
        }
    }
    best[rows.len()][p]
}

#[test]
fn long_lines_evaluate_only_inside_the_hull() {
    for seed in seeds(45) {
        let (mut rng, p) = (Rng::with_seed(seed), 3 + seed as usize % 4);
        let reach = [20, 1000, 1_000_000_000][rng.usize(..3)];
        let mut rows: Vec<[i64; 1]> =
            (0..300).map(|_| [rng.i64(-reach..=reach) / rng.i64(1..4)]).collect();
        rows.sort_unstable();
        let running =
            |total: &mut i64, row: &[i64; 1]| Some(std::mem::replace(total, *total + row[0]));
        let lowest: Vec<i64> = rows.iter().chain([&[0]]).scan(0, running).collect();
        let (sizes, hull) = &[
            (Sizes::from(..), 0..=300),
            (Sizes::from(20..=160), 20..=160),
            (Sizes::from(0) | (30..=70) | (90..), 0..=300),
        ][rng.usize(..3)];
        let dome = Dome::new(seed, 2, 10 * reach);
        let cost = |([sum], size): Part<1>| {
            let highest = lowest[300] - lowest[300 - size as usize];
            assert!(hull.contains(&size) && (lowest[size as usize]..=highest).contains(&sum));
            let rough = dome.at([sum, size * reach / 4].map(i128::from).into_iter()) as f64;
            closeness(([sum], size)) * (seed % 3) as f64 + rough * (seed % 5) as f64 / 100.0
        };
        let found = proven!(Any { sizes: &vec![sizes.clone(); p], cost: &cost }.instance(&rows));
        assert!(close(found.unwrap(), best_runs(&rows, p, sizes, cost)), "seed {seed}");
    }
}

#[test]
fn long_lines_by_ratio() {
    for seed in seeds(30) {
        let (mut rng, p) = (Rng::with_seed(seed), 3 + seed as usize % 4);
        let reach = [12, 1000, 1_000_000_000][rng.usize(..3)];
        let mut rows: Vec<[i64; 2]> =
            (0..300).map(|_| [rng.i64(0..=reach), rng.i64(0..=reach)]).collect();
        rows.retain(|&row| row != [0, 0]);
        rows.sort_by(|a, b| (a[1] * b[0]).cmp(&(b[1] * a[0])));
        let dome = Dome::new(seed | 2, 2, 10 * reach);
        let cost = |[a, b]: [i64; 2]| {
            let rough = dome.at([a, b].map(i128::from).into_iter()) as f64;
            (a as f64 * b as f64).sqrt() + rough * (seed % 3) as f64 / 200.0
        };
        let expected = best_runs(&rows, p, &Sizes::from(..), |(sums, _)| cost(sums));
        assert!(
            close(proven!(Ratios { p, cost: &cost }.instance(&rows)).unwrap(), expected),
            "seed {seed}"
        );
    }
}
