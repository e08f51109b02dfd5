//! Has the compiler confirm what a derived curvature assumes about types. The cost is compiled once
//! more, in a method that is never called, and its return type tells; see `checked::witness` in
//! vpart-core.

use super::body::Body;
use super::problem::parameters;
use super::{Expansion, implement};
use crate::curvature::Premises;
use crate::model::Separability;
use crate::tokens::{local, receiver};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};

/// A constant expression: whether the curvature is derived.
pub(super) fn verdict(expansion: &Expansion<'_>) -> TokenStream {
    let Some(derived) = &expansion.problem.derived else { return quote!(false) };
    let has_std = derived.premises.needs_std.then(|| quote!(__vpart::HAS_STD &&));
    quote!(#has_std __vpart::all_built_in(&Self::__vpart_witness))
}

pub(super) fn method(expansion: &Expansion<'_>) -> Option<TokenStream> {
    let problem = expansion.problem;
    let premises = premises(expansion, &problem.derived.as_ref()?.premises);
    let (this, witness, output) =
        (receiver(), local("witness"), problem.cost_type.to_token_stream());
    let parameters = parameters(expansion, problem.separability);
    let bodies = problem.cost_closures().iter().map(|closure| {
        Body::new(expansion).watched_by(&witness).closure(closure, &output, &quote!(check))
    });
    let method = quote! {
        fn __vpart_witness(&#this) -> impl __vpart::Verdict {
            use __vpart::fallbacks::*;
            let #witness = __vpart::Witness::of(0);
            #premises
            #(let _ = |#parameters| -> __vpart::Checked<#output> { #bodies };)*
            #witness
        }
    };
    Some(implement(&problem.item, &TokenStream::new(), &method))
}

pub(super) fn premises(expansion: &Expansion<'_>, premises: &Premises) -> TokenStream {
    let Expansion { problem, d, p, .. } = expansion;
    let (witness, array) = (local("witness"), local("array"));
    let primitives = premises.primitives.iter().map(|name| {
        let name = Ident::new(&name.to_string(), Span::call_site());
        quote!(__vpart::same_types::<#name, ::core::primitive::#name>().confirm(&#witness);)
    });
    let row = quote!(__vpart::i64; #d);
    let mut calls = Vec::new();
    if premises.iterates {
        calls.push((row.clone(), quote!(iter)));
    }
    if problem.separability == Separability::General {
        if premises.iterates {
            calls.extend([quote!(__vpart::i64; #p), quote!([#row]; #p)].map(|a| (a, quote!(iter))));
        }
        if premises.flattens {
            calls.push((quote!([#row]; #p), quote!(as_flattened)));
        }
    }
    let calls = calls.iter().map(|(contents, method)| {
        quote! {
            let _ = |#array: [#contents]| {
                __vpart::types_of(#array.#method(), <[_]>::#method(&#array)).confirm(&#witness);
            };
        }
    });
    quote!(#(#primitives)* #(#calls)*)
}
