//! A closure as the body of a method: its inputs bound, and its arithmetic checked.

use super::Expansion;
use super::checked::Rewriter;
use crate::model::{Closure, Input, Separability};
use crate::tokens::{generated, local, peel};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Pat, Type};

pub(super) struct Body<'a> {
    expansion: &'a Expansion<'a>,
    pub rewriter: Rewriter<'a>,
}

impl<'a> Body<'a> {
    pub fn new(expansion: &'a Expansion<'a>) -> Self {
        Self {
            expansion,
            rewriter: Rewriter::new(&expansion.problem.attributes.names, &expansion.d),
        }
    }

    pub fn checked(&mut self, expr: &Expr) -> Expr {
        let mut expr = regrouped(peel(expr));
        self.rewriter.visit_expr_mut(&mut expr);
        expr
    }

    /// The statements of `build`, after what their checked arithmetic needs.
    pub fn finish_with(mut self, build: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        let statements = build(&mut self);
        let preamble = self.rewriter.preamble();
        quote!(#preamble #statements)
    }

    /// The closure's value, passed through the guard's method `exit`.
    pub fn closure(
        self,
        closure: &Closure,
        output: &TokenStream,
        exit: &TokenStream,
    ) -> TokenStream {
        self.finish_with(|body| {
            let (guard, value) = (local("guard"), local("value"));
            let exit = quote!(#guard.#exit::<#output>);
            body.rewriter.on_return(exit.clone());
            let (bindings, checked) =
                (body.bindings(closure), unbraced(body.checked(&closure.body)));
            quote!(#bindings let #value: #output = #checked; #exit(#value))
        })
    }

    pub fn bindings(&self, closure: &Closure) -> TokenStream {
        self.bind(&closure.inputs, closure.level)
    }

    pub fn bind(&self, inputs: &[(Input, Pat)], level: Separability) -> TokenStream {
        let [sums, size, k, i, whole] = ["sums", "size", "k", "i", "whole"].map(local);
        let binding = |(input, pattern): &(Input, Pat)| {
            let value = match (input, level) {
                (Input::Sums, Separability::Complete) => quote!(#sums),
                (Input::Sums, _) => quote!(*#sums),
                (Input::Size, Separability::General) => quote!(*#size),
                (Input::Size, _) => quote!(#size),
                (Input::Part, _) => quote!(#k),
                (Input::Attribute, _) => quote!(#i),
                (Input::Total, Separability::Complete) => quote!(#whole.total[#i]),
                (Input::Total, _) => quote!(#whole.total),
                (Input::Agents, _) => quote!(#whole.n),
                (Input::Parts, _) => match &self.expansion.p {
                    Some(p) => quote!(<__vpart::Const<#p> as __vpart::PartCount>::count(#whole.p)),
                    None => quote!(#whole.p),
                },
            };
            let borrow = wants_reference(pattern).then(|| quote!(&));
            quote!(let #pattern = #borrow #value;)
        };
        inputs.iter().map(binding).collect()
    }
}

fn wants_reference(pattern: &Pat) -> bool {
    match pattern {
        Pat::Type(typed) => matches!(*typed.ty, Type::Reference(_)),
        other => matches!(other, Pat::Reference(_)),
    }
}

/// A closure with a return type needs braces, which would be linted as needless after `let`.
fn unbraced(expr: Expr) -> TokenStream {
    match &expr {
        Expr::Block(block) if block.label.is_none() => match &block.block.stmts[..] {
            [syn::Stmt::Expr(only, None)] => only.to_token_stream(),
            _ => expr.to_token_stream(),
        },
        _ => expr.to_token_stream(),
    }
}

/// Makes parentheses of the invisible groups around `macro_rules!` fragments, because the compiler
/// ignores those in a macro's output: with `1 + 2` for `$e`, `$e * 2` would be 5.
pub(super) fn regrouped(expr: &Expr) -> Expr {
    struct Regroup;
    impl VisitMut for Regroup {
        fn visit_expr_mut(&mut self, expr: &mut Expr) {
            visit_mut::visit_expr_mut(self, expr);
            if let Expr::Group(group) = expr {
                let (inner, paren_token) =
                    (group.expr.clone(), syn::token::Paren(generated(group.span())));
                *expr = match *inner {
                    Expr::Lit(_) | Expr::Path(_) => *inner,
                    _ => {
                        Expr::Paren(syn::ExprParen { attrs: Vec::new(), paren_token, expr: inner })
                    }
                };
            }
        }
    }
    let mut expr = expr.clone();
    Regroup.visit_expr_mut(&mut expr);
    expr
}
