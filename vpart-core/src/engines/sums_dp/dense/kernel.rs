//! The shifted OR, compiled for each instruction set and chosen at run time.

use super::fill::Tile;
use fearless_simd::{Level, dispatch};

/// Shifts each tile of `buffer` by the distance of each of its parts, and ORs in as much as falls in
/// `target`, which starts at word `first` of the table.
pub(super) fn or_shifted(
    level: Level,
    (target, first): (&mut [u64], usize),
    (buffer, tiles): (&[u64], &[Tile]),
    distances: &[usize],
) {
    dispatch!(level, _ => for tile in tiles {
        let (source, mut parts) = (&buffer[tile.offset..][..tile.words().len()], tile.parts);
        while parts != 0 {
            let bit = 64 * tile.words().start + distances[parts.trailing_zeros() as usize];
            or_words(target, first, source, bit);
            parts &= parts - 1;
        }
    });
}

#[inline(always)]
fn or_words(target: &mut [u64], first: usize, source: &[u64], bit: usize) {
    let (start, shift, len) = (bit / 64, bit % 64, source.len());
    // The shifted words are one more than the source's. These of them lie in the target.
    let (from, to) =
        (first.saturating_sub(start), (first + target.len()).saturating_sub(start).min(len + 1));
    if from >= to || len == 0 {
        return;
    }
    let target = &mut target[start + from - first..start + to - first];
    // Two shifts, because one by 64 is not defined.
    let carry = |word: u64| word >> 1 >> (63 - shift);
    if from == 0 {
        target[0] |= source[0] << shift;
    }
    if to > len {
        target[len - from] |= carry(source[len - 1]);
    }
    let inner = from.max(1);
    for ((word, &high), &low) in
        target[inner - from..].iter_mut().zip(&source[inner..]).zip(&source[inner - 1..])
    {
        *word |= high << shift | carry(low);
    }
}

#[cfg(all(test, feature = "alloc"))]
mod tests {
    use super::*;
    use alloc::vec::Vec;

    #[test]
    fn every_instruction_set_moves_each_bit_wherever_the_target_is_cut() {
        let mut rng = crate::base::random::Rng::with_seed(1);
        for level in [Level::fallback(), Level::baseline(), Level::new()] {
            for len in 0..200 {
                let (len, bit) = (len / 3, if len % 5 == 0 { 128 } else { rng.usize(..256) });
                let source: Vec<u64> = (0..len).map(|_| rng.u64(..) & rng.u64(..)).collect();
                let mut target: Vec<u64> =
                    (0..len + 6).map(|_| rng.u64(..) & rng.u64(..)).collect();
                let mut expected = target.clone();
                for set in (0..len * 64).filter(|set| source[set / 64] >> (set % 64) & 1 == 1) {
                    expected[(bit + set) / 64] |= 1 << ((bit + set) % 64);
                }
                let cut = rng.usize(..=target.len());
                let tiles = [Tile { start: 0, end: 64 * len, offset: 0, parts: 1 }];
                let (before, after) = target.split_at_mut(cut);
                or_shifted(level, (before, 0), (&source, &tiles), &[bit]);
                or_shifted(level, (after, cut), (&source, &tiles), &[bit]);
                assert_eq!(target, expected, "{level:?}, {len} words to bit {bit}, cut at {cut}");
            }
        }
    }
}
