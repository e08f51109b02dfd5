//! Follows an expression through the rules. It gives up as soon as the sums reach anything that it
//! does not know, so they never pass through the user's functions or into mutable state.

use super::Premises;
use super::number::{Kind, Number};
use super::scope::{Scope, Value};
use super::sign::Signs;
use crate::check::type_name;
use crate::tokens::{as_ident, peel};
use quote::ToTokens;
use syn::{BinOp, Block, Expr, Ident, Lit, Member, Stmt, UnOp};

pub struct Walk<'a> {
    pub scope: Scope,
    pub premises: &'a mut Premises,
}

impl Walk<'_> {
    pub fn number(&mut self, expr: &Expr) -> Option<Number> {
        self.value(expr)?.number()
    }

    pub fn value(&mut self, expr: &Expr) -> Option<Value> {
        let by_rule = self.scoped(|walk| walk.by_rule(peel(expr)));
        by_rule.or_else(|| self.scope.is_constant(expr).then_some(Value::OPAQUE))
    }

    pub fn scoped<T>(&mut self, walk: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.0.len();
        let result = walk(self);
        self.scope.0.truncate(outer);
        result
    }

    fn by_rule(&mut self, expr: &Expr) -> Option<Value> {
        let number = match expr {
            Expr::Path(_) => return self.scope.get(as_ident(expr)?).cloned(),
            Expr::Block(block) if block.label.is_none() => return self.block(&block.block),
            Expr::Field(field) if matches!(field.member, Member::Named(_)) => {
                return self.value(&field.base)?.element();
            }
            // The user's own index type could pick an element by its value.
            Expr::Index(access) if self.is_fixed_integer(&access.index) => {
                return self.value(&access.expr)?.element();
            }
            Expr::Range(range) => {
                let ends = [range.start.as_deref()?, range.end.as_deref()?];
                let is_fixed = self.scope.is_constant(expr);
                (is_fixed && ends.iter().any(|end| self.is_fixed_integer(end))).then_some(())?;
                let item = Value::Number(Number::constant(Kind::Integer, Signs::ANY)).into();
                return Some(Value::Items { item, never_empty: false });
            }
            Expr::MethodCall(call) => {
                let receiver = self.value(&call.receiver)?;
                return self.method(receiver, &call.method, &call.args.iter().collect::<Vec<_>>());
            }
            Expr::Call(call) => {
                let arguments: Vec<_> = call.args.iter().collect();
                let first = self.value(arguments.first()?)?;
                return self.function(&call.func, first, &arguments[1..]);
            }
            Expr::Unary(unary) => match unary.op {
                UnOp::Deref(_) => return self.value(&unary.expr)?.copied(),
                UnOp::Neg(_) => self.number(&unary.expr)?.negated(),
                _ => return None,
            },
            Expr::Lit(literal) => of_literal(&literal.lit)?,
            Expr::Cast(cast) => self.number(&cast.expr)?.cast(self.kind(type_name(&cast.ty)?)?)?,
            Expr::Binary(binary) => self.binary(binary)?,
            Expr::If(choice) => self.choice(choice)?,
            Expr::Match(choice) if self.scope.is_constant(&choice.expr) => self.arms(choice)?,
            _ => return None,
        };
        Some(Value::Number(number))
    }

    fn is_fixed_integer(&mut self, expr: &Expr) -> bool {
        self.number(expr).is_some_and(|number| !number.varies && number.kind.is_integer())
    }

    pub fn kind(&mut self, name: &Ident) -> Option<Kind> {
        let kind = match name.to_string().as_str() {
            "i64" => Kind::I64,
            "i128" => Kind::I128,
            "f64" => Kind::F64,
            "usize" => Kind::Integer,
            _ => return None,
        };
        if !self.premises.primitives.contains(name) {
            self.premises.primitives.push(name.clone());
        }
        Some(kind)
    }

    fn block(&mut self, block: &Block) -> Option<Value> {
        let (Stmt::Expr(tail, None), bindings) = block.stmts.split_last()? else { return None };
        for statement in bindings {
            let Stmt::Local(local) = statement else { return None };
            // An attribute may be a `cfg` that removes the binding.
            let init = local.init.as_ref().filter(|_| local.attrs.is_empty())?;
            let value = self.value(&init.expr).filter(|_| init.diverge.is_none())?;
            self.scope.bind(&local.pat, value)?;
        }
        self.value(tail)
    }

    fn binary(&mut self, binary: &syn::ExprBinary) -> Option<Number> {
        let (left, right) = (self.number(&binary.left)?, self.number(&binary.right)?);
        let text = |expr| peel(expr).to_token_stream().to_string();
        match binary.op {
            BinOp::Add(_) => left.plus(right),
            BinOp::Sub(_) => left.plus(right.negated()),
            BinOp::Mul(_) if text(&binary.left) == text(&binary.right) => left.power(2.0),
            BinOp::Mul(_) => left.times(right),
            BinOp::Div(_) => left.over(right),
            BinOp::Rem(_) if !left.varies && !right.varies => {
                Some(Number { signs: Signs::ANY, ..left.over(right)? })
            }
            _ => None,
        }
    }

    /// A branch keeps a reference a reference, so it must be a plain number to count as one.
    fn branch(value: Option<Value>) -> Option<Number> {
        if let Value::Number(number) = value? { Some(number) } else { None }
    }

    fn choice(&mut self, choice: &syn::ExprIf) -> Option<Number> {
        let binds = crate::tokens::mentions(&choice.cond, &|word| word == "let");
        (self.scope.is_constant(&choice.cond) && !binds).then_some(())?;
        let then = Self::branch(self.scoped(|walk| walk.block(&choice.then_branch)))?;
        then.or(Self::branch(self.value(&choice.else_branch.as_ref()?.1))?)
    }

    fn arms(&mut self, choice: &syn::ExprMatch) -> Option<Number> {
        let mut arms = choice.arms.iter().map(|arm| {
            Self::branch(self.scoped(|walk| {
                walk.scope.bind(&arm.pat, Value::OPAQUE)?;
                walk.value(&arm.body)
            }))
        });
        let first = arms.next()??;
        arms.try_fold(first, |any, arm| any.or(arm?))
    }
}

/// The value of a numeric literal, roughly.
pub fn literal_value(literal: &Lit) -> Option<f64> {
    match literal {
        Lit::Int(integer) => integer.base10_digits().parse().ok(),
        Lit::Float(float) => float.base10_digits().parse().ok(),
        _ => None,
    }
}

fn of_literal(literal: &Lit) -> Option<Number> {
    let value = literal_value(literal)?;
    let kind = match literal {
        Lit::Int(_) if literal.suffix().starts_with('f') => Kind::F64,
        Lit::Int(_) if value.abs() <= i32::MAX.into() => Kind::Small,
        Lit::Int(_) => Kind::Integer,
        _ => Kind::F64,
    };
    let signs = Signs { negative: value < 0.0, zero: value == 0.0, positive: value > 0.0 };
    Some(Number::constant(kind, signs))
}
