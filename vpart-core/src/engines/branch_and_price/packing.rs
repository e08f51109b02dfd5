//! A cell of the grid of counts as one word, so that one subtraction tests every kind.

use alloc::vec::Vec;

/// A field for each kind, with a spare bit above it.
pub(super) struct Packing {
    offsets: Vec<u32>,
    guards: u128,
}

impl Packing {
    /// `None` if the grid needs more than 128 bits.
    pub fn new(counts: &[u64]) -> Option<Self> {
        let (mut offsets, mut guards, mut used) = (Vec::new(), 0, 0);
        for count in counts {
            offsets.push(used);
            used += count.ilog2() + 2;
            guards |= 1_u128.checked_shl(used - 1)?;
        }
        Some(Self { offsets, guards })
    }

    pub fn pack(&self, held: &[u64]) -> u128 {
        held.iter().zip(&self.offsets).map(|(&count, offset)| u128::from(count) << offset).sum()
    }

    pub fn unpack(&self, cell: u128) -> impl Iterator<Item = u64> {
        self.offsets.iter().map(move |offset| {
            let width = (self.guards >> offset).trailing_zeros();
            (cell >> offset) as u64 & ((1 << width) - 1)
        })
    }

    /// Whether `outer` has at least as many of every kind as `inner`.
    #[inline(always)]
    pub fn covers(&self, outer: u128, inner: u128) -> bool {
        ((outer | self.guards) - inner) & self.guards == self.guards
    }
}
