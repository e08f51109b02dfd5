//! The clauses that must be constants: `attributes`, `types`, `agents`, `values`, and mostly `parts`.

use super::clauses::Value;
use crate::errors::Errors;
use crate::model::{Attributes, Item, Parts};
use crate::tokens::{as_ident, peel, reads_self};
use syn::Expr;
use syn::ext::IdentExt;

pub fn parts(value: &Value, item: &Item, errors: &mut Errors) -> Option<Parts> {
    match value.parse::<Expr>(errors)? {
        p if reads_self(&p) => Some(Parts::RunTime(p)),
        p => dimension(value, p, item, errors).map(Parts::Constant),
    }
}

pub fn attributes(value: &Value, item: &Item, errors: &mut Errors) -> Option<Attributes> {
    let (expr, are_types) = (value.parse::<Expr>(errors)?, value.name == "types");
    let Expr::Array(list) = peel(&expr) else {
        let count = dimension(value, expr, item, errors)?;
        return Some(Attributes { count, names: Vec::new(), are_types });
    };
    let (before, mut names) = (errors.count(), Vec::<syn::Ident>::new());
    for element in &list.elems {
        match as_ident(element) {
            Some(name) if names.iter().any(|known| known.unraw() == name.unraw()) => {
                errors.on(name, format!("the name `{name}` is used twice"));
            }
            Some(name) if ["self", "Self", "crate", "super"].iter().all(|word| name != word) => {
                names.push(name.clone());
            }
            _ => errors.on(element, "expected a name, as in `[weight, volume]`"),
        }
    }
    if list.elems.is_empty() {
        errors.on(list, format!("`{}` lists 0 names; give at least 1", value.name));
    }
    let count = proc_macro2::Literal::usize_unsuffixed(names.len());
    (errors.count() == before).then(|| Attributes {
        count: syn::parse_quote!(#count),
        names,
        are_types,
    })
}

pub fn agents(value: &Value, item: &Item, counts_types: bool, errors: &mut Errors) -> Option<Expr> {
    if counts_types {
        let message = "`agents` conflicts with `types`, whose input is counts and not rows; drop it, \
                       or give each agent a unit row with `attributes`";
        errors.on(&value.name, message);
        return None;
    }
    dimension(value, value.parse(errors)?, item, errors)
}

pub fn values(value: &Value, counts_types: bool, errors: &mut Errors) -> Option<Expr> {
    if counts_types {
        errors
            .on(&value.name, "`values` conflicts with `types`, whose input is counts and not rows");
        return None;
    }
    let range = constant(value, value.parse(errors)?, errors)?;
    if !matches!(peel(&range), Expr::Range(_) | Expr::Path(_)) {
        errors.on(range, "expected one range for all attributes, as in `0..=100`");
        return None;
    }
    Some(range)
}

/// A constant that becomes a const generic argument.
fn dimension(value: &Value, expr: Expr, item: &Item, errors: &mut Errors) -> Option<Expr> {
    let (expr, name) = (constant(value, expr, errors)?, &value.name);
    let message = match peel(&expr) {
        Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(_), .. }) => return Some(expr),
        Expr::Lit(_) | Expr::Range(_) | Expr::Array(_) | Expr::Closure(_) | Expr::Tuple(_) => {
            format!("`{name}` takes a whole number")
        }
        other if item.has_parameter_in(other) && as_ident(other).is_none() => format!(
            "Rust cannot compute `{name}` from a generic parameter; give it a parameter of its own"
        ),
        _ => return Some(expr),
    };
    errors.on(expr, message);
    None
}

fn constant(value: &Value, expr: Expr, errors: &mut Errors) -> Option<Expr> {
    if reads_self(&expr) {
        let name = &value.name;
        errors.on(expr, format!("`{name}` must be a constant; use a const generic to vary it"));
        return None;
    }
    Some(expr)
}
