//! `minimize`, `maximize` and `combine`.

use super::clauses::Value;
use super::closure::{self, Place, return_type};
use crate::errors::{Errors, one_of, unknown};
use crate::model::{Attributes, Closure, Combine, Cost, Separability};
use crate::parse;
use proc_macro2::{Delimiter, Group, TokenTree};
use quote::ToTokens;
use syn::{ExprClosure, Type};

/// The cost and its type.
pub fn cost(
    goal: &Value,
    separability: Option<Separability>,
    attributes: Option<&Attributes>,
    errors: &mut Errors,
) -> Option<(Cost, Type)> {
    let table = braced(goal);
    let closures = match &table {
        None => vec![closure::syntax(goal, errors)?],
        Some(table) if separability.is_some_and(|level| level != Separability::Complete) => {
            errors.on(table, "one closure per attribute needs `separability: complete`");
            return None;
        }
        Some(table) => per_attribute(table, attributes?, errors)?,
    };
    let cost_type = number_type("a cost", &closures, errors);
    let place = Place::cost(separability?);
    let has_default_type = closures.iter().all(|closure| return_type(closure).is_none());
    let check =
        |syntax| Closure { has_default_type, ..closure::check(syntax, &place, attributes, errors) };
    let mut closures: Vec<_> = closures.into_iter().map(check).collect();
    let cost = if table.is_some() {
        Cost::PerAttribute(closures)
    } else {
        Cost::Shared(closures.pop()?.into())
    };
    Some((cost, cost_type))
}

pub fn braced(value: &Value) -> Option<Group> {
    match &value.value.clone().into_iter().collect::<Vec<_>>()[..] {
        [TokenTree::Group(group)] if group.delimiter() == Delimiter::Brace => Some(group.clone()),
        _ => None,
    }
}

fn per_attribute(
    table: &Group,
    attributes: &Attributes,
    errors: &mut Errors,
) -> Option<Vec<ExprClosure>> {
    if attributes.names.is_empty() {
        errors.on(
            table,
            "one closure per attribute needs named attributes, as in `[weight, volume]`",
        );
        return None;
    }
    let names: Vec<String> = attributes.names.iter().map(ToString::to_string).collect();
    let names: Vec<&str> = names.iter().map(String::as_str).collect();
    let values = entries(table, "attribute", &names, errors)?;
    let closures: Vec<_> = values.iter().map(|value| closure::syntax(value, errors)).collect();
    closures.into_iter().collect()
}

/// The entries of `{ name: value, ... }` in the order of `names`, each of which must appear once.
pub fn entries(
    table: &Group,
    kind: &str,
    names: &[&str],
    errors: &mut Errors,
) -> Option<Vec<Value>> {
    let before = errors.count();
    let mut values: Vec<Option<Value>> = names.iter().map(|_| None).collect();
    for entry in parse::clauses(table.stream(), errors) {
        match names.iter().position(|name| entry.name == name) {
            None => errors.on(&entry.name, unknown(kind, &entry.name.to_string(), names)),
            Some(index) if values[index].is_some() => {
                errors.on(&entry.name, format!("`{}` is given twice; keep one", entry.name));
            }
            Some(index) => values[index] = Some(entry),
        }
    }
    let absent = names.iter().zip(&values).filter(|(_, value)| value.is_none());
    let missing: Vec<&str> = absent.map(|(&name, _)| name).collect();
    if !missing.is_empty() && errors.count() == before {
        errors.on(table, format!("there is no entry for the {kind} {}", one_of(&missing)));
    }
    values.into_iter().collect()
}

/// The type that the closures declare. An alias may stand for it, so the compiler has the last word.
pub fn number_type(what: &str, closures: &[ExprClosure], errors: &mut Errors) -> Type {
    let mut declared = closures.iter().filter_map(return_type);
    let Some(first) = declared.next() else { return syn::parse_quote!(::core::primitive::i64) };
    let text = |ty: &Type| ty.to_token_stream().to_string();
    let others = [
        "i8", "i16", "i32", "isize", "u8", "u16", "u32", "u64", "u128", "usize", "f32", "bool", "_",
    ];
    if others.contains(&text(first).as_str()) {
        errors.on(first, format!("{what} is `i64`, `i128` or `f64`"));
    }
    for other in declared.filter(|other| text(other) != text(first)) {
        errors
            .on(other, format!("every closure must return the same type, here `{}`", text(first)));
    }
    first.clone()
}

pub fn combine(
    value: &Value,
    separability: Option<Separability>,
    maximize: Option<bool>,
    errors: &mut Errors,
) -> Option<Combine> {
    let words = [
        ("sum", (Combine::Sum, None)),
        ("max", (Combine::Worst, Some(false))),
        ("min", (Combine::Worst, Some(true))),
        ("spread", (Combine::Spread, Some(false))),
    ];
    let (combine, needs_maximize) = value.word(&words, errors)?;
    if separability == Some(Separability::General) {
        errors.on(&value.name, "a general cost is one value and has no terms to `combine`");
    } else if needs_maximize == Some(true) && maximize == Some(false) {
        errors.on(
            &value.value,
            "`combine: min` goes with `maximize`; with `minimize`, use `sum`, `max` or `spread`",
        );
    } else if needs_maximize == Some(false) && maximize == Some(true) {
        let word = &value.value;
        errors.on(
            word,
            format!("`combine: {word}` goes with `minimize`; with `maximize`, use `sum` or `min`"),
        );
    }
    Some(combine)
}
