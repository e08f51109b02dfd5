//! The sums table against the same dynamic programme on a standard `HashSet`.

use crate::measure::{in_turns, report};
use fastrand::Rng;
use std::cell::{Cell, OnceCell};
use std::collections::HashSet;
use std::hint::black_box;
use std::time::Instant;
use vpart::{Method, partition_problem};

const MODULUS: i64 = 1_000_000_007;

partition_problem! {
    pub struct Rugged {
        parts: 3,
        attributes: 1,
        params: { factor: [i64; 3] },
        separability: general,
        minimize: |x| {
            let z = (0..3).map(|k| self.factor[k] * x[k][0]).sum::<i64>() % MODULUS;
            (z * z + 966_697_655) % MODULUS
        },
    }
}

/// It drops the last part and grows one set, as vpart does, but finds no partition.
fn on_hash_set(problem: &Rugged, values: &[i64]) -> i64 {
    let mut states = HashSet::from([[0_i64; 2]]);
    for value in values {
        let before: Vec<_> = states.iter().copied().collect();
        states.extend(before.iter().flat_map(|&[a, b]| [[a + value, b], [a, b + value]]));
    }
    let (total, [f, g, h]) = (values.iter().sum::<i64>(), problem.factor);
    let cost = |&[a, b]: &[i64; 2]| {
        let z = (f * a + g * b + h * (total - a - b)) % MODULUS;
        (z * z + 966_697_655) % MODULUS
    };
    states.iter().map(cost).min().expect("the empty state is there")
}

pub fn rugged(agents: usize, largest: i64) -> (Rugged, Vec<i64>) {
    let mut rng = Rng::with_seed(2);
    let mut values: Vec<i64> = (0..agents).map(|_| rng.i64(1..=largest)).collect();
    // vpart takes small values first, so the baseline gets that help too.
    values.sort_unstable();
    (Rugged { factor: std::array::from_fn(|_| rng.i64(1..MODULUS)) }, values)
}

fn compare(what: &str, agents: usize, largest: i64, method: Method) {
    let (problem, values) = rugged(agents, largest);
    let ours =
        || problem.instance(&values).method(method).threads(1).solve().expect("it fits").cost();
    let [ours, baseline] = in_turns(2, [&ours, &|| on_hash_set(&problem, &values)]);
    assert_eq!(ours.1, baseline.1);
    report(what, ours.0, baseline.0);
}

pub fn dense() {
    compare(
        "dense table against HashSet (n = 70, p = 3, values to 40)",
        70,
        40,
        Method::DenseTable,
    );
}

pub fn hashed() {
    compare(
        "hashed table against HashSet (n = 15, p = 3, values to 10^6)",
        15,
        1_000_000,
        Method::HashedTable,
    );
}

partition_problem! {
    /// Notes when it is evaluated more often than first partitions take, which is when the fill ends.
    struct Stopwatch {
        parts: 2,
        attributes: 1,
        params: { calls: Cell<u32>, filled: OnceCell<Instant> },
        separability: general,
        minimize: |x| self.note_call(x[0][0]),
    }
}

impl Stopwatch {
    fn note_call(&self, sum: i64) -> i64 {
        if self.calls.replace(self.calls.get() + 1) == 1000 {
            self.filled.get_or_init(Instant::now);
        }
        sum
    }
}

/// The fill ORs the words in reach into the next table once for each part. So does the baseline,
/// without shifts and with only the instructions of the default target.
pub fn fill() {
    let (_, values) = rugged(1500, 10_000);
    let ours = || {
        let (stopwatch, started) =
            (Stopwatch { calls: Cell::new(0), filled: OnceCell::new() }, Instant::now());
        stopwatch.instance(&values).method(Method::DenseTable).threads(1).solve().expect("it fits");
        stopwatch.filled.get().map(|filled| *filled - started)
    };
    let plain = || {
        let (words, started) = (values.iter().sum::<i64>() as usize / 64 + 1, Instant::now());
        let (mut current, mut next, mut reach) = (vec![1_u64; words], vec![0_u64; words], 0);
        for &value in &values {
            for _ in 0..2 {
                black_box(&mut next)
                    .iter_mut()
                    .zip(&current[..reach / 64])
                    .for_each(|(to, from)| *to |= from);
            }
            reach += value as usize;
            std::mem::swap(&mut current, &mut next);
        }
        Some(started.elapsed())
    };
    let turns: Vec<_> = (0..5).map(|_| [ours(), plain()]).collect();
    let [ours, plain] =
        [0, 1].map(|side| turns.iter().filter_map(|turn| turn[side]).min().unwrap_or_default());
    report("dense fill against a plain OR of as many bytes", ours, plain);
}
