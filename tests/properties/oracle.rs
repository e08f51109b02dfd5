//! Random instances, and a brute force that shares no code with vpart.

use fastrand::Rng;
use std::collections::HashMap;
use std::fmt::Debug;
use vpart::{Error, Method, Sizes};

pub const METHODS: [Method; 4] =
    [Method::Enumeration, Method::DenseTable, Method::HashedTable, Method::TypesTable];

/// The engines that need more than `METHODS` do: a curvature, or a budget.
pub const SPECIALISTS: [Method; 7] = [
    Method::ConvexFlow,
    Method::Augmentation,
    Method::SubsetSearch,
    Method::Vertices,
    Method::Pricing,
    Method::MeetInTheMiddle,
    Method::Cuts,
];

#[derive(Clone, Debug)]
pub struct Case<const D: usize> {
    pub seed: u64,
    pub p: usize,
    pub rows: Vec<[i64; D]>,
    /// Bit s of `allowed[k]` lets part k have s agents.
    pub allowed: Vec<u64>,
}

/// The sums and the size of a part.
pub type Part<const D: usize> = ([i64; D], i64);

impl<const D: usize> Case<D> {
    /// As many agents as a brute force over `p` parts can bear, or fewer.
    pub fn new(seed: u64, p: usize) -> Self {
        let most = [12, 11, 7, 6, 5, 4, 4][p - 1];
        let n = Rng::with_seed(!seed).usize(0..=most + 3).min(most);
        Self::with_agents(seed, p, n)
    }

    pub fn with_agents(seed: u64, p: usize, n: usize) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (low, high, offset, scale) = *rng
            .choice(&[
                (0, 1, 0, 1),
                (-3, 3, 0, 1),
                (1, 9, 0, 1),
                (-9, -1, 0, 3),
                (-40, 90, 0, 1),
                (0, 4, 1000, 5),
                (-99_999, 99_999, 0, 1),
            ])
            .unwrap();
        let mut rows: Vec<[i64; D]> = Vec::new();
        let repeats = rng.u8(0..3);
        for _ in 0..n {
            let fresh = std::array::from_fn(|_| offset + scale * rng.i64(low..=high));
            let repeated = rng.choice(&rows).copied().filter(|_| rng.u8(0..3) < repeats);
            rows.push(repeated.unwrap_or(fresh));
        }
        let range = |low: usize, high: usize| (2_u64 << high) - (1 << low);
        let style = rng.u8(0..8);
        let mut set = |k: usize| match style {
            0 | 1 => u64::MAX,
            2 => range(n / p, n.div_ceil(p)),
            3 => u64::MAX - u64::from(k == 0 || seed.is_multiple_of(2)),
            4 => range(rng.usize(0..=n / p), rng.usize(n / p..=n)),
            5 if rng.bool() => u64::MAX,
            _ => rng.u64(..) | rng.u64(..) & rng.u64(..),
        };
        let mut allowed: Vec<u64> = (0..p).map(&mut set).collect();
        for k in 1..p {
            if seed.is_multiple_of(3) || rng.u8(0..3) == 0 {
                allowed[k] = allowed[rng.usize(0..k)];
            }
        }
        Self { seed, p, rows, allowed }
    }

    /// The same with unit rows, sorted by type.
    pub fn into_types(mut self) -> (Self, [u64; D]) {
        let mut rng = Rng::with_seed(self.seed);
        let mut types: Vec<usize> = self.rows.iter().map(|_| rng.usize(0..D)).collect();
        types.sort_unstable();
        self.rows = types.iter().map(|&t| std::array::from_fn(|i| i64::from(i == t))).collect();
        (self, std::array::from_fn(|i| types.iter().filter(|&&t| t == i).count() as u64))
    }

    pub fn sizes(&self, k: usize) -> Sizes {
        (0..64).filter(|size| self.allowed[k] >> size & 1 == 1).collect()
    }

    /// Runs of equal rows as counted rows, with a row of no agents in front.
    pub fn counted(&self) -> Vec<([i64; D], u64)> {
        let runs = self.rows.chunk_by(|a, b| a == b).map(|run| (run[0], run.len() as u64));
        [([i64::MAX; D], 0)].into_iter().chain(runs).collect()
    }

    /// The parts of `assignment`, if their sizes are allowed.
    pub fn parts(&self, assignment: &[usize]) -> Option<Vec<Part<D>>> {
        let mut parts = vec![([0; D], 0); self.p];
        for (row, &k) in self.rows.iter().zip(assignment) {
            parts[k] = (std::array::from_fn(|i| parts[k].0[i] + row[i]), parts[k].1 + 1);
        }
        parts.iter().zip(&self.allowed).all(|(part, set)| set >> part.1 & 1 == 1).then_some(parts)
    }

    /// The least `cost` over all p^n assignments; it is `None` where one is not admissible.
    pub fn least<C: PartialOrd>(&self, mut cost: impl FnMut(&[usize]) -> Option<C>) -> Option<C> {
        let (mut assignment, mut best) = (vec![0; self.rows.len()], None);
        loop {
            if let Some(cost) =
                cost(&assignment).filter(|cost| best.as_ref().is_none_or(|best| cost < best))
            {
                best = Some(cost);
            }
            let Some(agent) = assignment.iter().position(|&k| k + 1 < self.p) else { return best };
            assignment[..agent].fill(0);
            assignment[agent] += 1;
        }
    }
}

