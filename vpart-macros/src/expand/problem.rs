//! The implementation of `Problem`.

use super::body::Body;
use super::{Expansion, constants, implement, sizes, source, witness};
use crate::model::{Combine, Cost, Curvature, Input, Parts, Separability};
use crate::tokens::{local, receiver};
use proc_macro2::TokenStream;
use quote::quote;
use syn::ext::IdentExt;

pub(super) fn implementation(
    expansion: &Expansion<'_>,
    generic_assertions: &TokenStream,
) -> TokenStream {
    let Expansion { problem, d, p, .. } = expansion;
    let (this, [k, whole, sink, work]) = (receiver(), ["k", "whole", "sink", "work"].map(local));
    let part_count = p.as_ref().map_or(quote!(__vpart::RunTime), |p| quote!(__vpart::Const<#p>));
    let (cost_type, shape, outline) = (&problem.cost_type, shape(expansion), outline(expansion));
    let parts = match &problem.parts {
        Parts::Constant(_) => quote!(__vpart::Ok(#p as __vpart::i128)),
        Parts::RunTime(p) => Body::new(expansion).finish_with(|body| {
            let (p, guard) = (body.checked(p), local("guard"));
            quote!(#guard.check(__vpart::Count::wide(#p)))
        }),
    };
    let (sizes, cost) = (sizes::body(expansion), cost(expansion));
    let require = problem.require.as_ref().map(|require| {
        let body =
            Body::of_partition(expansion).closure(require, &quote!(__vpart::bool), &quote!(check));
        method(expansion, &quote!(allows), Separability::Separable, &quote!(__vpart::bool), &body)
    });
    let budget = budget(expansion);
    let formula = super::formula::method(expansion);
    let source = source::exists(expansion).then(|| {
        quote! {
            fn source(&#this) -> ::core::option::Option<&dyn __vpart::source::Source> {
                __vpart::Some(#this)
            }
        }
    });
    let contents = quote! {
        type Cost = #cost_type;
        type Parts = #part_count;
        const SHAPE: __vpart::Shape = #shape;

        #[inline(always)]
        fn parts(&#this) -> __vpart::Checked<__vpart::i128> {
            #generic_assertions
            #parts
        }

        #[inline(always)]
        fn sizes(
            &#this,
            #k: __vpart::usize,
            #whole: &__vpart::Whole<#d>,
            #sink: &mut impl __vpart::SizeSink,
        ) -> __vpart::Checked<()> {
            #sizes
        }

        #[inline(always)]
        fn share<__VpartWork: __vpart::Sharing<Self>>(&#this, #work: __VpartWork) -> __VpartWork::Output {
            use __vpart::Unshared as _;
            __vpart::Threads(#this).share(#work)
        }

        #cost
        #formula
        #source
        #require
        #budget
    };
    let implementation = implement(&problem.item, &quote!(__vpart::Problem<#d> for), &contents);
    quote!(#outline #implementation)
}

fn shape(expansion: &Expansion<'_>) -> TokenStream {
    let (listed_sizes, is_derived) = (sizes::listed(expansion), witness::verdict(expansion));
    let values = constants::values(expansion)
        .map(|ends| quote!(values: ::core::option::Option::Some(#ends),));
    quote!(__vpart::Shape { listed_sizes: #listed_sizes, #values ..__vpart_outline(#is_derived) })
}

/// A function for as much of the shape as is free of generic parameters, which `DESCRIPTION` can use.
fn outline(expansion: &Expansion<'_>) -> TokenStream {
    let problem = expansion.problem;
    let level = match problem.separability {
        Separability::General => quote!(General),
        Separability::Separable => quote!(Separable),
        Separability::Complete => quote!(Complete),
    };
    let (separability, spread_of) = match problem.combine {
        Combine::Spread => (quote!(General), quote!(Some(__vpart::Separability::#level))),
        _ => (level, quote!(None)),
    };
    let (consecutive, reads_first) = (problem.consecutive, problem.reads(Input::First));
    let is_derived = local("is_derived");
    let derived = problem.derived.as_ref().map(|derived| derived.curvature);
    let [declared, derived] = [problem.curvature, derived].map(|curvature| match curvature {
        None => quote!(__vpart::Curvature::Unknown),
        Some(Curvature::Convex) => quote!(__vpart::Curvature::Convex),
        Some(Curvature::Concave) => quote!(__vpart::Curvature::Concave),
        Some(Curvature::Affine) => quote!(__vpart::Curvature::Affine),
    });
    let combine = if problem.combine == Combine::Worst { quote!(Worst) } else { quote!(Sum) };
    let (maximize, symmetric) = (problem.maximize, problem.is_symmetric());
    let (reads_size, has_require) = (problem.reads(Input::Size), problem.require.is_some());
    let counts_types = problem.attributes.are_types;
    let (symmetry_is_declared, has_budget) = (problem.declared_symmetric, problem.budget.is_some());
    let names = problem.attributes.names.iter().map(|name| name.unraw().to_string());
    let shape = quote! {
        __vpart::Shape {
            maximize: #maximize,
            separability: __vpart::Separability::#separability,
            combine: __vpart::Combine::#combine,
            curvature: [#declared, #derived][#is_derived as __vpart::usize],
            symmetric: #symmetric,
            reads_size: #reads_size,
            has_require: #has_require,
            counts_types: #counts_types,
            has_budget: #has_budget,
            curvature_is_derived: #is_derived,
            symmetry_is_declared: #symmetry_is_declared,
            consecutive: #consecutive,
            reads_first: #reads_first,
            spread_of: ::core::option::Option::#spread_of,
            values: ::core::option::Option::None,
            listed_sizes: ::core::option::Option::None,
            names: &[#(#names),*],
        }
    };
    quote!(const fn __vpart_outline(#is_derived: __vpart::bool) -> __vpart::Shape { #shape })
}

fn cost(expansion: &Expansion<'_>) -> TokenStream {
    let problem = expansion.problem;
    let cost_type = quote::ToTokens::to_token_stream(&problem.cost_type);
    let body = |closure| Body::of_partition(expansion).closure(closure, &cost_type, &quote!(cost));
    let body = match &problem.cost {
        Cost::Shared(closure) => body(closure),
        Cost::PerAttribute(closures) => {
            let arms = closures.iter().enumerate().map(|(i, closure)| {
                let (pattern, body) =
                    (if i + 1 < closures.len() { quote!(#i) } else { quote!(_) }, body(closure));
                quote!(#pattern => { #body })
            });
            let i = local("i");
            quote!(match #i { #(#arms)* })
        }
    };
    let name = match problem.separability {
        Separability::General => quote!(cost),
        Separability::Separable => quote!(part_cost),
        Separability::Complete => quote!(term),
    };
    let method = method(expansion, &name, problem.separability, &cost_type, &body);
    let spread = (problem.combine == Combine::Spread).then(|| spread(expansion));
    quote!(#method #spread)
}

/// The general cost that `combine: spread` abbreviates.
fn spread(expansion: &Expansion<'_>) -> TokenStream {
    let (d, cost_type) = (&expansion.d, &expansion.problem.cost_type);
    let (this, [sums, size, whole]) = (receiver(), ["sums", "size", "whole"].map(local));
    quote! {
        #[inline(always)]
        fn cost(
            &#this,
            #sums: &<Self::Parts as __vpart::PartCount>::Array<[__vpart::i64; #d]>,
            #size: &<Self::Parts as __vpart::PartCount>::Array<__vpart::i64>,
            #whole: &__vpart::Whole<#d>,
        ) -> __vpart::Checked<#cost_type> {
            __vpart::spread(#this, #sums, #size, #whole)
        }
    }
}

fn budget(expansion: &Expansion<'_>) -> TokenStream {
    let Some(budget) = &expansion.problem.budget else {
        return quote!(
            type Spend = __vpart::i64;
        );
    };
    let (this, output) = (receiver(), quote::ToTokens::to_token_stream(&budget.spend_type));
    let spend = Body::of_partition(expansion).closure(&budget.spend, &output, &quote!(cost));
    let spend = method(expansion, &quote!(spend), Separability::Separable, &output, &spend);
    let limit = Body::new(expansion).finish_with(|body| {
        let (limit, guard, value) = (body.checked(&budget.limit), local("guard"), local("value"));
        quote!(let #value: #output = #limit; #guard.cost(#value))
    });
    quote! {
        type Spend = #output;
        #spend

        #[inline(always)]
        fn spend_limit(&#this) -> __vpart::Checked<#output> {
            #limit
        }
    }
}

/// A method whose parameters are the inputs of a closure at this `level`.
fn method(
    expansion: &Expansion<'_>,
    name: &TokenStream,
    level: Separability,
    output: &TokenStream,
    body: &TokenStream,
) -> TokenStream {
    let (this, parameters) = (receiver(), parameters(expansion, level));
    quote! {
        #[inline(always)]
        fn #name(&#this, #parameters) -> __vpart::Checked<#output> {
            #body
        }
    }
}

pub(super) fn parameters(expansion: &Expansion<'_>, level: Separability) -> TokenStream {
    let Expansion { d, p, .. } = expansion;
    let [sums, size, k, i, whole] = ["sums", "size", "k", "i", "whole"].map(local);
    let varying = match level {
        Separability::General => {
            quote!(#sums: &[[__vpart::i64; #d]; #p], #size: &[__vpart::i64; #p])
        }
        Separability::Separable => {
            quote!(#sums: &[__vpart::i64; #d], #size: __vpart::i64, #k: __vpart::usize)
        }
        Separability::Complete => {
            quote!(#sums: __vpart::i64, #k: __vpart::usize, #i: __vpart::usize)
        }
    };
    quote!(#varying, #whole: &__vpart::Whole<#d>)
}
