//! How the convex engines grow with the number of agents.

use crate::counting::measure;
use crate::measure::{in_turns, report_growth};
use crate::penguins::measurements;
use fastrand::Rng;
use vpart::partition_problem;

partition_problem! {
    struct Balance<const D: usize> {
        parts: self.parts,
        attributes: D,
        params: { parts: usize, weight: [i64; D] },
        sizes: even,
        separability: complete,
        curvature: convex,
        minimize: |x, i, total, p| self.weight[i] * (p * x - total).pow(2),
    }

    struct Quota {
        parts: 20,
        types: 50,
        params: { target: [[i64; 50]; 20], weight: [[i64; 50]; 20] },
        sizes: |n, p| n / p - n / p / 10..=n / p + n / p / 10,
        separability: complete,
        curvature: convex,
        minimize: |x, k, i| -> i128 { i128::from(self.weight[k][i]) * i128::from(x - self.target[k][i]).pow(2) },
    }
}

pub fn penguins() {
    let penguins = measurements().expect("the file is built in");
    for parts in [2, 3, 6] {
        let groups = Balance { parts, weight: [216, 1649, 3253, 1] };
        let [(time, cost)] =
            in_turns(30, [&|| groups.solve(&penguins).expect("it is proven").cost()]);
        println!("{:<66} {time:>9.2?}", format!("penguins in {parts} groups, proven at {cost}"));
    }
}

pub fn flow() {
    let solve = |agents: i64| {
        let mut rng = Rng::with_seed(5);
        let mut share = |of: i64| (2.0 * rng.f64() * of as f64) as i64;
        let counts: [u64; 50] = std::array::from_fn(|_| share(agents / 50) as u64);
        let target = std::array::from_fn(|_| std::array::from_fn(|_| share(agents / 1000)));
        let weight = std::array::from_fn(|_| std::array::from_fn(|_| 1 + share(4)));
        Quota { target, weight }.solve(counts).expect("it is proven").cost()
    };
    let [small, large] = in_turns(10, [&|| solve(1_000_000), &|| solve(1_000_000_000_000)]);
    report_growth("flow (20 parts, 50 types), n = 10^6 to 10^12", small.0, large.0);
}

fn row(rng: &mut Rng) -> [i64; 3] {
    std::array::from_fn(|_| rng.i64(0..100))
}

pub fn counted() {
    let solve = |agents: u64| {
        let one = |seed| {
            let mut rng = Rng::with_seed(seed);
            let rows: Vec<_> =
                (0..24).map(|_| (row(&mut rng), rng.u64(agents / 48..agents / 16))).collect();
            Balance { parts: 4, weight: [1; 3] }.counted(rows).solve().expect("it is proven").cost()
        };
        (0..10).map(one).sum::<i64>()
    };
    let [small, large] = in_turns(10, [&|| solve(1000), &|| solve(1_000_000_000)]);
    report_growth("24 counted rows (4 parts, d = 3), n = 10^3 to 10^9", small.0 / 10, large.0 / 10);
}

pub fn plain_rows() {
    let mut rng = Rng::with_seed(6);
    let rows: Vec<[i64; 3]> = (0..1_000_000).map(|_| row(&mut rng)).collect();
    let solve = |agents: usize| {
        measure(|| {
            Balance { parts: 8, weight: [1; 3] }.solve(&rows[..agents]).expect("it is proven")
        })
        .1
        .peak
    };
    let [small, large] = in_turns(7, [&|| solve(100_000), &|| solve(1_000_000)]);
    report_growth("plain rows (8 parts, d = 3), n = 10^5 to 10^6", small.0, large.0);
    let [small, large] = [small.1, large.1].map(|bytes| bytes as f64 / f64::from(1 << 20));
    println!(
        "{:<66} {small:>5.1} MiB      to {large:>5.1} MiB {:>8.2} times as much",
        "  their peak memory",
        large / small
    );
}
