//! Concave costs: every path of the vertex engine against brute force, and at sizes beyond that
//! against plain dynamic programmes.

use crate::oracle::{Case, Part, Referee, answer, close, expand, noise, run, seeds};
use fastrand::Rng;
use vpart::{Error, Method, Sizes, partition_problem};

const PLANES: usize = 6;

/// A random concave function: the least of some affine ones, less the square of another.
#[derive(Debug)]
struct Dome {
    offsets: [i128; PLANES],
    slopes: Vec<[i128; PLANES]>,
    is_curved: bool,
}

impl Dome {
    /// Of `inputs` numbers, each of about the size of `reach`.
    fn new(seed: u64, inputs: usize, reach: i64) -> Self {
        let mut rng = Rng::with_seed(seed ^ 0xd03e);
        let offsets = [(); PLANES].map(|()| i128::from(rng.i64(-reach..=reach)) * 4);
        let slopes = (0..inputs).map(|_| [(); PLANES].map(|()| rng.i128(-9..=9))).collect();
        Self { offsets, slopes, is_curved: seed % 4 < 2 }
    }

    fn at(&self, inputs: impl Iterator<Item = i128>) -> i128 {
        let mut heights = self.offsets;
        inputs.zip(&self.slopes).for_each(|(input, slopes)| {
            for plane in 0..PLANES {
                heights[plane] += input * slopes[plane];
            }
        });
        let least = *heights[1..].iter().min().unwrap();
        if self.is_curved { 8 * least - heights[0].pow(2) } else { least }
    }
}

/// A case, with a concave function for each part and one for all together.
#[derive(Debug)]
struct Costs<const D: usize> {
    case: Case<D>,
    /// The size counts as much as an attribute of this size.
    reach: i64,
    parts: Vec<Dome>,
    whole: Dome,
}

impl<const D: usize> Costs<D> {
    fn new(case: Case<D>) -> Self {
        let reach = case.rows.as_flattened().iter().fold(1, |most, value| value.abs().max(most));
        let dome = |k: usize, inputs| Dome::new(case.seed * 16 + 5 * k as u64, inputs, reach);
        let parts = (0..case.p).map(|k| dome(k + case.seed as usize % 4, D + 1)).collect();
        let whole = Dome::new(case.seed, case.p * (D + 1), reach);
        Self { case, reach, parts, whole }
    }

    fn inputs(&self, (sums, size): Part<D>) -> impl Iterator<Item = i128> {
        sums.into_iter().map(i128::from).chain([i128::from(size) * i128::from(self.reach)])
    }

    fn of_part(&self, k: usize, part: Part<D>) -> i128 {
        self.parts[k].at(self.inputs(part))
    }

    fn of_all(&self, parts: impl Iterator<Item = Part<D>>) -> i128 {
        self.whole.at(parts.flat_map(|part| self.inputs(part)))
    }
}

partition_problem! {
    struct General<'a, const P: usize, const D: usize> {
        parts: P,
        attributes: D,
        params: { costs: &'a Costs<D> },
        sizes: |k| self.costs.case.sizes(k),
        separability: general,
        curvature: convex,
        maximize: |x, size| -> i128 { -self.costs.of_all((0..P).map(|k| (x[k], size[k]))) },
    }

    struct Unlike<'a, const D: usize> {
        parts: self.costs.case.p,
        attributes: D,
        params: { costs: &'a Costs<D> },
        sizes: |k| self.costs.case.sizes(k),
        separability: separable,
        curvature: concave,
        minimize: |x, size, k| -> i128 { self.costs.of_part(k, (x, size)) },
    }

    struct Sizeless<'a, const D: usize> {
        parts: self.costs.case.p,
        attributes: D,
        params: { costs: &'a Costs<D> },
        sizes: |k| self.costs.case.sizes(k),
        separability: separable,
        curvature: convex,
        maximize: |x, k| -> i128 { -self.costs.of_part(k, (x, 0)) },
    }

    struct Clusters<'a, const D: usize> {
        parts: self.sizes.len(),
        attributes: D,
        params: { sizes: &'a [Sizes] },
        sizes: |k| self.sizes[k].clone(),
        separability: separable,
        curvature: concave,
        minimize: |x, size| -> f64 { closeness((x, size)) },
    }

    struct Line<'a, const D: usize> {
        parts: self.sizes.len(),
        attributes: D,
        params: { sizes: &'a [Sizes], cost: &'a dyn Fn(Part<D>) -> f64 },
        sizes: |k| self.sizes[k].clone(),
        separability: separable,
        curvature: concave,
        minimize: |x, size| -> f64 { (self.cost)((x, size)) },
    }

    struct Ratios<'a> {
        parts: self.p,
        attributes: 2,
        params: { p: usize, cost: &'a dyn Fn([i64; 2]) -> f64 },
        separability: separable,
        curvature: concave,
        minimize: |x| -> f64 { (self.cost)(x) },
    }

    struct Scale<'a> {
        parts: self.case.p,
        types: 3,
        params: { case: &'a Case<3> },
        sizes: |k| self.case.sizes(k),
        separability: complete,
        curvature: concave,
        minimize: |x, k, i| discounted(self.case.seed, x, k, i),
    }
}

