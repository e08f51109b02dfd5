//! Numbers the states. Each part but the last has a digit per attribute and above those one for its
//! size, so placing an agent adds a constant to the index.

use crate::problem::Whole;

pub(super) struct Layout<const P: usize, const D: usize> {
    /// It saturates, and the other fields then mean nothing.
    pub states: u64,
    /// What is taken off every value. It is 0 unless sizes are tracked.
    shift: [i64; D],
    tracks_sizes: bool,
    parts: [Digits<D>; P],
}

#[derive(Clone, Copy)]
struct Digits<const D: usize> {
    sums: [Digit; D],
    size: Digit,
    /// Whether the top value of `size` is one too many, and there only to keep off a carry.
    has_spare_size: bool,
}

#[derive(Clone, Copy)]
struct Digit {
    stride: u64,
    radix: u64,
}

impl Digit {
    #[inline(always)]
    fn of(self, index: u64) -> u64 {
        index / self.stride % self.radix
    }
}

/// The most agents that a part holds in the table: one beyond its largest size, until that state
/// is cleared.
pub(super) const fn capacity(most: u64, n: u64) -> u64 {
    if most < n { most + 1 } else { n }
}

impl<const P: usize, const D: usize> Layout<P, D> {
    /// Sizes are tracked even where nothing needs them, if shifting the values makes up for it.
    pub fn smallest(rows: &[[i64; D]], most: [u64; P], needs_sizes: bool) -> Self {
        let with_sizes = Self::new(rows, most, true);
        if needs_sizes || rows.as_flattened().iter().any(|&value| value < 0) {
            return with_sizes;
        }
        let without = Self::new(rows, most, false);
        if without.states <= with_sizes.states { without } else { with_sizes }
    }

    fn new(rows: &[[i64; D]], most: [u64; P], tracks_sizes: bool) -> Self {
        let column = |i: usize| rows.iter().map(move |row| row[i]);
        let shift = core::array::from_fn(|i| column(i).min().filter(|_| tracks_sizes).unwrap_or(0));
        let shifted = |i: usize| column(i).map(move |value| value.abs_diff(shift[i]));
        let (n, mut states) = (rows.len() as u64, 1_u64);
        let mut digit = |k: usize, largest: u64| {
            let radix = if k + 1 < P { largest.saturating_add(1) } else { 1 };
            let stride = states;
            states = states.saturating_mul(radix);
            Digit { stride, radix }
        };
        let parts = core::array::from_fn(|k| {
            let agents = capacity(most[k], n);
            let sums = core::array::from_fn(|i| {
                let largest = shifted(i).max().unwrap_or(0).saturating_mul(agents);
                digit(k, largest.min(shifted(i).fold(0, u64::saturating_add)))
            });
            let size = digit(k, if tracks_sizes { agents } else { 0 });
            Digits { sums, size, has_spare_size: tracks_sizes && most[k] < n }
        });
        Self { states, shift, tracks_sizes, parts }
    }

    /// What `row` adds to the index in each part.
    pub fn steps(&self, row: &[i64; D]) -> [u64; P] {
        core::array::from_fn(|k| {
            let Digits { sums, size, .. } = &self.parts[k];
            let sums = (0..D).map(|i| row[i].abs_diff(self.shift[i]) * sums[i].stride);
            let size = if self.tracks_sizes { size.stride } else { 0 };
            if k + 1 < P { size + sums.sum::<u64>() } else { 0 }
        })
    }

    /// The runs of indices up to `top` in which some part holds one agent too many.
    pub fn overfull(&self, top: u64) -> impl Iterator<Item = core::ops::Range<u64>> {
        self.parts[..P - 1].iter().filter(|part| part.has_spare_size).flat_map(move |part| {
            let Digit { stride, radix } = part.size;
            let starts = (1..).map(move |block: u64| block * radix * stride - stride);
            starts
                .take_while(move |&start| start <= top)
                .map(move |start| start..(start + stride).min(top + 1))
        })
    }

    /// Whether two states add up to a third without a carry, given that their indices add up.
    pub fn adds_up(&self, first: u64, second: u64) -> bool {
        self.parts.iter().all(|Digits { size, has_spare_size, .. }| {
            size.of(first) + size.of(second) + u64::from(*has_spare_size && size.radix > 1)
                < size.radix
        })
    }

    /// Untracked sizes come out as 0, but for the last. The totals were checked, so wrapping is exact.
    #[inline(always)]
    pub fn decode(
        &self,
        index: u64,
        whole: &Whole<D>,
        sums: &mut [[i64; D]; P],
        sizes: &mut [i64; P],
    ) {
        (sums[P - 1], sizes[P - 1]) = (whole.total, whole.n);
        for (k, part) in self.parts[..P - 1].iter().enumerate() {
            sizes[k] = part.size.of(index) as i64;
            sizes[P - 1] -= sizes[k];
            for (i, (shift, digit)) in self.shift.iter().zip(&part.sums).enumerate() {
                sums[k][i] = shift.wrapping_mul(sizes[k]).wrapping_add_unsigned(digit.of(index));
                sums[P - 1][i] = sums[P - 1][i].wrapping_sub(sums[k][i]);
            }
        }
    }
}
