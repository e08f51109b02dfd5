//! The bound that needs no search, for k-means in many wordings.

use crate::oracle::{Case, Part, seeds};
use fastrand::Rng;
use vpart::{Sizes, partition_problem};

const P: usize = 3;
const WORDINGS: usize = 6;

partition_problem! {
    /// A row is a point and the square of its length.
    struct Scatter {
        parts: P,
        attributes: [x, y, square],
        params: { wording: usize, sizes: Sizes },
        sizes: |_k| self.sizes.clone(),
        separability: separable,
        minimize: |v, size| -> f64 {
            let (x, y, agents) = (v.x as f64, v.y as f64, size as f64);
            match self.wording {
                0 => -(x * x + y * y) / size.max(1) as f64,
                1 => if size == 0 { 0.0 } else { -(x.powi(2) + y.powi(2)) / agents },
                2 => v.square as f64 - (v.x * v.x + v.y * v.y) as f64 / agents.max(1.0),
                3 => if size > 0 { 7.0 - 0.5 * ((v.x - 2 * v.y) as f64).powi(2) / agents } else { 1.0 },
                4 => (v.y * v.y - 3 * (v.x - size).pow(2)) as f64,
                _ => (40.0 - (x + 1.0).powi(2) - y * y + x) / size.max(1) as f64,
            }
        },
    }
}

fn term(wording: usize, [x, y, square]: [f64; 3], size: f64) -> f64 {
    let agents = size.max(1.0);
    match wording {
        0 | 1 => -(x * x + y * y) / agents,
        2 => square - (x * x + y * y) / agents,
        3 if size == 0.0 => 1.0,
        3 => 7.0 - (x - 2.0 * y).powi(2) / (2.0 * agents),
        4 => y * y - 3.0 * (x - size).powi(2),
        _ => (40.0 - (x + 1.0).powi(2) - y * y + x) / agents,
    }
}

fn optimum(wording: usize, case: &Case<3>) -> f64 {
    let of_part = |(sums, size): Part<3>| term(wording, sums.map(|sum| sum as f64), size as f64);
    case.least(|assignment| Some(case.parts(assignment)?.into_iter().map(of_part).sum())).unwrap()
}

fn points(rng: &mut Rng, n: usize, most: i64) -> Vec<[i64; 3]> {
    let point = |_| [0; 2].map(|_| rng.i64(-most / 2..=most));
    (0..n).map(point).map(|[x, y]| [x, y, x * x + y * y]).collect()
}

#[test]
fn no_partition_beats_the_bound() {
    for seed in seeds(300) {
        let mut rng = Rng::with_seed(seed);
        let (wording, n, most) = (rng.usize(..WORDINGS), rng.usize(P..8), rng.i64(1..30));
        let rows = points(&mut rng, n, most);
        let ends = (rng.usize(0..=n / P), rng.usize(n.div_ceil(P)..=n));
        let problem = Scatter { wording, sizes: Sizes::from(ends.0 as u64..=ends.1 as u64) };
        let first = problem.instance(&rows).work_limit(0).best_effort().unwrap();
        let case = Case { seed, p: P, rows, allowed: vec![(2 << ends.1) - (1 << ends.0); P] };
        let (bound, optimum) = (first.bound().unwrap(), optimum(wording, &case));
        assert!(bound <= optimum + 1e-9, "seed {seed}: {bound} {optimum}");
    }
}

#[test]
fn the_bound_knows_that_no_scatter_is_negative() {
    let rows = points(&mut Rng::with_seed(1), 500, 1000);
    let squares = rows.iter().map(|row| row[2]).sum::<i64>() as f64;
    for (wording, least) in [(0, -squares), (1, -squares), (2, 0.0)] {
        let problem = Scatter { wording, sizes: Sizes::from(0..) };
        let bound = problem.instance(&rows).work_limit(0).best_effort().unwrap().bound().unwrap();
        assert!((bound - least).abs() < 1e-3, "wording {wording}: {bound} {least}");
    }
}
