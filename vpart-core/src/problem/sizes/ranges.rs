//! The storage of a [`Sizes`](super::Sizes), with and without an allocator.

use core::ops::Range;

use crate::base::ceilings::INLINE_RANGES;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Ranges {
    #[cfg(feature = "alloc")]
    items: smallvec::SmallVec<[(u64, u64); INLINE_RANGES]>,
    #[cfg(not(feature = "alloc"))]
    items: [(u64, u64); INLINE_RANGES],
    #[cfg(not(feature = "alloc"))]
    len: usize,
    /// A range was lost for lack of room, so the set must not be used.
    incomplete: bool,
}

impl Ranges {
    pub fn is_complete(&self) -> bool {
        !self.incomplete
    }

    pub fn mark_incomplete(&mut self) {
        self.incomplete = true;
    }
}

#[cfg(feature = "alloc")]
impl Ranges {
    #[inline]
    pub fn as_slice(&self) -> &[(u64, u64)] {
        &self.items
    }

    pub fn replace(&mut self, old: Range<usize>, new: (u64, u64)) {
        self.items.drain(old.clone());
        self.items.insert(old.start, new);
    }
}

#[cfg(not(feature = "alloc"))]
impl Ranges {
    #[inline]
    pub fn as_slice(&self) -> &[(u64, u64)] {
        &self.items[..self.len]
    }

    pub fn replace(&mut self, old: Range<usize>, new: (u64, u64)) {
        let len = self.len + 1 - old.len();
        if len > INLINE_RANGES {
            return self.mark_incomplete();
        }
        self.items.copy_within(old.end..self.len, old.start + 1);
        self.items[old.start] = new;
        // Equality compares the whole array.
        self.items[len..].fill((0, 0));
        self.len = len;
    }
}
