//! `if` and `match`. Where a pattern is more than literals and ranges, Rust picks the arm, and the
//! number of that arm is a native expression.

use super::expressions::{integer, literal_index};
use super::native::{Position, note};
use super::scope::is_variable;
use super::{Translated, Translator, Unsupported, apply, excerpt, unit, unsupported, vetting};
use crate::tokens::mentions;
use proc_macro2::TokenStream;
use quote::quote;
use syn::{Expr, Pat, RangeLimits};

impl Translator<'_> {
    pub(super) fn branch(&mut self, branch: &mut syn::ExprIf, position: Position) -> Translated {
        let Expr::Let(test) = &*branch.cond else {
            let condition = self.expression(&mut branch.cond, Position::Value)?;
            let then = self.block(&mut branch.then_branch.stmts, position)?;
            let otherwise = match &mut branch.else_branch {
                Some((_, otherwise)) => self.expression(otherwise, position)?,
                None => unit(),
            };
            return Ok(quote!(__S::If(&[#condition, #then, #otherwise])));
        };
        let (slot, site, start) = self.native_choice(&test.expr, &[])?;
        let then = self.scoped(|this| {
            let pattern = this.native_pattern(&test.pat)?;
            let then = this.block(&mut branch.then_branch.stmts, position)?;
            Ok(quote!(__S::Block(&[__S::Let(#pattern, &__S::Local(#slot)), #then])))
        })?;
        let (else_token, mut other) =
            branch.else_branch.take().unwrap_or((Default::default(), syn::parse_quote!({})));
        let otherwise = self.expression(&mut other, position)?;
        if let Some(site) = site {
            let note = note(site, &quote!(&0_usize));
            branch.then_branch.stmts.insert(0, syn::parse_quote!(#note;));
        }
        branch.else_branch = Some((else_token, Box::new(noted_arm(site, 1, &other))));
        let is_first = apply("Eq", &[quote!(__S::Local(#slot)), integer(0)]);
        Ok(quote!(__S::Block(&[#start, __S::If(&[#is_first, #then, #otherwise])])))
    }

    /// Binds a slot to the number of the arm that Rust takes. Returns it, its site and the `let`.
    fn native_choice(
        &mut self,
        scrutinee: &Expr,
        guards: &[&Expr],
    ) -> Result<(usize, Option<usize>, TokenStream), Unsupported> {
        let mentioned = self.mentioned(quote!(#scrutinee, #(#guards),*));
        let has_mutable = mentioned.iter().any(|(binding, _)| binding.is_mutable);
        let mut effects = guards.iter().chain([&scrutinee]).map(|expr| vetting::effects(expr));
        if has_mutable || effects.any(|effects| effects.jumps) {
            return Err(unsupported(scrutinee));
        }
        let ((site, arm), slot) =
            (self.hole(&mentioned, &excerpt(scrutinee), true)?, self.scope.unnamed());
        Ok((slot, site, quote!(__S::Let(__P::Bind(#slot), &#arm))))
    }

    /// A `match`, as a chain of branches.
    pub(super) fn choice(&mut self, choice: &mut syn::ExprMatch, position: Position) -> Translated {
        let is_plain = choice.arms.iter().all(|arm| test(&arm.pat, &unit()).is_some());
        let (slot, site, start) = if is_plain {
            let (value, slot) =
                (self.expression(&mut choice.expr, Position::Unknown)?, self.scope.unnamed());
            (slot, None, quote!(__S::Let(__P::Bind(#slot), &#value)))
        } else {
            let guards = choice.arms.iter().filter_map(|arm| match &arm.pat {
                Pat::Guard(guarded) => Some(&*guarded.guard),
                _ => None,
            });
            let guards: Vec<_> = guards.collect();
            if guards.iter().any(|guard| mentions(guard, &|word| word == "let")) {
                return Err(unsupported(&choice.expr));
            }
            self.native_choice(&choice.expr, &guards)?
        };
        let (value, mut arms) = (quote!(__S::Local(#slot)), Vec::new());
        for (number, arm) in choice.arms.iter_mut().enumerate() {
            arms.push(self.scoped(|this| {
                let is_taken = apply("Eq", &[value.clone(), integer(number as u128)]);
                let mut condition = test(&arm.pat, &value).filter(|_| is_plain).unwrap_or(is_taken);
                let pattern = match &mut arm.pat {
                    other if !is_plain => this.native_pattern(other)?,
                    Pat::Guard(guarded) => {
                        let pattern = this.arm_pattern(&guarded.pat)?;
                        let guard = this.expression(&mut guarded.guard, Position::Value)?;
                        condition = quote!(__S::If(&[#condition, #guard, __S::Boolean(false)]));
                        pattern
                    }
                    other => this.arm_pattern(other)?,
                };
                let body = this.expression(&mut arm.body, position)?;
                if site.is_some() {
                    *arm.body = noted_arm(site, number, &arm.body);
                }
                Ok((quote!(__S::Let(#pattern, &#value)), condition, body))
            })?);
        }
        // The compiler has checked that the last arm takes whatever is left.
        let (binding, _, body) = arms.pop().ok_or_else(|| unsupported(&choice.expr))?;
        let chain = arms.iter().rfold(quote!(#binding, #body), |rest, (binding, condition, body)| {
            quote!(#binding, __S::If(&[#condition, #body, __S::Block(&[#rest])]))
        });
        Ok(quote!(__S::Block(&[#start, #chain])))
    }

    fn arm_pattern(&mut self, pattern: &Pat) -> Translated {
        if let Pat::Ident(_) = pattern { self.pattern(pattern) } else { Ok(quote!(__P::Ignore)) }
    }
}

/// The condition under which a pattern of literals and ranges matches `value`, less its guard.
fn test(pattern: &Pat, value: &TokenStream) -> Option<TokenStream> {
    let compare = |name: &str, end: &Expr| {
        Some(apply(name, &[value.clone(), integer(literal_index(end)? as u128)]))
    };
    let always = quote!(__S::Boolean(true));
    match pattern {
        Pat::Guard(guarded) => test(&guarded.pat, value),
        Pat::Wild(_) => Some(always),
        Pat::Ident(name) => (is_variable(name) && name.subpat.is_none()).then_some(always),
        Pat::Lit(syn::ExprLit { lit: syn::Lit::Bool(truth), .. }) => Some(if truth.value {
            value.clone()
        } else {
            apply("Not", std::slice::from_ref(value))
        }),
        Pat::Lit(literal) => compare("Eq", &Expr::Lit(literal.clone())),
        Pat::Range(range) => {
            let below = if matches!(range.limits, RangeLimits::Closed(_)) { "Le" } else { "Lt" };
            let low =
                range.start.as_ref().map_or(Some(always.clone()), |end| compare("Ge", end))?;
            let high = range.end.as_ref().map_or(Some(always), |end| compare(below, end))?;
            Some(apply("BitAnd", &[low, high]))
        }
        Pat::Or(or) if !or.cases.iter().any(|case| matches!(case, Pat::Ident(_))) => {
            let cases =
                or.cases.iter().map(|case| test(case, value)).collect::<Option<Vec<_>>>()?;
            cases.into_iter().reduce(|either, case| apply("BitOr", &[either, case]))
        }
        _ => None,
    }
}

fn noted_arm(site: Option<usize>, number: usize, body: &Expr) -> Expr {
    let Some(site) = site else { return body.clone() };
    let note = note(site, &quote!(&#number));
    match body {
        Expr::Block(block) if block.label.is_none() => {
            let statements = &block.block.stmts;
            syn::parse_quote!({ #note; #(#statements)* })
        }
        _ => syn::parse_quote!({ #note; #body }),
    }
}
