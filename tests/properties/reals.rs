//! Costs in `f64` that are steep, tiny, offset or infinite.