/// The k-means cost, less a constant.
fn closeness<const D: usize>((sums, size): Part<D>) -> f64 {
    -sums.iter().map(|&sum| (sum as f64).powi(2)).sum::<f64>() / size.max(1) as f64
}

fn discounted(seed: u64, count: i64, k: usize, i: usize) -> i64 {
    count * noise(seed, &[k as i64, i as i64]) - 60 * count * count
}

fn size_sets<const D: usize>(case: &Case<D>) -> Vec<Sizes> {
    (0..case.p).map(|k| case.sizes(k)).collect()
}

/// Half of the cases lie on a grid so small that most rows are collinear, equal or zero.
fn draw<const D: usize>(seed: u64, p: usize) -> Case<D> {
    let (mut case, mut rng) = (Case::new(seed, p), Rng::with_seed(seed + 77));
    if rng.bool() {
        let low = rng.i64(-2..=0);
        case.rows.as_flattened_mut().fill_with(|| rng.i64(low..=2));
    }
    case.rows.sort_unstable();
    case
}

/// Checks every engine on counted rows, given the declaration and the cost of the parts.
macro_rules! referee {
    ($referee:expr, $case:expr, $problem:expr, $cost:expr) => {
        $referee.check(
            $case,
            |parts| Some($cost(parts) as f64),
            |setting| {
                answer!(run!($problem.counted($case.counted()), setting), |best| expand(
                    best.counts()
                ))
            },
        )
    };
}

fn general<const P: usize, const D: usize>() {
    let mut referee = Referee::maximizing();
    for seed in seeds(70) {
        let costs = &Costs::<D>::new(draw(seed, P));
        let cost = |parts: &[Part<D>]| -costs.of_all(parts.iter().copied());
        referee!(referee, &costs.case, General::<P, D> { costs }, cost);
    }
    referee.saw(&[Method::Vertices]);
}

#[test]
fn general_costs() {
    general::<2, 3>();
    general::<3, 2>();
    general::<4, 1>();
}

fn unlike<const D: usize>() {
    let mut referee = Referee::default();
    for seed in seeds(150) {
        let costs = &Costs::<D>::new(draw(seed, 1 + seed as usize % 5));
        let cost =
            |parts: &[Part<D>]| (0..parts.len()).map(|k| costs.of_part(k, parts[k])).sum::<i128>();
        referee!(referee, &costs.case, Unlike { costs }, cost);
    }
    referee.saw(&[Method::Vertices]);
}

#[test]
fn parts_with_costs_of_their_own() {
    unlike::<1>();
    unlike::<2>();
}

