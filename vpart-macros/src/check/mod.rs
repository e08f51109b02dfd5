//! From clauses to a model. A check runs only on values that parsed, so that no error cascades.

mod budget;
mod clauses;
mod closure;
mod cost;
mod sizes;
mod uses;

pub use sizes::size_set;

use crate::errors::Errors;
use crate::model::{Attributes, Curvature, Item, Parts, Problem, Separability, SizeTerm, Sizes};
use crate::parse::Declaration;
use crate::tokens::{as_ident, peel, reads_self};
use clauses::{Clauses, Value};
use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Expr, Field, Token};

/// The model, or only the struct and its errors.
pub fn problem(declaration: Declaration) -> Result<Problem, (Box<Item>, Errors)> {
    let Declaration { header, clauses, errors: mut gathered } = declaration;
    let errors = &mut gathered;
    let mut clauses = Clauses::new(clauses, header.name.span(), errors);

    let params = clauses.optional("params").and_then(|value| value.parse_with(params, errors));
    let item = Item { header, params };
    let parts = clauses.required(&["parts"], errors).and_then(|value| value.parse::<Expr>(errors));
    let parts = parts.map(|p| if reads_self(&p) { Parts::RunTime(p) } else { Parts::Constant(p) });
    let attributes =
        clauses.required(&["attributes", "types"], errors).and_then(|v| attributes(&v, errors));
    let separability = clauses.required(&["separability"], errors).and_then(|value| {
        use Separability::{Complete, General, Separable};
        value
            .word(&[("general", General), ("separable", Separable), ("complete", Complete)], errors)
    });
    let goal = clauses.required(&["minimize", "maximize"], errors);
    let maximize = goal.as_ref().map(|goal| goal.name == "maximize");
    let cost = goal.and_then(|goal| cost::cost(&goal, separability, attributes.as_ref(), errors));
    let combines_worst =
        clauses.optional("combine").and_then(|v| cost::combine(&v, separability, maximize, errors));
    let curvature = clauses.optional("curvature").and_then(|value| {
        value.word(&[("convex", Curvature::Convex), ("concave", Curvature::Concave)], errors)
    });
    let symmetric = clauses.optional("symmetric").and_then(|v| symmetric(&v, separability, errors));
    let sizes = clauses.optional("sizes").and_then(|value| sizes::sizes(&value, errors));
    let require =
        clauses.optional("require").and_then(|v| closure::require(&v, attributes.as_ref(), errors));
    let agents = clauses.optional("agents").and_then(|v| agents(&v, attributes.as_ref(), errors));
    let budget =
        clauses.optional("budget").and_then(|v| budget::budget(&v, attributes.as_ref(), errors));
    for name in ["values"] {
        if let Some(value) = clauses.optional(name) {
            errors.on(&value.name, format!("this version of vpart does not support `{name}`"));
        }
    }

    if let Some(Parts::RunTime(p)) = &parts {
        if separability == Some(Separability::General) {
            errors.on(p, "a general cost needs a constant `parts`, because it reads the sums of all parts as one array and its table grows exponentially with p; use a const generic, or a separable cost");
        } else if agents.is_some() {
            errors.on(p, "`agents` needs a constant `parts`, because its solver keeps one array per part on the stack; use a const generic, or drop `agents`");
        }
    }

    match (parts, attributes, separability, maximize, cost) {
        (
            Some(parts),
            Some(attributes),
            Some(separability),
            Some(maximize),
            Some((cost, cost_type)),
        ) if errors.count() == 0 => Ok(Problem {
            item,
            parts,
            attributes,
            separability,
            maximize,
            cost,
            cost_type,
            combines_worst: combines_worst.unwrap_or(false),
            curvature,
            declared_symmetric: symmetric.unwrap_or(false),
            sizes: sizes.unwrap_or(Sizes::Shared(vec![SizeTerm::Any])),
            require,
            budget,
            agents,
        }),
        _ => Err((Box::new(item), gathered)),
    }
}

fn params(input: ParseStream<'_>) -> syn::Result<Vec<Field>> {
    let fields;
    syn::braced!(fields in input);
    Ok(fields.parse_terminated(Field::parse_named, Token![,])?.into_iter().collect())
}

fn attributes(value: &Value, errors: &mut Errors) -> Option<Attributes> {
    let (expr, are_types) = (value.parse::<Expr>(errors)?, value.name == "types");
    let Expr::Array(list) = peel(&expr) else {
        return Some(Attributes {
            count: constant(value, expr, errors)?,
            names: Vec::new(),
            are_types,
        });
    };
    let (before, mut names) = (errors.count(), Vec::<syn::Ident>::new());
    for element in &list.elems {
        match as_ident(element) {
            Some(name) if names.iter().any(|known| known.unraw() == name.unraw()) => {
                errors.on(name, format!("the name `{name}` is used twice"));
            }
            Some(name)
                if name != "self" && name != "Self" && name != "crate" && name != "super" =>
            {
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

fn constant(value: &Value, expr: Expr, errors: &mut Errors) -> Option<Expr> {
    if reads_self(&expr) {
        let message =
            format!("`{}` must be a constant; use a const generic to vary it", value.name);
        errors.on(expr, message);
        return None;
    }
    Some(expr)
}

fn symmetric(
    value: &Value,
    separability: Option<Separability>,
    errors: &mut Errors,
) -> Option<bool> {
    if separability.is_some_and(|level| level != Separability::General) {
        errors.on(&value.name, "`symmetric` is only for a general cost; a separable one is symmetric unless it asks for `k`");
    }
    value.word(&[("true", true), ("false", false)], errors)
}

fn agents(value: &Value, attributes: Option<&Attributes>, errors: &mut Errors) -> Option<Expr> {
    if attributes.is_some_and(|attributes| attributes.are_types) {
        errors.on(&value.name, "`agents` conflicts with `types`, whose input is counts and not rows; drop it, or give each agent a unit row with `attributes`");
    }
    constant(value, value.parse(errors)?, errors)
}
