//! The `serde` form of a solution.
