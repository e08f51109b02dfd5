//! The forms of `sizes`. Rust would read `0 | 3..=12` as `(0 | 3)..=12`, so a set is cut at its bars
//! before it is parsed.

use super::clauses::Value;
use super::closure::{self, Place};
use crate::errors::Errors;
use crate::model::{SizeSet, SizeTerm, Sizes};
use crate::tokens::{as_ident, is_punct, peel, starts_with_path_separator, ungroup};
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use syn::Expr;
use syn::parse::ParseStream;

pub fn sizes(value: &Value, errors: &mut Errors) -> Option<Sizes> {
    let tokens = ungroup(value.value.clone());
    match &tokens[..] {
        [first, ..] if is_punct(Some(first), '|') || first.to_string() == "move" => {
            let closure =
                closure::check(closure::syntax(value, errors)?, &Place::SIZES, None, errors);
            Some(Sizes::Closure(closure.into()))
        }
        [TokenTree::Group(group)] if group.delimiter() == Delimiter::Bracket => list(group, errors),
        _ => value
            .parse_with(|input: ParseStream<'_>| size_set(input.parse()?), errors)
            .map(Sizes::Shared),
    }
}

fn list(group: &Group, errors: &mut Errors) -> Option<Sizes> {
    let tokens = ungroup(group.stream());
    if let [set, count] = &split(&tokens, ';')[..] {
        let (set, count) =
            (errors.keep(size_set(set.clone())), errors.keep(syn::parse2(count.clone())));
        return Some(Sizes::Repeated(set?, count?));
    }
    let mut entries = split(&tokens, ',');
    entries.pop_if(|last| last.is_empty());
    let sets: Vec<_> = entries.into_iter().map(|entry| errors.keep(size_set(entry))).collect();
    Some(Sizes::Listed(
        sets.into_iter().collect::<Option<_>>()?,
        TokenTree::from(group.clone()).into(),
    ))
}

/// Reads `a | b | c`.
pub fn size_set(tokens: TokenStream) -> syn::Result<SizeSet> {
    let term = |alternative: TokenStream| {
        if alternative.is_empty() {
            let message = "expected sizes such as `5`, `4..=6` or `0 | 3..=12`";
            return Err(syn::Error::new_spanned(&tokens, message));
        }
        let expr: Expr = syn::parse2(alternative)?;
        Ok(match peel(&expr) {
            word if as_ident(word).is_some_and(|word| word == "any") => SizeTerm::Any,
            word if as_ident(word).is_some_and(|word| word == "even") => SizeTerm::Even,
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