/// A value in -500..500 with no structure that an engine could exploit.
pub fn noise(seed: u64, inputs: &[i64]) -> i64 {
    let mix = |state: u64, &input: &i64| {
        (state ^ input as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(27)
    };
    (mix(inputs.iter().fold(seed + 1, mix), &7) % 1000) as i64 - 500
}

/// A solution, reduced to what every form of input has.
#[derive(Debug)]
pub struct Answer<const D: usize> {
    pub cost: f64,
    pub bound: Option<f64>,
    pub optimal: bool,
    pub method: Method,
    pub assignment: Vec<usize>,
    pub parts: Vec<Part<D>>,
}

/// Reduces a solution, given its assignment. Test costs are small enough to be exact in `f64`.
macro_rules! answer {
    ($result:expr, |$best:ident| $assignment:expr) => {
        $result.map(|$best| $crate::oracle::Answer {
            cost: $best.cost() as f64,
            bound: $best.bound().map(|bound| bound as f64),
            optimal: $best.is_optimal(),
            method: $best.method(),
            assignment: $assignment,
            parts: $best
                .sums()
                .iter()
                .zip($best.sizes())
                .map(|(&sums, &size)| (sums, size as i64))
                .collect(),
        })
    };
}
pub(crate) use answer;

/// The assignment of the agents that `counts` stands for, row by row.
pub fn expand(counts: &[Vec<u64>]) -> Vec<usize> {
    let of_row = |row: usize| (0..counts.len()).flat_map(move |k| vec![k; counts[k][row] as usize]);
    (0..counts[0].len()).flat_map(of_row).collect()
}

/// How one solve is run.
#[derive(Clone, Copy, Debug)]
pub struct Setting {
    pub method: Option<Method>,
    /// If present, the solve is `best_effort` with this work limit.
    pub cut_off: Option<u64>,
}

/// Solves an instance under a `Setting`. The memory limit keeps wide tables out of quick tests.
macro_rules! run {
    ($instance:expr, $setting:expr) => {
        match $setting
            .method
            .into_iter()
            .fold($instance, |instance, method| instance.method(method))
            .memory_limit(1 << 21)
        {
            instance => match $setting.cut_off {
                Some(steps) => instance.work_limit(steps).best_effort(),
                None => instance.solve(),
            },
        }
    };
}
pub(crate) use run;

/// Compares engines with the brute force, and counts what it saw so that no test passes idly.
#[derive(Default)]
pub struct Referee {
    pub maximize: bool,
    solved: HashMap<Method, usize>,
    infeasible: usize,
}

impl Referee {
    pub fn maximizing() -> Self {
        Self { maximize: true, ..Self::default() }
    }

    pub fn check<const D: usize>(
        &mut self,
        case: &Case<D>,
        cost: impl Fn(&[Part<D>]) -> Option<f64>,
        solve: impl Fn(Setting) -> Result<Answer<D>, Error>,
    ) {
        self.check_assignments(case, |assignment| cost(&case.parts(assignment)?), solve);
    }

    pub fn check_assignments<const D: usize>(
        &mut self,
        case: &Case<D>,
        cost: impl Fn(&[usize]) -> Option<f64>,
        solve: impl Fn(Setting) -> Result<Answer<D>, Error>,
    ) {
        let sign = if self.maximize { -1.0 } else { 1.0 };
        let optimum = case.least(|assignment| Some(sign * cost(assignment)?));
        self.infeasible += usize::from(optimum.is_none());
        let mut rng = Rng::with_seed(case.seed);
        for method in METHODS.into_iter().chain(SPECIALISTS).map(Some).chain([None]) {
            let scale = rng.u32(0..18);
            for cut_off in [None, Some(rng.u64(0..=1 << scale))] {
                let setting = Setting { method, cut_off };
                let result = solve(setting);
                let context = || format!("{setting:?}\n{case:?}\n{result:?}\noptimum {optimum:?}");
                match &result {
                    Ok(answer) => {
                        let optimum = optimum.unwrap_or_else(|| panic!("{}", context()));
                        assert_eq!(
                            case.parts(&answer.assignment).as_ref(),
                            Some(&answer.parts),
                            "{}",
                            context()
                        );
                        let recomputed =
                            cost(&answer.assignment).unwrap_or_else(|| panic!("{}", context()));
                        assert!(close(recomputed, answer.cost), "{}", context());
                        assert!(answer.optimal || cut_off.is_some(), "{}", context());
                        assert!(
                            !answer.optimal || close(sign * answer.cost, optimum),
                            "{}",
                            context()
                        );
                        assert!(
                            !answer.optimal || answer.bound == Some(answer.cost),
                            "{}",
                            context()
                        );
                        let valid =
                            |bound: f64| sign * bound <= optimum || close(sign * bound, optimum);
                        assert!(answer.bound.is_none_or(valid), "{}", context());
                        // A first partition that meets a bound is optimal even if the engine refuses.
                        if method.is_some()
                            && cut_off.is_none()
                            && answer.method != Method::LocalSearch
                        {
                            assert_eq!(Some(answer.method), method, "{}", context());
                            *self.solved.entry(answer.method).or_default() += 1;
                        }
                    }
                    Err(Error::Infeasible { .. }) => assert!(optimum.is_none(), "{}", context()),
                    Err(Error::Limit { .. }) if cut_off.is_some() => {}
                    Err(
                        Error::Method { .. }
                        | Error::Limit { limit: vpart::Limit::Memory { .. }, .. },
                    ) if method.is_some() => {}
                    Err(_) => panic!("{}", context()),
                }
            }
        }
    }

    /// Asserts that each of `methods` solved a fair number of cases, and that some had no answer.
    pub fn saw(&self, methods: &[Method]) {
        for method in methods {
            assert!(
                self.solved.get(method).is_some_and(|&count| count >= 20),
                "{method}: {:?}",
                self.solved
            );
        }
        assert!(self.infeasible > 0);
    }
}

pub fn close(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() <= 1e-12 * a.abs().max(b.abs()).max(1e3)
}

/// The seeds of a test. Set `VPART_SEEDS` to a factor for a longer run.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("VPART_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

pub fn same<T: PartialEq + Debug>(values: &[T]) {
    assert!(values.windows(2).all(|pair| pair[0] == pair[1]), "{values:?}");
}
