//! The planner's choice against every forced engine, on one thread.
//!
//!     cargo bench --bench planner -- [INSTANCE.json ...]

/// How the corpus runner's declarations are solved here.
macro_rules! with_settings {
    ($instance:expr, $limit:expr) => {
        match $instance.time_limit($limit).threads(1) {
            instance => match $crate::FORCED.get() {
                Some(method) => instance.method(method),
                None => instance,
            },
        }
    };
}

#[path = "../examples/corpus/case.rs"]
mod case;
#[path = "../examples/corpus/families.rs"]
mod families;
#[path = "../examples/corpus/pools.rs"]
mod pools;
#[path = "../examples/corpus/shapes.rs"]
mod shapes;

use case::{Case, Failure};
use std::cell::Cell;
use std::path::PathBuf;
use std::time::Duration;
use vpart::Method;

const ENGINES: [Method; 10] = [
    Method::Enumeration,
    Method::DenseTable,
    Method::HashedTable,
    Method::TypesTable,
    Method::ConvexFlow,
    Method::Augmentation,
    Method::SubsetSearch,
    Method::Vertices,
    Method::Pricing,
    Method::MeetInTheMiddle,
];

thread_local!(static FORCED: Cell<Option<Method>> = const { Cell::new(None) });

/// The least time to a proof over a few runs.
fn time(case: &Case, method: Option<Method>, limit: f64) -> Option<f64> {
    FORCED.set(method);
    let run = || {
        let answer = shapes::solve(case, Duration::from_secs_f64(limit)).ok();
        answer.filter(|answer| answer.optimal).map(|answer| answer.seconds)
    };
    let first = run()?;
    let repeats = ((0.5 / first) as usize).min(20);
    Some((0..repeats).filter_map(|_| run()).fold(first, f64::min))
}

fn main() -> Result<(), Failure> {
    let named = std::env::args().skip(1).filter(|argument| !argument.starts_with('-'));
    let mut paths: Vec<PathBuf> = named.map(PathBuf::from).collect();
    if paths.is_empty() {
        let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/corpus/instances");
        paths = std::fs::read_dir(folder)?
            .map(|entry| Ok(entry?.path()))
            .collect::<Result<_, Failure>>()?;
        paths.sort();
    }
    let mut worst = 0.0_f64;
    for path in paths {
        let case = Case::read(&path.to_string_lossy())?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy();
        let planned = time(&case, None, 10.0);
        let limit = planned.map_or(10.0, |seconds| 2.0 * seconds + 0.005);
        let forced =
            ENGINES.iter().filter_map(|&method| Some((time(&case, Some(method), limit)?, method)));
        match (planned, forced.min_by(|a, b| a.0.total_cmp(&b.0))) {
            (planned, Some((best, method))) => {
                let ratio = planned.unwrap_or(f64::INFINITY) / best;
                worst = worst.max(ratio);
                println!("{name:32} {ratio:6.2} times the {:9.3} ms of {method}", best * 1e3);
            }
            (Some(_), None) => println!("{name:32} faster than any one engine"),
            (None, None) => println!("{name:32} no proof"),
        }
    }
    println!("at worst {worst:.2} times");
    Ok(())
}
