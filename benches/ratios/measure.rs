//! Times rivals in turns, so that a noisy machine slows them alike, and keeps each one's best.

use std::time::{Duration, Instant};

/// The least time of each rival over `rounds` turns, and what each returned.
pub fn in_turns<T, const N: usize>(
    rounds: usize,
    rivals: [&dyn Fn() -> T; N],
) -> [(Duration, T); N] {
    let time = |rival: &dyn Fn() -> T| {
        let started = Instant::now();
        let result = std::hint::black_box(rival());
        (started.elapsed(), result)
    };
    let mut best = rivals.map(time);
    for _ in 1..rounds {
        for (best, rival) in best.iter_mut().zip(rivals) {
            best.0 = best.0.min(time(rival).0);
        }
    }
    best
}

pub fn report(what: &str, ours: Duration, baseline: Duration) {
    let ratio = baseline.as_secs_f64() / ours.as_secs_f64();
    println!("{what:<66} {ours:>9.2?} against {baseline:>9.2?} {ratio:>8.2} times as fast");
}

pub fn report_growth(what: &str, small: Duration, large: Duration) {
    let ratio = large.as_secs_f64() / small.as_secs_f64();
    println!("{what:<66} {small:>9.2?}      to {large:>9.2?} {ratio:>8.2} times as long");
}
