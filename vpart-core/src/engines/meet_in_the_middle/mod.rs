//! Meet in the middle.

#[cfg(feature = "alloc")]
pub(crate) mod entry;
