//! The body of `Problem::sizes`.

use super::Expansion;
use super::body::Body;
use crate::check::size_set;
use crate::model::{Closure, SizeSet, SizeTerm, Sizes};
use crate::tokens::{as_integer, generated, local, peel, regrouped};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, RangeLimits, Stmt, Type};

pub(super) fn body(expansion: &Expansion<'_>) -> TokenStream {
    Body::new(expansion).finish_with(|body| {
        let statements = match &expansion.problem.sizes {
            Sizes::Shared(set) | Sizes::Repeated(set, _) => {
                report(set, &mut |expr| body.checked(expr))
            }
            Sizes::Listed(sets, _) => {
                let (k, parts) = (local("k"), 0..sets.len());
                let arms: Vec<_> =
                    sets.iter().map(|set| report(set, &mut |expr| body.checked(expr))).collect();
                quote!(match #k { #(#parts => #arms)* _ => {} })
            }
            Sizes::Closure(closure) => from_closure(body, closure),
        };
        let guard = local("guard");
        quote!(#statements #guard.check(()))
    })
}

/// The length of the list, as an `Option<usize>`.
pub(super) fn listed(expansion: &Expansion<'_>) -> TokenStream {
    let length = match &expansion.problem.sizes {
        Sizes::Listed(sets, _) => sets.len().to_token_stream(),
        Sizes::Repeated(_, count) => repeats(count),
        _ => return quote!(::core::option::Option::None),
    };
    quote!(::core::option::Option::Some(#length))
}

pub(super) fn repeats(count: &Expr) -> TokenStream {
    let count = regrouped(peel(count));
    quote!(__vpart::integer(#count) as __vpart::usize)
}

/// A block that reports `set` to the sink.
fn report(set: &SizeSet, prepare: &mut dyn FnMut(&Expr) -> Expr) -> TokenStream {
    let [sink, whole] = ["sink", "whole"].map(local);
    let mut operand = |expr: &Expr| match as_integer(expr) {
        // Left alone, a large literal would be taken for an `i32`.
        Some(literal) if literal.suffix().is_empty() => {
            quote!(::core::convert::identity::<__vpart::i128>(#literal))
        }
        _ => prepare(expr).to_token_stream(),
    };
    let statements = set.iter().map(|term| match term {
        SizeTerm::Any => quote!(__vpart::allow(#sink, &(..))?;),
        SizeTerm::Even => quote!(__vpart::allow_even(#sink, #whole);),
        SizeTerm::Value(value) => {
            let (span, value) = (generated(value.span()), operand(value));
            quote_spanned!(span=> __vpart::allow(#sink, &(#value))?;)
        }
        SizeTerm::Range(range) => {
            let mut bound = |end: &Option<Box<Expr>>| {
                end.as_deref().map(&mut operand).map(|end| quote!(__vpart::Count::wide(#end)))
            };
            let low = bound(&range.start).unwrap_or(quote!(0));
            let high = bound(&range.end).unwrap_or(quote!(__vpart::i128::MAX));
            let inclusive = matches!(range.limits, RangeLimits::Closed(_));
            quote!(__vpart::allow_between(#sink, #low, #high, #inclusive);)
        }
    });
    quote!({ #(#statements)* })
}

/// Each place where the closure yields its value reports it instead. So branches may differ in
/// type, and `0 | 3..=12` means there what it means in the clause. With a declared
/// return type it is plain Rust.
fn from_closure(body: &mut Body<'_>, closure: &Closure) -> TokenStream {
    let mut expr = regrouped(peel(&closure.body));
    let returns = closure.returns.as_ref();
    Returns(returns).visit_expr_mut(&mut expr);
    report_tails(&mut expr, returns);
    let guard = local("guard");
    body.rewriter.on_return(quote!(#guard.check::<()>));
    let (bindings, checked) = (body.bindings(closure), body.checked(&expr));
    quote!(#bindings #checked;)
}

fn report_tails(expr: &mut Expr, returns: Option<&Type>) {
    let in_block = |block: &mut syn::Block| match block.stmts.last_mut() {
        Some(Stmt::Expr(tail, None)) => report_tails(tail, returns),
        Some(Stmt::Macro(call)) if call.semi_token.is_none() => {
            let mut tail = Expr::Macro(syn::ExprMacro { attrs: Vec::new(), mac: call.mac.clone() });
            report_tails(&mut tail, returns);
            block.stmts.pop();
            block.stmts.push(Stmt::Expr(tail, None));
        }
        _ => {}
    };
    let diverges = |call: &syn::Macro| {
        ["panic", "unreachable", "todo", "unimplemented"]
            .iter()
            .any(|name| call.path.is_ident(name))
    };
    match expr {
        Expr::Block(block) if block.label.is_none() => in_block(&mut block.block),
        Expr::Match(branches) => {
            branches.arms.iter_mut().for_each(|arm| report_tails(&mut arm.body, returns))
        }
        Expr::If(syn::ExprIf { then_branch, else_branch: Some((_, otherwise)), .. }) => {
            in_block(then_branch);
            report_tails(otherwise, returns);
        }
        Expr::Return(_) => {}
        Expr::Macro(call) if diverges(&call.mac) => {}
        _ => {
            let alternatives = size_set(peel(expr).to_token_stream())
                .unwrap_or_else(|_| vec![SizeTerm::Value(expr.clone())]);
            // In a closure, `any` and `even` are the user's own variables if they exist at all.
            let set = match &alternatives[..] {
                [SizeTerm::Any | SizeTerm::Even] => vec![SizeTerm::Value(expr.clone())],
                _ => alternatives,
            };
            let sink = local("sink");
            let reporting = match returns {
                Some(ty) => {
                    quote!({ __vpart::allow(#sink, &::core::convert::identity::<#ty>(#expr))?; })
                }
                None => report(&set, &mut Expr::clone),
            };
            if let Ok(reporting) = syn::parse2(reporting) {
                *expr = reporting;
            }
        }
    }
}

struct Returns<'a>(Option<&'a Type>);

impl VisitMut for Returns<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Closure(_) => {}
            Expr::Return(syn::ExprReturn { expr: Some(value), .. }) => report_tails(value, self.0),
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
