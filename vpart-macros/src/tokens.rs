//! Small questions about tokens, and the spans of generated ones.

use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::Expr;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};

/// A span that reports errors at `place` but is linted and resolved as the macro's own.
pub fn generated(place: Span) -> Span {
    Span::mixed_site().located_at(place)
}

/// A local that neither the user's variables nor their constants can capture.
pub fn local(name: &str) -> Ident {
    Ident::new(&format!("__vpart_{name}"), Span::mixed_site())
}

pub fn receiver() -> Ident {
    Ident::new("self", Span::mixed_site())
}

/// Gives every `self` the hygiene of [`receiver`]. They may come from different macros, and none
/// would otherwise see the receiver of a generated method.
pub fn unify_self(tokens: TokenStream) -> TokenStream {
    let unify = |token| match token {
        TokenTree::Ident(ident) if ident == "self" => {
            Ident::new("self", generated(ident.span())).into()
        }
        TokenTree::Group(group) if mentions(&group, &|ident| ident == "self") => {
            let mut unified = Group::new(group.delimiter(), unify_self(group.stream()));
            unified.set_span(group.span());
            unified.into()
        }
        other => other,
    };
    tokens.into_iter().map(unify).collect()
}

pub fn mentions(tokens: &impl ToTokens, is_wanted: &dyn Fn(&Ident) -> bool) -> bool {
    tokens.to_token_stream().into_iter().any(|token| match token {
        TokenTree::Ident(ident) => is_wanted(&ident),
        TokenTree::Group(group) => mentions(&group.stream(), is_wanted),
        _ => false,
    })
}

/// Whether the value `self` appears, as opposed to a path that starts with `self::`.
pub fn reads_self(tokens: &impl ToTokens) -> bool {
    let tokens: Vec<_> = tokens.to_token_stream().into_iter().collect();
    tokens.iter().enumerate().any(|(index, token)| match token {
        TokenTree::Ident(ident) => {
            ident == "self" && !starts_with_path_separator(&tokens[index + 1..])
        }
        TokenTree::Group(group) => reads_self(&group.stream()),
        _ => false,
    })
}

pub fn is_punct(token: Option<&TokenTree>, character: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == character)
}

pub fn starts_with_path_separator(tokens: &[TokenTree]) -> bool {
    let joint = |token: &TokenTree| matches!(token, TokenTree::Punct(p) if p.spacing() == proc_macro2::Spacing::Joint);
    is_punct(tokens.first(), ':') && joint(&tokens[0]) && is_punct(tokens.get(1), ':')
}

/// The tokens, without the invisible group that a `macro_rules!` fragment has around all of them.
pub fn ungroup(tokens: TokenStream) -> Vec<TokenTree> {
    match &tokens.into_iter().collect::<Vec<_>>()[..] {
        [TokenTree::Group(group)] if group.delimiter() == Delimiter::None => {
            ungroup(group.stream())
        }
        tokens => tokens.to_vec(),
    }
}

/// The expression inside any parentheses and invisible groups.
pub fn peel(expr: &Expr) -> &Expr {
    match expr {
        Expr::Group(group) => peel(&group.expr),
        Expr::Paren(paren) => peel(&paren.expr),
        other => other,
    }
}

/// The identifier that is all of `expr`.
pub fn as_ident(expr: &Expr) -> Option<&Ident> {
    match peel(expr) {
        Expr::Path(path) if path.qself.is_none() => path.path.get_ident(),
        _ => None,
    }
}

pub fn as_integer(expr: &Expr) -> Option<&syn::LitInt> {
    match peel(expr) {
        Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(integer), .. }) => Some(integer),
        _ => None,
    }
}

/// Makes parentheses of the invisible groups around `macro_rules!` fragments, because the compiler
/// ignores those in a macro's output: with `1 + 2` for `$e`, `$e * 2` would be 5.
pub struct Regroup;

impl VisitMut for Regroup {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        if let Expr::Group(group) = expr {
            let (inner, paren_token) =
                (group.expr.clone(), syn::token::Paren(generated(group.span())));
            *expr = match *inner {
                Expr::Lit(_) | Expr::Path(_) => *inner,
                _ => Expr::Paren(syn::ExprParen { attrs: Vec::new(), paren_token, expr: inner }),
            };
        }
    }
}

pub fn regrouped(expr: &Expr) -> Expr {
    let mut expr = expr.clone();
    Regroup.visit_expr_mut(&mut expr);
    expr
}
