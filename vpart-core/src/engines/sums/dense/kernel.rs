//! The shifted OR, compiled for each instruction set and chosen at run time.

use fearless_simd::{Level, dispatch};

/// ORs `source`, moved up by `shift` bits (less than 64), into `target`, which is one word longer.
pub(super) fn or_shifted(level: Level, target: &mut [u64], source: &[u64], shift: u32) {
    dispatch!(level, _ => or_words(target, source, shift));
}

#[inline(always)]
fn or_words(target: &mut [u64], source: &[u64], shift: u32) {
    let (Some(first), Some(last)) = (source.first(), source.last()) else { return };
    // Two shifts, because one by 64 is not defined.
    let carry = |word: u64| word >> 1 >> (63 - shift);
    target[0] |= first << shift;
    target[source.len()] |= carry(*last);
    for ((word, &high), &low) in target[1..].iter_mut().zip(&source[1..]).zip(source) {
        *word |= high << shift | carry(low);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use alloc::vec::Vec;

    #[test]
    fn every_instruction_set_moves_each_bit() {
        let mut rng = fastrand::Rng::with_seed(1);
        for level in [Level::fallback(), Level::baseline(), Level::new()] {
            for len in 0..70 {
                let shift = if len % 5 == 0 { 0 } else { rng.u32(..64) };
                let source: Vec<u64> = (0..len).map(|_| rng.u64(..) & rng.u64(..)).collect();
                let mut target: Vec<u64> = (0..=len).map(|_| rng.u64(..) & rng.u64(..)).collect();
                let mut expected = target.clone();
                for bit in (0..len * 64).filter(|bit| source[bit / 64] >> (bit % 64) & 1 == 1) {
                    let moved = bit + shift as usize;
                    expected[moved / 64] |= 1 << (moved % 64);
                }
                or_shifted(level, &mut target, &source, shift);
                assert_eq!(target, expected, "{level:?}, {len} words, shift {shift}");
            }
        }
    }
}
