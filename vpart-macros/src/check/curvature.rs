//! The declared curvature, against the derived one.

use super::clauses::Value;
use crate::curvature::{Derived, derive, refutes};
use crate::errors::Errors;
use crate::model::{Closure, Curvature};

/// What is declared, and what is derived if that says as much or more.
pub fn curvature(
    clause: Option<Value>,
    closures: &[Closure],
    sums_are_counts: bool,
    errors: &mut Errors,
) -> (Option<Curvature>, Option<Derived>) {
    let words = [("convex", Curvature::Convex), ("concave", Curvature::Concave)];
    let declared = clause.as_ref().and_then(|clause| clause.word(&words, errors));
    if let (Some(clause), Some(declared)) = (&clause, declared)
        && closures.iter().any(|closure| refutes(closure, sums_are_counts, declared))
    {
        let (claim, truth) = match declared {
            Curvature::Convex => ("convex", "concave"),
            _ => ("concave", "convex"),
        };
        let message = format!(
            "the cost is strictly {truth} in places, so it is not {claim}; `curvature` describes \
             the closure as written, also under `maximize`, so drop the clause or correct the cost"
        );
        errors.on(&clause.value, message);
    }
    let agrees = |derived: &Derived| {
        derived.curvature == Curvature::Affine || declared.is_none_or(|d| d == derived.curvature)
    };
    (declared, derive(closures, sums_are_counts).filter(agrees))
}

/// The largest of affine terms less the smallest is convex. Of other terms nothing follows.
pub fn of_spread(
    clause: Option<Value>,
    closures: &[Closure],
    sums_are_counts: bool,
    errors: &mut Errors,
) -> Option<Derived> {
    if let Some(clause) = clause {
        let message = "the curvature of a term says nothing about the spread of the terms; drop \
                       `curvature`";
        errors.on(&clause.name, message);
    }
    let of_terms = derive(closures, sums_are_counts)?;
    (of_terms.curvature == Curvature::Affine)
        .then_some(Derived { curvature: Curvature::Convex, ..of_terms })
}
