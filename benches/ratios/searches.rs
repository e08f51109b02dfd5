//! Searches of over a second, on two threads against one. It needs `--features rayon`.

use crate::measure::{in_turns, report};
use fastrand::Rng;
use vpart::partition_problem;

partition_problem! {
    struct Makespan {
        parts: self.parts,
        attributes: 1,
        params: { parts: usize },
        separability: complete,
        combine: max,
        minimize: |x| x,
    }

    struct Halves {
        parts: 2,
        attributes: 3,
        separability: complete,
        combine: spread,
        minimize: |x| x,
    }

    /// A row is a job's time on each machine, and then its cost on each.
    struct Assign {
        parts: 10,
        attributes: 20,
        separability: separable,
        require: |x, k| x[k] <= 400,
        minimize: |x, k| x[10 + k],
    }
}

fn compare(what: &str, solve: &dyn Fn(usize) -> i64) {
    let [two, one] = in_turns(3, [&|| solve(2), &|| solve(1)]);
    assert_eq!(two.1, one.1);
    report(&format!("{what}, on two threads against one"), two.0, one.0);
}

fn rows<const D: usize>(agents: usize, largest: i64) -> Vec<[i64; D]> {
    let mut rng = Rng::with_seed(1);
    (0..agents).map(|_| [(); D].map(|()| rng.i64(1..=largest))).collect()
}

macro_rules! proof {
    ($what:literal, $problem:expr, $rows:expr) => {{
        let (problem, rows) = ($problem, $rows);
        compare($what, &|n| problem.instance(&rows).threads(n).solve().expect("it ends").cost());
    }};
}

pub fn two_against_one() {
    proof!("60 numbers of 48 bits in 3 parts", Makespan { parts: 3 }, rows::<1>(60, 1 << 48));
    proof!("59 numbers of 56 bits in 2 parts", Makespan { parts: 2 }, rows::<1>(59, 1 << 56));
    proof!("52 agents with 3 wide attributes", Halves, rows::<3>(52, 100_000_000));
    let mut jobs = rows::<20>(100, 100);
    for job in &mut jobs {
        (0..10).for_each(|k| job[10 + k] = 101 - job[k] + job[10 + k] % 21);
    }
    proof!("100 jobs on 10 machines", Assign, jobs);
}
