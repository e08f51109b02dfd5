//! The inherent methods of a declared struct.

use super::{Expansion, constants, implement};
use crate::model::Item;
use crate::tokens::receiver;
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::quote;

pub(super) fn methods(expansion: &Expansion<'_>) -> TokenStream {
    let Expansion { vpart, problem, d, p, n } = expansion;
    let (this, cost) = (receiver(), &problem.cost_type);
    // These names show in the user's docs, and a constant of theirs must not capture them.
    let [input, partition] =
        ["vpart_input", "vpart_partition"].map(|name| Ident::new(name, Span::mixed_site()));
    let (mut instance, mut solution) =
        (quote!(Instance<'_, Self, #d>), quote!(Solution<#cost, #d>));
    let (mut partition_type, mut counted) = (quote!(&[__vpart::usize]), None);
    let (input_type, enter, evaluate, takes) = if let Some(n) = n {
        (instance, solution) =
            (quote!(FixedInstance<'_, Self, #p, #d, #n>), quote!(FixedSolution<#cost, #p, #d, #n>));
        (
            quote!(&[impl #vpart::Row<#d>; #n]),
            quote!(fixed_rows),
            quote!(evaluate_fixed),
            "one row per agent",
        )
    } else if problem.attributes.are_types {
        partition_type = quote!(&[impl ::core::convert::AsRef<[::core::primitive::u64]>]);
        (
            quote!(impl #vpart::TypeCounts<#d>),
            quote!(types),
            quote!(evaluate_types),
            "a count per type",
        )
    } else {
        counted = Some(quote! {
            /// Starts a solve of pairs of a row and the number of agents that it stands for.
            pub fn counted(&#this, #input: impl ::core::iter::IntoIterator<Item: #vpart::CountedRow<#d>>) -> #vpart::#instance {
                __vpart::entry::counted(#this, #input)
            }
        });
        let rows = quote!(impl ::core::iter::IntoIterator<Item: #vpart::Row<#d>>);
        (rows, quote!(rows), quote!(evaluate_rows), "one row per agent")
    };
    let solve_doc = format!("Returns a proven optimum for {takes}, with the default limits.");
    let instance_doc = format!("Starts a solve of {takes}, to which settings can be added.");
    let evaluate_doc = match problem.attributes.are_types {
        true => "Returns the cost of a partition, given as a count per part and type.",
        false => "Returns the cost of a partition, given as a part per agent.",
    };
    let constants = constants::constants(expansion);
    let methods = quote! {
        #constants

        #[doc = #solve_doc]
        ///
        /// # Errors
        ///
        /// If no partition is admissible, a limit comes before the proof, or the input is bad.
        #[inline]
        pub fn solve(&#this, #input: #input_type) -> ::core::result::Result<#vpart::#solution, #vpart::Error> {
            #this.instance(#input).solve()
        }

        #[doc = #instance_doc]
        #[inline]
        pub fn instance(&#this, #input: #input_type) -> #vpart::#instance {
            __vpart::entry::#enter(#this, #input)
        }

        #counted

        #[doc = #evaluate_doc]
        ///
        /// # Errors
        ///
        /// If the partition is not admissible, or the input is bad.
        pub fn evaluate(&#this, #input: #input_type, #partition: #partition_type) -> ::core::result::Result<#cost, #vpart::Error> {
            __vpart::entry::#evaluate(#this, #input, #partition)
        }
    };
    implement(&problem.item, &TokenStream::new(), &methods)
}

pub(super) fn stubs(item: &Item, errors: &TokenStream) -> TokenStream {
    let mut errors = errors.clone().into_iter();
    // A `compile_error!` as the length of an array gives a type about which the compiler says nothing more.
    let ends_call = |token: &TokenTree| matches!(token, TokenTree::Group(_));
    let first = errors.clone().position(|token| ends_call(&token)).map_or(0, |index| index + 1);
    let failed: TokenStream = errors.by_ref().take(first).collect();
    let methods = quote! {
        pub const DESCRIPTION: __VpartFailed = loop {};
        pub const WORKSPACE_WORDS: __VpartFailed = loop {};
        pub const TABLE_STATES: __VpartFailed = loop {};
        pub const KEY_BITS: __VpartFailed = loop {};
        pub fn solve(&self, _: impl ::core::marker::Sized) -> __VpartFailed { loop {} }
        pub fn instance(&self, _: impl ::core::marker::Sized) -> __VpartFailed { loop {} }
        pub fn counted(&self, _: impl ::core::marker::Sized) -> __VpartFailed { loop {} }
        pub fn evaluate(&self, _: impl ::core::marker::Sized, _: impl ::core::marker::Sized) -> __VpartFailed { loop {} }
    };
    let methods = implement(item, &TokenStream::new(), &methods);
    quote!(type __VpartFailed = [(); #failed]; #(#errors)* #methods)
}
