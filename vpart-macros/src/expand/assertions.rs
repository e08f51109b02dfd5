//! The checks that need the values of constants, which only the compiler knows.
//!
//! One on concrete values is a free constant: `cargo check` sees it, and it prints its numbers. One
//! that mentions a generic parameter fails only when that instance is built, and cannot.

use super::body::regrouped;
use super::{Expansion, const_argument, is_generic};
use crate::model::{Parts, SizeSet, SizeTerm, Sizes};
use crate::tokens::{peel, reads_self};
use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::{Expr, RangeLimits};

#[derive(Default)]
pub(super) struct Assertions {
    pub concrete: TokenStream,
    pub generic: TokenStream,
}

struct Asserter<'a> {
    expansion: &'a Expansion<'a>,
    assertions: Assertions,
}

pub(super) fn assertions(expansion: &Expansion<'_>) -> Assertions {
    let mut asserter = Asserter { expansion, assertions: Assertions::default() };
    asserter.dimensions();
    asserter.indices();
    asserter.sizes();
    asserter.assertions
}

impl Asserter<'_> {
    /// Each `{}` in `message` shows one of `values`, or in generic code the words beside it.
    fn assert(
        &mut self,
        guilty: &dyn ToTokens,
        holds: TokenStream,
        message: &str,
        values: &[(TokenStream, &str)],
    ) {
        let mut spans = guilty.to_token_stream().into_iter().map(|token| token.span());
        let first = spans.next().unwrap_or_else(Span::call_site);
        let arguments = |tokens| {
            let mut group = Group::new(proc_macro2::Delimiter::Parenthesis, tokens);
            group.set_span(spans.last().unwrap_or(first));
            TokenTree::from(group)
        };
        let shown = values.iter().map(|(value, _)| value);
        if is_generic(&self.expansion.problem.item, &quote!(#holds #(#shown)*)) {
            let message = values
                .iter()
                .fold(message.to_owned(), |text, (_, words)| text.replacen("{}", words, 1));
            let arguments = arguments(quote!(#holds, "{}", #message));
            let call = quote_spanned!(first=> ::core::assert! #arguments);
            self.assertions.generic.extend(quote!(const { #call };));
        } else {
            let values = values.iter().map(|(value, _)| value);
            let arguments = arguments(quote!(#holds, #message #(, #values)*));
            self.assertions
                .concrete
                .extend(quote_spanned!(first=> __vpart::assert_constant! #arguments;));
        }
    }

    fn dimensions(&mut self) {
        let Expansion { problem, d, p, n, .. } = self.expansion;
        if let (Parts::Constant(written), Some(p)) = (&problem.parts, p) {
            let (p, most) = (quote!(__vpart::count(#p)), quote!(__vpart::MAX_PARTS));
            let holds = quote!(#p >= 1 && #p <= #most);
            let values =
                [(quote!(#p as ::core::primitive::isize), "out of range"), (most, "1048576")];
            self.assert(written, holds, "`parts` is {}; give a number from 1 to {}", &values);
        }
        let clause = if problem.attributes.are_types { "types" } else { "attributes" };
        let (d, most) = (quote!(__vpart::count(#d)), quote!(__vpart::MAX_ATTRIBUTES));
        let values = [(d.clone(), "out of range"), (most.clone(), "1024")];
        let message = format!("`{clause}` is {{}}; give a number from 1 to {{}}");
        self.assert(&problem.attributes.count, quote!(#d >= 1 && #d <= #most), &message, &values);
        if let (Some(written), Some(n)) = (&problem.agents, n) {
            let (n, most) = (quote!(__vpart::count(#n)), quote!(__vpart::MAX_FIXED_AGENTS));
            let message =
                "`agents` is {} and the stack holds at most {}; drop `agents` to solve on the heap";
            self.assert(written, quote!(#n <= #most), message, &[(n, "too large"), (most, "4096")]);
        }
    }

    fn indices(&mut self) {
        let Expansion { problem, d, p, .. } = self.expansion;
        for literal in problem.closures().flat_map(|closure| &closure.literal_indices) {
            let (len, things) = match (literal.of_part, p) {
                (true, Some(p)) => (p, "parts"),
                _ => (d, "attributes"),
            };
            // Generic code may well guard an index with a test of its parameter.
            if !(literal.conditional && is_generic(&problem.item, len)) {
                let (index, len) = (&literal.index, quote!(__vpart::count(#len)));
                let message = format!(
                    "index {} is out of range: there are {{}} {things}, counted from 0",
                    index.base10_digits()
                );
                self.assert(index, quote!(#len == 0 || #len > #index), &message, &[(len, "fewer")]);
            }
        }
    }

    fn sizes(&mut self) {
        let Expansion { problem, p, n, .. } = self.expansion;
        let (sets, length): (&[SizeSet], Option<(&dyn ToTokens, _)>) = match &problem.sizes {
            Sizes::Shared(set) => (std::slice::from_ref(set), None),
            Sizes::Listed(sets, list) => (sets, Some((list, sets.len().to_token_stream()))),
            Sizes::Repeated(set, count) => {
                let length = (!reads_self(count))
                    .then(|| (count as _, const_argument(&problem.item, count)));
                (std::slice::from_ref(set), length)
            }
            Sizes::Closure(_) => return,
        };
        if let (Some((guilty, length)), Some(p)) = (length, p) {
            let (length, p) = (quote!(__vpart::count(#length)), quote!(__vpart::count(#p)));
            let message = "`sizes` lists {} sets and `parts` is {}; give one set for each part";
            self.assert(
                guilty,
                quote!(#p == 0 || #length == #p),
                message,
                &[(length, "its"), (p, "another number")],
            );
        }
        let spans: Vec<_> = sets.iter().map(|set| self.spans(set)).collect();
        if let (Some(spans), Some(p), Some(n)) =
            (spans.into_iter().collect::<Option<Vec<_>>>(), p, n)
        {
            let sum = quote!(__vpart::sum_of_sizes(&[#(&[#(#spans),*]),*], #p, #n));
            let message = "no choice of `sizes` adds up to the {} agents: the totals run from {} to {}, less any gaps";
            let values = [
                (quote!(__vpart::count(#n)), "declared"),
                (quote!(#sum.least), "their least"),
                (quote!(#sum.most), "their most"),
            ];
            self.assert(&problem.agents, quote!(#sum.may_reach), message, &values);
        }
    }

    /// Checks the constant terms of `set`, and returns them if there is no other.
    fn spans(&mut self, set: &SizeSet) -> Option<Vec<TokenStream>> {
        let mut check = |term: &SizeTerm| {
            let (guilty, span) = constant_span(term)?;
            let message = "the sizes from {} to {} are none that a part can have; put the smaller bound first, and none below 0";
            let values = [(quote!(#span.low), "this start"), (quote!(#span.high), "this end")];
            // `1..P` is rightly empty for P = 1, as long as another alternative is not.
            if set.len() == 1 || !is_generic(&self.expansion.problem.item, &span) {
                self.assert(guilty, quote!(#span.holds_a_size()), message, &values);
            }
            Some(span)
        };
        set.iter().map(&mut check).collect::<Vec<_>>().into_iter().collect()
    }
}

/// The term and its `Span`, if the compiler can surely evaluate it. A call may not be `const`.
fn constant_span(term: &SizeTerm) -> Option<(&dyn ToTokens, TokenStream)> {
    fn is_constant(expr: &Expr) -> bool {
        match peel(expr) {
            Expr::Lit(_) | Expr::Path(_) => !reads_self(expr),
            Expr::Binary(binary) => is_constant(&binary.left) && is_constant(&binary.right),
            Expr::Unary(syn::ExprUnary { expr, .. }) | Expr::Cast(syn::ExprCast { expr, .. }) => {
                is_constant(expr)
            }
            _ => false,
        }
    }
    let wide = |expr: &Expr| {
        let expr = regrouped(peel(expr));
        is_constant(&expr).then(|| quote!((#expr) as __vpart::i128))
    };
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
