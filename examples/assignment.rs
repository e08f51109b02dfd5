//! Gives each order to one workshop at the least total price, within each workshop's hours: the
//! generalized assignment problem.
//!
//!     cargo run --release --example assignment

use std::time::Duration;
use vpart::partition_problem;

const SHOPS: usize = 5;
const ORDERS: usize = 80;

partition_problem! {
    /// An order's row has its hours in each workshop, and then its price in each. A workshop reads
    /// only its own two sums.
    struct Workshops {
        parts: SHOPS,
        attributes: 2 * SHOPS,
        params: { hours: [i64; SHOPS] },
        separability: separable,
        require: |x, k| x[k] <= self.hours[k],
        minimize: |x, k| x[SHOPS + k],
    }
}

fn main() -> Result<(), vpart::Error> {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut order = || std::array::from_fn(|i| rng.i64(if i < SHOPS { 5..=25 } else { 10..=50 }));
    let orders: Vec<[i64; 2 * SHOPS]> = (0..ORDERS).map(|_| order()).collect();
    let problem = Workshops { hours: [150, 170, 190, 210, 230] };
    let best = problem.instance(&orders).time_limit(Duration::from_secs(10)).best_effort()?;

    println!("workshop  orders       hours  price");
    for (k, (sums, size)) in best.sums().iter().zip(best.sizes()).enumerate() {
        println!("{k:>8}{size:>8}{:>5} of {}{:>7}", sums[k], problem.hours[k], sums[SHOPS + k]);
    }
    let cheapest: i64 = orders.iter().filter_map(|row| row[SHOPS..].iter().min()).sum();
    println!("\ntotal price {}, against {cheapest} if hours were unlimited", best.cost());
    match best.bound() {
        _ if best.is_optimal() => println!("no assignment is cheaper"),
        Some(bound) => println!("no assignment is cheaper than {bound}"),
        None => println!("a cheaper assignment may exist"),
    }
    Ok(())
}
