//! Rules about single agents.

use crate::problems::{Makespan, fails, makespan, values};
use vpart::Sizes;

const ROWS: [i64; 8] = [1, 2, 3, 4, 5, 6, 7, 8];

fn moves(from: &[usize], to: &[usize]) -> usize {
    from.iter().zip(to).filter(|(from, to)| from != to).count()
}

#[test]
fn rebalancing_moves_one_agent_where_that_is_enough() {
    let current = [1, 1, 1, 0, 0, 1, 1, 0];
    let best = makespan(2).instance(ROWS).near(&current).solve().unwrap();
    assert_eq!((best.cost(), moves(&current, best.assignment())), (18, 1));
    let stay = makespan(2).instance(ROWS).near(&current).max_moves(0).solve().unwrap();
    assert_eq!((stay.cost(), stay.assignment()), (19, &current[..]));
}

#[test]
fn a_present_partition_that_is_optimal_comes_back_as_it_is() {
    let (shards, rows) = (makespan(7), values(500, 40));
    let optimum = shards.solve(&rows).unwrap();
    let current: Vec<usize> = optimum.assignment().iter().map(|part| 6 - part).collect();
    assert_eq!(shards.instance(&rows).near(&current).solve().unwrap().assignment(), current);
}

#[test]
fn a_few_moves_among_many_agents_are_proven() {
    let (shards, rows) = (makespan(8), values(100, 10_000));
    let current: Vec<usize> = (0..100).map(|j| if j < 20 { 0 } else { j % 8 }).collect();
    let best = shards.instance(&rows).near(&current).max_moves(2).work_limit(1 << 28).solve();
    let mut fullest: Vec<i64> = (0..100).filter(|&j| current[j] == 0).map(|j| rows[j]).collect();
    fullest.sort_unstable();
    assert_eq!(best.unwrap().cost(), fullest.iter().rev().skip(2).sum());
}

#[test]
fn placing_an_agent_without_a_part_is_no_move() {
    let current = [0, 0, 0, 0, 2, 2, usize::MAX, 0];
    let best = makespan(2).instance(ROWS).near(&current).max_moves(0).solve().unwrap();
    assert_eq!(best.assignment(), [0, 0, 0, 0, 1, 1, 1, 0]);
}

#[test]
fn calls_of_only_in_intersect() {
    let shards = makespan(4);
    let best = shards.instance(ROWS).only_in(7, [0, 2, 3]).only_in(7, 1..3).solve().unwrap();
    assert_eq!((best.cost(), best.assignment()[7]), (9, 2));
}

#[test]
fn a_rule_on_every_agent_keeps_the_bound() {
    let (p, rows) = (50, values(20_000, 100));
    let shards = makespan(p);
    let confined = (0..rows.len())
        .fold(shards.instance(&rows), |it, j| it.only_in(j, [j % p, (j + 1) % p, j * 7 % p]));
    let best = confined.work_limit(50_000_000).best_effort().unwrap();
    let average = (rows.iter().sum::<i64>() as u64).div_ceil(p as u64) as i64;
    assert_eq!(best.bound(), Some(average));
    assert!(best.cost() <= average + 100, "{}", best.cost());
}

#[test]
fn malformed_rules_are_invalid() {
    let shards = makespan(2);
    let instance = || shards.instance(ROWS);
    fails!(instance().only_in(3, [0, 2]).solve(), Invalid, "agent 3", "part 2", "0..2");
    fails!(instance().only_in(8, [0]).solve(), Invalid, "agent 8");
    fails!(instance().all_together([9]).solve(), Invalid, "agent 9");
    fails!(instance().all_apart([0, 11]).solve(), Invalid, "agent 11");
    fails!(instance().near(&[0; 7]).solve(), Invalid, "near", "7", "8");
    fails!(instance().max_moves(1).solve(), Invalid, "max_moves", "near");
    fails!(shards.counted([(3, 2_u64)]).near(&[0, 1]).solve(), Invalid, "plain rows");
}

#[test]
fn contradictions_name_the_agents() {
    let (shards, even) = (makespan(2), Makespan { parts: 2, sizes: Sizes::from(4) });
    let instance = || shards.instance(ROWS);
    fails!(instance().only_in(5, []).solve(), Infeasible, "agent 5");
    fails!(instance().pin(4, 0).together(4, 5).only_in(5, [1]).solve(), Infeasible, "agent 5");
    fails!(instance().all_apart([2, 4, 6]).solve(), Infeasible, "agent 2", "agent 6", "3 agents");
    fails!(instance().all_together(1..4).all_apart([3, 1]).solve(), Infeasible, "(1, 3)");
    fails!(instance().apart(2, 4).apart(4, 6).apart(6, 2).solve(), Infeasible, "[2, 4, 6]");
    fails!(even.instance(ROWS).all_together(2..7).solve(), Infeasible, "agent 2", "of 5", "most 4");
    let crowded = (0..5).fold(even.instance(ROWS), |it, agent| it.pin(agent, 1));
    fails!(crowded.solve(), Infeasible, "agent 4", "part 1");
}

#[test]
fn a_start_must_keep_the_rules() {
    let (shards, start) = (makespan(2), [0, 0, 0, 0, 1, 1, 1, 1]);
    let instance = || shards.instance(ROWS).start_from(&start);
    fails!(instance().only_in(0, [1]).solve(), Inadmissible, "agent 0");
    fails!(instance().all_apart([4, 5]).solve(), Inadmissible, "(4, 5)");
    fails!(instance().near(&[0; 8]).max_moves(3).solve(), Inadmissible, "4", "3");
}
