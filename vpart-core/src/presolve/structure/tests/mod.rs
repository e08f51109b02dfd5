//! Every fact about a random declaration, against all partitions of a small input.
//! `VPART_CASES` sets the number of declarations.

mod declaration;
mod expressions;

use super::separation::Combination;
use super::{PartLoss, Structure, analyze_source};
use crate::base::meter::{Limits, Meter};
use crate::base::random::Rng;
use crate::base::wide::Wide;
use crate::model::oracle::Oracle;
use crate::presolve::{Presolved, SizeSets};
use crate::problem::Shape;
use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};
use declaration::Declaration;

/// The sums of a partition, part after part, and its sizes.
type State = (Vec<i64>, Vec<i64>);

/// How often each kind of fact was there to be checked.
#[derive(Debug, Default)]
struct Tally {
    tight_bounds: u64,
    reductions: u64,
    curvatures: u64,
    capacities: u64,
    infeasible: u64,
}

fn at_most(a: f64, b: f64) -> bool {
    a <= b || a - b <= 1e-9 * (1.0 + a.abs().min(b.abs()))
}

fn is_close(a: Wide, b: Wide) -> bool {
    a == b || matches!((a, b), (Wide::Real(a), Wide::Real(b)) if at_most(a, b) && at_most(b, a))
}

fn loss(shape: &Shape, cost: Wide) -> f64 {
    if shape.maximize { -cost.to_f64() } else { cost.to_f64() }
}

fn states(input: &Presolved, rows: &[i64]) -> Vec<State> {
    let (p, d) = (input.parts(), input.attributes);
    let state = |mut code: usize| {
        let (mut sums, mut sizes) = (vec![0; p * d], vec![0; p]);
        for row in rows.chunks(d) {
            sums[code % p * d..].iter_mut().zip(row).for_each(|(sum, value)| *sum += value);
            (sizes[code % p], code) = (sizes[code % p] + 1, code / p);
        }
        (0..p).all(|k| input.sizes.allows(k, sizes[k] as u64)).then_some((sums, sizes))
    };
    let mut all: Vec<State> = (0..p.pow(input.agents as u32)).filter_map(state).collect();
    all.sort();
    all.dedup();
    all
}

fn check_curvature(shape: &Shape, oracle: &dyn Oracle, states: &[State], rng: &mut Rng) {
    let bends = |values: [Option<Wide>; 3]| {
        let [Some(a), Some(middle), Some(b)] = values
            .map(|value| value.map(|value| loss(shape, value)).filter(|loss| loss.is_finite()))
        else {
            return;
        };
        assert!(!shape.is_convex() || at_most(middle, (a + b) / 2.0), "not convex");
        assert!(!shape.is_concave() || at_most((a + b) / 2.0, middle), "not concave");
    };
    for _ in 0..300 {
        let (a, b) = (&states[rng.index(states.len())], &states[rng.index(states.len())]);
        let middle = |a: &[i64], b: &[i64]| {
            a.iter()
                .zip(b)
                .map(|(a, b)| ((a + b) % 2 == 0).then_some((a + b) / 2))
                .collect::<Option<Vec<_>>>()
        };
        let (k, d) = (rng.index(a.1.len()), a.0.len() / a.1.len());
        let (i, sizes) = (rng.index(d), [a.1[k], (a.1[k] + b.1[k]) / 2, b.1[k]]);
        let (low, high) = (&a.0[k * d..][..d], &b.0[k * d..][..d]);
        if shape.is_complete() && low[i] + 2 <= high[i] {
            let sum = low[i] + 1 + rng.index((high[i] - low[i] - 1) as usize) as i64;
            bends([sum - 1, sum, sum + 1].map(|sum| oracle.term(k, i, sum).ok()));
        } else if let (true, Some(between)) =
            (shape.is_separable() && !shape.is_complete(), middle(low, high))
        {
            if (sizes[0] + sizes[2]) % 2 == 0 {
                bends(
                    [(low, 0), (&between, 1), (high, 2)]
                        .map(|(sums, at)| oracle.part_cost(k, sums, sizes[at]).ok()),
                );
            }
        } else if let (false, Some(between)) =
            (shape.is_separable(), middle(&a.0, &b.0).zip(middle(&a.1, &b.1)))
        {
            bends([a, &between, b].map(|state| oracle.cost(&state.0, &state.1).ok()));
        }
    }
}

