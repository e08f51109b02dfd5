//! The entry in the planner's list, and the forecast of whether the engine suits a task.

use super::coroutine::Coroutine;
use super::pricing::{MOST_STATES, count_states, ranges, scan_steps};
use crate::base::method::Method;
use crate::presolve::Presolved;
use crate::presolve::structure::PartLoss;
use crate::problem::Shape;
use crate::search::engine::{Forecast, Listed, Prepared, Task};
use crate::search::{Estimate, Profile};
use alloc::boxed::Box;

/// A master with more rows does not converge within minutes.
const MOST_ROWS: f64 = 3000.0;
/// The classes times the kinds, beyond which even the cheap bounds are slow.
const MOST_CELLS: f64 = 4e6;
/// Identical parts with up to these many agents each suit the engine well, and as a long shot. With
/// more, the totals are nearly always the bound, and the masters degenerate.
const FEW_AGENTS: [f64; 2] = [6.0, 12.0];
/// A scan of up to these many steps is quick, and a long shot.
const SHORT_SCANS: [f64; 2] = [5e8, 2e10];
/// With fewer parts, the columns are hardly fewer than the partitions.
const FEW_PARTS: usize = 4;
/// With this many parts and a quick scan, no other exact engine has a chance, and this one shows
/// nothing before its first scan ends. It then asks for several ordinary shares.
const MANY_PARTS: usize = 16;
const FAVOURITE: f64 = 3.0;
/// Wider values make for many thresholds, coarse tables and a relaxation that is seldom tight.
const WIDE_VALUES: u64 = 1 << 20;
/// The promise where the engine may help and others are more likely to.
const LONG_SHOT: f64 = 0.125;

pub(crate) const fn applies(shape: &Shape, _: usize) -> bool {
    shape.is_separable() && !shape.consecutive
}

pub(crate) struct Entry;

impl Listed for Entry {
    const PROFILE: Profile = Profile {
        method: Method::Pricing,
        description: "\n- branch and price: bounds and proofs from the contents of single parts",
        strength: "the cost is separable, and the best contents of one part are easy to find",
        is_table: false,
        is_exact: true,
        keeps_rules: true,
    };

    fn prepare(task: Task<'_>) -> Prepared<'_> {
        let input = task.input;
        if !applies(&input.shape, input.attributes) {
            return Err("a separable or completely separable cost");
        }
        let classes = input.sizes.rules.iter().filter(|rule| rule.twin.is_none()).count() as f64;
        let kinds = input.counts.len() as f64;
        let is_small = classes * kinds <= MOST_CELLS;
        let promise = if is_small && kinds <= MOST_ROWS { promise(input, classes) } else { 0.0 };
        // The cheap bounds are worth their time even where nothing else is.
        let opens =
            is_small && (has_capacities(input) || has_thresholds(input) && kinds <= MOST_ROWS);
        let steps = 1e3 * classes * kinds + 30.0 * input.parts() as f64;
        let forecast = Forecast {
            estimate: Estimate {
                steps,
                bytes: 40.0 * classes * kinds + 50.0 * input.parts() as f64,
            },
            is_reliable: false,
            promise: if opens { 1.0 } else { promise },
            opens,
        };
        Ok(Box::new(Coroutine::new(task, forecast, promise)))
    }
}

fn has_capacities(input: &Presolved) -> bool {
    input.structure.parts.iter().any(|facts| !facts.capacities.is_empty())
}

/// Whether a threshold on the cost is a capacity for each part.
fn has_thresholds(input: &Presolved) -> bool {
    !input.shape.is_sum()
        && input.structure.part(0).is_some_and(|facts| facts.loss != PartLoss::Unknown)
}

fn promise(input: &Presolved, classes: f64) -> f64 {
    let graded = |value: f64, [good, fair]: [f64; 2]| match value {
        _ if value <= good => 1.0,
        _ if value <= fair => LONG_SHOT,
        _ => 0.0,
    };
    let (shape, parts) = (&input.shape, input.parts());
    let per_part = input.counts.iter().sum::<u64>() as f64 / parts as f64;
    let facts = input.structure.part(0).filter(|_| !shape.has_budget);
    let is_limited = |suffice: bool| suffice || has_capacities(input);
    match facts.filter(|facts| is_limited(facts.capacities_suffice)).map(|facts| &facts.loss) {
        Some(PartLoss::Affine { .. }) if shape.is_sum() => {
            return if has_capacities(input) || input.rules.has_conflicts() {
                1.0
            } else {
                LONG_SHOT
            };
        }
        Some(PartLoss::Affine { .. } | PartLoss::Rising(_)) if !shape.is_sum() => {
            // Parts that read different attributes make an assignment problem at any size.
            let is_unrelated = classes > 1.0 && input.attributes > 1;
            let is_wide = (0..input.attributes).any(|i| input.range_in_units(i) > WIDE_VALUES);
            let suitability = if is_unrelated { 1.0 } else { graded(per_part, FEW_AGENTS) };
            return suitability * if is_wide { LONG_SHOT } else { 1.0 };
        }
        _ => {}
    }
    let scan = classes * scan_steps(input, input.sizes.rules[0].most);
    let is_tabulated = classes * count_states(&ranges(input, 0)) <= MOST_STATES;
    if shape.has_budget {
        return if parts >= MANY_PARTS && scan <= SHORT_SCANS[1] { FAVOURITE } else { 1.0 };
    }
    match (parts >= FEW_PARTS, is_tabulated) {
        (false, _) => 0.0,
        (true, true) if shape.has_require || per_part <= FEW_AGENTS[0] => 1.0,
        (true, true) => LONG_SHOT,
        // A scan stops at the capacities, which the sizes do not show.
        (true, false) if has_capacities(input) => graded(per_part, FEW_AGENTS),
        (true, false) if parts >= MANY_PARTS && scan <= SHORT_SCANS[0] => FAVOURITE,
        (true, false) => graded(scan, SHORT_SCANS),
    }
}
