//! The fixed-size solve of five against five, and three ways to write it by hand. Those neither check
//! for overflow nor verify their answer, and they use that both teams deviate alike.

use crate::measure::{in_turns, report};
use fastrand::Rng;
use std::hint::black_box;
use vpart::partition_problem;

type Lobby = [[i64; 3]; 10];

const LOBBIES: u32 = 2000;

partition_problem! {
    struct Teams {
        parts: 2,
        attributes: [rating, latency, games],
        agents: 10,
        params: { weight: [i64; 3] },
        sizes: 5,
        separability: complete,
        minimize: |x, i, total, p| self.weight[i] * (p * x - total).abs(),
    }
}

fn plus(sums: [i64; 3], row: &[i64; 3]) -> [i64; 3] {
    std::array::from_fn(|i| sums[i] + row[i])
}

fn cost(weight: &[i64; 3], sums: [i64; 3], total: [i64; 3]) -> i64 {
    (0..3).map(|i| 2 * weight[i] * (2 * sums[i] - total[i]).abs()).sum()
}

/// One loop over the masks of the 126 splits, which are listed beforehand.
fn masked_splits(weight: &[i64; 3], lobby: &Lobby, masks: &[u32]) -> (i64, u32) {
    let total = lobby.iter().fold([0; 3], plus);
    let mut best = (i64::MAX, 0);
    for &mask in masks {
        let members = (1..10).filter(|j| mask >> (j - 1) & 1 == 1).map(|j| &lobby[j]);
        let cost = cost(weight, members.fold(lobby[0], plus), total);
        if cost < best.0 {
            best = (cost, mask);
        }
    }
    best
}

/// The same with the members of each split listed.
fn listed_splits(weight: &[i64; 3], lobby: &Lobby, splits: &[[usize; 4]]) -> (i64, [usize; 4]) {
    let total = lobby.iter().fold([0; 3], plus);
    let mut best = (i64::MAX, [0; 4]);
    for split in splits {
        let cost = cost(weight, split.iter().map(|&j| &lobby[j]).fold(lobby[0], plus), total);
        if cost < best.0 {
            best = (cost, *split);
        }
    }
    best
}

/// Four nested loops that share partial sums.
fn nested_loops(weight: &[i64; 3], lobby: &Lobby) -> (i64, [usize; 4]) {
    let total = lobby.iter().fold([0; 3], plus);
    let after = |j: usize, sums| (j + 1..10).map(move |next| (next, plus(sums, &lobby[next])));
    let mut best = (i64::MAX, [0; 4]);
    for (a, sums) in after(0, lobby[0]) {
        for (b, sums) in after(a, sums) {
            for (c, sums) in after(b, sums) {
                for (d, sums) in after(c, sums) {
                    let cost = cost(weight, sums, total);
                    if cost < best.0 {
                        best = (cost, [a, b, c, d]);
                    }
                }
            }
        }
    }
    best
}

pub fn five_a_side() {
    let mut rng = Rng::with_seed(3);
    let mut player = |_| [rng.i64(800..2200), rng.i64(30..80), rng.i64(40..180)];
    let lobbies: Vec<Lobby> = (0..LOBBIES).map(|_| std::array::from_fn(&mut player)).collect();
    let teams = Teams { weight: black_box([1, 10, 4]) };
    let members = |mask: u32| {
        (1..10).filter(|j| mask >> (j - 1) & 1 == 1).collect::<Vec<usize>>().try_into().ok()
    };
    let splits: Vec<[usize; 4]> = (0..512).filter_map(members).collect();
    let masks: Vec<u32> = (0..512).filter(|&mask| members(mask).is_some()).collect();
    assert_eq!(splits.len(), 126);

    let over_lobbies = |solve: &dyn Fn(&Lobby) -> i64| lobbies.iter().map(solve).sum::<i64>();
    let [ours, masked, listed, nested] = in_turns(
        200,
        [
            &|| {
                over_lobbies(&|lobby| {
                    black_box(&teams.solve(lobby)).as_ref().expect("it is feasible").cost()
                })
            },
            &|| over_lobbies(&|lobby| black_box(masked_splits(&teams.weight, lobby, &masks)).0),
            &|| over_lobbies(&|lobby| black_box(listed_splits(&teams.weight, lobby, &splits)).0),
            &|| over_lobbies(&|lobby| black_box(nested_loops(&teams.weight, lobby)).0),
        ],
    );
    let rivals = [
        ("a loop over 126 masks", masked),
        ("a loop over 126 lists", listed),
        ("nested loops with partial sums", nested),
    ];
    for (name, (time, costs)) in rivals {
        assert_eq!(ours.1, costs);
        report(&format!("5 against 5, against {name}"), ours.0 / LOBBIES, time / LOBBIES);
    }
}
