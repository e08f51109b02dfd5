//! The methods and functions that the core can interpret, and the closures that they take.

use super::expressions::{cast, is_number_type};
use super::native::{Position, has_own_type, is_place, note, root};
use super::scope::Role;
use super::{Translated, Translator, apply, excerpt, unsupported, vetting};
use crate::tokens::{as_ident, generated, mentions, peel};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Expr, ExprMethodCall, Pat};

/// By their numbers of arguments. Each is the `Operation` of the same name.
#[rustfmt::skip]
const METHODS: [&[&str]; 3] = [
    &["abs", "unsigned_abs", "isqrt", "signum", "is_positive", "is_negative", "sqrt", "exp", "ln",
      "ln_1p", "log2", "log10", "floor", "ceil", "round", "recip", "len", "iter", "into_iter",
      "as_flattened", "first", "last", "clone", "unwrap", "flatten", "enumerate", "rev", "sum",
      "product", "count"],
    &["abs_diff", "max", "min", "pow", "div_euclid", "rem_euclid", "div_ceil", "saturating_add",
      "saturating_sub", "saturating_mul", "powi", "powf", "contains", "windows", "unwrap_or", "map",
      "flat_map", "filter", "zip", "chain", "skip", "take", "reduce", "all", "any"],
    &["clamp", "fold"],
];

/// Methods whose last argument is a function.
const HIGHER_ORDER: [&str; 7] = ["map", "flat_map", "filter", "reduce", "all", "any", "fold"];

/// Methods that end a chain. Without a variable in it, the chain is best left to Rust.
const FINAL: [&str; 7] = ["Unwrap", "UnwrapOr", "Sum", "Product", "Count", "Fold", "Contains"];

fn known(name: &str, arguments: usize) -> Option<String> {
    let capitalized = |word: &str| word[..1].to_uppercase() + &word[1..];
    METHODS.get(arguments)?.contains(&name).then(|| name.split('_').map(capitalized).collect())
}

/// The operation, and how many of the arguments it takes.
fn operation(call: &ExprMethodCall) -> Option<(String, usize)> {
    let (name, first) = (call.method.to_string(), call.args.first());
    let renamed = match (name.as_str(), call.args.len()) {
        ("max", 0) => "Largest",
        ("min", 0) => "Smallest",
        ("max_by", 1) if first.is_some_and(is_ascending) => "Largest",
        ("min_by", 1) if first.is_some_and(is_ascending) => "Smallest",
        ("copied" | "cloned" | "to_vec" | "as_slice", 0) => "Clone",
        ("expect", 1) | ("unwrap_or_default", 0) => "Unwrap",
        ("collect", 0) if mentions(&call.turbofish, &|name| name == "Vec") => "Collect",
        (name, count) => return Some((known(name, count)?, count)),
    };
    Some((renamed.to_owned(), 0))
}

/// Whether a comparator is the usual order of numbers.
pub fn is_ascending(comparator: &Expr) -> bool {
    let compact =
        |tokens: &dyn ToTokens| tokens.to_token_stream().to_string().replace([' ', '&'], "");
    match peel(comparator) {
        Expr::Closure(closure) if closure.inputs.len() == 2 => {
            let (a, b) = (compact(&closure.inputs[0]), compact(&closure.inputs[1]));
            let forms = [("cmp", ""), ("total_cmp", ""), ("partial_cmp", ".unwrap()")];
            forms
                .iter()
                .any(|(name, end)| compact(&closure.body) == format!("{a}.{name}({b}){end}"))
        }
        other => compact(other) == "f64::total_cmp",
    }
}

/// The tree of a call of a function such as `i64::max`, `f64::from` or `std::cmp::max`.
fn path_call(function: &Expr, arguments: &[TokenStream]) -> Option<TokenStream> {
    let Expr::Path(syn::ExprPath { qself: None, path, .. }) = peel(function) else { return None };
    let names: Vec<_> = path.segments.iter().map(|segment| &segment.ident).collect();
    let (name, owner) = match names[..] {
        [owner, name] if is_number_type(owner) || owner == "Ord" || owner == "cmp" => (name, owner),
        [library, owner, name] if (library == "std" || library == "core") && owner == "cmp" => {
            (name, owner)
        }
        _ => return None,
    };
    match arguments {
        [value] if name == "from" && is_number_type(owner) => Some(cast(value, owner)),
        _ if !is_number_type(owner) && name != "max" && name != "min" => None,
        _ => Some(apply(&known(&name.to_string(), arguments.len().checked_sub(1)?)?, arguments)),
    }
}

