//! A closure as the body of a method: its inputs bound, and its arithmetic checked.

use super::Expansion;
use super::checked::Rewriter;
use crate::model::{Closure, Input, Separability, SizeTerm, Sizes};
use crate::tokens::{generated, local, peel, regrouped};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::visit_mut::VisitMut;
use syn::{Expr, Pat, Type};

pub(super) struct Body<'a> {
    expansion: &'a Expansion<'a>,
    pub rewriter: Rewriter<'a>,
    guard: TokenStream,
}

impl<'a> Body<'a> {
    pub fn new(expansion: &'a Expansion<'a>) -> Self {
        Self {
            expansion,
            rewriter: Rewriter::new(&expansion.problem.attributes.names, &expansion.d),
            guard: quote!(__vpart::Guard::new()),
        }
    }

    /// For a closure that sees a partition. Its errors advise `sizes` only if there are none yet.
    pub fn of_partition(expansion: &'a Expansion<'a>) -> Self {
        match &expansion.problem.sizes {
            Sizes::Shared(set) if matches!(set[..], [SizeTerm::Any]) => {
                Self { guard: quote!(__vpart::Guard::without_sizes()), ..Self::new(expansion) }
            }
            _ => Self::new(expansion),
        }
    }

    pub fn watched_by(self, witness: &Ident) -> Self {
        Self { guard: witness.to_token_stream(), ..self }
    }

    pub fn checked(&mut self, expr: &Expr) -> Expr {
        let mut expr = regrouped(peel(expr));
        self.rewriter.visit_expr_mut(&mut expr);
        expr
    }

    /// The statements of `build`, after what their checked arithmetic needs.
    pub fn finish_with(mut self, build: impl FnOnce(&mut Self) -> TokenStream) -> TokenStream {
        let statements = build(&mut self);
        let preamble = self.rewriter.preamble(&self.guard);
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
            let checked = match closure.has_default_type {
                true => default_cost(&closure.body, &checked),
                false => checked,
            };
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
                (Input::First, _) => quote!(#whole.first),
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

/// Has the compiler report a wrong type on the `written` body, with the remedy.
fn default_cost(written: &Expr, checked: &TokenStream) -> TokenStream {
    quote_spanned!(generated(written.span())=> __vpart::Returned(#checked).default_cost())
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
