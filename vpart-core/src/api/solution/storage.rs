//! Where a solution keeps its partition.

#[cfg(feature = "alloc")]
use alloc::{string::String, vec::Vec};

/// Which agents are in which part.
#[derive(Clone, Copy, Debug)]
pub enum Membership<'a> {
    Assignment(&'a [usize]),
    #[cfg(feature = "alloc")]
    Counts(&'a [Vec<u64>]),
}

impl Membership<'_> {
    /// How many agents of `row` are in `part`.
    pub(super) fn count(self, part: usize, row: usize) -> u64 {
        match self {
            Self::Assignment(assignment) => u64::from(assignment.get(row) == Some(&part)),
            #[cfg(feature = "alloc")]
            Self::Counts(counts) => counts[part].get(row).copied().unwrap_or(0),
        }
    }
}

pub trait Storage<const D: usize> {
    fn assignment(&self) -> &[usize];
    fn sums(&self) -> &[[i64; D]];
    fn sizes(&self) -> &[u64];

    fn membership(&self) -> Membership<'_> {
        Membership::Assignment(self.assignment())
    }

    /// A solution that was read back has no declaration to borrow the names from.
    fn stored_name(&self, _attribute: usize) -> Option<&str> {
        None
    }
}

/// A partition of any size. The type exists without `alloc` only to be a default parameter.
#[derive(Clone, Debug)]
pub struct Heap<const D: usize> {
    #[cfg(feature = "alloc")]
    pub(crate) assignment: Vec<usize>,
    #[cfg(feature = "alloc")]
    pub(crate) counts: Vec<Vec<u64>>,
    #[cfg(feature = "alloc")]
    pub(crate) sums: Vec<[i64; D]>,
    #[cfg(feature = "alloc")]
    pub(crate) sizes: Vec<u64>,
    /// Of the attributes, in a solution that was read back.
    #[cfg(feature = "alloc")]
    pub(crate) names: Vec<String>,
}

#[cfg(feature = "alloc")]
impl<const D: usize> PartialEq for Heap<D> {
    fn eq(&self, other: &Self) -> bool {
        (&self.assignment, &self.counts, &self.sums, &self.sizes)
            == (&other.assignment, &other.counts, &other.sums, &other.sizes)
    }
}

/// A partition of `N` agents into `P` parts.
#[derive(Clone, Debug, PartialEq)]
pub struct Inline<const P: usize, const D: usize, const N: usize> {
    pub(crate) assignment: [usize; N],
    pub(crate) sums: [[i64; D]; P],
    pub(crate) sizes: [u64; P],
}

macro_rules! slices {
    () => {
        fn assignment(&self) -> &[usize] {
            &self.assignment
        }

        fn sums(&self) -> &[[i64; D]] {
            &self.sums
        }

        fn sizes(&self) -> &[u64] {
            &self.sizes
        }
    };
}

#[cfg(feature = "alloc")]
impl<const D: usize> Storage<D> for Heap<D> {
    slices!();

    fn membership(&self) -> Membership<'_> {
        if self.counts.is_empty() {
            Membership::Assignment(&self.assignment)
        } else {
            Membership::Counts(&self.counts)
        }
    }

    fn stored_name(&self, attribute: usize) -> Option<&str> {
        self.names.get(attribute).map(String::as_str)
    }
}

impl<const P: usize, const D: usize, const N: usize> Storage<D> for Inline<P, D, N> {
    slices!();
}
