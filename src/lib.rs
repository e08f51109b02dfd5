//! Splits things into groups optimally: n agents, each with d integer attributes, go into p parts of
//! allowed sizes, so that a cost of the parts' sums is least.
//!
//! [`partition_problem!`] declares a problem and generates its solver. [`Instance`] has the limits
//! and the rules about single agents, and [`Solution`] the result, which is never called optimal
//! without a proof.
//!
//! ```
//! vpart::partition_problem! {
//!     struct Shards { parts: 2, attributes: 1, separability: complete, combine: max, minimize: |x| x }
//! }
//!
//! assert_eq!(Shards.solve([30, 28, 20, 19, 12, 11])?.cost(), 60);
//! # Ok::<(), vpart::Error>(())
//! ```
//!
//! The features are `std` (the default), `alloc`, `rayon` and `serde`. The manual is in the
//! package's `docs` folder.

#![no_std]

pub use vpart_core::api::*;

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

/// Declares partition problems, and generates a solver for each.
///
#[doc = include_str!("../docs/language.md")]
#[macro_export]
macro_rules! partition_problem {
    ($($declarations:tt)*) => {
        $crate::__private::declare! { $crate $($declarations)* }
    };
}

/// What generated code calls. It is no part of the API.
#[doc(hidden)]
pub mod __private {
    pub use crate::__concat_lines as concat_lines;
    pub use crate::__needs_alloc as needs_alloc;
    pub use const_format::{concatcp, formatcp};
    pub use core::option::Option::{None, Some};
    pub use core::primitive::{bool, i64, i128, usize};
    pub use core::result::Result::Ok;
    pub use vpart_core::__private::*;
    pub use vpart_macros::declare;

    /// The result of a closure.
    pub type Checked<T> = Result<T, Fault>;

    /// The only way in which a macro can warn.
    #[deprecated(
        note = "the first parameter of a closure is the sums, whatever its name; write `|x, size|` or `|_, size|` to ask for an input, or rename it"
    )]
    pub const fn first_parameter_named_like_an_input() {}

    /// Gives a const generic argument its type, where it stands as an expression.
    #[inline(always)]
    pub const fn count(value: usize) -> usize {
        value
    }
}

#[doc(hidden)]
#[macro_export]
macro_rules! __concat_lines {
    ($lines:expr) => {
        $crate::__concat_lines!($lines; 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23)
    };
    ($lines:expr; $($index:tt)*) => {{
        const __VPART_LINES: [&::core::primitive::str; 24] = $lines;
        $crate::__private::concatcp!($(__VPART_LINES[$index]),*)
    }};
}

// An emitted `cfg` would test the user's features, so the choice is made here.
#[cfg(feature = "alloc")]
#[doc(hidden)]
#[macro_export]
macro_rules! __needs_alloc {
    ($($items:tt)*) => { $($items)* };
}

#[cfg(not(feature = "alloc"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __needs_alloc {
    ($($items:tt)*) => {
        ::core::compile_error!("without vpart's `alloc` feature a declaration needs `agents: N`");
    };
}
