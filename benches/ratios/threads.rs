//! Two threads against one. It needs `--features rayon`.

use crate::measure::{in_turns, report};
use crate::tables::{Rugged, rugged};
use vpart::{Method, partition_problem};

partition_problem! {
    struct Freight {
        parts: 30,
        attributes: [weight, volume],
        sizes: 0 | 3..=12,
        separability: separable,
        minimize: |x, size, k| {
            let pallets = ((x.weight + 999) / 1000).max((x.volume + 899) / 900);
            if size == 0 { 0 } else { 50 + 37 * k as i64 % 150 + (60 + 11 * k as i64 % 30) * pallets }
        },
    }
}

fn compare(method: Method, solve: &dyn Fn(usize) -> i64) {
    let [two, one] = in_turns(7, [&|| solve(2), &|| solve(1)]);
    assert_eq!(two.1, one.1);
    report(&format!("{method} on two threads against one"), two.0, one.0);
}

pub fn two_against_one() {
    let shapes = [
        (Method::DenseTable, 60, 200),
        (Method::HashedTable, 15, 1_000_000),
        (Method::Enumeration, 15, 1_000_000),
    ];
    for (method, agents, largest) in shapes {
        let (problem, values): (Rugged, _) = rugged(agents, largest);
        compare(method, &|threads| {
            problem
                .instance(&values)
                .method(method)
                .threads(threads)
                .solve()
                .expect("it fits")
                .cost()
        });
    }
    let crates = [([312, 59], 60), ([346, 248], 60), ([310, 512], 60)];
    compare(Method::TypesTable, &|threads| {
        Freight
            .counted(crates)
            .method(Method::TypesTable)
            .threads(threads)
            .solve()
            .expect("it fits")
            .cost()
    });
}
