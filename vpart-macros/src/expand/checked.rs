//! Rewrites the arithmetic and the attribute names in an expression. The forms that it emits are
//! explained in the `checked` and `named` modules of vpart-core.

use super::macro_calls;
use crate::tokens::{as_ident, generated, local, peel};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, Member, UnOp};

/// The integer methods that can overflow or panic, with their numbers of arguments.
const METHODS: [(&str, usize); 10] = [
    ("pow", 1),
    ("abs", 0),
    ("div_euclid", 1),
    ("rem_euclid", 1),
    ("div_ceil", 1),
    ("next_multiple_of", 1),
    ("isqrt", 0),
    ("ilog", 1),
    ("ilog2", 0),
    ("ilog10", 0),
];

const INTEGERS: [&str; 12] =
    ["i8", "i16", "i32", "i64", "i128", "isize", "u8", "u16", "u32", "u64", "u128", "usize"];

pub(super) struct Rewriter<'a> {
    names: &'a [Ident],
    d: &'a TokenStream,
    used_names: Vec<usize>,
    /// What the value of a `return` passes through.
    exit: Option<TokenStream>,
    /// Inside a nested closure nothing can return early, and a fault waits in the guard.
    nesting: usize,
    /// The same inside a macro, which may put an argument into a closure of its own.
    in_macro: bool,
}

impl<'a> Rewriter<'a> {
    pub fn new(names: &'a [Ident], d: &'a TokenStream) -> Self {
        Self { names, d, used_names: Vec::new(), exit: None, nesting: 0, in_macro: false }
    }

    pub fn on_return(&mut self, exit: TokenStream) {
        self.exit = Some(exit);
    }

