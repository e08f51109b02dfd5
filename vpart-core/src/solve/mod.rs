//! The pipelines from an input to a verified answer: with an allocator, and on the stack.

#[cfg(feature = "alloc")]
pub(crate) mod consecutive;
#[cfg(feature = "alloc")]
pub(crate) mod dynamic;
pub(crate) mod fixed;

use crate::base::meter::Limits;
use crate::base::method::Method;

#[derive(Clone, Copy, Debug, Default)]
pub struct Settings<'a> {
    pub(crate) limits: Limits<'a>,
    pub(crate) method: Option<Method>,
    pub(crate) start: Option<Start<'a>>,
    /// Each agent's present part.
    pub(crate) near: Option<&'a [usize]>,
    pub(crate) max_moves: Option<u64>,
}

/// A partition to improve, as the caller gave it.
#[derive(Clone, Copy, Debug)]
pub enum Start<'a> {
    Assignment(&'a [usize]),
    #[cfg(feature = "alloc")]
    Counts(&'a [alloc::vec::Vec<u64>]),
    Table {
        counts: &'a [u64],
        width: usize,
    },
}
