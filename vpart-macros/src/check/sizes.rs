//! The forms of `sizes`. Rust would read `0 | 3..=12` as `(0 | 3)..=12`, so a set is cut at its bars
//! before it is parsed.

use super::clauses::Value;
use super::closure::{self, Place};
use crate::errors::Errors;
use crate::model::{Parts, SizeSet, SizeTerm, Sizes};
use crate::parse;
use crate::tokens::{as_ident, is_punct, peel, reads_self, starts_with_path_separator, ungroup};
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::ToTokens;
use syn::Expr;
use syn::parse::{Parse, ParseStream};

pub fn sizes(value: &Value, parts: Option<&Parts>, errors: &mut Errors) -> Option<Sizes> {
    let tokens = ungroup(value.value.clone());
    match &tokens[..] {
        [first, ..] if is_punct(Some(first), '|') || first.to_string() == "move" => {
            let closure =
                closure::check(closure::syntax(value, errors)?, &Place::SIZES, None, errors);
            Some(Sizes::Closure(closure.into()))
        }
        [TokenTree::Group(group)] if group.delimiter() == Delimiter::Bracket => {
            list(group, parts, errors)
        }
        _ => value
            .parse_with(|input: ParseStream<'_>| size_set(input.parse()?), errors)
            .map(Sizes::Shared),
    }
}

fn list(group: &Group, parts: Option<&Parts>, errors: &mut Errors) -> Option<Sizes> {
    let tokens = ungroup(group.stream());
    if let [set, count] = &split(&tokens, ';')[..] {
        let in_list = |tokens: &TokenStream| tokens.is_empty().then_some(group);
        if let Some(list) = in_list(set).or(in_list(count)) {
            errors.on(list, "expected a set and a count, as in `[2..=5; 3]`");
            return None;
        }
        let (set, count) = (
            errors.keep(size_set(set.clone())),
            errors.keep(parse::whole(count.clone(), Expr::parse)),
        );
        return repeated(set?, count?, parts?, errors);
    }
    let mut entries = split(&tokens, ',');
    entries.pop_if(|last| last.is_empty());
    if entries.iter().any(TokenStream::is_empty) {
        errors.on(group, "expected one set between the commas, as in `[2, 4..=6]`");
        return None;
    }
    let sets: Vec<_> = entries.into_iter().map(|entry| errors.keep(size_set(entry))).collect();
    Some(Sizes::Listed(
        sets.into_iter().collect::<Option<_>>()?,
        TokenTree::from(group.clone()).into(),
    ))
}

/// A count that is known only at run time must be `parts` itself, so that it cannot be wrong.
fn repeated(set: SizeSet, count: Expr, parts: &Parts, errors: &mut Errors) -> Option<Sizes> {
    let text = |expr| peel(expr).to_token_stream().to_string();
    match parts {
        _ if !reads_self(&count) => Some(Sizes::Repeated(set, count.into())),
        Parts::RunTime(p) if text(p) == text(&count) => Some(Sizes::Shared(set)),
        _ => {
            errors.on(
                count,
                "this count may differ from `parts`; write the set alone to give it to every part",
            );
            None
        }
    }
}

/// Reads `a | b | c`.
pub fn size_set(tokens: TokenStream) -> syn::Result<SizeSet> {
    let term = |alternative: TokenStream| {
        let message = "expected sizes such as `even`, `5`, `4..=6` or `0 | 3..=12`";
        if alternative.is_empty() {
            return Err(syn::Error::new_spanned(&tokens, message));
        }
        let expr: Expr = parse::whole(alternative, Expr::parse)?;
        Ok(match peel(&expr) {
            word if as_ident(word).is_some_and(|word| word == "any") => SizeTerm::Any,
            word if as_ident(word).is_some_and(|word| word == "even") => SizeTerm::Even,
            Expr::Lit(literal) if !matches!(literal.lit, syn::Lit::Int(_)) => {
                return Err(syn::Error::new_spanned(literal, message));
            }
            Expr::Range(range) => SizeTerm::Range(range.clone()),
            other => SizeTerm::Value(other.clone()),
        })
    };
    split(&ungroup(tokens.clone()), '|').into_iter().map(term).collect()
}

/// Cuts at each `separator` outside a turbofish.
fn split(tokens: &[TokenTree], separator: char) -> Vec<TokenStream> {
    let (mut pieces, mut start, mut depth) = (Vec::new(), 0, 0_usize);
    for (index, token) in tokens.iter().enumerate() {
        let after_colons = index >= 2 && starts_with_path_separator(&tokens[index - 2..]);
        if is_punct(Some(token), '<') && (depth > 0 || after_colons) {
            depth += 1;
        } else if is_punct(Some(token), '>') {
            depth = depth.saturating_sub(1);
        } else if is_punct(Some(token), separator) && depth == 0 {
            pieces.push(tokens[start..index].iter().cloned().collect());
            start = index + 1;
        }
    }
    pieces.push(tokens[start..].iter().cloned().collect());
    pieces
}
