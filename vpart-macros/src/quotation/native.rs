//! Parameters and native expressions: the holes in the tree.
//!
//! A native expression is recorded where it stands, in a copy of the closure, so that it keeps the
//! type that it has in the original. The wrapper must move and borrow just as the original does.

use super::scope::{Binding, Role};
use super::{Translated, Translator, Unsupported, excerpt, unsupported, vetting};
use crate::model::Input;
use crate::tokens::{as_ident, generated, is_punct, local, peel};
use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Expr, UnOp};

/// What its context does with an expression.
#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    /// Moves or copies it.
    Value,
    /// Casts it, so that its type does not depend on the context.
    Cast,
    /// Borrows it.
    Borrowed,
    /// May do either, as a receiver or a pattern does.
    Unknown,
    /// Gives it a type that reflection may not know.
    Coerced,
}

/// Functions that often leave their type to the context. Reflection would have to guess it.
#[rustfmt::skip]
const OPEN_TYPED: [&str; 20] = [
    "into", "try_into", "from", "try_from", "default", "new", "with_capacity", "collect", "parse",
    "sum", "product", "from_iter", "from_fn", "from_str", "as_ref", "borrow", "zero", "one", "cast",
    "unzip",
];

impl Translator<'_> {
    pub(super) fn parameter(&mut self, expr: &Expr) -> TokenStream {
        let (known, text) = (&mut self.shared.parameters, expr.to_token_stream().to_string());
        let same = known.iter().position(|other| other.to_token_stream().to_string() == text);
        let number = same.unwrap_or_else(|| {
            known.push(expr.clone());
            known.len() - 1
        });
        quote!(__S::Parameter(#number))
    }

    pub(super) fn native(&mut self, expr: &mut Expr, position: Position) -> Translated {
        let (effects, mentioned) = (vetting::effects(expr), self.mentioned(expr.to_token_stream()));
        let callee = if let Expr::Call(call) = expr { as_ident(&call.func) } else { None };
        let may_change = |binding: &Binding| {
            binding.is_mutable && (effects.writes || Some(&binding.name) == callee)
        };
        if effects.jumps || mentioned.iter().any(|(binding, _)| may_change(binding)) {
            return Err(unsupported(expr));
        }
        let text = excerpt(expr);
        let (site, tree) = self.hole(&mentioned, &text, self.can_record(expr, position))?;
        if let Some(site) = site {
            let (span, value) = (generated(Span::call_site()), local("recorded"));
            *expr = if position == Position::Value || !is_place(expr) {
                let note = note(site, &quote!(&#value));
                syn::parse2(
                    quote_spanned!(span=> (match (#expr,) { (#value,) => { #note; #value } })),
                )
            } else {
                let note = note(site, &quote!(&#value));
                syn::parse2(quote_spanned!(span=> (*match &#expr { #value => { #note; #value } })))
            }
            .map_err(|_| Unsupported(text))?;
        }
        Ok(tree)
    }

    /// A function of the `mentioned` variables, and its site if it is worth recording.
    pub(super) fn hole(
        &mut self,
        mentioned: &[(Binding, Option<usize>)],
        text: &str,
        can_record: bool,
    ) -> Result<(Option<usize>, TokenStream), Unsupported> {
        let bindings = || mentioned.iter().map(|(binding, _)| binding);
        if bindings().any(|binding| binding.role == Role::Helper) {
            return Err(Unsupported(text.to_owned()));
        }
        let repeats = !bindings().all(Binding::is_fixed);
        let reads_sums = bindings().any(|binding| binding.role == Role::Input(Input::Sums));
        let is_recorded = can_record && !reads_sums && (!repeats || self.survey.keeps_order);
        let site = is_recorded.then_some(self.sites);
        self.sites += usize::from(is_recorded);
        let reads = mentioned.iter().map(|(Binding { slot, .. }, index)| match index {
            Some(index) => quote!(__S::Attribute(&__S::Local(#slot), #index, __vpart::None)),
            None => quote!(__S::Local(#slot)),
        });
        let number = site.map_or(quote!(__vpart::None), |site| quote!(__vpart::Some(#site)));
        let tree = quote! {
            __S::Native { site: #number, reads: &[#(#reads),*], repeats: #repeats, text: #text }
        };
        Ok((site, tree))
    }

    /// Every variable that `tokens` may read, with the item of the sums if only one is read there.
    pub(super) fn mentioned(&self, tokens: TokenStream) -> Vec<(Binding, Option<usize>)> {
        let (tokens, mut found): (Vec<_>, _) = (tokens.into_iter().collect(), Vec::new());
        for (at, token) in tokens.iter().enumerate() {
            let follows_dot = |back: usize| at >= back && is_punct(tokens.get(at - back), '.');
            match token {
                TokenTree::Group(group) => found.extend(self.mentioned(group.stream())),
                TokenTree::Ident(name) if !follows_dot(1) || follows_dot(2) => {
                    found.extend(self.scope.named(name).map(|binding| {
                        let is_sums = binding.role == Role::Input(Input::Sums);
                        (binding.clone(), self.item_read(&tokens[at + 1..]).filter(|_| is_sums))
                    }));
                }
                _ => {}
            }
        }
        found
    }

    /// The index in `[literal]` or `.attribute` at the start of `tokens`.
    fn item_read(&self, tokens: &[TokenTree]) -> Option<usize> {
        match tokens {
            [TokenTree::Group(group), ..] if group.delimiter() == Delimiter::Bracket => {
                super::expressions::literal_index(&syn::parse2(group.stream()).ok()?)
            }
            [_, _, TokenTree::Group(_), ..] => None,
            [dot, TokenTree::Ident(name), rest @ ..]
                if is_punct(Some(dot), '.') && !is_punct(rest.first(), ':') =>
            {
                self.attribute(name)
            }
            _ => None,
        }
    }

    fn can_record(&self, expr: &Expr, position: Position) -> bool {
        let by_value = matches!(position, Position::Value | Position::Cast);
        match expr {
            _ if position == Position::Coerced => false,
            Expr::Call(_) | Expr::MethodCall(_) => position == Position::Cast || has_own_type(expr),
            Expr::Path(_)
                if as_ident(expr).is_none_or(|name| self.scope.named(name).count() == 0) =>
            {
                by_value && is_constant_name(expr)
            }
            // An attribute of a row is read through a temporary, which a reference must not outlive.
            Expr::Field(syn::ExprField { member: syn::Member::Named(name), .. })
                if self.attribute(name).is_some() =>
            {
                position == Position::Value
            }
            _ if !is_place(expr) => false,
            _ => match root(expr) {
                Some(name) if name == "self" => true,
                Some(_) => position != Position::Unknown,
                None => position == Position::Value,
            },
        }
    }
}

/// A statement that records the value behind `reference`.
pub fn note(site: usize, reference: &TokenStream) -> TokenStream {
    let tape = local("tape");
    quote!(#tape.note(#site, __vpart::source::seen(#reference).vpart_reflected()))
}

pub fn is_place(expr: &Expr) -> bool {
    match peel(expr) {
        Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)),
        other => matches!(other, Expr::Path(_) | Expr::Field(_) | Expr::Index(_)),
    }
}

/// The variable that a place is part of.
pub fn root(expr: &Expr) -> Option<&Ident> {
    match peel(expr) {
        Expr::Field(syn::ExprField { base: inner, .. })
        | Expr::Index(syn::ExprIndex { expr: inner, .. })
        | Expr::Unary(syn::ExprUnary { expr: inner, op: UnOp::Deref(_), .. }) => root(inner),
        other => as_ident(other),
    }
}

/// Whether a path ends in a name like `MAX_LOAD`.
pub fn is_constant_name(expr: &Expr) -> bool {
    let Expr::Path(path) = expr else { return false };
    let name = path.path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default();
    name.starts_with(char::is_uppercase) && !name.contains(char::is_lowercase)
}

/// Whether a call probably has its type without help from the context.
pub fn has_own_type(expr: &Expr) -> bool {
    let is_closed = |name: &Ident| {
        !OPEN_TYPED.iter().any(|open| name == open)
            && name.to_string().starts_with(char::is_lowercase)
    };
    match peel(expr) {
        Expr::MethodCall(call) if call.turbofish.is_some() => true,
        Expr::MethodCall(call) => is_closed(&call.method) && has_own_type(&call.receiver),
        Expr::Call(call) => match peel(&call.func) {
            Expr::Path(path) => {
                path.path.segments.last().is_some_and(|last| is_closed(&last.ident))
            }
            _ => true,
        },
        _ => true,
    }
}
