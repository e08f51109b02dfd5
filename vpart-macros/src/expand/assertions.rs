//! The checks that need the values of constants, which only the compiler knows.
//!
//! One on concrete values is a free constant: `cargo check` sees it, and it prints its numbers. One
//! that mentions a generic parameter fails only when that instance is built, and cannot.

use super::{Expansion, constants, sizes, spans};
use crate::check::misleading_name;
use crate::model::{Parts, Separability, SizeSet, Sizes};
use crate::tokens::generated;
use proc_macro2::{Delimiter, Group, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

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
    asserter.stack();
    asserter.indices();
    asserter.sizes();
    asserter.values();
    asserter.names();
    asserter.fixed_size();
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
        let shown = values.iter().map(|(value, _)| value);
        let is_generic = self.expansion.problem.item.is_generic(&quote!(#holds #(#shown)*));
        let text = if is_generic {
            let fill = |text: String, (_, words): &(_, &str)| text.replacen("{}", words, 1);
            values.iter().fold(message.to_owned(), fill).to_token_stream()
        } else {
            let shown = values.iter().map(|(value, _)| value);
            quote!(__vpart::formatcp!(#message #(, #shown)*))
        };
        // The compiler underlines the call of `panic!`, so that runs over the guilty tokens.
        let mut spans = guilty.to_token_stream().into_iter().map(|token| token.span());
        let first = spans.next().unwrap_or_else(Span::call_site);
        let mut arguments = Group::new(Delimiter::Parenthesis, quote!("{}", #text));
        arguments.set_span(spans.last().unwrap_or(first));
        let panic = quote_spanned!(first=> ::core::panic! #arguments);
        let check = quote!(match #holds { true => {} false => #panic });
        if is_generic {
            self.assertions.generic.extend(quote!(const { #check };));
        } else {
            self.assertions.concrete.extend(quote!(const _: () = #check;));
        }
    }

    /// The limit on p, the same in words, and the way past it.
    fn most_parts(&self) -> (TokenStream, &'static str, &'static str) {
        match self.expansion.n {
            Some(_) => (quote!(__vpart::MAX_FIXED_PARTS), "256", ", or drop `agents` for more"),
            None => (quote!(__vpart::MAX_PARTS), "1048576", ""),
        }
    }

    fn dimensions(&mut self) {
        let Expansion { problem, d, p, n, .. } = self.expansion;
        if let (Parts::Constant(written), Some(p)) = (&problem.parts, p) {
            let (most, in_words, way_out) = self.most_parts();
            let p = quote!(__vpart::count(#p));
            let holds = quote!(#p >= 1 && #p <= #most);
            let values =
                [(quote!(#p as ::core::primitive::isize), "out of range"), (most, in_words)];
            let message = format!("`parts` is {{}}; give a number from 1 to {{}}{way_out}");
            self.assert(written, holds, &message, &values);
        }
        let clause = if problem.attributes.are_types { "types" } else { "attributes" };
        let (d, most) = (quote!(__vpart::count(#d)), quote!(__vpart::MAX_ATTRIBUTES));
        let values =
            [(quote!(#d as ::core::primitive::isize), "out of range"), (most.clone(), "1024")];
        let message = format!("`{clause}` is {{}}; give a number from 1 to {{}}");
        self.assert(&problem.attributes.count, quote!(#d >= 1 && #d <= #most), &message, &values);
        if let (Some(written), Some(n)) = (&problem.agents, n) {
            let (n, most) = (quote!(__vpart::count(#n)), quote!(__vpart::MAX_FIXED_AGENTS));
            let message = "`agents` is {} and the stack holds from 0 to {}; drop `agents` to solve on the heap";
            let values =
                [(quote!(#n as ::core::primitive::isize), "out of range"), (most.clone(), "4096")];
            self.assert(written, quote!(#n <= #most), message, &values);
        }
    }

    fn stack(&mut self) {
        let Expansion { problem, d, p, n, .. } = self.expansion;
        let (Parts::Constant(written), Some(p)) = (&problem.parts, p) else { return };
        let (most, in_words, way_out) = match (n, problem.separability) {
            (Some(_), _) => (quote!(MAX_FIXED_SUMS), "2048", "drop `agents` to solve on the heap"),
            (None, Separability::General) => {
                (quote!(MAX_GENERAL_SUMS), "16384", "use fewer, or a separable cost")
            }
            (None, _) => return,
        };
        let (p, d) = (quote!(__vpart::count(#p)), quote!(__vpart::count(#d)));
        let (sums, most) = (quote!(#p.saturating_mul(#d)), quote!(__vpart::#most));
        // A dimension that is out of range has an error of its own.
        let (most_parts, ..) = self.most_parts();
        let holds = quote!(#sums <= #most || #p > #most_parts || #d > __vpart::MAX_ATTRIBUTES);
        let message = format!("the parts have {{}} sums and the stack holds {{}}; {way_out}");
        self.assert(written, holds, &message, &[(sums, "more"), (most, in_words)]);
    }

    fn indices(&mut self) {
        let Expansion { problem, d, p, .. } = self.expansion;
        for literal in problem.closures().flat_map(|closure| &closure.literal_indices) {
            let (len, things) = match (literal.of_part, p) {
                (true, Some(p)) => (p, "parts"),
                _ => (d, "attributes"),
            };
            // Generic code may well guard an index with a test of its parameter.
            if !(literal.conditional && problem.item.is_generic(len)) {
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
        let Expansion { problem, p, .. } = self.expansion;
        let length: Option<(&dyn ToTokens, _)> = match &problem.sizes {
            Sizes::Listed(sets, list) => Some((list, sets.len().to_token_stream())),
            Sizes::Repeated(_, count) => Some((count, sizes::repeats(count))),
            Sizes::Shared(_) | Sizes::Closure(_) => None,
        };
        if let (Some((guilty, length)), Some(p)) = (length, p) {
            let (length, p) = (quote!(__vpart::count(#length)), quote!(__vpart::count(#p)));
            let holds = quote!(#p == 0 || #p > __vpart::MAX_PARTS || #length == #p);
            let message = "`sizes` lists {} sets and `parts` is {}; give one set for each part";
            self.assert(guilty, holds, message, &[(length, "its"), (p, "another number")]);
        }
        problem.sizes.sets().unwrap_or_default().iter().for_each(|set| self.size_set(set));
    }

    fn size_set(&mut self, set: &SizeSet) {
        for (guilty, span) in set.iter().filter_map(spans::of_written) {
            let message = "no part can have a size from {} to {}; put the smaller bound first, and \
                           none below 0";
            let values = [(quote!(#span.low), "this start"), (quote!(#span.high), "this end")];
            // `1..P` is rightly empty for P = 1, as long as another alternative is not.
            if set.len() == 1 || !self.expansion.problem.item.is_generic(&span) {
                self.assert(guilty, quote!(#span.holds_a_size()), message, &values);
            }
        }
    }

    fn names(&mut self) {
        for name in self.expansion.problem.closures().filter_map(misleading_name) {
            let warning = quote_spanned!(generated(name.span())=> __vpart::first_parameter_named_like_an_input());
            self.assertions.concrete.extend(quote!(const _: () = #warning;));
        }
    }

    fn values(&mut self) {
        let Some(ends) = constants::values(self.expansion) else { return };
        let message = "no value lies from {} to {}; put the smaller bound of `values` first";
        let values = [(quote!(#ends.0), "this start"), (quote!(#ends.1), "this end")];
        self.assert(&self.expansion.problem.values, quote!(#ends.0 <= #ends.1), message, &values);
    }

    fn fixed_size(&mut self) {
        let Expansion { problem, p, n, .. } = self.expansion;
        let Some(sets) = spans::of_all_parts(self.expansion) else { return };
        let sum = quote!(__vpart::sum_of_sizes(#sets, #p, #n));
        let message = "no choice of `sizes` adds up to the {} agents: the totals run from {} to {}, \
                       less any gaps";
        let values = [
            (quote!(__vpart::count(#n)), "declared"),
            (quote!(#sum.least), "their least"),
            (quote!(#sum.most), "their most"),
        ];
        self.assert(&problem.agents, quote!(#sum.may_reach), message, &values);

        // `require` can cut off nearly all of an enumeration, and cuts are far fewer than partitions.
        if problem.require.is_some() || problem.consecutive {
            return;
        }
        let symmetric = problem.is_symmetric();
        let digits = quote!(__vpart::partition_digits(#sets, #p, #n, #symmetric));
        let (has_table, way_out) = match constants::worst_table(self.expansion) {
            Some(table) => {
                (quote!(#table.is_usable()), "narrow `values` until a table fits in 8 GiB")
            }
            None => (quote!(false), "add `values` and call `solve_in`"),
        };
        let message = format!(
            "a fixed-size solve would have to try at least 10^{{}} partitions; drop `agents` to \
             get the engines that allocate, or {way_out}"
        );
        let holds = quote!(#digits < __vpart::HOPELESS_DIGITS || #has_table);
        self.assert(&problem.agents, holds, &message, &[(digits, "13")]);
    }
}
