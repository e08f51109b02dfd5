//! The procedural macro behind [vpart](https://docs.rs/vpart). Depend on `vpart`, not on this crate.
//!
//! A declaration goes through `parse` (tokens to clauses), `check` (clauses to a `model`, with
//! every error gathered and the `curvature` derived)
//! and `expand` (the model to thin implementations of the core's traits, with the `quotation` of
//! each closure).

mod check;
mod curvature;
mod errors;
mod expand;
#[cfg(test)]
mod fuzz;
mod model;
mod parse;
mod quotation;
mod tokens;

use errors::Errors;
use proc_macro2::TokenStream;

/// What `vpart::partition_problem!` calls, with the path of the `vpart` crate as its first token.
#[doc(hidden)]
#[proc_macro]
pub fn declare(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    declare_all(input.into()).into()
}

fn declare_all(input: TokenStream) -> TokenStream {
    let mut tokens = input.into_iter();
    let vpart: TokenStream = tokens.by_ref().take(1).collect();
    let mut malformed = Errors::default();
    let declarations = parse::declarations(tokens.collect(), &mut malformed);
    let expand = |declaration| match check::problem(declaration) {
        Ok(problem) => expand::problem(&vpart, &problem),
        Err((item, errors)) => expand::stub(&vpart, &item, &errors.into_tokens()),
    };
    let items = declarations.into_iter().map(expand).chain([malformed.into_tokens()]);
    tokens::unify_self(items.collect())
}
