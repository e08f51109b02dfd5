//! A cost as a user would first write it, against the best wording of the same problem.

use crate::measure::{in_turns, report_growth};
use vpart::partition_problem;

partition_problem! {
    struct Shards { parts: self.p, attributes: 1, params: { p: usize }, separability: complete, combine: max, minimize: |x| x }
    struct Longest { parts: 4, attributes: 1, separability: general, minimize: |x| x.iter().map(|part| part[0]).max().unwrap() }
    struct Overhead { parts: 16, attributes: 1, separability: separable, combine: max, minimize: |x, size| x[0] + 500 * size }

    struct Spread { parts: 13, attributes: 1, sizes: even, separability: complete, combine: spread, minimize: |x| x }
    struct Range {
        parts: 13, attributes: [value], sizes: even, separability: general,
        minimize: |x| x.iter().map(|part| part.value).max().unwrap() - x.iter().map(|part| part.value).min().unwrap(),
    }

    struct Alike { parts: 10, attributes: 3, sizes: even, separability: complete, minimize: |x, total, p| (p * x - total).pow(2) }
    struct Squares {
        parts: 10, attributes: 3, sizes: even, separability: separable,
        minimize: |x, total, p| (p * x[0] - total[0]).pow(2) + (p * x[1] - total[1]).pow(2) + (p * x[2] - total[2]).pow(2),
    }
    struct Means {
        parts: 10, attributes: 3, sizes: even, separability: separable,
        minimize: |x, size, total, n| -> f64 { (0..3).map(|i| (x[i] as f64 / size as f64 - total[i] as f64 / n as f64).powi(2)).sum() },
    }
    struct Weighted {
        parts: 10, attributes: 3, params: { weight: [i64; 3] }, sizes: even, separability: complete,
        minimize: |x, i, total, p| self.weight[i] * (p * x - total).pow(2),
    }
}

/// One proof may be lucky, so each time is that of this many inputs.
const INPUTS: u64 = 10;

fn inputs<const D: usize>(n: usize, ranges: [(i64, i64); D]) -> Vec<Vec<[i64; D]>> {
    let input = |seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        (0..n).map(|_| ranges.map(|(low, high)| rng.i64(low..=high))).collect()
    };
    (0..INPUTS).map(input).collect()
}

/// Solves each input in both wordings.
macro_rules! compare {
    ($what:expr, $best:expr, $best_inputs:expr, $first:expr, $inputs:expr) => {
        let best =
            || $best_inputs.iter().for_each(|rows| drop($best.solve(rows).expect("it is proven")));
        let first =
            || $inputs.iter().for_each(|rows| drop($first.solve(rows).expect("it is proven")));
        let [(best, ()), (first, ())] = in_turns(5, [&best, &first]);
        report_growth($what, best, first);
    };
}

pub fn run() {
    let jobs = inputs(200, [(1, 50_000)]);
    compare!(
        "`combine: max`, and the largest sum of a general cost",
        Shards { p: 4 },
        jobs,
        Longest,
        jobs
    );
    let (jobs, padded) = (inputs(1000, [(1, 50_000)]), inputs(1000, [(501, 50_500)]));
    compare!(
        "an overhead in the rows, and one times `size`",
        Shards { p: 16 },
        padded,
        Overhead,
        jobs
    );
    let players = inputs(91, [(2000, 2300)]);
    compare!(
        "`combine: spread`, and the largest less the smallest",
        Spread,
        players,
        Range,
        players
    );
    let people = inputs(120, [(18, 69), (150, 199), (0, 1)]);
    compare!("complete squares, and squares added up by hand", Alike, people, Squares, people);
    compare!("complete squares, and squares of means", Alike, people, Means, people);
    compare!(
        "complete squares, and weights in `params`",
        Alike,
        people,
        Weighted { weight: [2; 3] },
        people
    );
}
