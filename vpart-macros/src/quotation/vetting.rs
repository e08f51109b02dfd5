//! What must not appear in a closure, or in a native expression, if the tree is to mean what the
//! closure means: anything that changes a variable or leaves a block behind the tree's back.

use super::{Unsupported, unsupported};
use crate::tokens::{as_ident, mentions};
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{Expr, Ident, Item};

/// Facts about a whole closure.
pub struct Survey {
    /// Its own constants and functions may shadow those that a parameter would name.
    pub has_items: bool,
    /// Whether it may have an `f32`, so that a float literal need not be an `f64`.
    pub has_singles: bool,
    /// Whether native expressions run in the order in which the core's eager iterators meet them.
    pub keeps_order: bool,
    /// The same for those in a named closure, which two stages of an iterator may call in turns.
    pub helpers_keep_order: bool,
    pub reads_self: bool,
}

pub fn survey(body: &Expr) -> Result<Survey, Unsupported> {
    let mut search = Search::default();
    search.visit_expr(body);
    if let Some(found) = search.found {
        return Err(found);
    }
    let has = |words: &[&str]| mentions(body, &|ident| words.iter().any(|word| ident == word));
    if has(&["Cell", "RefCell", "Mutex"]) {
        return Err(unsupported(body));
    }
    let is_shared = |helper: &Ident| search.paths.iter().filter(|&name| name == helper).count() > 1;
    let is_lazy = has(&["map", "flat_map", "filter"]);
    let reorders = has(&["rev", "clone"]);
    Ok(Survey {
        has_items: search.has_items,
        has_singles: body.to_token_stream().to_string().contains("f32"),
        keeps_order: !(is_lazy && reorders),
        helpers_keep_order: !(is_lazy && search.helpers.iter().any(is_shared)),
        reads_self: has(&["self"]),
    })
}

#[derive(Default)]
struct Search {
    found: Option<Unsupported>,
    has_items: bool,
    helpers: Vec<Ident>,
    paths: Vec<Ident>,
}

impl Search {
    fn refuse(&mut self, tokens: &impl ToTokens) {
        self.found.get_or_insert_with(|| unsupported(tokens));
    }
}

impl Visit<'_> for Search {
    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Reference(syn::ExprReference { mutability: Some(_), .. })
            | Expr::RawAddr(_)
            | Expr::Unsafe(_)
            | Expr::Async(_)
            | Expr::Verbatim(_) => self.refuse(expr),
            Expr::Path(_) => self.paths.extend(as_ident(expr).cloned()),
            _ => {}
        }
        visit::visit_expr(self, expr);
    }

    fn visit_local(&mut self, local: &syn::Local) {
        if let (syn::Pat::Ident(binding), Some(init)) = (&local.pat, &local.init)
            && matches!(*init.expr, Expr::Closure(_))
        {
            self.helpers.push(binding.ident.clone());
        }
        visit::visit_local(self, local);
    }

    fn visit_pat_ident(&mut self, binding: &syn::PatIdent) {
        if binding.by_ref.is_some() && binding.mutability.is_some() {
            self.refuse(binding);
        }
        visit::visit_pat_ident(self, binding);
    }

    fn visit_attribute(&mut self, attribute: &syn::Attribute) {
        if !["allow", "expect", "doc"].iter().any(|name| attribute.path().is_ident(name)) {
            self.refuse(attribute);
        }
    }

    fn visit_item(&mut self, item: &Item) {
        match item {
            Item::Const(_) | Item::Fn(_) => self.has_items = true,
            _ => self.refuse(item),
        }
    }
}

/// What a native expression may do besides giving a value.
#[derive(Default)]
pub struct Effects {
    /// It may leave the enclosing closure or loop.
    pub jumps: bool,
    /// It may change a `mut` variable that it names.
    pub writes: bool,
    nesting: usize,
}

pub fn effects(expr: &Expr) -> Effects {
    let mut effects = Effects::default();
    effects.visit_expr(expr);
    effects
}

impl Visit<'_> for Effects {
    fn visit_expr(&mut self, expr: &Expr) {
        let is_closure = matches!(expr, Expr::Closure(_));
        match expr {
            Expr::Return(_) | Expr::Break(_) | Expr::Continue(_) | Expr::Try(_) => {
                self.jumps |= self.nesting == 0;
            }
            Expr::Assign(_) | Expr::MethodCall(_) | Expr::Closure(_) => self.writes = true,
            Expr::Binary(binary) => self.writes |= super::control::compound(&binary.op).is_some(),
            _ => {}
        }
        self.nesting += usize::from(is_closure);
        visit::visit_expr(self, expr);
        self.nesting -= usize::from(is_closure);
    }

    // Another macro may hide a jump, or read a variable in a format string.
    fn visit_macro(&mut self, call: &syn::Macro) {
        let is_plain = call.path.is_ident("matches") || call.path.is_ident("vec");
        let hides = |word: &Ident| ["return", "break", "continue"].iter().any(|jump| word == jump);
        self.jumps |= !is_plain || mentions(call, &hides) || call.tokens.to_string().contains('"');
        self.writes = true;
    }

    fn visit_item(&mut self, _: &Item) {}
}
