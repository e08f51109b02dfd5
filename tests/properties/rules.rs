//! `only_in`, `all_together`, `all_apart`, `near` and `max_moves`, alone and mixed with the links.

use crate::links::{Level, Noisy};
use crate::oracle::{Case, METHODS, Referee, answer, expand, noise, run, seeds};
use fastrand::Rng;
use vpart::{Method, partition_problem};

partition_problem! {
    /// The analysis reduces this to a makespan on one attribute.
    struct Longest<'a> {
        parts: 3,
        attributes: 1,
        params: { case: &'a Case<1>, overhead: i64 },
        sizes: |k| self.case.sizes(k),
        separability: general,
        minimize: |x, size| (0..3).map(|k| x[k][0] + self.overhead * size[k]).max().unwrap(),
    }
}

#[derive(Debug, Default)]
struct Rules {
    pins: Vec<(usize, usize)>,
    only_in: Vec<(usize, Vec<usize>)>,
    together: Vec<Vec<usize>>,
    apart: Vec<Vec<usize>>,
    current: Option<Vec<usize>>,
    max_moves: Option<usize>,
}

impl Rules {
    fn draw(case: &Case<1>, may_be_near: bool) -> Self {
        let (mut rng, n, p) = (Rng::with_seed(case.seed ^ 77), case.rows.len(), case.p);
        let mut rules = Self::default();
        let some = |rng: &mut Rng, of: usize, most: usize| {
            let mut all: Vec<usize> = (0..of).collect();
            rng.shuffle(&mut all);
            all.truncate(rng.usize(1..=most));
            all
        };
        for _ in 0..if n == 0 { 0 } else { rng.usize(0..=3) } {
            match rng.u8(..7) {
                0 => rules.pins.push((rng.usize(..n), rng.usize(..p))),
                1 | 2 => rules.only_in.push((rng.usize(..n), some(&mut rng, p, p))),
                3 | 4 => rules.together.push(some(&mut rng, n, 3)),
                _ => rules.apart.push(some(&mut rng, n, 3)),
            }
        }
        if may_be_near && rng.u8(..3) > 0 {
            let parts = p + usize::from(rng.bool());
            rules.current = Some((0..n).map(|_| rng.usize(..parts)).collect());
            rules.max_moves = rng.bool().then(|| rng.usize(0..=n / 2 + 1));
        }
        rules
    }

    fn moves(&self, assignment: &[usize], p: usize) -> usize {
        let pairs = self.current.iter().flatten().zip(assignment);
        pairs.filter(|&(&from, &to)| from < p && from != to).count()
    }

    fn hold(&self, assignment: &[usize], p: usize) -> bool {
        let parts_of = |agents: &Vec<usize>| {
            agents.iter().fold(0_u32, |parts, &j| parts | 1 << assignment[j]).count_ones() as usize
        };
        self.pins.iter().all(|&(j, k)| assignment[j] == k)
            && self.only_in.iter().all(|(j, parts)| parts.contains(&assignment[*j]))
            && self.together.iter().all(|agents| parts_of(agents) == 1)
            && self.apart.iter().all(|agents| parts_of(agents) == agents.len())
            && self.max_moves.is_none_or(|most| self.moves(assignment, p) <= most)
    }
}

macro_rules! ruled {
    ($instance:expr, $rules:expr) => {{
        let (it, rules) = ($instance, $rules);
        let it = rules.pins.iter().fold(it, |it, &(j, k)| it.pin(j, k));
        let it = rules.only_in.iter().fold(it, |it, (j, parts)| it.only_in(*j, parts.clone()));
        let it = rules.together.iter().fold(it, |it, agents| it.all_together(agents.clone()));
        let it = rules.apart.iter().fold(it, |it, agents| it.all_apart(agents.clone()));
        let it = rules.current.iter().fold(it, |it, current| it.near(current));
        rules.max_moves.into_iter().fold(it, |it, most| it.max_moves(most))
    }};
}

/// Holds every engine to the optimum, and the planner also to the fewest moves.
macro_rules! check {
    ($referee:ident, $case:ident, $problem:expr, $cost:expr) => {{
        let (problem, rules) = ($problem, &Rules::draw($case, true));
        let cost = |assignment: &[usize]| -> Option<i64> {
            let parts = $case.parts(assignment).filter(|_| rules.hold(assignment, $case.p))?;
            Some($cost(&parts))
        };
        $referee.check_assignments(
            $case,
            |assignment| Some(cost(assignment)? as f64),
            |setting| {
                let result = run!(ruled!(problem.instance(&$case.rows), rules), setting);
                answer!(result, |best| best.assignment().to_vec())
            },
        );
        let key =
            |assignment: &[usize]| Some((cost(assignment)?, rules.moves(assignment, $case.p)));
        let best = ruled!(problem.instance(&$case.rows), rules).solve().ok();
        let found = best.and_then(|best| key(best.assignment()));
        assert_eq!(found, $case.least(key), "{:?}\n{rules:?}", $case);
    }};
}

type Parts = [([i64; 1], i64)];

#[test]
fn with_every_engine() {
    let (mut noisy, mut level) = (Referee::default(), Referee::default());
    for seed in seeds(300) {
        let case = &Case::new(seed, 2 + seed as usize % 3);
        let term = |&([x], size): &([i64; 1], i64)| noise(seed, &[x, size]);
        check!(noisy, case, Noisy { case }, |parts: &Parts| parts.iter().map(term).sum());
        check!(level, case, Level { case }, |parts: &Parts| {
            parts.iter().map(|([x], _)| x * x).sum()
        });
    }
    noisy.saw(&METHODS);
    level.saw(&[Method::Augmentation]);
}

#[test]
fn on_a_reduced_cost() {
    let mut referee = Referee::default();
    for seed in seeds(200) {
        let (case, overhead) = (&Case::new(seed, 3), seed as i64 % 3);
        check!(referee, case, Longest { case, overhead }, |parts: &Parts| {
            parts.iter().map(|([x], size)| x + overhead * size).max().unwrap()
        });
    }
    referee.saw(&[Method::Enumeration, Method::Augmentation]);
}

#[test]
fn on_counted_rows() {
    let mut solved = 0;
    for seed in seeds(300) {
        let case = &Case::new(seed, 3);
        let rules = &Rules::draw(case, false);
        let optimum = case.least(|assignment| {
            let parts = case.parts(assignment).filter(|_| rules.hold(assignment, 3))?;
            Some(parts.iter().map(|([x], _)| x * x).sum::<i64>())
        });
        let level = Level { case };
        let best = ruled!(level.counted(case.counted()), rules).solve();
        assert_eq!(best.as_ref().ok().map(|best| best.cost()), optimum, "{case:?} {rules:?}");
        solved += usize::from(best.is_ok_and(|best| case.parts(&expand(best.counts())).is_some()));
    }
    assert!(solved > 100);
}