impl Translator<'_> {
    pub(super) fn method_call(&mut self, expr: &mut Expr, position: Position) -> Translated {
        let is_fixed =
            self.mentioned(expr.to_token_stream()).iter().all(|(known, _)| known.is_fixed());
        let suits_rust = is_fixed && (position == Position::Cast || has_own_type(expr));
        let Expr::MethodCall(call) = &mut *expr else { return Err(unsupported(expr)) };
        let Some((operation, count)) = operation(call) else { return self.native(expr, position) };
        let is_higher_order = HIGHER_ORDER.iter().any(|name| call.method == name);
        let arity = if call.method == "fold" || call.method == "reduce" { 2 } else { 1 };
        let lacks_function =
            is_higher_order && !call.args.last().is_some_and(|f| self.is_function(f, arity));
        // These two leave the rest of an iterator in its variable.
        let resumes = (call.method == "all" || call.method == "any") && is_place(&call.receiver);
        if lacks_function || resumes || suits_rust && FINAL.contains(&operation.as_str()) {
            return self.native(expr, position);
        }
        self.shared.iterates |= call.method == "iter";
        self.shared.flattens |= call.method == "as_flattened";
        let (receiver, note) = self.receiver(&mut call.receiver)?;
        let mut operands = vec![receiver];
        for (index, argument) in call.args.iter_mut().take(count).enumerate() {
            operands.push(match is_higher_order && index + 1 == count {
                true => self.function(argument, arity)?,
                false => self.expression(argument, Position::Value)?,
            });
        }
        if let Some(note) = note {
            let span = generated(Span::call_site());
            let noted = syn::parse2(quote_spanned!(span=> __vpart::source::after(#note, #expr)));
            *expr = noted.map_err(|_| unsupported(expr))?;
        }
        Ok(apply(&operation, &operands))
    }

    /// A method may move out of a place or borrow it, so a native one is recorded before the call.
    fn receiver(
        &mut self,
        expr: &mut Expr,
    ) -> Result<(TokenStream, Option<TokenStream>), super::Unsupported> {
        let is_local = root(expr).is_some_and(|name| self.scope.named(name).count() > 0);
        let (effects, text) = (vetting::effects(expr), excerpt(expr));
        if !is_local
            || !self.is_native_place(expr)
            || effects.jumps
            || effects.writes
            || text.contains('(')
        {
            return Ok((self.expression(expr, Position::Unknown)?, None));
        }
        let (site, tree) = self.hole(&self.mentioned(expr.to_token_stream()), &text, true)?;
        Ok((tree, site.map(|site| note(site, &quote!(&#expr)))))
    }

    pub(super) fn function_call(&mut self, expr: &mut Expr, position: Position) -> Translated {
        let Expr::Call(call) = &mut *expr else { return Err(unsupported(expr)) };
        if let Some(helper) = self.helper(&call.func) {
            let operands = [vec![helper], self.values(&mut call.args)?].concat();
            return Ok(apply("Call", &operands));
        }
        if path_call(&call.func, &vec![TokenStream::new(); call.args.len()]).is_some() {
            let arguments = self.values(&mut call.args)?;
            return path_call(&call.func, &arguments).ok_or_else(|| unsupported(call));
        }
        // `array::from_fn` has its length from the context, so it is native like any other.
        self.native(expr, position)
    }

    fn helper(&mut self, expr: &Expr) -> Option<TokenStream> {
        let expr = if let Expr::Reference(reference) = peel(expr) { &reference.expr } else { expr };
        let slot = self.resolve(as_ident(expr)?).filter(|known| known.role == Role::Helper)?.slot;
        Some(quote!(__S::Local(#slot)))
    }

    fn is_function(&mut self, expr: &Expr, arity: usize) -> bool {
        matches!(peel(expr), Expr::Closure(_))
            || self.helper(expr).is_some()
            || path_call(expr, &vec![TokenStream::new(); arity]).is_some()
    }

    fn function(&mut self, expr: &mut Expr, arity: usize) -> Translated {
        match expr {
            Expr::Paren(inner) => self.function(&mut inner.expr, arity),
            Expr::Closure(closure) => self.closure(closure),
            _ => {
                let slots: Vec<_> = (0..arity).map(|_| self.scope.unnamed()).collect();
                let arguments: Vec<_> =
                    slots.iter().map(|slot| quote!(__S::Local(#slot))).collect();
                let as_closure = |body| quote!(__S::Closure(&[#(__P::Bind(#slots)),*], &#body));
                let function =
                    self.helper(expr).or_else(|| path_call(expr, &arguments).map(as_closure));
                function.ok_or_else(|| unsupported(expr))
            }
        }
    }

    pub(super) fn closure(&mut self, closure: &mut syn::ExprClosure) -> Translated {
        self.vet_capture(closure)?;
        let outer = (self.closure_start, self.forbids_return);
        (self.closure_start, self.forbids_return) = (self.scope.slots, false);
        let tree = self.scoped(|this| {
            let inputs = closure.inputs.iter().map(|input: &Pat| this.pattern(input));
            let inputs = inputs.collect::<Result<Vec<_>, _>>()?;
            let body = this.expression(&mut closure.body, Position::Value)?;
            Ok(quote!(__S::Closure(&[#(#inputs),*], &#body)))
        });
        (self.closure_start, self.forbids_return) = outer;
        tree
    }

    /// The tree shares all variables, so it cannot keep a closure's own copy of one that changes.
    pub(super) fn vet_capture(&self, closure: &syn::ExprClosure) -> Result<(), super::Unsupported> {
        let mentioned = self.mentioned(closure.body.to_token_stream());
        let copies =
            closure.capture.is_some() && mentioned.iter().any(|(known, _)| known.is_mutable);
        if copies || closure.asyncness.is_some() { Err(unsupported(closure)) } else { Ok(()) }
    }
}
