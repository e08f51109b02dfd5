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
    let others = [Method::SubsetSearch, Method::Vertices, Method::Pricing].into_iter();
    let others = others.filter(|&method| table.is_none_or(|table| table.method != method));
    others
        .filter_map(|method| fitting(method, input, limits))
        .chain(convex(input, limits))
        .collect()
}
