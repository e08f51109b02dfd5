//! Solving through the public API: results, settings, bad input, and known hard cases.

mod bad_input;
mod cases;
mod limits;
mod many_parts;
mod problems;
mod real_sizes;
mod results;
#[cfg(feature = "rayon")]
mod threads;

#[path = "../../examples/penguins/mod.rs"]
mod penguins;
