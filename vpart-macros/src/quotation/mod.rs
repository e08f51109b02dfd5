//! Quotation: translates a closure into the syntax tree that the core analyses at solve time. See
//! `problem::source` in vpart-core for the tree, its parameters and its native expressions.
//!
//! The translation never has to succeed. What it cannot follow becomes a native expression if that
//! surely has no effect on the rest, and otherwise makes the whole closure a black box.

mod branches;
mod calls;
mod control;
mod expressions;
mod native;
mod scope;
mod vetting;

use crate::model::{Closure, Input};
use crate::tokens::regrouped;
use native::Position;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use scope::Scope;
use syn::Expr;

/// What the closures of one declaration share.
#[derive(Default)]
pub struct Shared {
    /// Fields of `self` and constants, in the order of their numbers.
    pub parameters: Vec<Expr>,
    /// Expressions that are true if each shadowed name means its innermost binding.
    pub hygiene_checks: Vec<TokenStream>,
    /// Whether `iter` or `as_flattened` is taken for the method of slices.
    pub iterates: bool,
    pub flattens: bool,
}

pub struct Quotation {
    /// A constant expression of the type `Quoted`.
    pub tree: TokenStream,
    /// The body with its native expressions recorded, if it has any.
    pub recording: Option<Expr>,
}

/// The source text that makes a closure a black box.
struct Unsupported(String);

type Translated = Result<TokenStream, Unsupported>;

struct Translator<'a> {
    attributes: &'a [Ident],
    shared: &'a mut Shared,
    scope: Scope,
    survey: vetting::Survey,
    sites: usize,
    /// The first slot of the innermost nested closure. Those before it must not be assigned.
    closure_start: usize,
    /// Inside the closure of a `for_each`, which is translated as a loop.
    forbids_return: bool,
}

pub fn quotation(
    number: usize,
    closure: &Closure,
    attributes: &[Ident],
    shared: &mut Shared,
) -> Quotation {
    let mut body = regrouped(&closure.body);
    let mut translate = || {
        let mut translator = Translator {
            attributes,
            shared,
            scope: Scope::default(),
            survey: vetting::survey(&body)?,
            sites: 0,
            closure_start: 0,
            forbids_return: false,
        };
        let mut inputs = Vec::new();
        for (input, pattern) in &closure.inputs {
            let (pattern, name) = (translator.input(*input, pattern)?, input_name(*input));
            inputs.push(quote!((__vpart::source::Input::#name, #pattern)));
        }
        let tree = translator.expression(&mut body, Position::Value)?;
        Ok((inputs, tree, translator.scope.slots, translator.sites))
    };
    let (inputs, tree, slots, sites) = translate()
        .unwrap_or_else(|Unsupported(text)| (Vec::new(), quote!(__S::Unsupported(#text)), 0, 0));
    let tree = quote! {
        __vpart::source::Quoted {
            number: #number, inputs: &[#(#inputs),*], body: #tree, slots: #slots, sites: #sites,
        }
    };
    Quotation { tree, recording: (sites > 0).then_some(body) }
}

fn input_name(input: Input) -> TokenStream {
    match input {
        Input::Sums => quote!(Sums),
        Input::Size => quote!(Size),
        Input::Part => quote!(Part),
        Input::Attribute => quote!(Attribute),
        Input::Total => quote!(Total),
        Input::Agents => quote!(Agents),
        Input::Parts => quote!(Parts),
        Input::First => quote!(First),
    }
}

fn apply(operation: &str, operands: &[TokenStream]) -> TokenStream {
    let operation = Ident::new(operation, proc_macro2::Span::call_site());
    quote!(__S::Apply(__O::#operation, &[#(#operands),*]))
}

fn unit() -> TokenStream {
    quote!(__S::List(&[]))
}

fn unsupported(tokens: &impl ToTokens) -> Unsupported {
    Unsupported(excerpt(tokens))
}

/// The start of `tokens`, spaced about as a person writes them.
fn excerpt(tokens: &impl ToTokens) -> String {
    const MOST_CHARACTERS: usize = 60;
    let mut text = tokens.to_token_stream().to_string().replace('\n', " ");
    for tight in [".", "::", "(", "["] {
        text = text.replace(&format!(" {tight}"), tight).replace(&format!("{tight} "), tight);
    }
    // Undoes what `check::uses` did to literal indices.
    while let Some((before, rest)) = text.split_once("__vpart::count(")
        && let Some((index, after)) = rest.split_once(") as usize")
    {
        text = format!("{before}{index}{after}");
    }
    match text.char_indices().nth(MOST_CHARACTERS) {
        Some((end, _)) => format!("{} ...", &text[..end]),
        None => text,
    }
}
