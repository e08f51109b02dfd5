//! The solve of a declaration with `agents`, entirely on the stack.

pub(crate) mod links;
pub(crate) mod search;
pub(crate) mod workspace;

use links::FixedLinks;

/// Exactly `N` rows, for `P` parts, and the links among them.
#[derive(Clone, Debug)]
pub struct FixedRows<const P: usize, const D: usize, const N: usize>(
    pub(crate) [[i64; D]; N],
    pub(crate) Option<FixedLinks<N>>,
);