fn check_parts(shape: &Shape, structure: &Structure, oracle: &dyn Oracle, states: &[State]) {
    let (p, d) = (states[0].1.len(), states[0].0.len() / states[0].1.len());
    for (k, facts) in (0..p).filter_map(|k| Some((k, structure.part(k)?))) {
        let mut parts: Vec<_> =
            states.iter().map(|state| (&state.0[k * d..][..d], state.1[k])).collect();
        parts.sort();
        parts.dedup();
        let mut seen: Vec<(Vec<i64>, i64, f64)> = Vec::new();
        for (sums, size) in parts {
            let fits = facts
                .capacities
                .iter()
                .all(|capacity| capacity.form.of(sums, size) <= capacity.limit);
            if let Ok(allows) = oracle.allows(k, sums, size) {
                assert!(
                    if allows { fits } else { !fits || !facts.capacities_suffice },
                    "capacities"
                );
            }
            let Some(Ok(cost)) = shape.is_separable().then(|| oracle.part_cost(k, sums, size))
            else {
                continue;
            };
            let (loss, mut level) = (loss(shape, cost), 0);
            match &facts.loss {
                PartLoss::Affine { if_empty, .. } if size == 0 => {
                    assert_eq!(loss, *if_empty as f64)
                }
                PartLoss::Affine { form, charge, .. } => {
                    assert_eq!(loss, (charge + form.of(sums, size)) as f64)
                }
                PartLoss::Rising(form) => level = form.of(sums, size),
                PartLoss::Unknown => {}
            }
            let reads: Vec<i64> = facts
                .cost_reads
                .iter()
                .flatten()
                .map(|form| form.of(sums, size))
                .chain([size.min(1)])
                .collect();
            for (other_reads, other_level, other) in &seen {
                let (below, above) = (at_most(loss, *other), at_most(*other, loss));
                assert!(
                    facts.cost_reads.is_none() || *other_reads != reads || below && above,
                    "reads more"
                );
                let rises = (below || level > *other_level) && (above || level < *other_level);
                assert!(!matches!(facts.loss, PartLoss::Rising(_)) || rises, "does not rise");
            }
            seen.push((reads, level, loss));
        }
    }
}

fn check_partitions(
    shape: &Shape,
    structure: &Structure,
    oracle: &dyn Oracle,
    input: &Presolved,
    states: &[State],
    rng: &mut Rng,
) {
    let (p, d) = (input.parts(), states[0].0.len() / input.parts());
    let loss_of =
        |state: &State| oracle.cost(&state.0, &state.1).ok().map(|cost| loss(shape, cost));
    for _ in 0..40 {
        let (state, other) = (&states[rng.index(states.len())], &states[rng.index(states.len())]);
        let Some(own) = loss_of(state) else { continue };
        let hull = |a: &[i64], b: &[i64]| {
            a.iter().zip(b).map(|(&a, &b)| (a.min(b), a.max(b))).collect::<Vec<_>>()
        };
        let best = structure.bounds.as_ref().and_then(|bounds| {
            bounds.best_cost(&hull(&state.0, &other.0), &hull(&state.1, &other.1))
        });
        assert!(best.is_none_or(|best| at_most(loss(shape, best), own)), "box");

        let (k, l, mut swapped) = (rng.index(p), rng.index(p), state.clone());
        (0..d).for_each(|i| swapped.0.swap(k * d + i, l * d + i));
        swapped.1.swap(k, l);
        if shape.symmetric && input.sizes.declared(k) == input.sizes.declared(l) {
            assert!(
                loss_of(&swapped)
                    .is_none_or(|swapped| at_most(own, swapped) && at_most(swapped, own)),
                "asymmetric"
            );
            let [a, b] = [state, &swapped].map(|state| {
                oracle.cost_if_admitted(&state.0, &state.1).map(|cost| cost.is_some())
            });
            assert!(a.is_err() || b.is_err() || a == b, "`require` is asymmetric");
        }
        // One step of the way from the partition to the one with two parts exchanged.
        let steps = (0..d).fold(0, |steps, i| {
            crate::base::integer::gcd(state.0[k * d + i].abs_diff(state.0[l * d + i]), steps)
        }) as i64;
        if structure.grows_with_imbalance && steps > 0 {
            let nearer = state
                .0
                .iter()
                .zip(&swapped.0)
                .map(|(from, to)| from + (to - from) / steps)
                .collect();
            assert!(
                loss_of(&(nearer, state.1.clone())).is_none_or(|nearer| at_most(nearer, own)),
                "falls with the imbalance"
            );
        }
    }
    if shape.curvature_is_derived {
        check_curvature(shape, oracle, states, rng);
    }
    check_parts(shape, structure, oracle, states);
}

