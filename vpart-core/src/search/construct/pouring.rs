//! Water-filling: a numerous kind is poured into the parts up to a common level. The loads end as
//! if its agents had gone one by one to the lightest part, and the time does not grow with them.

use super::draft::Draft;
use super::largest_first::Scheduler;
use crate::base::sort::SharedSort;
use alloc::vec::Vec;

impl Scheduler<'_> {
    /// First the least sizes, then the capacities, and then whatever it takes to place everyone.
    pub fn pour(&mut self, kind: usize, value: i64, count: u64) {
        let rules = &self.draft.input.rules;
        let parts: Vec<usize> = match rules.allowed(kind) {
            Some(parts) => parts.iter().map(|&k| k as usize).collect(),
            None => (0..self.loads.len()).collect(),
        };
        let weight = rules.weight(kind);
        let owed = count.saturating_sub(self.draft.spare() / weight);
        let mut left = count;
        left -= self.level(kind, value, owed, &parts, &|draft, k| {
            draft.fit(kind, k).min(draft.lack(k) / weight)
        });
        left -= self.level(kind, value, left, &parts, &|draft, k| draft.fit(kind, k));
        let owed = left.saturating_sub(self.draft.spare() / weight);
        left -= self.level(kind, value, owed, &parts, &|draft, k| draft.lack(k) / weight);
        left -= self.level(kind, value, left, &parts, &|draft, k| draft.room(kind, k));
        self.level(kind, value, left, &parts, &|_, _| left);
    }

    /// Places up to `count` units below the least level that holds them, and returns
    /// how many it placed.
    fn level(
        &mut self,
        kind: usize,
        value: i64,
        count: u64,
        parts: &[usize],
        room: &dyn Fn(&Draft<'_>, usize) -> u64,
    ) -> u64 {
        if count == 0 {
            return 0;
        }
        let floor = |k: usize| match value {
            0 => self.draft.sizes[k] as i128,
            _ => i128::from(self.loads[k]) * i128::from(value.signum()),
        };
        let columns: Vec<_> = parts.iter().map(|&k| (floor(k), room(&self.draft, k))).collect();
        let step = value.unsigned_abs().max(1);
        let below = |level: i128, &(floor, room): &(i128, u64)| {
            ((level - floor).clamp(0, u64::MAX.into()) as u64).div_ceil(step).min(room)
        };
        let held = |level| columns.iter().map(|c| u128::from(below(level, c))).sum::<u128>();
        let floors = columns.iter().map(|column| column.0);
        let mut low = floors.clone().min().unwrap_or(0);
        let mut high = floors.max().unwrap_or(0) + i128::from(step) * i128::from(count) + 1;
        let (mut under, mut over) = (0, held(high));
        if over <= count.into() {
            (low, under) = (high, over);
        }
        // Interpolation brackets the level at once where few parts fill up, and bisection surely.
        while high - low > step.into() {
            let share = (u128::from(count) - under) as f64 / (over - under) as f64;
            let guess = low + ((high - low) as f64 * share) as i128 - i128::from(step / 2);
            for level in [Some(guess), Some(guess + i128::from(step)), None] {
                let level = level.unwrap_or(low + (high - low) / 2).clamp(low, high);
                match held(level) {
                    units if units <= count.into() => (low, under) = (level, units),
                    units => (high, over) = (level, units),
                }
            }
            self.steps += 20 * parts.len() as u64;
        }
        // Between the two levels a part takes at most one more unit, and the lowest go first.
        let top =
            |column: &(i128, u64)| column.0 + i128::from(step) * i128::from(below(low, column));
        let rises = |&at: &usize| below(high, &columns[at]) > below(low, &columns[at]);
        let mut next: Vec<usize> = (0..parts.len()).filter(rises).collect();
        next.sort_on(|&at| top(&columns[at]));
        let mut units: Vec<u64> = columns.iter().map(|column| below(low, column)).collect();
        next.iter()
            .take((count - under as u64).min(parts.len() as u64) as usize)
            .for_each(|&at| units[at] += 1);
        for (&k, &units) in parts.iter().zip(&units).filter(|(_, units)| **units > 0) {
            self.place(kind, value, k, units);
        }
        units.iter().sum()
    }
}
