//! Consecutive parts.