fn check(seed: u64, tally: &mut Tally, report: &mut String) {
    let rng = &mut Rng::with_seed(seed);
    let (p, d) = ([1, 2, 2, 3, 3, 3, 4][rng.index(7)], 1 + rng.index(3));
    let (n, declaration) = (rng.index([7, 8, 7, 5][p - 1]) as i64, Declaration::random(rng, p, d));
    let columns: Vec<_> = (0..d)
        .map(|_| [(0, 1, 6), (1, 1, 9), (-4, 1, 9), (0, 3, 4), (5, 4, 3), (0, 0, 1)][rng.index(6)])
        .collect();
    let rows: Vec<i64> = columns
        .iter()
        .cycle()
        .take(n as usize * d)
        .map(|&(least, step, count)| least + step * rng.index(count) as i64)
        .collect();
    let (style, share) = (rng.index(6), n / p as i64);
    let sizes = SizeSets::new(p, n as u64, &|_| declaration.shape.symmetric, &mut |k| {
        let (own, any) = (share + i64::from((k as i64) < n % p as i64), rng.index(3) as i64);
        Ok([[0..=n, 0..=n, 1..=n, share..=share + 1, own..=own, any..=any + 3][style].clone()]
            .into_iter()
            .collect())
    });
    let Ok(sizes) = sizes else { return };
    let (shape, input) =
        (&declaration.shape, Presolved::new(declaration.shape, sizes, &rows, d, None).0);
    let sizes: Vec<_> = (0..p).map(|k| input.sizes.set(k)).collect();
    *report =
        format!("seed {seed}: d = {d}, rows {rows:?}, sizes {sizes:?}, {}", declaration.text());
    let states = states(&input, &rows);
    let costs: Vec<_> =
        states.iter().map(|state| declaration.cost_if_admitted(&state.0, &state.1)).collect();
    let best = costs.iter().flatten().flatten().map(|&cost| loss(shape, cost)).reduce(f64::min);

    let Ok(analysis) = analyze_source(
        Some(&declaration),
        &declaration,
        &input,
        &mut Meter::new(Limits::default()),
    ) else {
        tally.infeasible += 1;
        return assert_eq!(best, None);
    };
    if let Some((bound, best)) = analysis.bound.map(|bound| loss(shape, bound)).zip(best) {
        assert!(at_most(bound, best), "the bound {bound} is above {best}");
        tally.tight_bounds += u64::from(at_most(best, bound));
    }
    tally.curvatures += u64::from(analysis.shape.curvature_is_derived);
    tally.capacities +=
        u64::from(analysis.structure.parts.iter().any(|part| !part.capacities.is_empty()));
    check_partitions(&analysis.shape, &analysis.structure, &declaration, &input, &states, rng);

    let Some(reduction) = &analysis.reduction else { return };
    tally.reductions += 1;
    let reduce = |(sums, sizes): &State| match &reduction.attributes {
        Some(forms) => (
            sums.chunks(d)
                .zip(sizes)
                .flat_map(|(sums, &size)| forms.iter().map(move |form| form.of(sums, size)))
                .collect(),
            sizes.clone(),
        ),
        None => (sums.clone(), sizes.clone()),
    };
    let (reduced, oracle): (Vec<State>, _) =
        (states.iter().map(reduce).collect(), &*reduction.oracle);
    for ((sums, sizes), declared) in
        reduced.iter().zip(costs).filter_map(|(state, cost)| Some((state, cost.ok()?)))
    {
        let sizes = if reduction.shape.reads_size { sizes.clone() } else { vec![0; p] };
        let cost = oracle.cost_if_admitted(sums, &sizes).expect("the declared cost has a value");
        assert!(
            cost == declared || cost.zip(declared).is_some_and(|(a, b)| is_close(a, b)),
            "{cost:?} for {declared:?}"
        );
        if let Some(cost) = cost.filter(|_| reduction.shape.is_complete()) {
            let terms = sums.iter().enumerate().map(|(at, &sum)| {
                oracle.term(at * p / sums.len(), at % (sums.len() / p), sum).ok()
            });
            let combined =
                terms.reduce(|a, b| Combination::of(&reduction.shape).of_values(a?, b?)).flatten();
            assert!(
                combined.is_some_and(|combined| is_close(combined, cost)),
                "the terms give {combined:?} for {cost:?}"
            );
        }
    }
    check_partitions(&reduction.shape, &reduction.structure, oracle, &input, &reduced, rng);
}

#[test]
fn every_fact_holds_on_every_partition() {
    let cases = std::env::var("VPART_CASES").map_or(2000, |cases| cases.parse().expect("a number"));
    let mut tally = Tally::default();
    let failure = |seed| {
        let mut report = String::new();
        let checked = std::panic::catch_unwind(core::panic::AssertUnwindSafe(|| {
            check(seed, &mut tally, &mut report)
        }));
        checked.is_err().then_some(report)
    };
    let failures: Vec<String> = (0..cases).filter_map(failure).take(10).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    let Tally { tight_bounds, reductions, curvatures, capacities, infeasible } = tally;
    assert!(
        [tight_bounds, reductions, curvatures, capacities, infeasible]
            .iter()
            .all(|&count| count > cases / 100),
        "{tally:?}"
    );
}
