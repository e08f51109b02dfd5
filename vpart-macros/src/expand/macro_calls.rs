//! The macro calls in a closure. Arguments that read as expressions are rewritten like any other.

use super::checked::Rewriter;
use crate::tokens::{is_punct, receiver, regrouped};
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::ParseStream;
use syn::visit_mut::VisitMut;
use syn::{Expr, Token};

pub(super) fn rewrite(rewriter: &mut Rewriter<'_>, call: &mut syn::Macro) {
    let name = call.path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default();
    let (most, format) = match name.trim_start_matches("debug_") {
        "stringify" | "concat" | "cfg" | "offset_of" => return,
        "matches" => (1, None),
        "format" | "format_args" | "print" | "println" | "eprint" | "eprintln" | "panic"
        | "todo" | "unreachable" | "unimplemented" => (usize::MAX, Some(0)),
        "write" | "writeln" | "assert" => (usize::MAX, Some(1)),
        "assert_eq" | "assert_ne" => (usize::MAX, Some(2)),
        _ => (usize::MAX, None),
    };
    let parser = |input: ParseStream<'_>| arguments(rewriter, input, most, format);
    if let Ok(tokens) = call.parse_body_with(parser) {
        call.tokens = tokens;
    }
}

/// Rewrites at most `most` leading arguments, and keeps the rest. Argument number `format` is a
/// format string.
fn arguments(
    rewriter: &mut Rewriter<'_>,
    input: ParseStream<'_>,
    most: usize,
    format: Option<usize>,
) -> syn::Result<TokenStream> {
    let (mut output, mut formats_self) = (TokenStream::new(), false);
    for index in 0..most {
        let ahead = input.fork();
        let ends = || ahead.is_empty() || ahead.peek(Token![,]) || ahead.peek(Token![;]);
        if ahead.parse::<Expr>().is_err() || !ends() {
            break;
        }
        let mut argument = regrouped(&input.parse()?);
        formats_self |= Some(index) == format && captures_self(&argument);
        rewriter.visit_expr_mut(&mut argument);
        argument.to_tokens(&mut output);
        input.parse::<Option<Token![,]>>()?.to_tokens(&mut output);
        input.parse::<Option<Token![;]>>()?.to_tokens(&mut output);
    }
    output.extend(input.parse::<TokenStream>()?);
    // The string's hygiene cannot see the receiver, so it is passed by name.
    if formats_self {
        let last: Option<TokenTree> = output.clone().into_iter().last();
        let (comma, this) = ((!is_punct(last.as_ref(), ',')).then(|| quote!(,)), receiver());
        output.extend(quote!(#comma #this = #this));
    }
    Ok(output)
}

fn captures_self(format: &Expr) -> bool {
    let Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(text), .. }) = format else { return false };
    let text = text.value().replace("{{", "");
    text.contains("{self}") || text.contains("{self:")
}
