//! Joint replenishment: puts a shop's stock on three ordering cycles, at the least yearly cost.
//!
//! Items on one cycle are ordered together. If their orders cost A in all, and a year's demand of
//! them costs H a year to hold, then ordering every T years costs A / T + H T / 2 a year. The best
//! T is √(2A / H), at a cost of √(2AH), which is concave. The figures are illustrative.

use std::error::Error;
use vpart::partition_problem;

partition_problem! {
    /// Groups of items that are ordered together, each group at its own best interval.
    struct Cycles {
        parts: self.cycles,
        attributes: [order, holding],
        params: { cycles: usize },
        separability: separable,
        curvature: concave,
        minimize: |x| -> f64 { (2.0 * x.order as f64 * x.holding as f64).sqrt() },
    }
}

/// An item, the cost of ordering it, and the yearly cost of holding a year's demand, in euros.
const STOCK: [(&str, [i64; 2]); 14] = [
    ("coffee", [40, 52_000]),
    ("tea", [35, 6_100]),
    ("cocoa", [30, 1_900]),
    ("flour", [25, 14_500]),
    ("sugar", [25, 8_200]),
    ("salt", [20, 160]),
    ("rice", [45, 9_800]),
    ("olive oil", [60, 31_000]),
    ("vinegar", [30, 540]),
    ("honey", [55, 4_300]),
    ("saffron", [90, 1_200]),
    ("pepper", [35, 880]),
    ("almonds", [50, 18_700]),
    ("butter", [20, 44_000]),
];

fn main() -> Result<(), Box<dyn Error>> {
    let solve = |cycles| Cycles { cycles }.solve(STOCK.map(|(_, costs)| costs));
    let best = solve(3)?;
    for (items, &[order, holding]) in best.groups(&STOCK).zip(best.sums()) {
        let days = 365.0 * (2.0 * order as f64 / holding as f64).sqrt();
        let names: Vec<&str> = items.map(|&(name, _)| name).collect();
        println!("every {days:3.0} days: {}", names.join(", "));
    }
    println!("\ncycles  euros a year");
    for cycles in [1, 2, 3, 4, STOCK.len()] {
        println!("{cycles:6}  {:12.0}", solve(cycles)?.cost());
    }
    Ok(())
}
