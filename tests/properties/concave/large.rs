//! Large values against brute force, and many agents against the types table.

use super::dome::Costs;
use super::{Clusters, General, Sizeless, Unlike, draw, size_sets};
use crate::oracle::{Case, close, seeds};
use fastrand::Rng;
use vpart::{Method, Sizes};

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
