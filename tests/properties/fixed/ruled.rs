//! Random rules about single agents, and a judge of cost and moves that is given every partition.

use crate::oracle::close;
use fastrand::Rng;
use vpart::Error;

#[derive(Clone, Debug, Default)]
pub struct Rules {
    pub p: usize,
    pub pins: Vec<(usize, usize)>,
    pub only_in: Vec<(usize, Vec<usize>)>,
    pub together: Vec<Vec<usize>>,
    pub apart: Vec<Vec<usize>>,
    pub current: Option<Vec<usize>>,
    pub max_moves: Option<usize>,
}

impl Rules {
    /// None, one kind or a mixture. Most are kept by `model`, so that they can often be met.
    pub fn new(seed: u64, p: usize, model: &[usize]) -> Self {
        let (mut rng, n) = (Rng::with_seed(seed ^ 0x5eed), model.len());
        let mut rules = Self { p, ..Self::default() };
        let kinds = if seed.is_multiple_of(2) { 1 << rng.u32(0..7) } else { rng.u32(..64) };
        let has = |kind: u32| kinds >> kind & 1 == 1;
        for _ in 0..if n > 0 { rng.usize(1..=3) } else { 0 } {
            let (agent, is_wild) = (rng.usize(..n), rng.u8(..8) == 0);
            if has(0) {
                let agent = rng.usize(..n);
                rules.pins.push((agent, if is_wild { rng.usize(..p) } else { model[agent] }));
            }
            if has(1) {
                let parts = (0..p).filter(|&k| rng.bool() || k == model[agent] && !is_wild);
                rules.only_in.push((agent, parts.collect()));
            }
            if has(2) {
                let mates = (0..n).filter(|&other| is_wild || model[other] == model[agent]);
                rules.together.push(mates.filter(|_| rng.u8(..3) > 0).take(3).collect());
            }
            if has(3) {
                let mut list: Vec<usize> = Vec::new();
                for other in (0..4).map(|_| rng.usize(..n)) {
                    if is_wild || list.iter().all(|&known| model[known] != model[other]) {
                        list.push(other);
                    }
                }
                rules.apart.push(list);
            }
        }
        if has(4) || has(5) {
            let noise = rng.u8(0..5);
            let home = |&part: &usize| if rng.u8(..4) < noise { rng.usize(..=p) } else { part };
            rules.current = Some(model.iter().map(home).collect());
            rules.max_moves = has(5).then(|| rng.usize(..=n / 2 + 1));
        }
        rules
    }

    pub fn moves(&self, parts: &[usize]) -> usize {
        let pairs = self.current.iter().flatten().zip(parts);
        pairs.filter(|&(&home, &part)| home < self.p && home != part).count()
    }

    pub fn hold(&self, parts: &[usize]) -> bool {
        let are_apart = |list: &Vec<usize>| {
            (0..list.len()).all(|a| (0..a).all(|b| parts[list[a]] != parts[list[b]]))
        };
        self.pins.iter().all(|&(agent, part)| parts[agent] == part)
            && self.only_in.iter().all(|(agent, allowed)| allowed.contains(&parts[*agent]))
            && self.together.iter().all(|list| list.iter().all(|&a| parts[a] == parts[list[0]]))
            && self.apart.iter().all(are_apart)
            && self.max_moves.is_none_or(|most| self.moves(parts) <= most)
    }
}

/// An instance with `Rules`.
macro_rules! with_rules {
    ($instance:expr, $rules:expr) => {{
        let (mut instance, rules) = ($instance, $rules);
        for &(agent, part) in &rules.pins {
            instance = instance.pin(agent, part);
        }
        for (agent, parts) in &rules.only_in {
            instance = instance.only_in(*agent, parts.iter().copied());
        }
        for list in &rules.together {
            instance = instance.all_together(list.iter().copied());
        }
        for list in &rules.apart {
            instance = match list[..] {
                [a, b] => instance.apart(a, b),
                _ => instance.all_apart(list.iter().copied()),
            };
        }
        if let Some(current) = &rules.current {
            instance = instance.near(current);
        }
        rules.max_moves.into_iter().fold(instance, |instance, most| instance.max_moves(most))
    }};
}
pub(crate) use with_rules;

/// The cost, the bound, whether it is proven, and the assignment.
pub type Outcome = Result<(f64, Option<f64>, bool, Vec<usize>), Error>;

/// Solves with `Rules`, by `best_effort` if there is a work limit.
macro_rules! outcome {
    ($instance:expr, $rules:expr, $limit:expr) => {{
        let instance = $crate::fixed::ruled::with_rules!($instance, $rules);
        let result = match $limit {
            Some(steps) => instance.work_limit(steps).best_effort(),
            None => instance.solve(),
        };
        result.map(|best| {
            let bound = best.bound().map(|bound| bound as f64);
            (best.cost() as f64, bound, best.is_optimal(), best.assignment().to_vec())
        })
    }};
}
pub(crate) use outcome;

/// Counts what it saw, so that no test passes idly.
#[derive(Default)]
pub struct Judge {
    pub maximize: bool,
    solved: usize,
    moved: usize,
    infeasible: usize,
}

impl Judge {
    pub fn maximizing() -> Self {
        Self { maximize: true, ..Self::default() }
    }

    /// `cost` is `None` where a partition is not admissible for other reasons than `rules`.
    pub fn check(
        &mut self,
        (seed, rules): (u64, &Rules),
        partitions: &[Vec<usize>],
        cost: impl Fn(&[usize]) -> Option<f64>,
        solve: impl Fn(Option<u64>) -> Outcome,
    ) {
        let sign = if self.maximize { -1.0 } else { 1.0 };
        let value = |parts: &[usize]| {
            rules.hold(parts).then(|| Some((sign * cost(parts)?, rules.moves(parts))))?
        };
        let values: Vec<_> = partitions.iter().filter_map(|parts| value(parts)).collect();
        let optimum = values.iter().map(|value| value.0).min_by(f64::total_cmp);
        let optima = values.iter().filter(|value| Some(value.0) == optimum);
        let fewest = optima.map(|value| value.1).min();
        for limit in [None, Some(Rng::with_seed(seed).u64(..1 << (seed % 16)))] {
            let result = solve(limit);
            let context = || format!("seed {seed}, {limit:?}, {rules:?}\n{result:?}\n{optimum:?}");
            match (&result, optimum) {
                (Ok((cost, bound, is_optimal, parts)), Some(optimum)) => {
                    let (own, moves) = value(parts).unwrap_or_else(|| panic!("{}", context()));
                    let is_valid =
                        |bound: f64| sign * bound <= optimum || close(sign * bound, optimum);
                    assert!(partitions.contains(parts) && close(own, sign * cost), "{}", context());
                    assert!(bound.is_none_or(is_valid), "{}", context());
                    assert!(!is_optimal || close(own, optimum), "{}", context());
                    if limit.is_none() {
                        assert!(*is_optimal && Some(moves) <= fewest, "{}\n{fewest:?}", context());
                        self.solved += 1;
                        self.moved += usize::from(moves > 0);
                    }
                }
                (Err(Error::Infeasible { .. }), None) => self.infeasible += 1,
                (Err(Error::Limit { .. }), _) if limit.is_some() => {}
                _ => panic!("{}", context()),
            }
        }
    }

    pub fn saw_enough(&self) {
        let Self { solved, moved, infeasible, .. } = *self;
        assert!(solved >= 30 && moved >= 5 && infeasible > 0, "{solved} {moved} {infeasible}");
    }
}
