//! What `plan` says of the analysis.

use super::interpreter::Obstacle;
use super::{Analysis, LinearForm, PartLoss};
use crate::problem::source::Operation;
use crate::problem::{Curvature, Separability, Shape};
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

/// A list of forms is cut short after this many.
const MOST_NAMES: usize = 4;

pub(super) const TOO_LARGE: &str = "the closures were not analysed, since they take too many operations over all parts; \
     a cost that does not ask for `k` is analysed once for all";

/// A form as a closure would write it, in backticks.
pub(super) fn name(form: &LinearForm, shape: &Shape) -> String {
    let variable =
        |i: usize| shape.names.get(i).map_or_else(|| format!("x[{i}]"), |name| format!("x.{name}"));
    let size = (form.per_agent != 0).then(|| ("size".to_string(), form.per_agent));
    let mut text = String::new();
    for (variable, factor) in
        form.terms.iter().map(|&(i, factor)| (variable(i), factor)).chain(size)
    {
        text += [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())][usize::from(factor < 0)];
        if factor.unsigned_abs() != 1 {
            text += &format!("{} * ", factor.unsigned_abs());
        }
        text += &variable;
    }
    format!("`{text}`")
}

fn names<'f>(forms: impl ExactSizeIterator<Item = &'f LinearForm>, shape: &Shape) -> String {
    let more = if forms.len() > MOST_NAMES { ", ..." } else { "" };
    forms.take(MOST_NAMES).map(|form| name(form, shape)).collect::<Vec<_>>().join(", ") + more
}

pub(super) fn summary(
    analysis: &Analysis<'_>,
    is_tabulated: bool,
    is_withdrawn: bool,
    obstacle: Option<Obstacle>,
) -> String {
    let (declared, reduction) = (&analysis.shape, analysis.reduction.as_ref());
    let shape = reduction.map_or(declared, |reduction| &reduction.shape);
    let mut text = String::with_capacity(128);
    text += match shape.separability {
        Separability::General => "a general cost",
        Separability::Separable => "a separable cost",
        Separability::Complete => "a completely separable cost",
    };
    let (part, structure) = (
        analysis.structure.part(0),
        reduction.map_or(&analysis.structure, |reduction| &reduction.structure),
    );
    let is_monotone = !structure.parts.is_empty()
        && structure.parts.iter().all(|part| part.loss != PartLoss::Unknown);
    let curvature = match shape.curvature {
        Curvature::Unknown if is_monotone => ", monotone",
        Curvature::Unknown => "",
        Curvature::Convex => ", convex",
        Curvature::Concave => ", concave",
        Curvature::Affine => ", affine",
    };
    let phrases = [
        (!shape.is_sum(), ", by its worst term"),
        (is_tabulated, ", tabulated"),
        (true, curvature),
        (shape.curvature != Curvature::Unknown && !shape.curvature_is_derived, " as declared"),
        (shape.symmetric, ", with interchangeable parts"),
        (structure.grows_with_imbalance, "; it grows with the imbalance"),
        (
            is_withdrawn,
            "; `as f64` of a sum beyond 2^53 is a staircase and has no curvature, so subtract before the cast",
        ),
    ];
    phrases.iter().filter(|phrase| phrase.0).for_each(|phrase| text += phrase.1);
    if let Some(forms) = reduction.and_then(|reduction| reduction.attributes.as_ref()) {
        text += &format!("; it reads only {}", names(forms.iter(), declared));
    }
    if let Some(part) = part.filter(|part| !part.capacities.is_empty()) {
        text += &format!(
            "; `require` limits {}",
            names(part.capacities.iter().map(|capacity| &capacity.form), declared)
        );
    }
    if let Some(obstacle) = obstacle.filter(|_| !is_tabulated) {
        text += "; the analysis cannot follow ";
        text += &advice(obstacle);
    }
    text
}

fn advice(obstacle: Obstacle) -> String {
    const PLAIN: &str =
        "write it out in operators, methods of numbers, `if`, `for` and iterators over the inputs";
    match obstacle {
        Obstacle::Source("first") => "`first`, which is no function of the sums".into(),
        Obstacle::Source("while") => "a `while` whose condition reads the sums; loop over a fixed range".into(),
        Obstacle::Source(text) => format!("`{text}`; {PLAIN}"),
        Obstacle::Operation(Operation::Index) => {
            "an index that depends on the sums, or into a type of your own; use `if`, or keep the numbers in a slice or `Vec`".into()
        }
        Obstacle::Operation(operation) => {
            format!("`{}` on these operands; use primitive numbers, and slices or `Vec`s of them", format!("{operation:?}").to_lowercase())
        }
        Obstacle::Cast => "a cast that may wrap or round; compute in `i64`, `i128` or `f64`".into(),
        Obstacle::Name => "a name that a trait or a macro of your own gives another meaning; rename it".into(),
        Obstacle::Statement => format!("a value that is no number or list of numbers; {PLAIN}"),
    }
}
