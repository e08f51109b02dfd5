//! Dynamic programming over the cuts.

#[cfg(feature = "alloc")]
pub(crate) mod entry;