fn sizeless<const D: usize>() {
    let mut referee = Referee::maximizing();
    for seed in seeds(150) {
        let mut case = draw(seed, 2 + seed as usize % 3);
        if seed % 5 < 3 {
            case.allowed.fill(u64::MAX);
        }
        let costs = &Costs::<D>::new(case);
        let cost = |parts: &[Part<D>]| {
            (0..parts.len()).map(|k| -costs.of_part(k, (parts[k].0, 0))).sum::<i128>()
        };
        referee!(referee, &costs.case, Sizeless { costs }, cost);
    }
    referee.saw(&[Method::Vertices]);
}

#[test]
fn costs_that_ignore_the_size() {
    sizeless::<1>();
    sizeless::<2>();
}

fn clusters<const D: usize>() {
    let mut referee = Referee::default();
    for seed in seeds(150) {
        let case = &draw::<D>(seed, 2 + seed as usize / 3 % 4);
        let cost = |parts: &[Part<D>]| parts.iter().copied().map(closeness).sum::<f64>();
        referee!(referee, case, Clusters { sizes: &size_sets(case) }, cost);
    }
    referee.saw(&[Method::Vertices]);
}

#[test]
fn interchangeable_parts_with_a_real_cost() {
    clusters::<1>();
    clusters::<2>();
}

#[test]
fn types_with_economies_of_scale() {
    let mut referee = Referee::default();
    for seed in seeds(200) {
        let (case, counts) = &Case::new(seed, 2 + seed as usize % 3).into_types();
        let term =
            |parts: &[Part<3>], i: usize| discounted(seed, parts[i / 3].0[i % 3], i / 3, i % 3);
        referee.check(
            case,
            |parts| Some((0..3 * case.p).map(|i| term(parts, i)).sum::<i64>() as f64),
            |setting| {
                answer!(run!(Scale { case }.instance(counts), setting), |best| expand(
                    best.counts()
                ))
            },
        );
    }
    referee.saw(&[Method::Vertices]);
}

/// The cost that the vertex engine proves, or `None` if it proves that there is no partition.
macro_rules! proven {
    ($instance:expr) => {
        match $instance.method(Method::Vertices).solve() {
            Ok(best) => Some(best.cost()),
            Err(Error::Infeasible { .. }) => None,
            Err(error) => panic!("{error}"),
        }
    };
}

/// Rows near 10^15: random ones, or a small grid that is blown up and then shaken by a unit or two,
/// so that floats see collinear points where there are none.
fn huge<const D: usize>(seed: u64, p: usize) -> Costs<D> {
    const FAR: i64 = 1_000_000_000_000_000;
    let (mut case, mut rng) = (draw::<D>(seed, p), Rng::with_seed(seed));
    case.rows.as_flattened_mut().fill_with(|| match seed % 3 {
        0 => rng.i64(-FAR..=FAR),
        1 => rng.i64(-1..=1) * FAR + rng.i64(-2..=2),
        _ => rng.i64(1..=2) * FAR / 2 + rng.i64(0..=1),
    });
    Costs::new(case)
}

fn huge_general<const P: usize, const D: usize>() {
    for seed in seeds(50) {
        let costs = &huge::<D>(seed, P);
        let case = &costs.case;
        let least =
            case.least(|assignment| Some(costs.of_all(case.parts(assignment)?.into_iter())));
        let found = proven!(General::<P, D> { costs }.instance(&case.rows));
        assert_eq!(found, least.map(|least| -least), "{case:?}");
    }
}

fn huge_separable<const D: usize>() {
    for seed in seeds(100) {
        let costs = &huge::<D>(seed, 2 + seed as usize / 3 % 3);
        let least = |reads_size: i64| {
            costs.case.least(|assignment| {
                let parts = costs.case.parts(assignment)?.into_iter().enumerate();
                Some(
                    parts
                        .map(|(k, (x, size))| costs.of_part(k, (x, reads_size * size)))
                        .sum::<i128>(),
                )
            })
        };
        let rows = &costs.case.rows;
        assert_eq!(proven!(Unlike { costs }.instance(rows)), least(1), "{costs:?}");
        assert_eq!(proven!(Sizeless { costs }.instance(rows)), least(0).map(|c| -c), "{costs:?}");
    }
}

