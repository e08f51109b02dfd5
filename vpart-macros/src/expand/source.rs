//! The implementation of `Source`: the closures as data, for the analysis at solve time.

use super::body::Body;
use super::{Expansion, implement, witness};
use crate::curvature::Premises;
use crate::model::{Closure, Separability};
use crate::quotation::{Shared, quotation};
use crate::tokens::{local, mentions, reads_self, receiver};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

/// A solve with `agents` analyses nothing, and the fields of a packed struct cannot be borrowed.
pub(super) fn exists(expansion: &Expansion<'_>) -> bool {
    let attributes = &expansion.problem.item.header.attributes;
    expansion.n.is_none() && !attributes.iter().any(|a| mentions(a, &|word| word == "packed"))
}

pub(super) fn implementation(expansion: &Expansion<'_>) -> Option<TokenStream> {
    let problem = exists(expansion).then_some(expansion.problem)?;
    let (mut shared, mut arms, mut count) = (Shared::default(), Vec::new(), 0_usize);
    let mut quote_closure = |closure: &Closure, output: TokenStream| {
        let quoted = quotation(count, closure, &problem.attributes.names, &mut shared);
        if let Some(body) = quoted.recording {
            let run = recording(expansion, &Closure { body, ..closure.clone() }, &output);
            arms.push(quote!(#count => { #run }));
        }
        count += 1;
        quoted.tree
    };
    let cost_type = problem.cost_type.to_token_stream();
    let cost: Vec<_> =
        problem.cost_closures().iter().map(|cost| quote_closure(cost, cost_type.clone())).collect();
    let require = problem.require.as_ref().map(|c| quote_closure(c, quote!(__vpart::bool)));
    let spend =
        problem.budget.as_ref().map(|b| quote_closure(&b.spend, b.spend_type.to_token_stream()));
    let [require, spend] = [require, spend]
        .map(|tree| tree.map_or(quote!(__vpart::None), |tree| quote!(__vpart::Some(#tree))));

    let (this, [closure, at, tape]) = (receiver(), ["closure", "at", "tape"].map(local));
    let record = (!arms.is_empty()).then(|| {
        quote! {
            fn record(
                &#this,
                #closure: __vpart::usize,
                #at: &__vpart::source::Point<'_>,
                #tape: &__vpart::source::Tape,
            ) -> __vpart::Checked<()> {
                use __vpart::source::{ForeignItems as _, ForeignValue as _};
                match #closure { #(#arms)* _ => __vpart::Ok(()) }
            }
        }
    });
    let parameters = parameters(expansion, &shared);
    let contents = quote! {
        fn closures(&#this) -> &'static __vpart::source::Closures {
            use __vpart::source::{Operation as __O, Pattern as __P, Syntax as __S};
            const __VPART_CLOSURES: __vpart::source::Closures =
                __vpart::source::Closures { cost: &[#(#cost),*], require: #require, spend: #spend };
            &__VPART_CLOSURES
        }

        #parameters
        #record
    };
    let implementation = implement(&problem.item, &quote!(__vpart::source::Source for), &contents);
    Some(quote!(#[automatically_derived] #implementation))
}

fn parameters(expansion: &Expansion<'_>, shared: &Shared) -> TokenStream {
    let (this, [list, witness]) = (receiver(), ["list", "witness"].map(local));
    let entries = shared.parameters.iter().map(|expr| {
        let is_field = reads_self(expr) && matches!(expr, syn::Expr::Field(_));
        let method = if is_field { quote!(lend) } else { quote!(copy) };
        quote!(#list.#method(__vpart::source::seen(&#expr).vpart_reflected());)
    });
    let Shared { iterates, flattens, hygiene_checks, .. } = shared;
    let premises = Premises { iterates: *iterates, flattens: *flattens, ..Premises::default() };
    let premises = witness::premises(expansion, &premises);
    quote! {
        fn parameters<'__vpart>(
            &'__vpart #this,
            #list: &mut __vpart::source::Parameters<'__vpart>,
        ) -> __vpart::bool {
            use __vpart::fallbacks::*;
            use __vpart::source::{ForeignItems as _, ForeignValue as _};
            #(#entries)*
            let #witness = __vpart::Witness::of(0);
            #premises
            __vpart::is_unmarked(&#witness) #(&& #hygiene_checks)*
        }
    }
}

/// Runs `closure` at the point, and drops its value.
fn recording(expansion: &Expansion<'_>, closure: &Closure, output: &TokenStream) -> TokenStream {
    let Expansion { d, p, .. } = expansion;
    let [at, sums, size, k, i, whole] = ["at", "sums", "size", "k", "i", "whole"].map(local);
    let inputs = match closure.level {
        Separability::General => quote!(let (#sums, #size) = #at.of_all::<#p, #d>();),
        Separability::Separable => quote!(let (#sums, #size) = #at.of_part::<#d>();),
        Separability::Complete => quote!(let #sums = #at.sums[#at.i];),
    };
    let body = Body::new(expansion).closure(closure, output, &quote!(ignore));
    quote! {
        #inputs
        let (#k, #i, #whole) = (#at.k, #at.i, &#at.whole::<#d>());
        #body
    }
}
