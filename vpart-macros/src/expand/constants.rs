//! The associated constants: `DESCRIPTION`, and the size of the dense table.

use super::{Expansion, spans};
use crate::model::{Input, SizeTerm, Sizes};
use crate::tokens::{generated, peel, regrouped};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, RangeLimits};

/// The `values` clause, as an inclusive pair.
pub(super) fn values(expansion: &Expansion<'_>) -> Option<TokenStream> {
    let written = regrouped(peel(expansion.problem.values.as_ref()?));
    let span = generated(written.span());
    let Expr::Range(range) = &written else {
        return Some(quote_spanned!(span=> __vpart::ends_of(&#written)));
    };
    let end = |end: &Option<Box<Expr>>, open| end.as_ref().map_or(open, ToTokens::to_token_stream);
    let low = end(&range.start, quote!(__vpart::i64::MIN));
    let high = end(&range.end, quote!(__vpart::i64::MAX));
    let inclusive = matches!(range.limits, RangeLimits::Closed(_)) || range.end.is_none();
    Some(quote_spanned!(span=> __vpart::ends(#low, #high, #inclusive)))
}

/// The `WorstTable` of a declaration with `agents` and `values`.
pub(super) fn worst_table(expansion: &Expansion<'_>) -> Option<TokenStream> {
    let Expansion { problem, d, p, n, .. } = expansion;
    let (p, n, values) = (p.as_ref()?, n.as_ref()?, values(expansion)?);
    let sets = spans::of_all_parts(expansion).unwrap_or(quote!(&[]));
    let is_free =
        matches!(&problem.sizes, Sizes::Shared(set) if matches!(set[..], [SizeTerm::Any]));
    let needs_sizes = !is_free || problem.reads(Input::Size);
    Some(quote!(__vpart::worst_table(#sets, #p, #d, #n, #values, #needs_sizes)))
}

pub(super) fn constants(expansion: &Expansion<'_>) -> TokenStream {
    let table = worst_table(expansion).map(|table| {
        quote! {
            /// The length of a `[u64]` in which `solve_in` can solve every input. It saturates.
            pub const WORKSPACE_WORDS: __vpart::usize = #table.words;
            /// The most states that the table of `solve_in` can have. It saturates.
            pub const TABLE_STATES: ::core::primitive::u64 = #table.states;
            /// The bits that it takes to number those states, at most 64.
            pub const KEY_BITS: ::core::primitive::u32 = #table.key_bits;
        }
    });
    let description = description(expansion);
    quote! {
        /// The shape of the problem, the engines that apply to it, and their complexity.
        pub const DESCRIPTION: &'static ::core::primitive::str = #description;
        #table
    }
}

/// const_format cannot see generic parameters, so those appear by name.
fn description(expansion: &Expansion<'_>) -> TokenStream {
    let Expansion { problem, d, p, n, .. } = expansion;
    let is_generic = |tokens: &TokenStream| problem.item.is_generic(tokens);
    let shown = |argument: &TokenStream| match is_generic(argument) {
        true => argument.to_string().replace(['{', '}', ' '], "").to_token_stream(),
        false => quote!(__vpart::count(#argument)),
    };
    let p = p.as_ref().map_or(quote!("set at run time"), shown);
    let agents = n.as_ref().map_or(quote!("any"), shown);
    let (name, columns) = (problem.item.header.name.to_string(), shown(d));
    let letter = if problem.attributes.are_types { "types" } else { "attributes" };
    let values = values(expansion).filter(|values| !is_generic(values));
    let values = values.map(|values| quote!(", values ", #values.0, "..=", #values.1,));
    let table = worst_table(expansion).map(|table| match is_generic(&table) {
        true => quote!(__vpart::WORKSPACE_ENGINE, "`WORKSPACE_WORDS` words",),
        false => quote! {
            __vpart::WORKSPACE_ENGINE, #table.states, " states with keys of ", #table.key_bits,
            " bits, in ", #table.words, " words",
        },
    });
    let (known_d, is_fixed) = (if is_generic(d) { quote!(0) } else { d.clone() }, n.is_some());
    let text = |is_derived: bool| {
        let lines = quote!(__vpart::describe(&__vpart_outline(#is_derived), #known_d, #is_fixed));
        quote! {
            __vpart::concatcp!(
                #name, ": parts ", #p, ", ", #letter, " ", #columns, ", agents ", #agents, #values
                __vpart::concat_lines!(#lines), #table
            )
        }
    };
    let (derived, underived) = (text(true), text(false));
    match problem.derived {
        Some(_) => quote! {
            if <Self as __vpart::Problem<#d>>::SHAPE.curvature_is_derived { #derived } else { #underived }
        },
        None => underived,
    }
}
