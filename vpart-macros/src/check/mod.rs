//! From clauses to a model. A check runs only on values that parsed, so that no error cascades.

mod budget;
mod clauses;
mod closure;
mod consecutive;
mod constants;
mod cost;
mod curvature;
mod sizes;
mod uses;

pub use closure::{misleading_name, type_name};
pub use sizes::size_set;

use crate::errors::Errors;
use crate::model::{Combine, Item, Parts, Problem, Separability, SizeTerm, Sizes};
use crate::parse::Declaration;
use crate::tokens::Regroup;
use clauses::{Clauses, Value};
use syn::parse::ParseStream;
use syn::visit_mut::VisitMut;
use syn::{Field, Token};

const SEPARABILITIES: [(&str, Separability); 3] = [
    ("general", Separability::General),
    ("separable", Separability::Separable),
    ("complete", Separability::Complete),
];

/// The model, or only the struct and its errors.
pub fn problem(declaration: Declaration) -> Result<Problem, (Box<Item>, Errors)> {
    let Declaration { header, clauses, errors: mut gathered } = declaration;
    let errors = &mut gathered;
    let mut clauses = Clauses::new(clauses, header.name.span(), errors);

    let params = clauses.optional("params").and_then(|value| value.parse_with(params, errors));
    let item = Item { header, params };
    let parts =
        clauses.required(&["parts"], errors).and_then(|v| constants::parts(&v, &item, errors));
    let attributes = clauses.required(&["attributes", "types"], errors);
    let attributes = attributes.and_then(|value| constants::attributes(&value, &item, errors));
    let (known, counts_types) =
        (attributes.as_ref(), attributes.as_ref().is_some_and(|a| a.are_types));
    let separability =
        clauses.required(&["separability"], errors).and_then(|v| v.word(&SEPARABILITIES, errors));
    let goal = clauses.required(&["minimize", "maximize"], errors);
    let maximize = goal.as_ref().map(|goal| goal.name == "maximize");
    let cost = goal.and_then(|goal| cost::cost(&goal, separability, known, errors));
    let combine =
        clauses.optional("combine").and_then(|v| cost::combine(&v, separability, maximize, errors));
    let closures = cost.as_ref().map_or(&[][..], |(cost, _)| cost.closures());
    let declared = clauses.optional("curvature");
    let (curvature, derived) = match combine {
        Some(Combine::Spread) => {
            (None, curvature::of_spread(declared, closures, counts_types, errors))
        }
        _ => curvature::curvature(declared, closures, counts_types, errors),
    };
    let symmetric = clauses.optional("symmetric").and_then(|v| symmetric(&v, separability, errors));
    let sizes = clauses.optional("sizes").and_then(|v| sizes::sizes(&v, parts.as_ref(), errors));
    let require = clauses.optional("require").and_then(|v| closure::require(&v, known, errors));
    let budget = clauses.optional("budget").and_then(|v| budget::budget(&v, known, errors));
    let agents =
        clauses.optional("agents").and_then(|v| constants::agents(&v, &item, counts_types, errors));
    let values =
        clauses.optional("values").and_then(|v| constants::values(&v, counts_types, errors));
    let of_parts = closures.iter().chain(&require).chain(budget.as_ref().map(|b| &b.spend));
    let consecutive =
        consecutive::consecutive(clauses.optional("consecutive"), counts_types, of_parts, errors);
    if let Some(Parts::RunTime(p)) = &parts {
        run_time_parts(p, separability, agents.is_some(), errors);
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
            combine: combine.unwrap_or(Combine::Sum),
            consecutive,
            curvature,
            derived,
            declared_symmetric: symmetric.unwrap_or(false),
            sizes: sizes.unwrap_or(Sizes::Shared(vec![SizeTerm::Any])),
            require,
            budget,
            agents,
            values,
        }),
        _ => Err((Box::new(item), gathered)),
    }
}

fn params(input: ParseStream<'_>) -> syn::Result<Vec<Field>> {
    let fields;
    syn::braced!(fields in input);
    let mut fields = fields.parse_terminated(Field::parse_named, Token![,])?;
    fields.iter_mut().for_each(|field| Regroup.visit_field_mut(field));
    Ok(fields.into_iter().collect())
}

fn run_time_parts(
    p: &syn::Expr,
    level: Option<Separability>,
    has_agents: bool,
    errors: &mut Errors,
) {
    if level == Some(Separability::General) {
        let message = "a general cost needs a constant `parts`, because it reads the sums of all \
                       parts as one array and its table grows exponentially with p; use a const \
                       generic, or a separable cost";
        errors.on(p, message);
    } else if has_agents {
        let message = "`agents` needs a constant `parts`, because its solver keeps one array per \
                       part on the stack; use a const generic, or drop `agents`";
        errors.on(p, message);
    }
}

fn symmetric(value: &Value, level: Option<Separability>, errors: &mut Errors) -> Option<bool> {
    if level.is_some_and(|level| level != Separability::General) {
        let message = "`symmetric` is only for a general cost; a separable one is symmetric unless \
                       it asks for `k`";
        errors.on(&value.name, message);
    }
    value.word(&[("true", true), ("false", false)], errors)
}