#[test]
fn attributes_near_ten_to_the_fifteenth() {
    huge_general::<2, 3>();
    huge_general::<2, 5>();
    huge_general::<3, 2>();
    huge_separable::<1>();
    huge_separable::<2>();
}

/// Too many agents for the brute force, and enough for the search to use prices.
#[test]
fn the_priced_search_agrees_with_the_types_table() {
    let mut bounded = 0;
    for seed in seeds(40) {
        let (mut case, mut rng) =
            (Case::<2>::with_agents(seed, 3 + seed as usize % 2, 12), Rng::with_seed(seed));
        if seed % 4 < 2 {
            case.rows.as_flattened_mut().fill_with(|| rng.i64(-3..=3));
        }
        let (sizes, costs) = (&size_sets(&case), &Costs::new(case));
        macro_rules! compare {
            ($problem:expr, $is_valid:path) => {
                let problem = $problem;
                let instance = || problem.instance(&costs.case.rows);
                let Ok(table) = instance().method(Method::TypesTable).solve() else { continue };
                let (optimum, found) = (table.cost() as f64, proven!(instance()).unwrap() as f64);
                assert!(close(found, optimum), "{found} {optimum} {costs:?}");
                let limit = rng.u64(100_000..2_000_000);
                let early =
                    instance().method(Method::Vertices).work_limit(limit).best_effort().unwrap();
                if let Some(bound) = early.bound().filter(|_| !early.is_optimal()) {
                    assert!($is_valid(&(bound as f64), &optimum), "{bound} {optimum} {costs:?}");
                    bounded += 1;
                }
            };
        }
        compare!(Clusters { sizes }, f64::le);
        compare!(Unlike { costs }, f64::le);
        compare!(Sizeless { costs }, f64::ge);
    }
    assert!(bounded >= 10, "{bounded}");
}

/// Few kinds with many agents each, so that size limits divide kinds.
fn divided<const D: usize>() {
    for seed in seeds(200) {
        let mut case = Case::<D>::with_agents(seed, 2 + seed as usize % 3, 24);
        let mut rng = Rng::with_seed(seed);
        let kinds = case.rows[..rng.usize(1..=4)].to_vec();
        case.rows.fill_with(|| *rng.choice(&kinds).unwrap());
        let (sizes, costs) = (&size_sets(&case), &Costs::new(case));
        let (rows, problem) = (&costs.case.rows, Unlike { costs });
        let table = problem.instance(rows).method(Method::TypesTable).solve().ok();
        assert_eq!(proven!(problem.instance(rows)), table.map(|best| best.cost()), "{costs:?}");
        let problem = Clusters { sizes };
        if let Ok(table) = problem.instance(rows).method(Method::TypesTable).solve() {
            assert!(close(proven!(problem.instance(rows)).unwrap(), table.cost()), "{costs:?}");
        }
    }
}

#[test]
fn divided_kinds_agree_with_the_types_table() {
    divided::<1>();
    divided::<2>();
}

/// The k-means cost is homogeneous, and so are its vertices in the counts and the size limits.
fn scaled<const D: usize>() {
    const SCALE: u64 = 100_000_000_000_000;
    for seed in seeds(15) {
        let (mut rng, p) = (Rng::with_seed(seed), 2 + seed % 3);
        let rows: Vec<([i64; D], u64)> =
            (0..6).map(|_| (std::array::from_fn(|_| rng.i64(-9..=9)), rng.u64(1..=10))).collect();
        let even = rows.iter().map(|row| row.1).sum::<u64>() / p;
        let limits: Vec<_> = (0..p).map(|_| (rng.u64(..=even), even + rng.u64(1..4))).collect();
        let sizes = |scale: u64| -> Vec<Sizes> {
            limits.iter().map(|&(low, high)| Sizes::from(low * scale..=high * scale)).collect()
        };
        let small = proven!(Clusters { sizes: &sizes(1) }.counted(rows.iter().copied())).unwrap();
        let many = rows.iter().map(|&(row, count)| (row, count * SCALE));
        let large = proven!(Clusters { sizes: &sizes(SCALE) }.counted(many)).unwrap();
        assert!(close(large / SCALE as f64, small), "{large} {small} {rows:?} {limits:?}");
    }
}

