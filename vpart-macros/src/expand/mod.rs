//! From a model to the struct, its `Problem` implementation and its methods.
//!
//! All but the struct sits in `const _: () = { ... }`, which, unlike a module, sees the items of an
//! enclosing function. There `__vpart` names the hidden part of the `vpart` crate.

mod assertions;
mod body;
mod checked;
mod constants;
mod formula;
mod macro_calls;
mod methods;
mod problem;
mod sizes;
mod source;
mod spans;
mod witness;

use crate::model::{Item, Parts, Problem};
use crate::tokens::{as_integer, generated, peel, regrouped};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::Expr;
use syn::spanned::Spanned;

pub fn problem(vpart: &TokenStream, problem: &Problem) -> TokenStream {
    let expansion = Expansion::new(vpart, problem);
    let assertions = assertions::assertions(&expansion);
    let implementation = problem::implementation(&expansion, &assertions.generic);
    let (concrete, methods) = (assertions.concrete, methods::methods(&expansion));
    let witness = witness::method(&expansion);
    let source = source::implementation(&expansion);
    let solver = match problem.agents {
        Some(_) => quote!(#implementation #witness #methods),
        None => quote!(__vpart::needs_alloc! { #implementation #witness #source #methods }),
    };
    in_private_scope(vpart, &problem.item, &quote!(#concrete #solver))
}

/// The struct and its `errors`, with methods that accept anything.
pub fn stub(vpart: &TokenStream, item: &Item, errors: &TokenStream) -> TokenStream {
    in_private_scope(vpart, item, &methods::stubs(item, errors))
}

fn in_private_scope(vpart: &TokenStream, item: &Item, contents: &TokenStream) -> TokenStream {
    let definition = definition(item);
    let conditions =
        item.header.attributes.iter().filter(|attribute| attribute.path().is_ident("cfg"));
    quote! {
        #definition
        #(#conditions)*
        const _: () = {
            use #vpart::__private as __vpart;
            #contents
        };
    }
}

fn definition(item: &Item) -> TokenStream {
    let crate::parse::Header { attributes, visibility, name, generics } = &item.header;
    let where_clause = &generics.where_clause;
    let field = |field: &syn::Field| {
        let syn::Field { attrs, ident, ty, .. } = field;
        let documented = attrs.iter().any(|attribute| attribute.path().is_ident("doc"));
        let fallback = (!documented).then(|| quote!(#[doc = "A parameter of the problem."]));
        quote!(#fallback #(#attrs)* pub #ident: #ty)
    };
    let body = match &item.params {
        Some(params) => {
            let fields = params.iter().map(field);
            quote!({ #(#fields,)* })
        }
        None => quote!(;),
    };
    quote!(#(#attributes)* #visibility struct #name #generics #where_clause #body)
}

/// A problem, with the tokens that several stages need.
struct Expansion<'a> {
    vpart: &'a TokenStream,
    problem: &'a Problem,
    /// d, as a const generic argument.
    d: TokenStream,
    /// The same for p and n, where they are constants.
    p: Option<TokenStream>,
    n: Option<TokenStream>,
}

impl<'a> Expansion<'a> {
    fn new(vpart: &'a TokenStream, problem: &'a Problem) -> Self {
        let argument = |expr| const_argument(&problem.item, expr);
        let p = match &problem.parts {
            Parts::Constant(p) => Some(argument(p)),
            Parts::RunTime(_) => None,
        };
        let (d, n) = (argument(&problem.attributes.count), problem.agents.as_ref().map(argument));
        Self { vpart, problem, d, p, n }
    }
}

fn const_argument(item: &Item, expr: &Expr) -> TokenStream {
    let expr = regrouped(peel(expr));
    match as_integer(&expr) {
        Some(literal) if literal.suffix().is_empty() => literal.to_token_stream(),
        // A generic parameter must stand alone.
        _ if item.is_generic(&expr) => quote!({ #expr }),
        _ => quote_spanned!(generated(expr.span())=> { __vpart::integer(#expr) as __vpart::usize }),
    }
}

/// `impl<...> #of_trait Name<...> where ... { #contents }`.
fn implement(item: &Item, of_trait: &TokenStream, contents: &TokenStream) -> TokenStream {
    let (parameters, arguments, where_clause) = item.header.generics.split_for_impl();
    let name = &item.header.name;
    quote!(impl #parameters #of_trait #name #arguments #where_clause { #contents })
}
