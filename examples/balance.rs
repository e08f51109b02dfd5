//! Splits the Palmer penguins into two groups of equal size, with body mass as equal as possible.

mod penguins;

use std::error::Error;
use vpart::partition_problem;

partition_problem! {
    /// Two groups of equal size and nearly equal mass.
    struct Halves {
        parts: 2,
        attributes: [mass],
        sizes: even,
        separability: complete,
        curvature: convex,
        minimize: |x, total, p| (p * x - total).pow(2),
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let penguins = penguins::measurements()?;
    let best = Halves.solve(penguins.iter().map(|&[.., mass]| mass))?;
    println!("{} penguins, mass in grams\n\n{best}", penguins.len());
    Ok(())
}
