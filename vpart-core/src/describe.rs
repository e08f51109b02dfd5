//! Constant functions for generated code: the `values` clause, and the words of `DESCRIPTION`.

pub use crate::checked::terms;
pub use crate::checked::witness::{HAS_STD, Verdict, Witness, all_built_in, same_types, types_of};
pub use crate::sizes::constant::{HOPELESS_DIGITS, even_span, partition_digits};

use crate::problem::{Curvature, Separability, Shape};
use crate::sizes::Count;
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

/// The pieces of `DESCRIPTION` that follow from the shape. `d` is 0 if it is generic.
pub const fn describe(shape: &Shape, d: usize, is_fixed: bool) -> [&'static str; 16] {
    let [sums, types, convex, subsets, vertices, pricing] =
        if is_fixed { [""; 6] } else { allocating_engines(shape, d) };
    [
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
        "\n- enumeration: O(p^n) partitions, with no table",
        sums,
        types,
        convex,
        subsets,
        vertices,
        pricing,
        "\n- local search, in `best_effort`: proves nothing",
    ]
}

const fn when(applies: bool, text: &'static str) -> &'static str {
    if applies { text } else { "" }
}

#[cfg(not(feature = "alloc"))]
const fn allocating_engines(_: &Shape, _: usize) -> [&'static str; 6] {
    [""; 6]
}

#[cfg(feature = "alloc")]
const fn allocating_engines(shape: &Shape, d: usize) -> [&'static str; 6] {
    use crate::engines::{budget, convex, vertices};
    let is_convex = convex::applies(shape, d);
    [
        "\n- dense or hashed table: O(n p) steps for each of O((n a)^((d+1)(p-1))) states, for values up to a",
        when(
            shape.is_separable() && !shape.has_budget,
            "\n- types table: O(p n^(2t)) steps, for t distinct rows",
        ),
        match is_convex {
            true if shape.counts_types => {
                "\n- convex flow: polynomial in p, d and log n, where the sizes are intervals\
                 \n- augmentation: ends at once where a bound is met, exponential at worst"
            }
            true => "\n- augmentation: ends at once where a bound is met, exponential at worst",
            false => "",
        },
        when(
            is_convex && d == 1 && shape.symmetric && !shape.counts_types,
            "\n- subset search: exponential in n, for values of any magnitude",
        ),
        when(
            vertices::applies(shape),
            "\n- vertex search: O(n^((d+1) p (p-1) / 2)) vertices at most, for values of any magnitude",
        ),
        when(
            budget::applies(shape),
            "\n- budget pricing: a bound from prices, which may leave a gap",
        ),
    ]
}
