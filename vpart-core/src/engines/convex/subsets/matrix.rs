//! The incidence matrix of an exact cover problem, with a bitset of the subsets for each agent.
//!
//! The subsets that avoid some agents are then found 64 at a time.

use super::agents::members;
use super::weights::Column;
use crate::base::error::Limit;
use crate::base::meter::Meter;
use alloc::vec::Vec;
use core::ops::Range;

/// A block with fewer subsets than this is quicker to enter bit by bit than to transpose.
const FEW: usize = 12;

#[derive(Default)]
pub(super) struct Matrix {
    /// In ascending order of their weights.
    pub subsets: Vec<Column>,
    /// Agent after agent.
    columns: Vec<u64>,
    words: usize,
}

impl Matrix {
    /// A subset, its bits and its place among the options.
    pub const BYTES_PER_SUBSET: usize = size_of::<Column>() + size_of::<u128>() + 8;

    /// Fills the columns from the subsets.
    pub fn index(&mut self, agents: usize, meter: &mut Meter<'_>) -> Result<(), Limit> {
        let words = self.subsets.len().div_ceil(64);
        self.words = words;
        self.columns.clear();
        meter.limits().reserve(&mut self.columns, agents * words)?;
        self.columns.resize(agents * words, 0);
        for (word, block) in self.subsets.chunks(64).enumerate() {
            meter.spend((agents * 2 + 12 * block.len().min(FEW)) as u64)?;
            if block.len() < FEW {
                for (bit, subset) in block.iter().enumerate() {
                    members(subset.members)
                        .for_each(|j| self.columns[j * words + word] |= 1 << bit);
                }
                continue;
            }
            for first in (0..agents).step_by(64) {
                let mut bits = [0; 64];
                bits.iter_mut()
                    .zip(block)
                    .for_each(|(row, own)| *row = (own.members >> first) as u64);
                transpose(&mut bits);
                (first..agents)
                    .zip(bits)
                    .for_each(|(j, bits)| self.columns[j * words + word] = bits);
            }
        }
        Ok(())
    }

    #[inline]
    pub fn column(&self, agent: usize) -> &[u64] {
        &self.columns[agent * self.words..][..self.words]
    }

    /// Writes the bitset of the subsets in `range` that avoid `taken`, from the word of its start.
    pub fn avoiding(&self, taken: u128, range: Range<usize>, alive: &mut Vec<u64>) {
        let words = range.start / 64..range.end.div_ceil(64);
        alive.clear();
        alive.resize(words.len(), u64::MAX);
        for agent in members(taken) {
            let column = &self.column(agent)[words.clone()];
            alive.iter_mut().zip(column).for_each(|(alive, holds)| *alive &= !holds);
        }
        alive.first_mut().into_iter().for_each(|word| *word &= u64::MAX << (range.start % 64));
        let beyond = range.end.wrapping_neg() % 64;
        alive.last_mut().into_iter().for_each(|word| *word &= u64::MAX >> beyond);
    }
}

/// Calls `visit` with the position of each bit that is set.
#[inline]
pub(super) fn for_each_bit(words: &[u64], mut visit: impl FnMut(usize)) {
    for (index, mut word) in words.iter().copied().enumerate() {
        while word != 0 {
            visit(64 * index + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
}

/// By exchanging ever smaller blocks across the diagonal.
fn transpose(rows: &mut [u64; 64]) {
    #[inline(always)]
    fn exchange<const WIDTH: usize>(rows: &mut [u64; 64]) {
        let mask = u64::MAX / ((1 << WIDTH) + 1);
        for pair in rows.chunks_exact_mut(2 * WIDTH) {
            let (upper, lower) = pair.split_at_mut(WIDTH);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let differing = (*upper >> WIDTH ^ *lower) & mask;
                (*upper, *lower) = (*upper ^ differing << WIDTH, *lower ^ differing);
            }
        }
    }
    exchange::<32>(rows);
    exchange::<16>(rows);
    exchange::<8>(rows);
    exchange::<4>(rows);
    exchange::<2>(rows);
    exchange::<1>(rows);
}
