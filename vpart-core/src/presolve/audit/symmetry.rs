//! A randomized test of symmetry: exchanging two identical parts must leave the cost as it is.
//!
//! It needs no allocator.

use super::rounding::Rounding;
use super::sizes::draw_size;
use crate::base::error::{Error, Why};
use crate::base::random::Rng;
use crate::base::wide::Wide;
use crate::model::{Model, State};
use crate::problem::Problem;
use crate::problem::cost::Cost;
use crate::problem::sizes::PartRule;

/// More partitions catch rarer asymmetries, and slow every solve that declares symmetry.
const SAMPLES: usize = 16;

/// Fewer samples are drawn once they would touch more values than this.
const VALUES: usize = 1 << 17;

/// Draws of a size, and of all sizes, before gaps make it give a sample up.
const SIZE_TRIES: usize = 16;

pub(super) fn check<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    rows: &[[i64; D]],
    count: impl Fn(usize) -> u64,
    rules: &[PartRule],
    allows: impl Fn(usize, u64) -> bool,
) -> Result<(), Error> {
    let twins = rules.iter().enumerate().filter_map(|(k, rule)| Some([rule.twin?, k]));
    let pairs = twins.clone().count();
    if pairs == 0 {
        return Ok(());
    }
    let samples = (VALUES / ((rows.len() + 2 * rules.len()) * D)).clamp(1, SAMPLES);
    let exchanges = (VALUES / (samples * rules.len() * D)).clamp(1, pairs);
    let (mut twins, mut rng) = (twins.cycle(), Rng::default());
    let (mut rounding, mut reach, mut worst) = (Rounding::NONE, 0, None);
    let agents = (0..rows.len()).map(&count).sum();
    for _ in 0..samples {
        let mut sizes = model.per_part(0);
        if !(0..SIZE_TRIES).any(|_| draw_sizes(&mut rng, rules, &allows, agents, sizes.as_mut())) {
            continue;
        }
        let mut state = fill_parts(model, &mut rng, rows, &count, sizes.as_ref());
        let Some(before) = cost(model, &state) else { continue };
        let sums = state.sums.as_ref().as_flattened();
        reach = sums.iter().map(|sum| sum.unsigned_abs()).fold(reach, u64::max);
        rounding.see(before.to_f64());
        for parts in twins.by_ref().take(exchanges) {
            exchange(&mut state, parts);
            let after = cost(model, &state);
            exchange(&mut state, parts);
            let Some(after) = after.filter(|&after| after != before) else { continue };
            let costs = [before.to_f64(), after.to_f64()];
            if let Wide::Integer(_) = after.widen() {
                return Err(Why::Asymmetric { parts, costs }.into());
            }
            rounding.see(costs[1]);
            let change = (costs[0] - costs[1]).abs();
            if worst.is_none_or(|(most, _, _)| change > most) {
                worst = Some((change, parts, costs));
            }
        }
    }
    match worst {
        Some((change, parts, costs)) if change > rounding.allowance(costs[0], reach as f64) => {
            Err(Why::Asymmetric { parts, costs }.into())
        }
        _ => Ok(()),
    }
}

/// `None` where `require` fails or the closure faults.
fn cost<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    state: &State<Pr, D>,
) -> Option<Pr::Cost> {
    model.violation(state, 0).ok()?.is_none().then(|| model.cost(state).ok())?
}

fn exchange<Pr: Problem<D>, const D: usize>(state: &mut State<Pr, D>, [a, b]: [usize; 2]) {
    state.sums.as_mut().swap(a, b);
    state.sizes.as_mut().swap(a, b);
}

/// Returns whether it found allowed sizes, which gaps can prevent.
fn draw_sizes(
    rng: &mut Rng,
    rules: &[PartRule],
    allows: &dyn Fn(usize, u64) -> bool,
    mut left: u64,
    sizes: &mut [u64],
) -> bool {
    for (k, rule) in rules.iter().enumerate() {
        let mut drawn = (0..SIZE_TRIES).map(|_| draw_size(rng, rule, left, rules.len() - k));
        let Some(size) = drawn.find(|&size| allows(k, size)) else { return false };
        sizes[k] = size;
        left -= size;
    }
    left == 0
}

/// Fills the parts in turn: first with a random share of each row, and then with the rest.
fn fill_parts<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    rng: &mut Rng,
    rows: &[[i64; D]],
    count: impl Fn(usize) -> u64,
    sizes: &[u64],
) -> State<Pr, D> {
    let (mut state, mut part, first) = (model.empty_state(), 0, rng.index(rows.len()));
    let replay = rng.clone();
    for takes_share in [true, false] {
        *rng = replay.clone();
        for row in (first..rows.len()).chain(0..first) {
            let share = rng.up_to(count(row));
            let mut left = if takes_share { share } else { count(row) - share };
            while left > 0 {
                let agents = left.min(sizes[part] - state.sizes.as_ref()[part] as u64);
                state.add(part, &rows[row], agents as i64);
                left -= agents;
                part += usize::from(left > 0);
            }
        }
    }
    state
}
