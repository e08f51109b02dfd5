//! How a body indexes its inputs: literal indices to check, and attribute names that do not exist.

use super::closure::untyped;
use crate::errors::{Errors, unknown};
use crate::model::{Attributes, Closure, Input, LiteralIndex, Separability};
use crate::tokens::{as_ident, as_integer, peel};
use syn::ext::IdentExt;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, Ident, Member, Pat};

#[derive(Clone, Copy, PartialEq)]
enum Dimension {
    Part,
    Attribute,
}

pub fn inspect(closure: &mut Closure, attributes: Option<&Attributes>, errors: &mut Errors) {
    use Dimension::{Attribute, Part};
    let rebound = bound_names(&mut closure.body);
    let array = |(input, pattern): &(Input, Pat)| {
        let dimensions: &[Dimension] = match (input, closure.level) {
            (Input::Sums, Separability::General) => &[Part, Attribute],
            (Input::Size, Separability::General) => &[Part],
            (Input::Sums | Input::Total, Separability::General | Separability::Separable) => {
                &[Attribute]
            }
            _ => return None,
        };
        match untyped(pattern) {
            Pat::Ident(binding) if !rebound.contains(&binding.ident) => {
                Some((binding.ident.clone(), dimensions))
            }
            _ => None,
        }
    };
    let arrays = closure.inputs.iter().filter_map(array).collect();
    let mut uses = Uses { arrays, attributes, errors, conditions: 0, indices: Vec::new() };
    uses.visit_expr_mut(&mut closure.body);
    closure.literal_indices = uses.indices;
}

/// Every name that a pattern in `body` binds. An input of the same name may be shadowed anywhere.
pub fn bound_names(body: &mut Expr) -> Vec<Ident> {
    struct Bindings(Vec<Ident>);
    impl VisitMut for Bindings {
        fn visit_pat_ident_mut(&mut self, pattern: &mut syn::PatIdent) {
            self.0.push(pattern.ident.clone());
            visit_mut::visit_pat_ident_mut(self, pattern);
        }
    }
    let mut bindings = Bindings(Vec::new());
    bindings.visit_expr_mut(body);
    bindings.0
}

struct Uses<'a> {
    arrays: Vec<(Ident, &'static [Dimension])>,
    attributes: Option<&'a Attributes>,
    errors: &'a mut Errors,
    conditions: usize,
    indices: Vec<LiteralIndex>,
}

impl Uses<'_> {
    /// The dimensions that are left of an input.
    fn dimensions(&self, expr: &Expr) -> &'static [Dimension] {
        match peel(expr) {
            Expr::Index(index)
                if as_integer(&index.index).is_some() || as_ident(&index.index).is_some() =>
            {
                self.dimensions(&index.expr).get(1..).unwrap_or_default()
            }
            other => {
                let array = self.arrays.iter().find(|(name, _)| Some(name) == as_ident(other));
                array.map_or(&[], |&(_, dimensions)| dimensions)
            }
        }
    }

    fn check_field(&mut self, base: &Expr, name: &Ident) {
        let Some(Attributes { names, .. }) = self.attributes else { return };
        let message = match self.dimensions(base) {
            [Dimension::Part, Dimension::Attribute] => {
                format!("pick a part first, as in `x[0].{name}`")
            }
            [Dimension::Attribute] if names.is_empty() => {
                format!("the attributes have no names; use an index, or declare `[{name}, ...]`")
            }
            [Dimension::Attribute] if names.iter().all(|known| known.unraw() != name.unraw()) => {
                let names: Vec<String> = names.iter().map(ToString::to_string).collect();
                unknown(
                    "attribute",
                    &name.to_string(),
                    &names.iter().map(String::as_str).collect::<Vec<_>>(),
                )
            }
            _ => return,
        };
        self.errors.on(name, message);
    }
}

impl VisitMut for Uses<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let branches = match expr {
            Expr::Index(access) => {
                if let (Some(index), [dimension, ..]) =
                    (as_integer(&access.index), self.dimensions(&access.expr))
                {
                    let (of_part, conditional) =
                        (*dimension == Dimension::Part, self.conditions > 0);
                    self.indices.push(LiteralIndex { index: index.clone(), of_part, conditional });
                    // Hidden in a call, the index is not reported again by the compiler's own lint.
                    access.index = syn::parse_quote!(__vpart::count(#index) as usize);
                }
                false
            }
            Expr::Field(syn::ExprField { base, member: Member::Named(name), .. }) => {
                self.check_field(base, name);
                false
            }
            Expr::Binary(binary) => matches!(binary.op, BinOp::And(_) | BinOp::Or(_)),
            Expr::If(_) | Expr::Match(_) | Expr::Closure(_) | Expr::ForLoop(_) | Expr::While(_) => {
                true
            }
            // Whatever follows an early return is conditional.
            Expr::Return(_) => {
                self.conditions += 1;
                false
            }
            _ => false,
        };
        self.conditions += usize::from(branches);
        visit_mut::visit_expr_mut(self, expr);
        self.conditions -= usize::from(branches);
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
