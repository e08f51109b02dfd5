//! Solving through the public API: results, settings, bad input, and known hard cases.

mod bad_input;
mod cases;
mod false_proofs;
mod first_partitions;
mod limits;
mod many_parts;
mod packing;
mod problems;
mod real_sizes;
mod results;
mod rules;
mod stages;
mod structure;
mod tariffs;
#[cfg(feature = "rayon")]
mod threads;

#[path = "../../examples/penguins/mod.rs"]
mod penguins;
