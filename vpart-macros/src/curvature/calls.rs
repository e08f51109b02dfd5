//! The methods and functions that the rules know. A name counts only on a type whose own method it is.

use super::number::{Kind, Number};
use super::scope::Value;
use super::sign::Signs;
use super::walk::{Walk, literal_value};
use crate::tokens::peel;
use syn::{Expr, Ident};

impl Walk<'_> {
    pub fn method(&mut self, receiver: Value, name: &Ident, arguments: &[&Expr]) -> Option<Value> {
        let name = name.to_string();
        match (receiver, name.as_str()) {
            // Checked arithmetic replaces these two, whatever traits are in scope.
            (Value::Number(number), _) | (Value::Borrowed(number), "abs" | "pow") => {
                self.of_number(number, &name, arguments).map(Value::Number)
            }
            (Value::Array { item, depth: 2, .. }, "as_flattened") if arguments.is_empty() => {
                self.premises.flattens = true;
                Some(Value::array(item, 1).borrowed())
            }
            (array @ Value::Array { .. }, "iter" | "into_iter") if arguments.is_empty() => {
                self.premises.iterates = true;
                Some(Value::Items { item: array.element()?.borrowed().into(), never_empty: true })
            }
            (Value::Items { item, never_empty }, _) => {
                self.of_items(*item, never_empty, &name, arguments)
            }
            (Value::Extreme(extreme), "unwrap" | "expect") => {
                arguments.iter().all(|text| self.scope.is_constant(text)).then_some(*extreme)
            }
            _ => None,
        }
    }

    /// `i128::from(a)`, or a method written as `i64::abs(a)`.
    pub fn function(&mut self, path: &Expr, first: Value, others: &[&Expr]) -> Option<Value> {
        let Expr::Path(syn::ExprPath { qself: None, path, .. }) = peel(path) else { return None };
        let [ty, name] = path.segments.iter().map(|s| &s.ident).collect::<Vec<_>>()[..] else {
            return None;
        };
        let Value::Number(number) = first else { return None };
        let kind = self.kind(ty).filter(|_| path.leading_colon.is_none())?;
        if name == "from" && others.is_empty() && number.kind != Kind::Opaque {
            return number.cast(kind).map(Value::Number);
        }
        self.method(first, name, others).filter(|_| number.kind == kind)
    }

    fn of_number(&mut self, number: Number, name: &str, arguments: &[&Expr]) -> Option<Number> {
        let exponent = |expr: &Expr| match peel(expr) {
            Expr::Lit(literal) => literal_value(&literal.lit),
            _ => None,
        };
        match (name, arguments) {
            _ if number.kind == Kind::Opaque => None,
            ("abs", []) => number.abs(),
            ("max", [other]) => number.max(self.number(other)?),
            ("min", [other]) => number.min(self.number(other)?),
            ("pow", [power]) if number.kind.is_integer() => number.power(exponent(power)?),
            _ if number.kind == Kind::F64 => {
                self.premises.needs_std = true;
                match (name, arguments) {
                    ("powi" | "powf", [power]) => number.power(exponent(power)?),
                    ("exp", []) => number.exp(),
                    ("sqrt", []) => number.concave_from_zero(Signs::NOT_NEGATIVE),
                    ("ln" | "ln_1p" | "log2" | "log10", []) => number.concave_from_zero(Signs::ANY),
                    _ => None,
                }
            }
            _ => None,
        }
    }

    fn of_items(
        &mut self,
        item: Value,
        mut never_empty: bool,
        name: &str,
        arguments: &[&Expr],
    ) -> Option<Value> {
        let item = match (name, arguments) {
            ("sum", []) => {
                let term = item.number().filter(|term| term.kind != Kind::Opaque)?;
                return Some(Value::Number(term.summed(never_empty)));
            }
            ("max" | "min", []) => {
                let each = item.number().filter(|each| each.kind.is_integer())?;
                let extreme =
                    Value::Number(if name == "max" { each.max(each) } else { each.min(each) }?);
                let is_borrowed = matches!(item, Value::Borrowed(_));
                return Some(Value::Extreme(
                    if is_borrowed { extreme.borrowed() } else { extreme }.into(),
                ));
            }
            ("copied" | "cloned", []) => item.copied()?,
            ("enumerate", []) => {
                let index = Number::constant(Kind::Integer, Signs::NOT_NEGATIVE);
                Value::Pair([Value::Number(index), item].into())
            }
            ("zip", [other]) => {
                never_empty = false;
                let partner = match self.value(other)? {
                    Value::Items { item, .. } => *item,
                    array @ Value::Array { .. } => array.element()?.borrowed(),
                    _ => self.scope.is_constant(other).then_some(Value::OPAQUE)?,
                };
                Value::Pair([item, partner].into())
            }
            ("map", [function]) => match peel(function) {
                Expr::Closure(closure)
                    if closure.inputs.len() == 1 && closure.asyncness.is_none() =>
                {
                    self.scoped(|walk| {
                        walk.scope.bind(&closure.inputs[0], item)?;
                        walk.value(&closure.body)
                    })?
                }
                path => self.function(path, item, &[])?,
            },
            _ => return None,
        };
        Some(Value::Items { item: item.into(), never_empty })
    }
}
