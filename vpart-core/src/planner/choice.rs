//! Which engines are worth running.

use super::engine::Engine;
use crate::error::{Error, Limit, Why};
use crate::meter::Limits;
use crate::plan::Method;
use crate::presolve::Presolved;
use alloc::vec::Vec;

/// Those whose estimates are quickest to make come first.
const TABLES: [Method; 7] = [
    Method::Enumeration,
    Method::SubsetSearch,
    Method::Vertices,
    Method::Pricing,
    Method::TypesTable,
    Method::DenseTable,
    Method::HashedTable,
];

/// Estimating another engine would take longer than this many steps.
const NEGLIGIBLE_STEPS: f64 = 2e4;

/// A table this quick is not worth a search for a bound to report meanwhile.
const QUICK_STEPS: f64 = 1e7;

/// Estimates are upper bounds more often than not, so an engine is tried up to this many times the
/// time limit. Beyond that, the refusal of a faster table is the more useful answer.
const HOPE_FACTOR: f64 = 10.0;

pub(super) fn forced(
    method: Method,
    input: &Presolved,
    limits: &Limits<'_>,
) -> Result<Engine, Error> {
    let engine = Engine::prepare(method, input).map_err(|what| Why::Needs { method, what })?;
    limits.admit(engine.estimate.bytes)?;
    Ok(engine)
}

fn fitting(method: Method, input: &Presolved, limits: &Limits<'_>) -> Option<Engine> {
    forced(method, input, limits).ok()
}

fn convex(input: &Presolved, limits: &Limits<'_>) -> Option<Engine> {
    fitting(Method::ConvexFlow, input, limits)
        .or_else(|| fitting(Method::Augmentation, input, limits))
}

/// The search to try before any table is estimated.
pub(super) fn opening(input: &Presolved, limits: &Limits<'_>) -> Option<Engine> {
    let is_negligible = |engine: Engine| engine.estimate.steps < NEGLIGIBLE_STEPS;
    convex(input, limits)
        .filter(|_| !fitting(Method::Enumeration, input, limits).is_some_and(is_negligible))
}

/// The engine with the least estimated work among those that fit, or else the least that was refused.
pub(super) fn table(input: &Presolved, limits: &Limits<'_>) -> Result<Engine, Limit> {
    let (mut chosen, mut least_refused) = (None::<Engine>, f64::NAN);
    for method in TABLES {
        if chosen.as_ref().is_some_and(|engine| engine.estimate.steps < NEGLIGIBLE_STEPS) {
            break;
        }
        let Ok(engine) = Engine::prepare(method, input) else { continue };
        if limits.admit(engine.estimate.bytes).is_err() {
            least_refused = least_refused.min(engine.estimate.bytes);
        } else if chosen.as_ref().is_none_or(|chosen| engine.estimate.steps < chosen.estimate.steps)
        {
            chosen = Some(engine);
        }
    }
    // With no table to refuse, the parts are too many or the sums too wide for any.
    let needed = if least_refused.is_nan() { f64::INFINITY } else { least_refused };
    chosen
        .filter(|engine| engine.estimate.steps <= HOPE_FACTOR * limits.patience())
        .ok_or(limits.refusal(needed))
}

/// The searches to try while `table` waits.
pub(super) fn searches(
    input: &Presolved,
    limits: &Limits<'_>,
    table: &Result<Engine, Limit>,
) -> Vec<Engine> {
    let table = table.as_ref().ok();
    if table.is_some_and(|table| table.estimate.steps < QUICK_STEPS) {
        return Vec::new();
    }
    let others = other_searches(input, limits);
    let others = others.filter(|search| table.is_none_or(|table| table.method != search.method));
    others.chain(convex(input, limits)).collect()
}

/// Those beside the opening.
pub(super) fn other_searches(
    input: &Presolved,
    limits: &Limits<'_>,
) -> impl Iterator<Item = Engine> {
    let methods = [Method::SubsetSearch, Method::Vertices, Method::Pricing];
    methods.into_iter().filter_map(|method| fitting(method, input, limits))
}

/// Whether estimating all tables is negligible against `steps`.
pub(super) fn estimates_are_cheap(input: &Presolved, steps: u64) -> bool {
    let values = input.counts.len() * input.attributes;
    values <= 256 && steps > 20_000 * (values * input.parts()) as u64
}

/// Whether the parts are interchangeable and their partitions too few for one to hit given sums.
/// Augmentation then meets its bound only by luck, and its relaxation is no stronger than that.
pub(super) fn augmentation_is_long_shot(input: &Presolved) -> bool {
    if !input.shape.is_convex() || !input.sizes.rules[0].only_twins_follow || input.agents > 256 {
        return false;
    }
    let (n, p) = (input.agents as f64, input.parts() as f64);
    let likely_sums = |i: usize| input.range_in_units(i) as f64 * libm::sqrt(n / p / 2.0) + 1.0;
    let choices = n * libm::log(p) - libm::lgamma(p + 1.0);
    (p - 1.0) * (0..input.attributes).map(|i| libm::log(likely_sums(i))).sum::<f64>() > choices
}
