//! Rows in enough dimensions for the cells, against the sweep.

use super::closeness;
use crate::oracle::{close, seeds};
use fastrand::Rng;
use std::cell::Cell;
use vpart::partition_problem;

partition_problem! {
    struct Clusters {
        parts: self.parts,
        attributes: 4,
        params: { parts: usize, hole: Option<[i64; 4]>, fell_in: Cell<bool> },
        sizes: 1..,
        separability: separable,
        curvature: concave,
        minimize: |x, size| -> f64 {
            let is_hole = size == 1 && Some(x) == self.hole;
            self.fell_in.set(self.fell_in.get() | is_hole);
            if is_hole { f64::NAN } else { closeness((x, size)) }
        },
    }
}

/// A cost that is undefined at a corner of the box, where no load is, sends the engine to the sweep.
fn compare(seed: u64, parts: usize, agents: i64) {
    let mut rng = Rng::with_seed(seed);
    let reach = [8, 30, 100_000][seed as usize % 3];
    let row =
        |j: i64| [0, 1, 2, 3].map(|i| rng.i64(0..=reach) + (j + i) % parts as i64 * reach / 2);
    let rows: Vec<[i64; 4]> = (0..agents).map(row).collect();
    let corner = std::array::from_fn(|i| rows.iter().map(|row| row[i]).max().unwrap());
    let [by_cells, by_sweep] = [None, Some(corner)].map(|hole| {
        let problem = Clusters { parts, hole, fell_in: false.into() };
        let cost = proven!(problem.instance(&rows)).unwrap();
        assert_eq!(problem.fell_in.get(), hole.is_some());
        cost
    });
    assert!(close(by_cells, by_sweep), "seed {seed}: {by_cells} {by_sweep}");
}

#[test]
fn two_clusters() {
    seeds(2).for_each(|seed| compare(seed, 2, 68));
}

#[test]
fn three_clusters() {
    seeds(1).for_each(|seed| compare(seed + 1, 3, 38));
}
