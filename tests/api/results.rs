//! What a solution and a plan say.

use crate::problems::{Rugged, Teams, Wards, makespan, values};
use vpart::{Error, FixedSolution, Instance, Method, Plan, Sizes, Solution};

#[test]
fn a_solution_deals_the_callers_items() {
    let tests = vec![("slow", 9), ("a", 4), ("b", 3), ("c", 2)];
    let best: Solution<i64, 1> =
        makespan(2).instance(tests.iter().map(|test| test.1)).pin(0, 1).solve().unwrap();
    assert_eq!(
        (best.assignment(), best.sums(), best.sizes()),
        (&[1, 0, 0, 0][..], &[[9], [9]][..], &[3, 1][..])
    );
    let names: Vec<Vec<&str>> =
        best.groups(&tests).map(|group| group.map(|test| test.0).collect()).collect();
    assert_eq!(names, [vec!["a", "b", "c"], vec!["slow"]]);
    assert_eq!(format!("{:?}", best.groups(&['s', 'a'])), "[['a'], ['s']]");
    assert!(best.counts().is_empty());
}

#[test]
fn counted_rows_keep_their_order_and_are_never_expanded() {
    let best =
        makespan(2).counted([(3, 1_000_000_000_001), (1, 0), (3, 1), (1, 2)]).solve().unwrap();
    assert_eq!((best.cost(), best.assignment()), (1_500_000_000_004, &[][..]));
    let per_row: Vec<u64> =
        (0..4).map(|row| best.counts().iter().map(|part| part[row]).sum()).collect();
    assert_eq!(per_row, [1_000_000_000_001, 0, 1, 2]);
    let wards = Wards { wards: 2 }.solve([4, 2]).unwrap();
    assert_eq!(format!("{:?}", wards.groups(&['n', 'd'])), "[['n', 'n', 'd'], ['n', 'n', 'd']]");
}

#[test]
fn display_is_a_table() {
    let best: FixedSolution<i64, 2, 1, 4> =
        Teams::<4>.instance(&[1500, -20, 1_000_000, 7]).pin(2, 0).solve().unwrap();
    let expected = "part  size  rating\n   0     2  999980\n   1     2    1507\ncost 1996946, proven optimal (enumeration)";
    assert_eq!(best.to_string(), expected);
    let rough =
        Rugged.instance(values(80, 1 << 40)).work_limit(0).best_effort().unwrap().to_string();
    assert!(
        rough.contains("x[0]") && rough.ends_with("not proven optimal, bound 0 (local search)"),
        "{rough}"
    );
}

#[test]
fn the_plan_names_the_engine_that_runs() {
    let (narrow, wide) = (values(40, 30), values(9, 1 << 40));
    let clustered: Vec<i64> =
        values(24, 4).iter().zip(0..).map(|(value, j)| value + ((j / 21) << 40) * j).collect();
    let close: Vec<i64> = narrow.iter().take(20).map(|value| value + (1 << 40)).collect();
    for (loads, method) in [
        (narrow, Method::DenseTable),
        (wide, Method::Enumeration),
        (clustered, Method::HashedTable),
        (close, Method::DenseTable),
    ] {
        let instance = Rugged.instance(&loads);
        let plan = instance.plan().unwrap();
        assert_eq!([plan.method(), instance.solve().unwrap().method()], [method; 2], "{plan}");
        assert!(plan.to_string().contains(plan.reason()) && plan.work() > 0);
        assert!(instance.memory_limit(plan.memory() as usize + 1).method(method).solve().is_ok());
    }
}

#[test]
fn sizes_are_sets() {
    let sizes = Sizes::from(7..9) | 0 | (-3..=-1) | (3..=5) | 6_u8;
    assert_eq!(sizes, [0..=0, 3..=8].into_iter().collect());
    assert!(sizes.contains(8) && !sizes.contains(2) && !sizes.contains(9));
}

#[test]
fn results_and_instances_cross_threads() {
    fn crosses<T: Send + Sync>() {}
    crosses::<(Error, Plan, Sizes, Solution<f64, 2>, FixedSolution<i128, 2, 3, 10>)>();
    crosses::<(
        Instance<'_, Rugged, 1>,
        vpart::FixedInstance<'_, Teams<4>, 2, 1, 4>,
        vpart::Progress<i64>,
    )>();
}
