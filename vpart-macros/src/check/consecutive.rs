//! `consecutive`, and the input `first` that only it offers.

use super::clauses::Value;
use crate::errors::Errors;
use crate::model::{Closure, Input};

pub fn consecutive<'a>(
    clause: Option<Value>,
    counts_types: bool,
    closures: impl Iterator<Item = &'a Closure>,
    errors: &mut Errors,
) -> bool {
    let words = [("true", true), ("false", false)];
    let is_set = clause.as_ref().map_or(Some(false), |clause| clause.word(&words, errors));
    if let Some(clause) = clause.filter(|_| counts_types && is_set == Some(true)) {
        let message = "`consecutive` conflicts with `types`, whose input is counts and has no \
                       order; give each agent a row with `attributes`";
        errors.on(&clause.name, message);
    }
    if is_set == Some(false) {
        let inputs = closures.flat_map(|closure| &closure.inputs);
        for (_, pattern) in inputs.filter(|(input, _)| *input == Input::First) {
            let message = "`first` needs `consecutive: true`, since only then does a part start \
                           at one agent";
            errors.on(pattern, message);
        }
    }
    is_set == Some(true)
}