    /// What must be in scope for the expressions rewritten so far.
    pub fn preamble(&self, new_guard: &TokenStream) -> TokenStream {
        let fields = self.used_names.iter().map(|&index| {
            let (holder, name) = (holder(index), self.field(index));
            quote!(struct #holder { #name: __vpart::i64 })
        });
        let guard = local("guard");
        quote!(use __vpart::fallbacks::*; #(#fields)* let #guard = &#new_guard;)
    }

    fn field(&self, index: usize) -> Ident {
        let mut name = self.names[index].clone();
        name.set_span(Span::call_site());
        name
    }

    fn checked(&self, span: Span, operation: &TokenStream) -> TokenStream {
        let guard = local("guard");
        match self.nesting {
            0 if !self.in_macro => quote_spanned!(span=> #guard.check(#operation)?),
            _ => operation.clone(),
        }
    }

    /// `borrows` says that a receiver is a place, which a call must not move out of.
    fn rewrite(&mut self, expr: &Expr, borrows: bool) -> Option<TokenStream> {
        let (span, guard) = (generated(expr.span()), local("guard"));
        let operation = match expr {
            Expr::Binary(binary) => {
                let (name, assigns) = operator(&binary.op)?;
                let (span, left, right) =
                    (generated(binary.op.span()), peel(&binary.left), peel(&binary.right));
                let (name, operand) = (Ident::new(name, span), local("operand"));
                if assigns {
                    // The right side comes first, as it does for the built-in operators.
                    quote_spanned!(span=> match (#right,) { (#operand,) => __vpart::update(&mut (#left), #operand).#name(#guard) })
                } else {
                    quote_spanned!(span=> __vpart::operands(#left, #right).#name(#guard))
                }
            }
            Expr::Unary(unary) if matches!(unary.op, UnOp::Neg(_)) => {
                let operand =
                    Some(peel(&unary.expr)).filter(|operand| !matches!(operand, Expr::Lit(_)))?;
                quote_spanned!(span=> __vpart::operands(#operand, ()).neg(#guard))
            }
            Expr::MethodCall(call) => {
                let syn::ExprMethodCall { receiver, method, turbofish, args, .. } = call;
                let is_fold = (method == "sum" || method == "product") && args.is_empty();
                if is_fold && borrows {
                    quote_spanned!(span=> #receiver.vpart_terms(#guard).#method #turbofish())
                } else if is_fold {
                    let terms = peel(receiver);
                    quote_spanned!(span=> __vpart::terms(#terms).guarded(#guard).#method #turbofish())
                } else if METHODS.iter().any(|&(name, count)| method == name && args.len() == count)
                {
                    let (value, borrow) =
                        (peel(receiver), borrows.then(|| quote_spanned!(span=> &)));
                    quote_spanned!(span=> __vpart::receiver(#borrow #value).guarded(#guard).#method #turbofish(#args))
                } else {
                    return None;
                }
            }
            // `i64::abs`, whether it is called or passed to `map`.
            Expr::Path(path) if path.qself.is_none() => {
                let [ty, method] =
                    path.path.segments.iter().map(|s| &s.ident).collect::<Vec<_>>()[..]
                else {
                    return None;
                };
                let &(_, count) = METHODS.iter().find(|(name, _)| method == name)?;
                INTEGERS.iter().find(|&name| ty == name)?;
                let (value, argument) =
                    (local("receiver"), (count == 1).then(|| local("argument")));
                return Some(quote_spanned! {span=>
                    (|#value: #ty, #argument| __vpart::receiver(#value).guarded(#guard).#method(#argument))
                });
            }
            Expr::Field(syn::ExprField { base, member: Member::Named(name), .. }) => {
                let index = self.names.iter().position(|known| known.unraw() == name.unraw())?;
                if as_ident(base).is_some_and(|base| base == "self") {
                    return None;
                }
                if !self.used_names.contains(&index) {
                    self.used_names.push(index);
                }
                let (holder, field, row, d) =
                    (holder(index), self.field(index), local("row"), self.d);
                return Some(quote_spanned! {span=>
                    __vpart::base::<_, #d>(&#base).named(|#row| #holder { #field: #row[#index] }).#name
                });
            }
            Expr::Return(syn::ExprReturn { expr: Some(value), .. }) if self.nesting == 0 => {
                let exit = self.exit.as_ref()?;
                return Some(quote_spanned!(span=> return #exit(#value)));
            }
            _ => return None,
        };
        Some(self.checked(span, &operation))
    }

    /// Visits a place that is written to. Its fields stay as they are, since the form that reads an
    /// attribute by name is no place.
    fn visit_place(&mut self, place: &mut Expr) {
        match place {
            Expr::Field(field) => self.visit_place(&mut field.base),
            Expr::Paren(paren) => self.visit_place(&mut paren.expr),
            Expr::Index(access) => {
                self.visit_place(&mut access.expr);
                self.visit_expr_mut(&mut access.index);
            }
            other => self.visit_expr_mut(other),
        }
    }
}

impl VisitMut for Rewriter<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let borrows = matches!(expr, Expr::MethodCall(call) if is_place(&call.receiver));
        match expr {
            Expr::Const(_) => return,
            Expr::Repeat(repeat) => self.visit_expr_mut(&mut repeat.expr),
            Expr::Closure(_) | Expr::Async(_) => {
                self.nesting += 1;
                visit_mut::visit_expr_mut(self, expr);
                self.nesting -= 1;
            }
            Expr::Reference(reference) if reference.mutability.is_some() => {
                self.visit_place(&mut reference.expr)
            }
            Expr::Assign(syn::ExprAssign { left, right, .. }) => {
                self.visit_place(left);
                self.visit_expr_mut(right);
            }
            Expr::Binary(binary) if is_assignment(&binary.op) => {
                self.visit_place(&mut binary.left);
                self.visit_expr_mut(&mut binary.right);
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
        if let Some(rewritten) = self.rewrite(expr, borrows) {
            *expr = Expr::Verbatim(rewritten);
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        let outer = std::mem::replace(&mut self.in_macro, true);
        macro_calls::rewrite(self, call);
        self.in_macro = outer;
    }

    fn visit_pat_mut(&mut self, pattern: &mut syn::Pat) {
        if let syn::Pat::Guard(guarded) = pattern {
            self.visit_expr_mut(&mut guarded.guard);
        }
    }

    // The compiler evaluates and checks constants, and a nested function is the user's own.
    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
    fn visit_type_mut(&mut self, _: &mut syn::Type) {}
    fn visit_generic_argument_mut(&mut self, _: &mut syn::GenericArgument) {}
    fn visit_attribute_mut(&mut self, _: &mut syn::Attribute) {}
}

fn holder(index: usize) -> Ident {
    format_ident!("__VpartAttribute{index}")
}

fn is_place(expr: &Expr) -> bool {
    match peel(expr) {
        Expr::Unary(unary) => matches!(unary.op, UnOp::Deref(_)),
        other => matches!(other, Expr::Path(_) | Expr::Field(_) | Expr::Index(_)),
    }
}

fn is_assignment(op: &BinOp) -> bool {
    let bitwise =
        matches!(op, BinOp::BitAndAssign(_) | BinOp::BitOrAssign(_) | BinOp::BitXorAssign(_));
    bitwise || operator(op).is_some_and(|(_, assigns)| assigns)
}

/// The checked method for an operator, and whether it assigns.
fn operator(op: &BinOp) -> Option<(&'static str, bool)> {
    Some(match op {
        BinOp::Add(_) => ("add", false),
        BinOp::Sub(_) => ("sub", false),
        BinOp::Mul(_) => ("mul", false),
        BinOp::Div(_) => ("div", false),
        BinOp::Rem(_) => ("rem", false),
        BinOp::Shl(_) => ("shl", false),
        BinOp::Shr(_) => ("shr", false),
        BinOp::AddAssign(_) => ("add", true),
        BinOp::SubAssign(_) => ("sub", true),
        BinOp::MulAssign(_) => ("mul", true),
        BinOp::DivAssign(_) => ("div", true),
        BinOp::RemAssign(_) => ("rem", true),
        BinOp::ShlAssign(_) => ("shl", true),
        BinOp::ShrAssign(_) => ("shr", true),
        _ => return None,
    })
}
