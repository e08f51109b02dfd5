//! Every page under docs/ as the documentation of a module, so that its Rust blocks are doctests.

#[cfg(doctest)]
include!(concat!(env!("OUT_DIR"), "/pages.rs"));
