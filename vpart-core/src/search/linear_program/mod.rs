//! Linear programming.
