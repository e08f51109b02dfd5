//! Local search.

#[cfg(feature = "alloc")]
mod dynamic;
#[cfg(feature = "alloc")]
pub(crate) mod entry;
pub(crate) mod in_place;
