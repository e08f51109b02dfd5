//! Size sets as constant expressions, where the compiler can surely evaluate them.

use super::Expansion;
use crate::model::{SizeSet, SizeTerm};
use crate::tokens::{as_integer, peel, reads_self, regrouped};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Expr, RangeLimits};

/// The sets as a `&[&[Span]]`, in a declaration with `agents`.
pub(super) fn of_all_parts(expansion: &Expansion<'_>) -> Option<TokenStream> {
    let (p, n) = (expansion.p.as_ref()?, expansion.n.as_ref()?);
    let of_term = |term: &SizeTerm| match term {
        SizeTerm::Any => Some(quote!(__vpart::span_of(0, __vpart::i128::MAX, true))),
        SizeTerm::Even => Some(quote!(__vpart::even_span(#n, #p))),
        _ => of_written(term).map(|(_, span)| span),
    };
    let of_set = |set: &SizeSet| set.iter().map(of_term).collect::<Option<Vec<_>>>();
    let sets = expansion.problem.sizes.sets()?.iter().map(of_set).collect::<Option<Vec<_>>>()?;
    Some(quote!(&[#(&[#(#sets),*]),*]))
}

/// A size or range as it was written, and its `Span`.
pub(super) fn of_written(term: &SizeTerm) -> Option<(&dyn ToTokens, TokenStream)> {
    match term {
        SizeTerm::Any | SizeTerm::Even => None,
        SizeTerm::Value(path @ Expr::Path(_)) if is_constant(path) => {
            Some((path, quote!(__vpart::ConstantSet(#path).span())))
        }
        SizeTerm::Value(value) => {
            wide(value).map(|size| (value as _, quote!(__vpart::span_of(#size, #size, true))))
        }
        SizeTerm::Range(range) => {
            let low = range.start.as_deref().map_or(Some(quote!(0)), wide)?;
            let high = range.end.as_deref().map_or(Some(quote!(__vpart::i128::MAX)), wide)?;
            let inclusive = matches!(range.limits, RangeLimits::Closed(_));
            Some((range, quote!(__vpart::span_of(#low, #high, #inclusive))))
        }
    }
}

fn wide(expr: &Expr) -> Option<TokenStream> {
    let expr = regrouped(peel(expr));
    match as_integer(&expr) {
        Some(literal) if literal.suffix().is_empty() => Some(literal.to_token_stream()),
        _ => is_constant(&expr).then(|| quote!((#expr) as __vpart::i128)),
    }
}

/// A call may not be `const`, so it is left to the solve.
fn is_constant(expr: &Expr) -> bool {
    match peel(expr) {
        Expr::Lit(literal) => matches!(literal.lit, syn::Lit::Int(_)),
        Expr::Path(_) => !reads_self(expr),
        Expr::Binary(binary) => is_constant(&binary.left) && is_constant(&binary.right),
        Expr::Unary(syn::ExprUnary { expr, .. }) | Expr::Cast(syn::ExprCast { expr, .. }) => {
            is_constant(expr)
        }
        _ => false,
    }
}
