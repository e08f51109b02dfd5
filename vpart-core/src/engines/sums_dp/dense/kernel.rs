//! The shifted OR, compiled for each instruction set and chosen at run time.

use fearless_simd::{Level, dispatch};

/// Some words of one table, to be ORed into the next from a bit on.
pub(super) struct Shift<'a> {
    pub source: &'a [u64],
    pub bit: usize,
}

/// Does as much of `shifts` as falls in `target`, which starts at word `first` of its table.
pub(super) fn or_shifted(level: Level, target: &mut [u64], first: usize, shifts: &[Shift<'_>]) {
    dispatch!(level, _ => for shift in shifts {
        or_words(target, first, shift);
    });
}

#[inline(always)]
fn or_words(target: &mut [u64], first: usize, &Shift { source, bit }: &Shift<'_>) {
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

#[cfg(test)]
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
                let (cut, shifts) = (rng.usize(..=target.len()), [Shift { source: &source, bit }]);
                let (before, after) = target.split_at_mut(cut);
                or_shifted(level, before, 0, &shifts);
                or_shifted(level, after, cut, &shifts);
                assert_eq!(target, expected, "{level:?}, {len} words to bit {bit}, cut at {cut}");
            }
        }
    }
}
