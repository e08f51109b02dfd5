//! Splits a test suite into shards so that the slowest ends as early as possible.
//!
//!     cargo run --release --example shards -- [SHARDS]
//!
//! The durations are generated.

use indicatif::{ProgressBar, ProgressStyle};
use std::error::Error;
use std::time::Duration;
use vpart::partition_problem;

const PATIENCE: Duration = Duration::from_secs(3);

partition_problem! {
    /// Shards of any size but none, judged by the longest.
    struct Shards {
        parts: self.count,
        attributes: [duration],
        params: { count: usize },
        sizes: 1..,
        separability: complete,
        combine: max,
        minimize: |x| x,
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let count = match std::env::args().nth(1) {
        Some(text) => {
            text.parse().map_err(|_| format!("`{text}` is not a number of shards, such as 8"))?
        }
        None => 8,
    };
    let (shards, mut rng) = (Shards { count }, fastrand::Rng::with_seed(1));

    let suite: Vec<i64> = (0..5000).map(|_| (rng.f64() * 10.0).exp().ceil() as i64).collect();
    let best = shards.instance(&suite).time_limit(PATIENCE).best_effort()?;
    println!("5000 tests timed in milliseconds, most quick and a few slow\n\n{best}\n");

    // Few values with many digits leave no perfect split to find, so a proof has to rule out the rest.
    let jobs: Vec<i64> = (0..7 * count.min(1000)).map(|_| rng.i64(1..3_600_000_000_000)).collect();
    let style = ProgressStyle::with_template("{bar:40} {msg}")?;
    let bar = ProgressBar::new(PATIENCE.as_millis() as u64).with_style(style);
    let instance = shards.instance(&jobs).time_limit(PATIENCE).on_progress(|progress| {
        bar.set_position(progress.elapsed().as_millis() as u64);
        if let Some((cost, bound)) = progress.cost().zip(progress.bound()) {
            bar.set_message(format!("at most {} ns from the optimum", cost - bound));
        }
    });
    let best = instance.best_effort()?;
    bar.finish_and_clear();
    println!("{} jobs of up to an hour, timed in nanoseconds\n\n{best}", jobs.len());
    Ok(())
}
