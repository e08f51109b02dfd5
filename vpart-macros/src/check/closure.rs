//! Which inputs a closure asks for, and whether its place offers them.

use super::clauses::Value;
use super::uses;
use crate::errors::{Errors, one_of, unknown};
use crate::model::{Attributes, Closure, Input, Separability};
use crate::tokens::peel;
use syn::{Expr, ExprClosure, Pat, ReturnType, Type};

const INPUTS: [(&str, Input); 7] = [
    ("size", Input::Size),
    ("k", Input::Part),
    ("i", Input::Attribute),
    ("total", Input::Total),
    ("n", Input::Agents),
    ("p", Input::Parts),
    ("first", Input::First),
];

/// Where a closure stands.
pub struct Place {
    description: &'static str,
    /// `None` if the closure gets no sums.
    level: Option<Separability>,
    offers: &'static [&'static str],
}

impl Place {
    pub const SIZES: Self = Self { description: "`sizes`", level: None, offers: &["k", "n", "p"] };

    pub fn cost(level: Separability) -> Self {
        let (description, offers): (_, &[_]) = match level {
            Separability::General => ("a general cost", &["size", "total", "n", "p"]),
            Separability::Separable => {
                ("a separable cost", &["size", "k", "total", "n", "p", "first"])
            }
            Separability::Complete => {
                ("a completely separable cost", &["k", "i", "total", "n", "p"])
            }
        };
        Self { description, level: Some(level), offers }
    }

    /// A closure that sees one part, as a separable cost does.
    pub fn per_part(description: &'static str) -> Self {
        Self { description, ..Self::cost(Separability::Separable) }
    }
}

pub fn syntax(value: &Value, errors: &mut Errors) -> Option<ExprClosure> {
    match peel(&value.parse(errors)?) {
        Expr::Closure(closure) if closure.asyncness.is_none() => Some(closure.clone()),
        other => {
            errors.on(other, "expected a closure, as in `|x| ...`; it may call your own functions");
            None
        }
    }
}

pub fn check(
    syntax: ExprClosure,
    place: &Place,
    attributes: Option<&Attributes>,
    errors: &mut Errors,
) -> Closure {
    if place.level.is_some() && syntax.inputs.is_empty() {
        errors.on(&syntax, "the closure needs a first parameter for the sums, as in `|x| ...`");
    }
    let returns = return_type(&syntax).cloned();
    let mut patterns = syntax.inputs.into_iter();
    let sums = place.level.and_then(|_| patterns.next());
    let mut inputs: Vec<_> = sums.map(|pattern| (Input::Sums, pattern)).into_iter().collect();
    for pattern in patterns.filter(|pattern| !matches!(untyped(pattern), Pat::Wild(_))) {
        match named_input(&pattern, place) {
            Ok(input) if inputs.iter().any(|(asked, _)| *asked == input) => {
                errors.on(pattern, "this input is asked for twice");
            }
            Ok(input) => inputs.push((input, pattern)),
            Err(message) => errors.on(pattern, message),
        }
    }
    let level = place.level.unwrap_or(Separability::Complete);
    let mut closure = Closure {
        inputs,
        body: *syntax.body,
        returns,
        has_default_type: false,
        level,
        literal_indices: Vec::new(),
    };
    uses::inspect(&mut closure, attributes, errors);
    closure
}

pub fn require(
    value: &Value,
    attributes: Option<&Attributes>,
    errors: &mut Errors,
) -> Option<Closure> {
    let syntax = syntax(value, errors)?;
    if let Some(returned) =
        return_type(&syntax).filter(|ty| type_name(ty).is_none_or(|name| name != "bool"))
    {
        errors.on(returned, "`require` returns `bool`");
    }
    Some(check(syntax, &Place::per_part("`require`"), attributes, errors))
}

fn named_input(pattern: &Pat, place: &Place) -> Result<Input, String> {
    let offered = one_of(place.offers);
    let Pat::Ident(binding) = untyped(pattern) else {
        return Err(format!("inputs are picked by name; expected {offered}"));
    };
    let name = binding.ident.to_string();
    let name = name.trim_start_matches('_');
    match INPUTS.iter().find(|&&(known, _)| known == name) {
        Some(&(_, input)) if place.offers.contains(&name) => Ok(input),
        Some(_) => {
            Err(format!("{} cannot ask for `{name}`, only for {offered}", place.description))
        }
        None => Err(unknown("input", name, place.offers)),
    }
}

/// The name of the sums, if a reader would take it for another input.
pub fn misleading_name(closure: &Closure) -> Option<&syn::Ident> {
    let Pat::Ident(binding) = untyped(&closure.inputs.first()?.1) else { return None };
    INPUTS.iter().any(|(name, _)| binding.ident == name).then_some(&binding.ident)
}

pub fn untyped(pattern: &Pat) -> &Pat {
    match pattern {
        Pat::Type(typed) => &typed.pat,
        other => other,
    }
}

pub fn return_type(closure: &ExprClosure) -> Option<&Type> {
    match &closure.output {
        ReturnType::Type(_, ty) => Some(ty),
        ReturnType::Default => None,
    }
}

pub fn type_name(ty: &Type) -> Option<&syn::Ident> {
    match ty {
        Type::Group(group) => type_name(&group.elem),
        Type::Paren(paren) => type_name(&paren.elem),
        Type::Path(path) => path.path.get_ident(),
        _ => None,
    }
}
