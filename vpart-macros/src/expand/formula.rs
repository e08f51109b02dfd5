//! `Problem::formula`: a term that is plain arithmetic on its sum, once more for any number type.
//! With it a fixed-size solve can rule out overflow once and then evaluate many splits at a time.

use super::Expansion;
use super::body::Body;
use crate::model::{Closure, Combine, Input, Separability};
use crate::tokens::{as_ident, as_integer, local, mentions, peel, receiver};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::{BinOp, Expr, Pat, Stmt, UnOp};

/// The method, if every closure of the cost is such a formula.
pub(super) fn method(expansion: &Expansion<'_>) -> Option<TokenStream> {
    let Expansion { problem, d, .. } = expansion;
    problem.agents.as_ref().filter(|_| problem.separability == Separability::Complete)?;
    (problem.combine != Combine::Spread).then_some(())?;
    let bodies: Vec<_> = problem
        .cost_closures()
        .iter()
        .map(|closure| body(expansion, closure))
        .collect::<Option<_>>()?;
    let (this, [lane, k, i, whole]) = (receiver(), ["lane", "k", "i", "whole"].map(local));
    let (last, others) = bodies.split_last()?;
    let attributes = 0..others.len();
    Some(quote! {
        const HAS_FORMULA: __vpart::bool = true;

        #[inline(always)]
        fn formula<__VpartLane: __vpart::Arithmetic>(
            &#this,
            #lane: __VpartLane,
            #k: __vpart::usize,
            #i: __vpart::usize,
            #whole: &__vpart::Whole<#d>,
        ) -> __vpart::Checked<__VpartLane> {
            use __vpart::{Arithmetic as _, NoCoefficient as _};
            match #i { #(#attributes => { #others })* _ => { #last } }
        }
    })
}

fn body(expansion: &Expansion<'_>, closure: &Closure) -> Option<TokenStream> {
    let (sums, others) =
        closure.inputs.split_first().filter(|(first, _)| first.0 == Input::Sums)?;
    let sum = match &sums.1 {
        Pat::Ident(binding) if binding.by_ref.is_none() && binding.subpat.is_none() => {
            Some(&binding.ident)
        }
        Pat::Wild(_) => None,
        _ => return None,
    };
    let mut is_formula = true;
    let tokens = Body::new(expansion).finish_with(|body| {
        let (bindings, value) =
            (body.bind(others, closure.level), translate(&closure.body, sum, body));
        is_formula = value.is_some();
        quote!(#bindings __vpart::Ok(#value))
    });
    is_formula.then_some(tokens)
}

fn translate(expr: &Expr, sum: Option<&Ident>, body: &mut Body<'_>) -> Option<TokenStream> {
    let expr = peel(expr);
    if is_coefficient(expr) && !mentions(expr, &|ident| Some(ident) == sum) {
        let value = body.checked(expr);
        let lane = local("lane");
        return Some(
            quote!(__VpartLane::with_value(#lane, __vpart::Coefficient(&(#value)).value()?)),
        );
    }
    let mut operand = |expr: &Expr| translate(expr, sum, body);
    let (name, operands) = match expr {
        Expr::Path(_) if as_ident(expr) == sum => {
            return Some(quote::ToTokens::into_token_stream(local("lane")));
        }
        Expr::Block(block) if block.label.is_none() => match &block.block.stmts[..] {
            [Stmt::Expr(only, None)] => return operand(only),
            _ => return None,
        },
        Expr::Binary(binary) => {
            let name = match binary.op {
                BinOp::Add(_) => quote!(plus),
                BinOp::Sub(_) => quote!(minus),
                BinOp::Mul(_) => quote!(times),
                _ => return None,
            };
            (name, vec![operand(&binary.left)?, operand(&binary.right)?])
        }
        Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
            (quote!(negated), vec![operand(&unary.expr)?])
        }
        Expr::MethodCall(call) => {
            let receiver = operand(&call.receiver)?;
            match (call.method.to_string().as_str(), &call.args.iter().collect::<Vec<_>>()[..]) {
                ("abs", []) => (quote!(magnitude), vec![receiver]),
                ("max", [other]) => (quote!(larger), vec![receiver, operand(other)?]),
                ("min", [other]) => (quote!(smaller), vec![receiver, operand(other)?]),
                ("pow", [exponent]) => {
                    let exponent = as_integer(exponent)?
                        .base10_parse::<u32>()
                        .ok()
                        .filter(|power| (1..=8).contains(power))?;
                    (quote!(power), vec![receiver, quote!(#exponent)])
                }
                _ => return None,
            }
        }
        _ => return None,
    };
    Some(quote!(__VpartLane::#name(#(#operands),*)))
}

/// Whether `expr` only reads values, and has a type that needs no context.
fn is_coefficient(expr: &Expr) -> bool {
    match peel(expr) {
        Expr::Lit(_) | Expr::Path(_) => true,
        Expr::Field(syn::ExprField { base: inner, .. })
        | Expr::Unary(syn::ExprUnary { expr: inner, .. }) => is_coefficient(inner),
        Expr::Cast(cast) => is_coefficient(&cast.expr) && !matches!(*cast.ty, syn::Type::Infer(_)),
        Expr::Index(access) => is_coefficient(&access.expr) && is_coefficient(&access.index),
        Expr::Binary(binary) => is_coefficient(&binary.left) && is_coefficient(&binary.right),
        Expr::Array(array) => array.elems.iter().all(is_coefficient),
        _ => false,
    }
}
