//! Deals the Palmer penguins into groups that look alike, with a proof that none could look more so.

#[path = "../penguins/mod.rs"]
mod penguins;

use std::error::Error;
use vpart::{Method, partition_problem};

partition_problem! {
    /// Two groups of equal size and nearly equal mass.
    struct Halves {
        parts: 2,
        attributes: [mass],
        sizes: even,
        separability: complete,
        minimize: |x, total, p| (p * x - total).pow(2),
    }

    /// Three groups of equal size that are alike in every measurement.
    struct Thirds {
        parts: 3,
        attributes: [bill_length, bill_depth, flipper, mass],
        params: { weight: [i64; 4] },
        sizes: even,
        separability: complete,
        curvature: convex,
        minimize: |x, i, total, p| self.weight[i] * (p * x - total).pow(2),
    }
}

/// Whole weights in inverse proportion to the variances, so that no unit of measurement dominates.
fn weights<const D: usize>(rows: &[[i64; D]]) -> [i64; D] {
    let n = rows.len() as f64;
    let variances: [f64; D] = std::array::from_fn(|i| {
        let mean = rows.iter().map(|row| row[i] as f64).sum::<f64>() / n;
        rows.iter().map(|row| (row[i] as f64 - mean).powi(2)).sum::<f64>() / n
    });
    let largest = variances.into_iter().fold(0.0, f64::max);
    variances.map(|variance| (largest / variance).round() as i64)
}

fn main() -> Result<(), Box<dyn Error>> {
    let penguins = penguins::measurements()?;

    // One small attribute fits the dense table, which would do as well for a cost of any shape.
    let masses = penguins.iter().map(|&[.., mass]| mass);
    let halves = Halves.instance(masses).method(Method::DenseTable).solve()?;
    println!("{} penguins in two groups of equal body mass (g)\n\n{halves}\n", penguins.len());

    // No table fits four, and the planner meets a lower bound instead.
    let thirds = Thirds { weight: weights(&penguins) }.solve(&penguins)?;
    println!(
        "Three groups alike in bill length and depth (0.1 mm), flipper (mm) and mass (g)\n\n{thirds}"
    );
    Ok(())
}
