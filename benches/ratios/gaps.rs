//! How far the bound is from the cost after a second, on jobs with charges, steps and thresholds.

#[path = "../../tests/support/tariffs.rs"]
mod jobs;

use jobs::{Cover, Knapsacks, Pallets, Rooms, Unrelated, rows};
use std::time::Duration;

pub fn after_a_second() {
    for n in [60, 300, 5000] {
        macro_rules! report {
            ($name:literal, $problem:expr, $rows:expr) => {
                let limit = Duration::from_secs(1);
                let best = $problem.instance($rows).time_limit(limit).best_effort();
                let best = best.expect("there is a partition");
                let gap = best.cost().abs_diff(best.bound().expect("there is a bound"));
                let what = format!("gap of {} with {n} agents", $name);
                println!("{what:<66} {:>8.3}%", 100.0 * gap as f64 / best.cost() as f64);
            };
        }
        report!("rooms with overtime", Rooms { parts: n / 2 }, rows::<1>(n, 40, 300));
        report!("whole pallets", Pallets { parts: n / 8 }, rows::<2>(n, 10, 400));
        report!("bin covering", Cover { parts: n / 2 }, rows::<1>(n, 100, 700));
        report!(
            "knapsacks",
            Knapsacks { room: 40 * n as i64, left_over: 3 },
            rows::<2>(n, 10, 1000)
        );
        report!("unrelated machines", Unrelated, rows::<8>(n, 10, 100));
    }
}
