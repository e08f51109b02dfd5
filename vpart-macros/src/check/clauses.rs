//! The clauses of one struct by name: unknown, repeated, missing and conflicting ones.

use crate::errors::{Errors, closest, one_of, unknown};
use crate::parse::Clause;
use proc_macro2::{Span, TokenTree};
use syn::parse::{Parse, ParseStream};

pub type Value = Clause;

const NAMES: [&str; 16] = [
    "parts",
    "attributes",
    "types",
    "separability",
    "minimize",
    "maximize",
    "sizes",
    "params",
    "combine",
    "curvature",
    "symmetric",
    "require",
    "budget",
    "agents",
    "values",
    "consecutive",
];

pub struct Clauses {
    unread: Vec<Clause>,
    /// What misspelled clauses probably meant. These are not reported as missing too.
    misspelled: Vec<&'static str>,
    /// Whether some tokens were no clause, so that one which seems missing may be among them.
    garbled: bool,
    owner: Span,
}

impl Clauses {
    pub fn new(clauses: Vec<Clause>, owner: Span, errors: &mut Errors) -> Self {
        let garbled = errors.count() > 0;
        let mut known = Self { unread: Vec::new(), misspelled: Vec::new(), garbled, owner };
        for clause in clauses {
            let name = clause.name.to_string();
            if !NAMES.contains(&name.as_str()) {
                errors.on(&clause.name, unknown("clause", &name, &NAMES));
                known.misspelled.extend(closest(&name, &NAMES));
            } else if known.unread.iter().any(|earlier| earlier.name == clause.name) {
                errors.on(&clause.name, format!("`{name}` is given twice; keep one"));
            } else {
                // A forgotten comma leaves the next clause inside this one.
                known.garbled |= swallowed_clause(&clause).is_some();
                known.unread.push(clause);
            }
        }
        known
    }

    pub fn optional(&mut self, name: &str) -> Option<Value> {
        let index = self.unread.iter().position(|clause| clause.name == name)?;
        Some(self.unread.remove(index))
    }

    /// Exactly one of `names`.
    pub fn required(&mut self, names: &[&str], errors: &mut Errors) -> Option<Value> {
        let mut given: Vec<_> = names.iter().filter_map(|name| self.optional(name)).collect();
        let excused = self.garbled || names.iter().any(|name| self.misspelled.contains(name));
        match &given[..] {
            [] if !excused => errors.at(self.owner, format!("missing clause {}", one_of(names))),
            [first, second] => {
                errors.on(
                    &second.name,
                    format!("`{}` conflicts with `{}`; keep one", second.name, first.name),
                );
                return None;
            }
            _ => {}
        }
        given.pop()
    }
}

fn swallowed_clause(clause: &Clause) -> Option<proc_macro2::Ident> {
    let tokens: Vec<_> = clause.value.clone().into_iter().collect();
    (1..tokens.len()).find_map(|index| match crate::parse::clause_name(&tokens[index..]) {
        Some(name) if NAMES.iter().any(|known| name == known) => {
            let is_parameter = crate::tokens::is_punct(tokens.get(index - 1), '|');
            (!is_parameter).then(|| name.clone())
        }
        _ => None,
    })
}

impl Value {
    pub fn parse<T: Parse>(&self, errors: &mut Errors) -> Option<T> {
        self.parse_with(T::parse, errors)
    }

    pub fn parse_with<T>(
        &self,
        parser: impl FnOnce(ParseStream<'_>) -> syn::Result<T>,
        errors: &mut Errors,
    ) -> Option<T> {
        if self.value.is_empty() {
            errors.on(&self.name, format!("`{}` needs a value", self.name));
            return None;
        }
        let parsed = crate::parse::whole(self.value.clone(), parser);
        match swallowed_clause(self).filter(|_| parsed.is_err()) {
            Some(next) => errors.on(&next, format!("expected a comma before `{next}`")),
            None => return errors.keep(parsed),
        }
        None
    }

    /// The meaning of a value that is one of a few words.
    pub fn word<T: Copy>(&self, words: &[(&str, T)], errors: &mut Errors) -> Option<T> {
        let known: Vec<_> = words.iter().map(|&(word, _)| word).collect();
        let parser = |input: ParseStream<'_>| {
            let token: TokenTree = input.parse()?;
            let (text, kind) = (token.to_string(), self.name.to_string());
            let meaning =
                words.iter().find(|&&(word, _)| word == text).map(|&(_, meaning)| meaning);
            meaning.ok_or_else(|| syn::Error::new_spanned(token, unknown(&kind, &text, &known)))
        };
        self.parse_with(parser, errors)
    }
}
