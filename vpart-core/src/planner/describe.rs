//! Constant functions for generated code: the `values` clause, and the words of `DESCRIPTION`.

pub use crate::problem::checked::terms;
pub use crate::problem::checked::witness::{
    HAS_STD, Verdict, Witness, all_built_in, same_types, types_of,
};
pub use crate::problem::sizes::constant::{HOPELESS_DIGITS, even_span, partition_digits};

use crate::problem::sizes::Count;
use crate::problem::{Curvature, Separability, Shape};
use core::ops::RangeInclusive;

/// Lets only an integer through, since `as` would also take a float or a `bool`.
pub const fn integer<T: Count>(value: T) -> T {
    value
}

/// The first and the last value of a range.
pub const fn ends(low: i64, high: i64, inclusive: bool) -> (i64, i64) {
    (low, if inclusive { high } else { high.saturating_sub(1) })
}

/// The same for a named constant.
pub const fn ends_of(range: &RangeInclusive<i64>) -> (i64, i64) {
    (*range.start(), *range.end())
}

/// The start of the line on `solve_in`, which the size of its table completes.
pub const WORKSPACE_ENGINE: &str = "\n- dense table, by `solve_in`: O(n p) passes over at most ";

/// As many as `concat_lines!` joins.
const LINES: usize = 24;

/// The pieces of `DESCRIPTION` that follow from the shape. `d` is 0 if it is generic.
pub const fn describe(shape: &Shape, d: usize, is_fixed: bool) -> [&'static str; LINES] {
    let head = [
        if shape.maximize { "\nmaximizes " } else { "\nminimizes " },
        match shape.separability {
            Separability::General => "a general cost",
            Separability::Separable => "a separable cost",
            Separability::Complete => "a completely separable cost",
        },
        when(!shape.is_sum(), ", by its worst term"),
        match (shape.curvature, shape.curvature_is_derived) {
            (Curvature::Unknown, _) => "\ncurvature: unknown",
            (Curvature::Affine, _) => "\ncurvature: affine (derived)",
            (Curvature::Convex, true) => "\ncurvature: convex (derived)",
            (Curvature::Concave, true) => "\ncurvature: concave (derived)",
            (Curvature::Convex, false) => "\ncurvature: convex (declared)",
            (Curvature::Concave, false) => "\ncurvature: concave (declared)",
        },
        when(shape.symmetric, "\nparts with equal size sets are interchangeable"),
        when(shape.has_require, "\nevery part must meet `require`"),
        when(shape.has_budget, "\nthe parts share a `budget`"),
        "\nengines:",
    ];
    let (engines, mut lines, mut index) = (engines(shape, d, is_fixed), [""; LINES], 0);
    while index < LINES {
        lines[index] = if index < head.len() { head[index] } else { engines[index - head.len()] };
        index += 1;
    }
    lines
}

const fn when(applies: bool, text: &'static str) -> &'static str {
    if applies { text } else { "" }
}

/// The lines of the engines that apply, padded with empty ones.
const fn engines(shape: &Shape, d: usize, is_fixed: bool) -> [&'static str; LINES] {
    let mut lines = [""; LINES];
    if is_fixed {
        lines[0] = "\n- enumeration: O(p^n) partitions, with no table";
        lines[1] = "\n- local search, in `best_effort`: proves nothing";
    }
    #[cfg(feature = "alloc")]
    {
        use super::list::{PROFILES, applies};
        let mut index = 0;
        while !is_fixed && index < PROFILES.len() {
            let profile = &PROFILES[index];
            lines[index] = when(applies(profile.method, shape, d), profile.description);
            index += 1;
        }
    }
    let _ = (shape, d);
    lines
}
