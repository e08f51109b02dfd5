//! Solves one instance of the benchmark corpus and prints the answer as JSON.
//!
//!     cargo run --release --example corpus -- INSTANCE.json SECONDS

macro_rules! with_settings {
    ($instance:expr, $limit:expr) => {
        $instance.time_limit($limit)
    };
}

mod case;
mod families;
mod pools;
mod shapes;

use case::{Case, Failure};
use std::process::ExitCode;
use std::time::Duration;

fn run() -> Result<String, Failure> {
    let [path, seconds] = &std::env::args().skip(1).collect::<Vec<_>>()[..] else {
        return Err("usage: corpus INSTANCE.json SECONDS".into());
    };
    let limit = seconds.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let limit =
        limit.ok_or_else(|| format!("`{seconds}` is not a number of seconds, such as 10"))?;
    let case = Case::read(path).map_err(|error| format!("{path}: {error}"))?;
    Ok(serde_json::to_string(&shapes::solve(&case, limit)?)?)
}

fn main() -> ExitCode {
    match run() {
        Ok(answer) => println!("{answer}"),
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
