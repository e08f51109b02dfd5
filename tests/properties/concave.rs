//! Concave costs.
