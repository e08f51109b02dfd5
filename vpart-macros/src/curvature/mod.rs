//! Derives a cost's curvature by composition rules, as in disciplined convex programming.
//!
//! Engines claim optimality from the result, so every rule errs towards proving nothing. A macro sees
//! no types: what the rules assume about them is left to the compiler, as [`Premises`].

mod calls;
mod number;
mod scope;
mod sign;
#[cfg(test)]
mod tests;
mod walk;

use crate::model::{Closure, Curvature, Input, Separability};
use crate::tokens::regrouped;
use number::{Kind, Number};
use scope::{Scope, Value};
use sign::Signs;
use walk::Walk;

/// What a derivation assumes, besides that every operator is the built-in one.
#[derive(Default)]
pub struct Premises {
    /// These names are those of the primitive types.
    pub primitives: Vec<syn::Ident>,
    /// `iter` on an input is the method of slices.
    pub iterates: bool,
    /// So is `as_flattened`.
    pub flattens: bool,
    /// Methods such as `sqrt` are those of `f64`, which has them only with `std`.
    pub needs_std: bool,
}

pub struct Derived {
    pub curvature: Curvature,
    pub premises: Premises,
}

/// The curvature that all of `closures` have.
pub fn derive(closures: &[Closure], sums_are_counts: bool) -> Option<Derived> {
    let (mut premises, mut convex, mut concave) = (Premises::default(), true, true);
    for closure in closures {
        let cost = analyse(closure, sums_are_counts, &mut premises)?;
        (convex, concave) = (convex && cost.convex, concave && cost.concave);
    }
    let curvature = match (convex, concave) {
        (true, true) => Curvature::Affine,
        (true, false) => Curvature::Convex,
        (false, true) => Curvature::Concave,
        (false, false) => return None,
    };
    Some(Derived { curvature, premises })
}

/// Whether `closure` bends the other way everywhere. A kink is not enough: `x.abs()` is concave too,
/// if no sum is negative.
pub fn refutes(closure: &Closure, sums_are_counts: bool, declared: Curvature) -> bool {
    analyse(closure, sums_are_counts, &mut Premises::default())
        .is_some_and(|cost| cost.surely_bends() && cost.convex != (declared == Curvature::Convex))
}

fn analyse(closure: &Closure, sums_are_counts: bool, premises: &mut Premises) -> Option<Number> {
    let sum = Number::variable(if sums_are_counts { Signs::NOT_NEGATIVE } else { Signs::ANY });
    let size = Number::variable(Signs::NOT_NEGATIVE);
    let mut scope = Scope::default();
    for (input, pattern) in &closure.inputs {
        let constant = |kind, signs| Value::Number(Number::constant(kind, signs));
        let value = match (input, closure.level) {
            (Input::Sums, Separability::General) => Value::array(sum, 2),
            (Input::Sums, Separability::Separable) => Value::array(sum, 1),
            (Input::Sums, Separability::Complete) => Value::Number(sum),
            (Input::Size, Separability::General) => Value::array(size, 1),
            (Input::Size, _) => Value::Number(size),
            (Input::Part | Input::Attribute, _) => constant(Kind::Small, Signs::NOT_NEGATIVE),
            (Input::Total, Separability::Complete) => constant(Kind::I64, sum.signs),
            (Input::Total, _) => Value::OPAQUE,
            (Input::Agents, _) => constant(Kind::I64, Signs::NOT_NEGATIVE),
            (Input::Parts, _) => constant(Kind::I64, Signs::POSITIVE),
            (Input::First, _) => return None,
        };
        scope.bind(pattern, value)?;
    }
    Walk { scope, premises }.number(&regrouped(&closure.body))
}
