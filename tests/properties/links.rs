//! `pin`, `together` and `apart`, in random combinations.

use crate::oracle::{Case, METHODS, Referee, answer, expand, noise, run, seeds};
use fastrand::Rng;
use vpart::{Method, partition_problem};

partition_problem! {
    pub struct Noisy<'a> {
        parts: self.case.p,
        attributes: 1,
        params: { case: &'a Case<1> },
        sizes: |k| self.case.sizes(k),
        separability: separable,
        minimize: |[x], size| noise(self.case.seed, &[x, size]),
    }

    pub struct Level<'a> {
        parts: self.case.p,
        attributes: 1,
        params: { case: &'a Case<1> },
        sizes: |k| self.case.sizes(k),
        separability: complete,
        curvature: convex,
        minimize: |x| x * x,
    }

    struct Lopsided<'a> {
        parts: self.case.p,
        attributes: 1,
        params: { case: &'a Case<1> },
        sizes: |k| self.case.sizes(k),
        separability: complete,
        curvature: convex,
        maximize: |x| x * x,
    }

    struct Fixed<'a> {
        parts: 3,
        attributes: 1,
        agents: 7,
        params: { case: &'a Case<1> },
        sizes: |k| self.case.sizes(k),
        separability: separable,
        minimize: |[x], size| noise(self.case.seed, &[x, size]),
    }
}

#[derive(Clone, Copy)]
enum Link {
    Pin(usize, usize),
    Together(usize, usize),
    Apart(usize, usize),
}

fn links(case: &Case<1>) -> Vec<Link> {
    let (mut rng, n) = (Rng::with_seed(case.seed), case.rows.len());
    let count = if n == 0 { 0 } else { rng.usize(1..=5) };
    let link = |_| match (rng.u8(..5), rng.usize(..n), rng.usize(..n)) {
        (0, agent, _) => Link::Pin(agent, rng.usize(..case.p)),
        (1 | 2, a, b) => Link::Together(a, b),
        (_, a, b) => Link::Apart(a, b),
    };
    (0..count).map(link).collect()
}

/// The cost of an assignment that keeps the links, as the sum of `part_cost`.
fn linked_cost(
    case: &Case<1>,
    assignment: &[usize],
    part_cost: impl Fn(i64, i64) -> i64,
) -> Option<f64> {
    let holds = |link: &Link| match *link {
        Link::Pin(agent, part) => assignment[agent] == part,
        Link::Together(a, b) => assignment[a] == assignment[b],
        Link::Apart(a, b) => assignment[a] != assignment[b],
    };
    let parts = case.parts(assignment).filter(|_| links(case).iter().all(holds))?;
    Some(parts.iter().map(|&([x], size)| part_cost(x, size)).sum::<i64>() as f64)
}

macro_rules! linked {
    ($instance:expr, $case:expr) => {
        links($case).into_iter().fold($instance, |instance, link| match link {
            Link::Pin(agent, part) => instance.pin(agent, part),
            Link::Together(a, b) => instance.together(a, b),
            Link::Apart(a, b) => instance.apart(a, b),
        })
    };
}

macro_rules! check {
    ($referee:ident, $case:ident, $instance:expr, $part_cost:expr) => {
        $referee.check_assignments(
            $case,
            |assignment| linked_cost($case, assignment, $part_cost),
            |setting| {
                answer!(run!(linked!($instance, $case), setting), |best| best.assignment().to_vec())
            },
        )
    };
}

#[test]
fn around_every_engine() {
    let [mut noisy, mut level, mut lopsided] =
        [Referee::default(), Referee::default(), Referee::maximizing()];
    for seed in seeds(250) {
        let case = &Case::new(seed, 2 + seed as usize % 3);
        check!(noisy, case, Noisy { case }.instance(&case.rows), |x, size| noise(seed, &[x, size]));
        check!(level, case, Level { case }.instance(&case.rows), |x, _| x * x);
        check!(lopsided, case, Lopsided { case }.instance(&case.rows), |x, _| x * x);
    }
    noisy.saw(&METHODS);
    level.saw(&[Method::Augmentation]);
    lopsided.saw(&METHODS);
}

#[test]
fn with_a_fixed_number_of_agents() {
    let mut referee = Referee::default();
    for seed in seeds(150) {
        let case = &Case::with_agents(seed, 3, 7);
        let rows = <[_; 7]>::try_from(&case.rows[..]).unwrap();
        check!(referee, case, Fixed { case }.instance(&rows), |x, size| noise(seed, &[x, size]));
    }
    referee.saw(&[Method::Enumeration]);
}

#[test]
fn counted_agents_are_numbered_through_the_rows() {
    let mut solved = 0;
    for seed in seeds(200) {
        let case = &Case::new(seed, 3);
        let optimum = case
            .least(|assignment| linked_cost(case, assignment, |x, size| noise(seed, &[x, size])));
        let best = linked!(Noisy { case }.counted(case.counted()), case).solve();
        assert_eq!(best.as_ref().ok().map(|best| best.cost() as f64), optimum, "{case:?} {best:?}");
        solved += usize::from(best.is_ok_and(|best| case.parts(&expand(best.counts())).is_some()));
    }
    assert!(solved > 50);
}
