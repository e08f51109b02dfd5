//! Name resolution: patterns bind numbered slots.

use super::{Translated, Translator, unsupported};
use crate::model::Input;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::Pat;
use syn::ext::IdentExt;
use syn::visit::{self, Visit};

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Input(Input),
    Variable,
    /// A closure that `let` names.
    Helper,
    /// Bound by a pattern that the tree cannot express.
    Native,
}

#[derive(Clone)]
pub struct Binding {
    pub name: Ident,
    pub slot: usize,
    pub role: Role,
    pub is_mutable: bool,
}

impl Binding {
    /// Whether it has one value throughout a call of the closure, and the same for all sums.
    pub fn is_fixed(&self) -> bool {
        !self.is_mutable
            && matches!(self.role, Role::Input(input) if !matches!(input, Input::Sums | Input::Size))
    }
}

#[derive(Default)]
pub struct Scope {
    /// The innermost last.
    pub bindings: Vec<Binding>,
    pub slots: usize,
}

impl Scope {
    pub fn named<'a>(&'a self, name: &'a Ident) -> impl Iterator<Item = &'a Binding> {
        self.bindings.iter().filter(move |binding| binding.name.unraw() == name.unraw())
    }

    pub fn unnamed(&mut self) -> usize {
        self.slots += 1;
        self.slots - 1
    }

    pub fn bind(&mut self, pattern: &syn::PatIdent, role: Role) -> usize {
        let (name, slot) = (pattern.ident.clone(), self.unnamed());
        self.bindings.push(Binding { name, slot, role, is_mutable: pattern.mutability.is_some() });
        slot
    }
}

/// A name in a pattern is taken for a constant or a variant if it starts with a capital.
pub fn is_variable(pattern: &syn::PatIdent) -> bool {
    !pattern.ident.unraw().to_string().starts_with(char::is_uppercase)
}

impl Translator<'_> {
    /// The binding that a name means. Under `macro_rules!` two equal names may be different
    /// variables, so a shadowed one is left for the compiler to confirm.
    pub(super) fn resolve(&mut self, name: &Ident) -> Option<Binding> {
        let candidates: Vec<_> = self.scope.named(name).collect();
        let (&innermost, outer) = candidates.split_last()?;
        if !outer.is_empty() {
            let (outer, inner) = (outer.iter().map(|binding| &binding.name), &innermost.name);
            let check = quote!({
                #(let #outer = false; let _ = #outer;)*
                let #inner = true;
                let _ = #inner;
                #name
            });
            self.shared.hygiene_checks.push(check);
        }
        Some(innermost.clone())
    }

    /// Calls `inner` in a scope of its own.
    pub(super) fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.bindings.len();
        let result = inner(self);
        self.scope.bindings.truncate(outer);
        result
    }

    pub(super) fn input(&mut self, input: Input, pattern: &Pat) -> Translated {
        self.bind(pattern, Role::Input(input))
    }

    pub(super) fn pattern(&mut self, pattern: &Pat) -> Translated {
        self.bind(pattern, Role::Variable)
    }

    fn bind(&mut self, pattern: &Pat, role: Role) -> Translated {
        match pattern {
            Pat::Wild(_) => Ok(quote!(__P::Ignore)),
            Pat::Ident(binding) if binding.subpat.is_none() => {
                let slot = self.scope.bind(binding, role);
                Ok(quote!(__P::Bind(#slot)))
            }
            Pat::Reference(reference) if reference.mutability.is_some() => {
                Err(unsupported(pattern))
            }
            Pat::Type(syn::PatType { pat, .. })
            | Pat::Paren(syn::PatParen { pat, .. })
            | Pat::Reference(syn::PatReference { pat, .. }) => self.bind(pat, role),
            Pat::Tuple(syn::PatTuple { elems, .. }) | Pat::Slice(syn::PatSlice { elems, .. })
                if !elems.iter().any(is_rest) =>
            {
                let items = elems.iter().map(|item| self.bind(item, role));
                let items = items.collect::<Result<Vec<_>, _>>()?;
                Ok(quote!(__P::Items(&[#(#items),*])))
            }
            _ => self.native_pattern(pattern),
        }
    }

    pub(super) fn native_pattern(&mut self, pattern: &Pat) -> Translated {
        let mut names = Names::default();
        names.visit_pat(pattern);
        if names.is_hidden {
            return Err(unsupported(pattern));
        }
        let slots: Vec<_> =
            names.bound.iter().map(|name| self.scope.bind(name, Role::Native)).collect();
        Ok::<TokenStream, _>(quote!(__P::Native(&[#(#slots),*])))
    }
}

fn is_rest(pattern: &Pat) -> bool {
    match pattern {
        Pat::Ident(binding) => binding.subpat.as_ref().is_some_and(|(_, inner)| is_rest(inner)),
        other => matches!(other, Pat::Rest(_)),
    }
}

#[derive(Default)]
struct Names {
    bound: Vec<syn::PatIdent>,
    /// Whether the pattern may bind a name that is not listed.
    is_hidden: bool,
}

impl Visit<'_> for Names {
    fn visit_pat(&mut self, pattern: &Pat) {
        match pattern {
            Pat::Ident(binding) if is_variable(binding) => self.bound.push(binding.clone()),
            Pat::Ident(binding) => self.is_hidden |= binding.ident != "None",
            Pat::Macro(_) | Pat::Verbatim(_) => self.is_hidden = true,
            _ => {}
        }
        visit::visit_pat(self, pattern);
    }

    fn visit_expr(&mut self, _: &syn::Expr) {}
}
