//! Solves one instance of the benchmark corpus and prints the answer as JSON.
//!
//!     cargo run --release --example corpus -- INSTANCE.json SECONDS

mod case;
mod families;
mod pools;

use case::{Answer, Case, Failure};
use families::*;
use std::process::ExitCode;
use std::time::Duration;

/// Calls `$solve` with each listed tuple of constants in turn, until one is the instance's shape.
macro_rules! with_constants {
    ($shape:expr, $solve:ident $arguments:tt, [$(($($constant:literal),+)),+]) => {
        match $shape {
            $([$($constant),+] => $solve::<$($constant),+> $arguments,)+
            shape => Err(format!("the runner has no declaration for the shape {shape:?}").into()),
        }
    };
}

fn solve(case: &Case, limit: Duration) -> Result<Answer, Failure> {
    let (p, d, n) = (case.parts, case.attributes(), case.agents.len());
    match case.family.as_str() {
        "rugged" => with_constants!(
            [p, d],
            rugged(case, limit),
            [(2, 1), (2, 2), (3, 1), (3, 2), (4, 1), (4, 2)]
        ),
        "teams" if case.is_even() && p == 2 && matches!(n, 10 | 24) => {
            with_constants!([n], fixed_teams(case, limit), [(10), (24)])
        }
        "teams" => teams(case, limit),
        "freight" => freight(case, limit),
        "makespan" => makespan(case, limit),
        "balance" => with_constants!([d], balance(case, limit), [(1), (2), (3), (4), (13)]),
        "targets" => with_constants!([d], targets(case, limit), [(2), (3)]),
        "nash" => with_constants!([d], nash(case, limit), [(2), (3), (4)]),
        "quota" => with_constants!([d], quota(case, limit), [(4), (50), (100)]),
        "kmeans" => with_constants!([d], kmeans(case, limit), [(1), (2), (4)]),
        "replenish" => replenish(case, limit),
        "contrast" => contrast(case, limit),
        "pools" => pools::pools(case, limit),
        family => Err(format!("the runner has no declaration for the family `{family}`").into()),
    }
}

fn run() -> Result<String, Failure> {
    let [path, seconds] = &std::env::args().skip(1).collect::<Vec<_>>()[..] else {
        return Err("usage: corpus INSTANCE.json SECONDS".into());
    };
    let limit = seconds.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    let limit =
        limit.ok_or_else(|| format!("`{seconds}` is not a number of seconds, such as 10"))?;
    let case = Case::read(path).map_err(|error| format!("{path}: {error}"))?;
    Ok(serde_json::to_string(&solve(&case, limit)?)?)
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
