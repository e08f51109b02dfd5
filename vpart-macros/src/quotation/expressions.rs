//! Literals, names, operators, fields and casts.

use super::native::{Position, is_constant_name, root};
use super::scope::Role;
use super::{Translated, Translator, Unsupported, apply, control, excerpt, unsupported};
use crate::check::type_name;
use crate::tokens::{as_ident, as_integer, peel};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::{BinOp, Expr, Lit, Member, RangeLimits, UnOp};

const NUMBER_TYPES: [&str; 14] = [
    "i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize", "f32",
    "f64",
];

pub fn is_number_type(name: &Ident) -> bool {
    NUMBER_TYPES.iter().any(|known| name == known)
}

/// The compiler has the last word on what `name` stands for.
pub fn cast(operand: &TokenStream, name: &Ident) -> TokenStream {
    quote!(__S::Cast(&#operand, <#name as __vpart::source::Primitive>::TYPE))
}

/// An integer literal, also in the form that `check::uses` gives an index.
pub fn literal_index(expr: &Expr) -> Option<usize> {
    if let Expr::Cast(cast) = expr
        && let Expr::Call(call) = &*cast.expr
        && call.func.to_token_stream().to_string().starts_with("__vpart")
    {
        return literal_index(call.args.first()?);
    }
    as_integer(expr)?.base10_parse().ok()
}

pub fn integer(value: u128) -> TokenStream {
    let value = Literal::u128_unsuffixed(value);
    quote!(__S::Integer(#value))
}

impl Translator<'_> {
    pub(super) fn attribute(&self, name: &Ident) -> Option<usize> {
        self.attributes.iter().position(|known| known.unraw() == name.unraw())
    }

    pub(super) fn values<'e>(
        &mut self,
        exprs: impl IntoIterator<Item = &'e mut Expr>,
    ) -> Result<Vec<TokenStream>, Unsupported> {
        exprs.into_iter().map(|expr| self.expression(expr, Position::Value)).collect()
    }

    pub(super) fn expression(&mut self, expr: &mut Expr, position: Position) -> Translated {
        if let (Expr::Cast(_), Some(index)) = (&*expr, literal_index(expr)) {
            return Ok(integer(index as u128));
        }
        let is_native = self.is_native_place(expr);
        match expr {
            Expr::Paren(syn::ExprParen { expr, .. }) | Expr::Group(syn::ExprGroup { expr, .. }) => {
                self.expression(expr, position)
            }
            _ if is_native => self.native(expr, position),
            Expr::Lit(literal) => match self.literal(&literal.lit) {
                Some(tree) => Ok(tree),
                None => self.native(expr, position),
            },
            Expr::Path(_) => self.name(expr, position),
            Expr::Field(_) => self.field(expr, position),
            Expr::Index(access) => {
                let list = self.expression(&mut access.expr, Position::Borrowed)?;
                Ok(apply("Index", &[list, self.expression(&mut access.index, Position::Value)?]))
            }
            Expr::Reference(reference) if position == Position::Coerced => {
                self.expression(&mut reference.expr, position)
            }
            Expr::Reference(reference) => self.expression(&mut reference.expr, Position::Borrowed),
            Expr::Unary(unary) => match unary.op {
                UnOp::Deref(_) => self.expression(&mut unary.expr, Position::Unknown),
                UnOp::Not(_) => Ok(apply("Not", &self.values([&mut *unary.expr])?)),
                _ => Ok(apply("Neg", &self.values([&mut *unary.expr])?)),
            },
            Expr::Binary(binary) if control::compound(&binary.op).is_none() => self.binary(expr),
            Expr::Cast(syn::ExprCast { expr: operand, ty, .. }) => {
                match type_name(ty).filter(|name| is_number_type(name)) {
                    Some(name) => Ok(cast(&self.expression(operand, Position::Cast)?, name)),
                    None => self.native(expr, position),
                }
            }
            Expr::Tuple(syn::ExprTuple { elems, .. })
            | Expr::Array(syn::ExprArray { elems, .. }) => {
                let position =
                    if position == Position::Coerced { position } else { Position::Value };
                let items = elems.iter_mut().map(|item| self.expression(item, position));
                let items = items.collect::<Result<Vec<_>, _>>()?;
                Ok(quote!(__S::List(&[#(#items),*])))
            }
            // Both operands may have to be constant expressions, which cannot be recorded.
            Expr::Repeat(syn::ExprRepeat { expr: item, len, .. }) => {
                let (item, sites) = (self.expression(item, Position::Coerced)?, self.sites);
                let count = self.expression(len, Position::Coerced)?;
                if self.sites > sites {
                    Err(unsupported(len))
                } else {
                    Ok(apply("Repeat", &[item, count]))
                }
            }
            Expr::Range(syn::ExprRange { start, end, limits, .. }) => {
                let name = match limits {
                    RangeLimits::HalfOpen(_) => "Range",
                    RangeLimits::Closed(_) => "RangeInclusive",
                };
                let mut end_of = |end: &mut Option<Box<Expr>>| match end {
                    Some(end) => self.expression(end, Position::Value),
                    None => Ok(super::unit()),
                };
                Ok(apply(name, &[end_of(start)?, end_of(end)?]))
            }
            Expr::MethodCall(_) => self.method_call(expr, position),
            Expr::Call(_) => self.function_call(expr, position),
            _ => self.control(expr, position),
        }
    }

    fn literal(&self, literal: &Lit) -> Option<TokenStream> {
        let (digits, suffix) = match literal {
            Lit::Bool(value) => return Some(quote!(__S::Boolean(#value))),
            Lit::Int(number) if !number.suffix().starts_with('f') => {
                let value: i128 = number.base10_parse().ok()?;
                let tree = integer(value.try_into().ok()?);
                return Some(match number.suffix() {
                    "" => tree,
                    suffix => {
                        let name = Ident::new(suffix, proc_macro2::Span::call_site());
                        is_number_type(&name).then(|| cast(&tree, &name))?
                    }
                });
            }
            Lit::Int(number) => (number.base10_digits(), number.suffix()),
            Lit::Float(number) => (number.base10_digits(), number.suffix()),
            _ => return None,
        };
        let is_double = suffix == "f64" || !self.survey.has_singles;
        let value = digits.parse().ok().filter(|value: &f64| is_double && value.is_finite())?;
        let bits = value.to_bits();
        Some(quote!(__S::Real(::core::primitive::f64::from_bits(#bits))))
    }

    /// Whether `expr` is a place inside a value that the tree does not model.
    pub(super) fn is_native_place(&self, expr: &Expr) -> bool {
        match peel(expr) {
            Expr::Field(field) => match &field.member {
                _ if self.is_parameter(expr) => false,
                Member::Named(name) if self.attribute(name).is_none() => true,
                Member::Named(_) if root(expr).is_some_and(|name| name == "self") => true,
                _ => self.is_native_place(&field.base),
            },
            Expr::Index(access) => {
                let is_key = matches!(peel(&access.index), Expr::Reference(_) | Expr::Tuple(_));
                is_key || self.is_native_place(&access.expr)
            }
            Expr::Unary(syn::ExprUnary { op: UnOp::Deref(_), expr, .. }) => {
                self.is_native_place(expr)
            }
            other => as_ident(other)
                .and_then(|name| self.scope.named(name).last())
                .is_some_and(|binding| binding.role == Role::Native),
        }
    }

    /// Whether `expr` is a chain of fields of `self`, which can be read at any time.
    fn is_parameter(&self, expr: &Expr) -> bool {
        let Expr::Field(field) = peel(expr) else { return false };
        let is_attribute =
            matches!(&field.member, Member::Named(name) if self.attribute(name).is_some());
        as_ident(&field.base).is_some_and(|base| base == "self")
            || !is_attribute && self.is_parameter(&field.base)
    }

    fn name(&mut self, expr: &mut Expr, position: Position) -> Translated {
        if let Some(binding) = as_ident(expr).and_then(|name| self.resolve(name)) {
            let slot = binding.slot;
            return match binding.role {
                Role::Helper => Err(unsupported(expr)),
                _ => Ok(quote!(__S::Local(#slot))),
            };
        }
        let Expr::Path(path) = &*expr else { return Err(unsupported(expr)) };
        // The constant of a trait or of a generic type may get its type from the context.
        let is_plain = |owner: &syn::PathSegment| {
            owner.ident == "Self" || owner.ident.to_string().starts_with(char::is_lowercase)
        };
        let stands_alone =
            path.qself.is_none() && path.path.segments.iter().rev().skip(1).all(is_plain);
        match is_constant_name(expr) && stands_alone && !self.survey.has_items {
            true => Ok(self.parameter(expr)),
            false => self.native(expr, position),
        }
    }

    fn field(&mut self, expr: &mut Expr, position: Position) -> Translated {
        if self.is_parameter(expr) {
            return Ok(self.parameter(expr));
        }
        let Expr::Field(field) = &mut *expr else { return Err(unsupported(expr)) };
        let index = match &field.member {
            Member::Named(name) => self.attribute(name),
            Member::Unnamed(index) => Some(index.index as usize),
        };
        let index = index.ok_or_else(|| Unsupported(excerpt(field)))?;
        let binding = as_ident(&field.base).and_then(|name| self.scope.named(name).last());
        let may_be_foreign =
            self.survey.reads_self && binding.is_some_and(|binding| binding.role == Role::Variable);
        let base = self.expression(&mut field.base, Position::Unknown)?;
        let otherwise = match may_be_foreign {
            true => self.native(expr, position).map(|native| quote!(__vpart::Some(&#native)))?,
            false => quote!(__vpart::None),
        };
        Ok(quote!(__S::Attribute(&#base, #index, #otherwise)))
    }

    fn binary(&mut self, expr: &mut Expr) -> Translated {
        let Expr::Binary(binary) = &mut *expr else { return Err(unsupported(expr)) };
        let (name, position) = match binary.op {
            BinOp::Add(_) => ("Add", Position::Value),
            BinOp::Sub(_) => ("Sub", Position::Value),
            BinOp::Mul(_) => ("Mul", Position::Value),
            BinOp::Div(_) => ("Div", Position::Value),
            BinOp::Rem(_) => ("Rem", Position::Value),
            BinOp::Shl(_) => ("Shl", Position::Value),
            BinOp::Shr(_) => ("Shr", Position::Value),
            BinOp::BitAnd(_) | BinOp::And(_) => ("BitAnd", Position::Value),
            BinOp::BitOr(_) | BinOp::Or(_) => ("BitOr", Position::Value),
            BinOp::Lt(_) => ("Lt", Position::Borrowed),
            BinOp::Le(_) => ("Le", Position::Borrowed),
            BinOp::Gt(_) => ("Gt", Position::Borrowed),
            BinOp::Ge(_) => ("Ge", Position::Borrowed),
            BinOp::Eq(_) => ("Eq", Position::Borrowed),
            BinOp::Ne(_) => ("Ne", Position::Borrowed),
            _ => return self.native(expr, Position::Value),
        };
        let left = self.expression(&mut binary.left, position)?;
        let right = self.expression(&mut binary.right, position)?;
        Ok(match binary.op {
            BinOp::And(_) => quote!(__S::If(&[#left, #right, __S::Boolean(false)])),
            BinOp::Or(_) => quote!(__S::If(&[#left, __S::Boolean(true), #right])),
            _ => apply(name, &[left, right]),
        })
    }
}
