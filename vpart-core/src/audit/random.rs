//! Seeded samples. The symmetry is also audited without `alloc`, where `fastrand` is not linked.

use crate::sizes::PartRule;

#[derive(Clone, Default)]
pub(super) struct Random(u64);

impl Random {
    /// SplitMix64.
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    /// A number in `0..=most`.
    pub fn up_to(&mut self, most: u64) -> u64 {
        ((u128::from(self.bits()) * (u128::from(most) + 1)) >> 64) as u64
    }

    pub fn index(&mut self, len: usize) -> usize {
        self.up_to(len.saturating_sub(1) as u64) as usize
    }

    /// A number in `1..=most` whose magnitude is uniform.
    #[cfg(feature = "alloc")]
    pub fn stride(&mut self, most: u64) -> u64 {
        let halvings = self.up_to(most.ilog2().into());
        1 + self.up_to((most >> halvings) - 1)
    }

    /// A size within a part's limits that leaves the later parts a number that they can take.
    pub fn size(&mut self, rule: &PartRule, left: u64, parts_left: usize) -> u64 {
        let most = rule.most.min(left.saturating_sub(rule.later_least));
        let least = rule.least.max(left.saturating_sub(rule.later_most)).min(most);
        let fair = left.div_ceil(parts_left as u64);
        match self.up_to(7) {
            0 => least,
            1 => most,
            2 | 3 => least + self.up_to(most - least),
            _ => self.up_to(2 * fair.min(u64::MAX / 2)).clamp(least, most),
        }
    }
}
