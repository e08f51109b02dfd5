//! A randomized test of midpoint convexity, for a separable or general cost.
//!
//! `require` holds at all three points of a test, so a refutation lies where the curvature is owed.

use super::bend::{Evidence, distinct_parts};
use super::chords::{Chords, Side};
use super::sizes::draw_size;
use crate::base::error::Error;
use crate::base::random::Rng;
use crate::base::wide::Wide;
use crate::model::Model;
use crate::presolve::Presolved;
use crate::problem::Problem;
use crate::problem::cost::Cost;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;

/// The values that an audit touches, which grow with the input so that a tiny solve stays quick.
const WORK_PER_VALUE: usize = 1 << 11;
const WORK: usize = 1 << 17;

/// More distinct parts than this are tested by an evenly spaced selection.
const PARTS: usize = 1 << 10;
/// More chords spread the cost of a draw, and are more alike.
const CHORDS_PER_DRAW: usize = 16;

/// The cost of a part, or of all, given for each side its size and then its sums. It is `None`
/// where `require` fails or the closure faults.
type CostAt<'a> = dyn FnMut(usize, &[i64]) -> Option<Wide> + 'a;

pub(super) fn check<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    input: &Presolved,
) -> Result<(), Error> {
    let sums = |side: &[i64]| core::array::from_fn(|i| side[1 + i]);
    if const { Pr::SHAPE.is_separable() } {
        return check_chords(input, &mut |k, point| {
            model.allows(k, &sums(point), point[0]).ok()?.then_some(())?;
            model.part_cost(k, &sums(point), point[0]).ok().map(Cost::widen)
        });
    }
    let mut state = model.empty_state();
    check_chords(input, &mut |_, point| {
        for (k, side) in point.chunks_exact(D + 1).enumerate() {
            (state.sizes.as_mut()[k], state.sums.as_mut()[k]) = (side[0], sums(side));
        }
        model.violation(&state, 0).ok()?.is_none().then_some(())?;
        model.cost(&state).ok().map(Cost::widen)
    })
}

fn check_chords(input: &Presolved, cost_at: &mut CostAt<'_>) -> Result<(), Error> {
    if input.parts() < 2 || input.agents == 0 {
        return Ok(());
    }
    let (rules, is_separable) = (&input.sizes.rules, input.shape.is_separable());
    let parts = distinct_parts(input, PARTS);
    let shown = (input.attributes + 1) * if is_separable { 1 } else { rules.len() };
    let values = shown.saturating_mul(input.agents.min(WORK as u64) as usize);
    let allowed_work = WORK.min(values.saturating_mul(WORK_PER_VALUE)) + 64 * shown.min(128).pow(2);
    let (mut evidence, mut rng) = (Evidence::new(&input.shape, false), Rng::default());
    let (mut points, mut work, mut reach) = ([const { Vec::new() }; 3], 0, 0);
    let mut turns = parts.iter().copied().cycle();
    while work < allowed_work {
        let owner = parts[rng.index(parts.len())];
        let sides = match is_separable {
            true => part_and_rest(input, owner, &mut rng),
            false => every_part(input, &mut rng),
        };
        let chords = Chords::draw(input, &sides, &mut rng);
        work += chords.work;
        for _ in 0..chords.len().min(CHORDS_PER_DRAW) {
            work += chords.work_per_chord();
            chords.sample(&mut rng, &mut points);
            let points = points.each_ref().map(|point| &point[..shown]);
            // A chord serves any part that may have its sizes, so the parts take turns.
            let holds =
                |k: usize, size: i64| (rules[k].least..=rules[k].most).contains(&(size as u64));
            let part = turns.next().filter(|&k| points.iter().all(|point| holds(k, point[0])));
            let part = part.unwrap_or(owner);
            let step =
                points[0].iter().zip(points[1]).map(|(a, &b)| a.abs_diff(b)).fold(0, u64::max);
            if step > 0
                && let [Some(a), Some(b), Some(c)] = points.map(|point| cost_at(part, point))
            {
                reach = points[0]
                    .iter()
                    .chain(points[2])
                    .map(|x| x.unsigned_abs())
                    .fold(reach, u64::max);
                [a, b, c].into_iter().for_each(|cost| evidence.see(cost));
                evidence.weigh([a, b, c], step as f64, || (part, points.map(<[_]>::to_vec)));
            }
        }
    }
    evidence.verdict(reach as f64, |(part, points)| {
        let subject = if is_separable { format!("the cost of part {part}") } else { "it".into() };
        (subject, points.map(|point| describe(input, &point)))
    })
}

fn part_and_rest(input: &Presolved, part: usize, rng: &mut Rng) -> Vec<Side> {
    let (rule, n) = (&input.sizes.rules[part], input.agents);
    let (least, most) = (rule.least, rule.most);
    let size = match rng.up_to(3) {
        0 => least,
        1 => least + rng.stride(most - least + 1) - 1,
        _ => least + rng.up_to(most - least),
    };
    [Side { size, least, most }, Side { size: n - size, least: n - most, most: n - least }].into()
}

fn every_part(input: &Presolved, rng: &mut Rng) -> Vec<Side> {
    let mut left = input.agents;
    let sides = input.sizes.rules.iter().enumerate().map(|(k, rule)| {
        let size = draw_size(rng, rule, left, input.parts() - k);
        left -= size;
        Side { size, least: rule.least, most: rule.most }
    });
    sides.collect()
}

fn describe(input: &Presolved, point: &[i64]) -> String {
    let sides = point.chunks_exact(input.attributes + 1);
    let (sizes, sums): (Vec<_>, Vec<_>) = sides.map(|side| (side[0], &side[1..])).unzip();
    match (input.shape.is_separable(), input.shape.reads_size) {
        (true, true) => format!("x = {:?}, size = {}", sums[0], sizes[0]),
        (true, false) => format!("x = {:?}", sums[0]),
        (false, true) => format!("x = {sums:?}, size = {sizes:?}"),
        (false, false) => format!("x = {sums:?}"),
    }
}
