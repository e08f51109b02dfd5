//! The caller's items, part by part.

use super::storage::Membership;
use core::fmt::{self, Debug, Formatter};
use core::iter::FusedIterator;
use core::ops::Range;

/// The parts of a solution in order, each a [`Group`] of the caller's items.
pub struct Groups<'a, T> {
    membership: Membership<'a>,
    parts: Range<usize>,
    items: &'a [T],
}

/// The items of one part, in input order.
pub struct Group<'a, T> {
    membership: Membership<'a>,
    part: usize,
    items: &'a [T],
    row: usize,
    yielded_of_row: u64,
    remaining: u64,
}

impl<'a, T> Groups<'a, T> {
    pub(super) fn new(membership: Membership<'a>, parts: usize, items: &'a [T]) -> Self {
        Self { membership, parts: 0..parts, items }
    }
}

impl<'a, T> Iterator for Groups<'a, T> {
    type Item = Group<'a, T>;

    fn next(&mut self) -> Option<Group<'a, T>> {
        let (membership, items, part) = (self.membership, self.items, self.parts.next()?);
        let remaining = (0..items.len()).map(|row| membership.count(part, row)).sum();
        Some(Group { membership, part, items, row: 0, yielded_of_row: 0, remaining })
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.parts.size_hint()
    }
}

impl<T> Group<'_, T> {
    /// Iterates over the items without using the group up.
    pub fn iter(&self) -> Self {
        self.clone()
    }

    /// Whether no item is left.
    pub fn is_empty(&self) -> bool {
        self.remaining == 0
    }
}

impl<'a, T> Iterator for Group<'a, T> {
    type Item = &'a T;

    fn next(&mut self) -> Option<&'a T> {
        self.remaining = self.remaining.checked_sub(1)?;
        while self.yielded_of_row == self.membership.count(self.part, self.row) {
            self.row += 1;
            self.yielded_of_row = 0;
        }
        self.yielded_of_row += 1;
        self.items.get(self.row)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let remaining = usize::try_from(self.remaining).unwrap_or(usize::MAX);
        (remaining, Some(remaining))
    }
}

impl<'a, T> IntoIterator for &Group<'a, T> {
    type Item = &'a T;
    type IntoIter = Group<'a, T>;

    fn into_iter(self) -> Group<'a, T> {
        self.iter()
    }
}

// Derives would ask for `T: Clone`.
impl<T> Clone for Groups<'_, T> {
    fn clone(&self) -> Self {
        Self { parts: self.parts.clone(), ..*self }
    }
}

impl<T> Clone for Group<'_, T> {
    fn clone(&self) -> Self {
        Self { ..*self }
    }
}

macro_rules! list_like {
    ($($List:ident)*) => {$(
        impl<T> ExactSizeIterator for $List<'_, T> {}

        impl<T> FusedIterator for $List<'_, T> {}

        impl<T: Debug> Debug for $List<'_, T> {
            fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
                f.debug_list().entries(self.clone()).finish()
            }
        }
    )*};
}

list_like!(Groups Group);
