//! Exact k-means on real data, as the dimension grows.

use crate::measure::in_turns;
use crate::penguins::measurements;
use vpart::partition_problem;

partition_problem! {
    struct Clusters<const D: usize> {
        parts: self.parts,
        attributes: D,
        params: { parts: usize },
        sizes: 1..,
        separability: separable,
        curvature: convex,
        maximize: |x, size| -> f64 { x.iter().map(|&sum| (sum as f64).powi(2)).sum::<f64>() / size as f64 },
    }
}

fn cluster<const D: usize>(rows: &[[i64; D]]) {
    for parts in [2, 3] {
        let solve = || Clusters::<D> { parts }.solve(rows).expect("it is proven").cost();
        let [(time, _)] = in_turns(2, [&solve]);
        println!("{:<66} {time:>9.2?}", format!("penguins in {parts} clusters, d = {D}"));
    }
}

pub fn penguins() {
    let penguins = measurements().expect("the file is built in");
    // In hectograms, mass spreads about as widely as the other measurements.
    let rows: Vec<_> = penguins.iter().map(|&[a, b, c, mass]| [a, b, c, mass / 100]).collect();
    cluster(&rows.iter().map(|&[a, b, ..]| [a, b]).collect::<Vec<_>>());
    cluster(&rows);
}
