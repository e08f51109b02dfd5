//! Adds four nodes to a cluster, and evens out the load by moving as few shards as it can.
//!
//!     cargo run --release --example rebalance
//!
//! The shards' sizes are generated.

use std::time::Duration;
use vpart::partition_problem;

const PATIENCE: Duration = Duration::from_secs(1);

partition_problem! {
    /// Every partition within the tolerance is as good as any other, so `near` decides.
    struct Tolerable {
        parts: self.nodes,
        attributes: [gigabytes],
        params: { nodes: usize, percent: i64 },
        separability: separable,
        require: |x, total, p| 100 * (p * x.gigabytes - total.gigabytes).abs() <= self.percent * total.gigabytes,
        minimize: |_x| 0,
    }

    /// The load of the fullest node.
    struct Fullest {
        parts: self.nodes,
        attributes: [gigabytes],
        params: { nodes: usize },
        separability: complete,
        combine: max,
        minimize: |x| x,
    }
}

fn main() -> Result<(), vpart::Error> {
    let mut rng = fastrand::Rng::with_seed(1);
    let shards: Vec<i64> = (0..3000).map(|_| (rng.f64() * 6.0).exp().ceil() as i64).collect();
    let current: Vec<usize> = (0..shards.len()).map(|shard| shard % 20).collect();
    let moved =
        |parts: &[usize]| parts.iter().zip(&current).filter(|(to, from)| to != from).count();

    let cluster = Tolerable { nodes: 24, percent: 5 };
    let best = cluster.instance(&shards).near(&current).time_limit(PATIENCE).best_effort()?;
    println!("From 20 nodes to 24, each within 5% of the average load\n\n{best}\n");
    println!("{} of {} shards move\n", moved(best.assignment()), shards.len());

    println!("With a limit on the moves instead:");
    let cluster = Fullest { nodes: 24 };
    for most in [0, 20, 40, 80] {
        let instance = cluster.instance(&shards).near(&current).max_moves(most);
        let best = instance.time_limit(PATIENCE / 4).best_effort()?;
        println!(
            "{:3} moves leave {} GB on the fullest node",
            moved(best.assignment()),
            best.cost()
        );
    }
    Ok(())
}
