//! Jobs that no table fits are proven within a work limit, which stands in for time.

use crate::penguins::measurements;
use crate::problems::{LookAlike, Makespan, Wards, makespan, values};
use vpart::{Method, Sizes};

const MILLISECOND: u64 = 1_000_000;

#[test]
fn penguins_in_look_alike_groups() {
    let penguins = measurements().unwrap();
    for (parts, optimum) in [(2, 10_236), (3, 29_412), (6, 158_724)] {
        let best =
            LookAlike { parts }.instance(&penguins).work_limit(20 * MILLISECOND).solve().unwrap();
        assert_eq!((best.cost(), best.method()), (optimum, Method::Augmentation));
    }
}

#[test]
fn five_links_of_each_kind_cost_little() {
    let (penguins, groups) = (measurements().unwrap(), LookAlike { parts: 3 });
    let mut instance = groups.instance(&penguins).work_limit(40 * MILLISECOND);
    for j in 0..5 {
        instance = instance.pin(j, j % 3).together(20 + j, 300 + j).apart(150 + j, 160 + j);
    }
    let best = instance.solve().unwrap();
    let part = best.assignment();
    assert!((0..5).all(|j| part[j] == j % 3
        && part[20 + j] == part[300 + j]
        && part[150 + j] != part[160 + j]));
    assert_eq!(best.cost(), 29_412);
}

#[test]
fn billions_of_agents_whose_far_partitions_overflow() {
    let rows = measurements().unwrap().into_iter().take(30).map(|row| (row, 100_000_007));
    let best = LookAlike { parts: 4 }.counted(rows).work_limit(100 * MILLISECOND).solve().unwrap();
    assert!(best.cost() < 200_000, "{best}");
}

#[test]
fn a_quadrillion_heads() {
    let best = Wards { wards: 7 }
        .instance([1_000_000_000_000_000, 3])
        .work_limit(20 * MILLISECOND)
        .solve()
        .unwrap();
    // The remainders are 6 and 3, and a remainder r costs 7 r (7 - r).
    assert_eq!((best.cost(), best.method()), (7 * 6 + 7 * 3 * 4, Method::ConvexFlow));
}

#[test]
fn a_long_test_decides_the_makespan() {
    let mut loads = values(2000, 1000);
    loads.push(400_000);
    assert_eq!(
        makespan(16).instance(&loads).work_limit(50 * MILLISECOND).solve().unwrap().cost(),
        400_000
    );
}

/// The relaxation reaches 3,407,021 on a face that is some 40,000 agents wide and holds no partition.
/// CP-SAT confirms the optimum.
#[test]
fn a_bound_that_only_fractions_meet_is_raised() {
    const GOAL: [[i64; 2]; 4] =
        [[-771523, 321546], [-18904, 1045074], [49477, 678374], [1073751, -313298]];
    const WEIGHT: [[i64; 2]; 4] = [[5, 3], [2, 2], [8, 4], [6, 9]];
    vpart::partition_problem! {
        struct Goals {
            parts: 4,
            attributes: 2,
            sizes: [59799..=179398, 119599..=239198, 179398..=298998, 239198..=358797],
            separability: complete,
            curvature: convex,
            minimize: |x, k, i| WEIGHT[k][i] * (x - GOAL[k][i]).abs(),
        }
    }
    let first = [-1, -5, -1, 1, 0, -2, 2, -2, 2, -4, 2, -5, 5, 0, -2, 4, 5, 4, 0, 0];
    let second = [-3, 5, 2, 4, -2, 0, -4, 5, -4, -3, 2, 4, 2, -4, -4, 1, -2, -1, 5, 5];
    let counts: [u64; 20] = [
        43842, 69401, 37184, 37482, 48376, 55678, 45521, 49223, 35370, 56889, 48922, 48248, 51066,
        60155, 42450, 41763, 45211, 58449, 33650, 47914,
    ];
    let rows = (0..20).map(|j| ([first[j], second[j]], counts[j]));
    assert_eq!(Goals.counted(rows).work_limit(1 << 30).solve().unwrap().cost(), 3_407_022);
}

#[test]
fn a_budget_that_closes_parts_gets_a_partition_at_once() {
    vpart::partition_problem! {
        struct Depots {
            parts: 8,
            attributes: 1,
            separability: separable,
            budget: { spend: |_, size| size.min(1), limit: 5 },
            minimize: |[x]| x * x,
        }
    }
    let used = |sizes: &[u64]| sizes.iter().filter(|&&size| size > 0).count();
    let best = Depots.instance(1..=2000).work_limit(0).best_effort().unwrap();
    assert!(used(best.sizes()) <= 5);
    let linked = (0..50).fold(Depots.instance(1..=200), |depots, j| depots.apart(j, j + 50));
    assert!(used(linked.work_limit(40 * MILLISECOND).best_effort().unwrap().sizes()) <= 5);
}

#[test]
fn links_leave_a_part_empty_where_the_sizes_ask_for_it() {
    let two_of_three = Makespan { parts: 3, sizes: Sizes::from(0) | (40..) };
    let linked = (0..9).fold(two_of_three.instance(1..=100), |some, j| some.apart(j, j + 50));
    assert!(linked.work_limit(MILLISECOND).best_effort().unwrap().sizes().contains(&0));
    let two_of_three = Makespan { parts: 3, sizes: Sizes::from(0) | (1334..) };
    for part in 0..2 {
        let pinned = two_of_three.instance(1..=4000).pin(0, part).pin(1, part + 1);
        assert!(pinned.work_limit(0).best_effort().unwrap().sizes().contains(&0));
    }
}

#[test]
fn links_on_nearly_everyone_leave_the_sizes_even() {
    let rows = (0..100).map(|j| [j, j * j % 17, j % 5, 1000 + j]);
    let halves = LookAlike { parts: 2 };
    let linked = (0..99)
        .step_by(3)
        .fold(halves.instance(rows), |halves, j| halves.apart(j, j + 1).together(j + 1, j + 2));
    assert_eq!(linked.work_limit(0).best_effort().unwrap().sizes(), [50, 50]);
}
