//! Cuts the input into structs and each struct into clauses. A clause's value stays tokens here, so
//! that a mistake in one does not hide those in the others.

use crate::errors::Errors;
use crate::tokens::{is_punct, starts_with_path_separator, ungroup};
use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Generics, Token, Visibility};

pub struct Header {
    pub attributes: Vec<Attribute>,
    pub visibility: Visibility,
    pub name: Ident,
    pub generics: Generics,
}

pub struct Declaration {
    pub header: Header,
    pub clauses: Vec<Clause>,
    /// About tokens that were no clause.
    pub errors: Errors,
}

pub struct Clause {
    pub name: Ident,
    pub value: TokenStream,
}

pub fn declarations(input: TokenStream, errors: &mut Errors) -> Vec<Declaration> {
    let mut declarations = Vec::new();
    let parser = |input: ParseStream<'_>| {
        while !input.is_empty() {
            let header = header(input)?;
            let body;
            syn::braced!(body in input);
            let mut errors = Errors::default();
            let clauses = clauses(body.parse()?, &mut errors);
            declarations.push(Declaration { header, clauses, errors });
        }
        Ok(())
    };
    let parsed = parser.parse2(input);
    errors.keep(parsed);
    declarations
}

fn header(input: ParseStream<'_>) -> syn::Result<Header> {
    let attributes = input.call(Attribute::parse_outer)?;
    let visibility = input.parse()?;
    input.parse::<Token![struct]>()?;
    let (name, mut generics): (_, Generics) = (input.parse()?, input.parse()?);
    generics.where_clause = input.parse()?;
    Ok(Header { attributes, visibility, name, generics })
}

/// Reads `name: value` pairs, separated by commas.
pub fn clauses(body: TokenStream, errors: &mut Errors) -> Vec<Clause> {
    let tokens: Vec<TokenTree> = body.into_iter().collect();
    let (mut clauses, mut rest) = (Vec::new(), &tokens[..]);
    while let [first, ..] = skip_docs(rest) {
        rest = skip_docs(rest);
        let name = clause_name(rest);
        let after_name = &rest[if name.is_some() { 2 } else { 0 }..];
        let (value, remainder) = after_name.split_at(value_len(after_name));
        match name {
            Some(name) => {
                let value = ungroup(value.iter().cloned().collect()).into_iter().collect();
                clauses.push(Clause { name: name.clone(), value });
            }
            None => errors.on(first, "expected a clause such as `parts: 3`"),
        }
        rest = &remainder[usize::from(is_punct(remainder.first(), ','))..];
    }
    clauses
}

/// Parses all of `tokens`. An early end is reported on the last of them, not on the whole macro call.
pub fn whole<T>(
    tokens: TokenStream,
    parser: impl FnOnce(ParseStream<'_>) -> syn::Result<T>,
) -> syn::Result<T> {
    let last = tokens.clone().into_iter().last().map_or_else(Span::call_site, |last| last.span());
    let mut group = Group::new(Delimiter::Parenthesis, tokens);
    group.set_span(last);
    let inside = |input: ParseStream<'_>| {
        let contents;
        syn::parenthesized!(contents in input);
        let value = parser(&contents)?;
        if contents.is_empty() { Ok(value) } else { Err(contents.error("expected a comma")) }
    };
    inside.parse2(TokenTree::from(group).into())
}

fn skip_docs(mut tokens: &[TokenTree]) -> &[TokenTree] {
    while let [pound, TokenTree::Group(group), rest @ ..] = tokens
        && is_punct(Some(pound), '#')
        && group.delimiter() == Delimiter::Bracket
        && group.stream().into_iter().next().is_some_and(|token| token.to_string() == "doc")
    {
        tokens = rest;
    }
    tokens
}

pub fn clause_name(tokens: &[TokenTree]) -> Option<&Ident> {
    match tokens {
        [TokenTree::Ident(name), rest @ ..]
            if is_punct(rest.first(), ':') && !starts_with_path_separator(rest) =>
        {
            Some(name)
        }
        _ => None,
    }
}

/// A value ends at the comma before the next `name:`. Those between a closure's bars do not count.
fn value_len(tokens: &[TokenTree]) -> usize {
    let is_bar = |index: &usize| is_punct(tokens.get(*index), '|');
    let opening =
        usize::from(matches!(tokens.first(), Some(TokenTree::Ident(word)) if word == "move"));
    let closing = Some(opening).filter(is_bar).and_then(|bar| (bar + 1..tokens.len()).find(is_bar));
    let ends_value = |&index: &usize| {
        let after = skip_docs(&tokens[index + 1..]);
        is_punct(tokens.get(index), ',') && (after.is_empty() || clause_name(after).is_some())
    };
    (closing.unwrap_or(0)..tokens.len()).find(ends_value).unwrap_or(tokens.len())
}
