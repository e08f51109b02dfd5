//! Declarations with a `budget`.
