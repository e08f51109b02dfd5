//! How far past its time limit each engine runs, and how soon a table is refused.

use crate::measure::in_turns;
use crate::tables::rugged;
use std::time::Duration;
use vpart::{Method, partition_problem};

const LIMIT: Duration = Duration::from_millis(100);

partition_problem! {
    struct Squares {
        parts: self.parts,
        attributes: 1,
        params: { parts: usize },
        separability: complete,
        minimize: |x| -> i128 { i128::from(x).pow(2) },
    }

    struct Heads {
        parts: 2000,
        types: 40,
        separability: complete,
        minimize: |x, k, i| -> i128 { i128::from(x - ((k * 7919 + i * 104_729) % 1009) as i64 * 1_000_003).pow(2) },
    }

    struct Spread {
        parts: 5,
        attributes: 3,
        sizes: 1..,
        separability: separable,
        curvature: convex,
        maximize: |x, size| -> f64 { x.iter().map(|&sum| (sum as f64).powi(2)).sum::<f64>() / size as f64 },
    }

    struct Budgeted {
        parts: 12,
        attributes: 3,
        separability: separable,
        budget: { spend: |x| x[0] * x[1] % 1009, limit: 3000 },
        minimize: |x| x[1] * x[2] % 997,
    }
}

pub fn overshoot() {
    macro_rules! cut_off {
        ($method:ident, $instance:expr) => {
            let solve = || {
                $instance
                    .method(Method::$method)
                    .time_limit(LIMIT)
                    .best_effort()
                    .map(|best| best.is_optimal())
            };
            let turns = [(); 5].map(|()| in_turns(1, [&solve]));
            assert!(
                turns.iter().all(|[turn]| turn.1 != Ok(true)),
                "{} ended early",
                Method::$method
            );
            let worst =
                turns.iter().map(|[turn]| turn.0.saturating_sub(LIMIT)).max().unwrap_or_default();
            println!(
                "{:<66} {worst:>9.2?}",
                format!("{} past a limit of {LIMIT:?}, worst of 5", Method::$method)
            );
        };
    }
    let [(problem, narrow), (_, few), (_, wide)] =
        [(90, 400), (16, 1 << 20), (46, 1 << 50)].map(|(n, largest)| rugged(n, largest));
    let points: Vec<[i64; 3]> =
        (0..3000).map(|j| [j * j % 1013, j * j * j % 997, j * 7919 % 1009]).collect();
    cut_off!(Enumeration, problem.instance(&narrow));
    cut_off!(DenseTable, problem.instance(&narrow));
    cut_off!(HashedTable, problem.instance(&few));
    cut_off!(LocalSearch, problem.instance(&narrow));
    cut_off!(TypesTable, Squares { parts: 7 }.instance(&wide[..20]));
    cut_off!(Augmentation, Squares { parts: 5 }.instance(&wide));
    cut_off!(SubsetSearch, Squares { parts: 3 }.instance(rugged(70, 1 << 50).1));
    cut_off!(ConvexFlow, Heads.instance([1 << 40; 40]));
    cut_off!(Vertices, Spread.instance(&points));
    cut_off!(Pricing, Budgeted.instance(&points[..24]));

    let (_, huge) = rugged(1000, 1 << 30);
    let [(time, is_refused)] = in_turns(5, [&|| problem.solve(&huge).is_err()]);
    assert!(is_refused);
    println!("{:<66} {time:>9.2?}", "refusal of a table for 1000 agents");
}
