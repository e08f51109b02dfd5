//! Keys of three widths, with multiplicative hashing. A narrower key makes a smaller, faster table.

use core::ops::{BitAnd, BitOr, BitXor, Shl, Shr};

pub(super) trait Key:
    Copy
    + Ord
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
    + Send
    + Sync
    + 'static
{
    const ZERO: Self;
    /// No state uses the top bit, so it tells a used slot from an empty one.
    const USED: Self;

    fn truncate(value: u128) -> Self;
    fn low_word(self) -> u64;
    fn plus(self, step: Self) -> Self;
    fn hash(self) -> u64;
}

macro_rules! keys {
    ($($Key:ty)*) => {$(
        impl Key for $Key {
            const ZERO: Self = 0;
            const USED: Self = 1 << (Self::BITS - 1);

            #[inline(always)]
            fn truncate(value: u128) -> Self {
                value as Self
            }

            #[inline(always)]
            fn low_word(self) -> u64 {
                self as u64
            }

            #[inline(always)]
            fn plus(self, step: Self) -> Self {
                self.wrapping_add(step)
            }

            #[inline(always)]
            fn hash(self) -> u64 {
                mix(u128::from(self))
            }
        }
    )*};
}

keys!(u32 u64 u128);

/// Keys are sums of a few steps, and a hash that was linear in them would cluster. Folding the
/// halves of a product breaks that.
#[inline(always)]
fn mix(key: u128) -> u64 {
    const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
    let word = key as u64 ^ ((key >> 64) as u64).wrapping_mul(GOLDEN).rotate_left(29);
    let product = u128::from(word) * u128::from(GOLDEN);
    (product as u64 ^ (product >> 64) as u64).wrapping_mul(GOLDEN)
}
