//! SplitMix64, the one source of chance. It is written out here because the partition that a solve
//! returns depends on its stream, which a dependency may change in any release.

use core::ops::{Bound, RangeBounds};

#[derive(Clone, Debug, Default)]
pub(crate) struct Rng(u64);

macro_rules! uniform {
    ($($Integer:ident)*) => {$(
        /// A number in `range`, which must not be empty.
        #[inline]
        pub fn $Integer(&mut self, range: impl RangeBounds<$Integer>) -> $Integer {
            let least = match range.start_bound() {
                Bound::Included(&least) => least,
                Bound::Excluded(&below) => below + 1,
                Bound::Unbounded => $Integer::MIN,
            };
            let most = match range.end_bound() {
                Bound::Included(&most) => most,
                Bound::Excluded(&above) => above - 1,
                Bound::Unbounded => $Integer::MAX,
            };
            least.wrapping_add(self.up_to(most.abs_diff(least) as u64) as $Integer)
        }
    )*};
}

#[cfg_attr(not(feature = "alloc"), allow(dead_code))]
impl Rng {
    pub fn with_seed(seed: u64) -> Self {
        Self(seed)
    }

    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    /// A number in `0..=most`.
    #[inline]
    pub fn up_to(&mut self, most: u64) -> u64 {
        ((u128::from(self.bits()) * (u128::from(most) + 1)) >> 64) as u64
    }

    uniform!(u8 u32 u64 i64);
    #[cfg(test)]
    uniform!(usize);

    #[inline]
    pub fn bool(&mut self) -> bool {
        self.bits() >> 63 == 1
    }

    /// A number in `0.0..1.0`.
    #[inline]
    pub fn f64(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1_u64 << 53) as f64
    }

    /// An index below `len`, or 0 if there is none.
    #[inline]
    pub fn index(&mut self, len: usize) -> usize {
        self.up_to(len.saturating_sub(1) as u64) as usize
    }

    /// A number in `1..=most` whose magnitude is uniform.
    pub fn stride(&mut self, most: u64) -> u64 {
        let halvings = self.up_to(most.ilog2().into());
        1 + self.up_to((most >> halvings) - 1)
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in 1..items.len() {
            items.swap(last, self.index(last + 1));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Rng;

    #[test]
    fn the_stream_is_that_of_splitmix64() {
        let mut rng = Rng::with_seed(0);
        assert_eq!([rng.bits(), rng.bits()], [0xe220_a839_7b1d_cdaf, 0x6e78_9e6a_a1b9_65f4]);
    }
}
