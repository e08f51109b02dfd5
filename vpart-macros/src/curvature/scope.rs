//! What the names in a closure stand for.

use super::number::Number;
use syn::ext::IdentExt;
use syn::visit::{self, Visit};
use syn::{Expr, Ident, Pat, Type};

/// The items of an array or iterator are all described by one value.
#[derive(Clone)]
pub enum Value {
    Number(Number),
    /// Perhaps behind a reference, where a user's trait could take over a method's name.
    Borrowed(Number),
    /// An input, with one or two indices left.
    Array {
        item: Number,
        depth: usize,
        is_borrowed: bool,
    },
    Items {
        item: Box<Value>,
        never_empty: bool,
    },
    Pair(Box<[Value; 2]>),
    /// The `Option` that holds the largest or smallest item.
    Extreme(Box<Value>),
}

impl Value {
    pub const OPAQUE: Self = Self::Number(Number::OPAQUE);

    pub fn array(item: Number, depth: usize) -> Self {
        Self::Array { item, depth, is_borrowed: false }
    }

    pub fn number(&self) -> Option<Number> {
        match self {
            Self::Number(number) | Self::Borrowed(number) => Some(*number),
            _ => None,
        }
    }

    pub fn element(&self) -> Option<Self> {
        match *self {
            Self::Array { item, depth: 1, .. } => Some(Self::Number(item)),
            Self::Array { item, depth, .. } => Some(Self::array(item, depth - 1)),
            _ => None,
        }
    }

    pub fn borrowed(self) -> Self {
        match self {
            Self::Number(number) => Self::Borrowed(number),
            Self::Array { item, depth, .. } => Self::Array { item, depth, is_borrowed: true },
            other => other,
        }
    }

    pub fn copied(self) -> Option<Self> {
        match self {
            Self::Borrowed(number) => Some(Self::Number(number)),
            Self::Array { item, depth, .. } => Some(Self::array(item, depth)),
            _ => (!self.varies()).then_some(Self::OPAQUE),
        }
    }

    fn varies(&self) -> bool {
        match self {
            Self::Number(item) | Self::Borrowed(item) | Self::Array { item, .. } => item.varies,
            Self::Items { item, .. } | Self::Extreme(item) => item.varies(),
            Self::Pair(pair) => pair.iter().any(Self::varies),
        }
    }
}

#[derive(Default)]
pub struct Scope(pub Vec<(Ident, Value)>);

impl Scope {
    pub fn get(&self, name: &Ident) -> Option<&Value> {
        self.0.iter().find(|(known, _)| *known == name.unraw()).map(|(_, value)| value)
    }

    /// Fails on a name that is taken: under `macro_rules!` hygiene two equal names may or may not
    /// be the same variable, and a macro cannot tell.
    pub fn bind(&mut self, pattern: &Pat, value: Value) -> Option<()> {
        match (pattern, value) {
            (Pat::Wild(_) | Pat::Rest(_) | Pat::Lit(_) | Pat::Range(_) | Pat::Path(_), _) => {}
            (Pat::Ident(binding), value) => {
                let is_plain = binding.mutability.is_none()
                    && binding.by_ref.is_none()
                    && binding.subpat.is_none();
                (is_plain && self.get(&binding.ident).is_none()).then_some(())?;
                self.0.push((binding.ident.unraw(), value));
            }
            (Pat::Paren(inner), value) => self.bind(&inner.pat, value)?,
            (Pat::Type(typed), value) if matches!(*typed.ty, Type::Reference(_)) => {
                self.bind(&typed.pat, value.borrowed())?;
            }
            (Pat::Type(typed), value) => self.bind(&typed.pat, value)?,
            (Pat::Reference(inner), value) => self.bind(&inner.pat, value.copied()?)?,
            (Pat::Tuple(tuple), Value::Pair(pair)) if tuple.elems.len() == 2 => {
                tuple.elems.iter().zip(*pair).try_for_each(|(p, value)| self.bind(p, value))?;
            }
            (Pat::Slice(slice), array @ Value::Array { is_borrowed, .. }) => {
                let element =
                    if is_borrowed { array.element()?.borrowed() } else { array.element()? };
                slice.elems.iter().try_for_each(|p| self.bind(p, element.clone()))?;
            }
            (
                Pat::Tuple(syn::PatTuple { elems, .. })
                | Pat::Slice(syn::PatSlice { elems, .. })
                | Pat::TupleStruct(syn::PatTupleStruct { elems, .. }),
                value,
            ) if !value.varies() => elems.iter().try_for_each(|p| self.bind(p, Value::OPAQUE))?,
            (Pat::Or(or), value) => {
                or.cases.iter().try_for_each(|p| self.bind(p, value.clone()))?
            }
            _ => return None,
        }
        Some(())
    }

    /// Whether `expr` surely has the same value for all sums and sizes, and no other effect on the
    /// closure.
    pub fn is_constant(&self, expr: &Expr) -> bool {
        let mut search = Search { scope: self, is_constant: true };
        search.visit_expr(expr);
        search.is_constant
    }
}

struct Search<'a> {
    scope: &'a Scope,
    is_constant: bool,
}

impl Visit<'_> for Search<'_> {
    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Return(_) | Expr::Verbatim(_) => self.is_constant = false,
            Expr::Path(path) => {
                let value =
                    path.path.segments.first().and_then(|first| self.scope.get(&first.ident));
                self.is_constant &= !value.is_some_and(Value::varies);
            }
            _ => visit::visit_expr(self, expr),
        }
    }

    // A format string can read a variable without a token that names it.
    fn visit_macro(&mut self, _: &syn::Macro) {
        self.is_constant = false;
    }

    fn visit_item(&mut self, _: &syn::Item) {
        self.is_constant = false;
    }
}