#[test]
fn counts_near_ten_to_the_fifteenth() {
    scaled::<1>();
    scaled::<2>();
}

/// The least cost of `p` runs of `rows`, trying every start for every end.
fn best_runs<const D: usize>(
    rows: &[[i64; D]],
    p: usize,
    sizes: &Sizes,
    cost: impl Fn(Part<D>) -> f64,
) -> f64 {
    let mut best = vec![vec![f64::INFINITY; p + 1]; rows.len() + 1];
    best[0][0] = 0.0;
    for end in 0..=rows.len() {
        let mut sums = [0; D];
        let mut runs = vec![([0; D], 0)];
        for (row, size) in rows[..end].iter().rev().zip(1..) {
            sums = std::array::from_fn(|i| sums[i] + row[i]);
            runs.push((sums, size));
        }
        for run in runs.into_iter().rev().filter(|run| sizes.contains(run.1 as u64)) {
            let (start, cost) = (end - run.1 as usize, cost(run));
            for k in 0..p {
                best[end][k + 1] = best[end][k + 1].min(best[start][k] + cost);
            }
        }
    }
    best[rows.len()][p]
}

#[test]
fn long_lines_evaluate_only_inside_the_hull() {
    for seed in seeds(45) {
        let (mut rng, p) = (Rng::with_seed(seed), 3 + seed as usize % 4);
        let reach = [20, 1000, 1_000_000_000][rng.usize(..3)];
        let mut rows: Vec<[i64; 1]> =
            (0..300).map(|_| [rng.i64(-reach..=reach) / rng.i64(1..4)]).collect();
        rows.sort_unstable();
        let running =
            |total: &mut i64, row: &[i64; 1]| Some(std::mem::replace(total, *total + row[0]));
        let lowest: Vec<i64> = rows.iter().chain([&[0]]).scan(0, running).collect();
        let (sizes, hull) = &[
            (Sizes::from(..), 0..=300),
            (Sizes::from(20..=160), 20..=160),
            (Sizes::from(0) | (30..=70) | (90..), 0..=300),
        ][rng.usize(..3)];
        let dome = Dome::new(seed, 2, 10 * reach);
        let cost = |([sum], size): Part<1>| {
            let highest = lowest[300] - lowest[300 - size as usize];
            assert!(hull.contains(&size) && (lowest[size as usize]..=highest).contains(&sum));
            let rough = dome.at([sum, size * reach / 4].map(i128::from).into_iter()) as f64;
            closeness(([sum], size)) * (seed % 3) as f64 + rough * (seed % 5) as f64 / 100.0
        };
        let found = proven!(Line { sizes: &vec![sizes.clone(); p], cost: &cost }.instance(&rows));
        assert!(close(found.unwrap(), best_runs(&rows, p, sizes, cost)), "seed {seed}");
    }
}

#[test]
fn long_lines_by_ratio() {
    for seed in seeds(30) {
        let (mut rng, p) = (Rng::with_seed(seed), 3 + seed as usize % 4);
        let reach = [12, 1000, 1_000_000_000][rng.usize(..3)];
        let mut rows: Vec<[i64; 2]> =
            (0..300).map(|_| [rng.i64(0..=reach), rng.i64(0..=reach)]).collect();
        rows.retain(|&row| row != [0, 0]);
        rows.sort_by(|a, b| (a[1] * b[0]).cmp(&(b[1] * a[0])));
        let dome = Dome::new(seed | 2, 2, 10 * reach);
        let cost = |[a, b]: [i64; 2]| {
            let rough = dome.at([a, b].map(i128::from).into_iter()) as f64;
            (a as f64 * b as f64).sqrt() + rough * (seed % 3) as f64 / 200.0
        };
        let expected = best_runs(&rows, p, &Sizes::from(..), |(sums, _)| cost(sums));
        assert!(
            close(proven!(Ratios { p, cost: &cost }.instance(&rows)).unwrap(), expected),
            "seed {seed}"
        );
    }
}
