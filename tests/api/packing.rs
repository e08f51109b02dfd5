//! Bin packing and assignment.
