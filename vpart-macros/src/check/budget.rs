//! `budget: { spend: closure, limit: expr }`.

use super::clauses::Value;
use super::closure::{self, Place, type_name};
use super::cost::{braced, entries, number_type};
use crate::errors::Errors;
use crate::model::{Attributes, Budget};
use crate::tokens::peel;
use syn::{Expr, Lit};

pub fn budget(
    value: &Value,
    attributes: Option<&Attributes>,
    errors: &mut Errors,
) -> Option<Budget> {
    let Some(table) = braced(value) else {
        errors.on(&value.name, "`budget` is written `{ spend: |x| ..., limit: 100 }`");
        return None;
    };
    let [spend, limit] = &entries(&table, "key", &["spend", "limit"], errors)?[..] else {
        return None;
    };
    let (spend, limit) = (closure::syntax(spend, errors), limit.parse::<Expr>(errors));
    let spend_type = number_type("`spend`", spend.as_slice(), errors);
    let mut spend = closure::check(spend?, &Place::per_part("`spend`"), attributes, errors);
    spend.has_default_type = spend.returns.is_none();
    let mut limit = peel(&limit?).clone();
    if let Expr::Closure(_) = limit {
        errors.on(&limit, "`limit` is a value, not a closure; it may read `self`");
    }
    if type_name(&spend_type).is_some_and(|name| name == "f64") {
        make_real(&mut limit);
    }
    Some(Budget { spend, spend_type, limit })
}

/// Reads the literal `100` as `100f64`.
fn make_real(expr: &mut Expr) {
    match expr {
        Expr::Unary(unary) => make_real(&mut unary.expr),
        Expr::Lit(syn::ExprLit { lit, .. }) => {
            if let Lit::Int(integer) = lit
                && integer.suffix().is_empty()
            {
                let digits = format!("{}f64", integer.base10_digits());
                *lit =
                    Lit::Float(syn::LitFloat::new(&digits, crate::tokens::generated(lit.span())));
            }
        }
        _ => {}
    }
}
