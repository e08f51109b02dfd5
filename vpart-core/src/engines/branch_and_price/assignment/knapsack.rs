//! The 0-1 knapsack problem by dynamic programming over the capacity, with the exact loss of
//! forcing any item in or out.

use crate::base::simd_level;
use alloc::vec::Vec;
use fearless_simd::dispatch;

#[derive(Clone, Copy)]
pub(super) struct Item {
    pub job: usize,
    pub weight: usize,
    pub profit: f64,
}

#[derive(Default)]
pub(super) struct Knapsack {
    /// Each with a positive profit and a weight within the room.
    pub items: Vec<Item>,
    /// Row i has the most profit from the first i items in each room.
    table: Vec<f64>,
    width: usize,
    /// The same for the last items, and its next row.
    suffix: [Vec<f64>; 2],
    pub steps: usize,
}

/// `row` is `before` with one more item. Only the cells from `first` on are needed.
#[inline(always)]
fn add_item(before: &[f64], row: &mut [f64], first: usize, Item { weight, profit, .. }: Item) {
    let split = first.max(weight);
    row[first..split].copy_from_slice(&before[first..split]);
    let sources = before[split..].iter().zip(&before[split - weight..]);
    for (cell, (&without, &with)) in row[split..].iter_mut().zip(sources) {
        *cell = if with + profit > without { with + profit } else { without };
    }
}

/// The most profit of two disjoint sets of items that share a room.
#[inline(always)]
fn join(first: &[f64], second: &[f64]) -> f64 {
    let (mut lanes, larger) = ([0.0_f64; 4], |a: f64, b: f64| if a > b { a } else { b });
    let ((chunks, rest), (head, mirrored)) = (first.as_chunks::<4>(), second.as_rchunks::<4>());
    for (a, b) in chunks.iter().zip(mirrored.iter().rev()) {
        (0..4).for_each(|lane| lanes[lane] = larger(lanes[lane], a[lane] + b[3 - lane]));
    }
    rest.iter().zip(head.iter().rev()).map(|(a, b)| a + b).chain(lanes).fold(0.0, larger)
}

impl Knapsack {
    /// Unless the table is to be `whole`, it leaves out the rooms that the later items cannot fill.
    fn fill(&mut self, room: usize, whole: bool) {
        let width = room + 1;
        self.width = width;
        self.table.resize(self.table.len().max((self.items.len() + 1) * width), 0.0);
        self.table[..width].fill(0.0);
        let mut later: usize = self.items.iter().map(|item| item.weight).sum();
        let (table, steps) = (&mut self.table, &mut self.steps);
        dispatch!(simd_level(), _ => for (index, &item) in self.items.iter().enumerate() {
            later -= item.weight;
            let first = if whole { 0 } else { room.saturating_sub(later) };
            let (before, row) = table[index * width..][..2 * width].split_at_mut(width);
            add_item(before, row, first, item);
            *steps += 20 + (width - first) / 5;
        });
    }

    /// Returns the most profit, and lists the jobs that make it.
    pub fn solve(&mut self, mut room: usize, taken: &mut Vec<usize>) -> f64 {
        taken.clear();
        if self.items.iter().map(|item| item.weight).sum::<usize>() <= room {
            taken.extend(self.items.iter().map(|item| item.job));
            return self.items.iter().map(|item| item.profit).sum();
        }
        self.fill(room, false);
        let most = self.table[self.items.len() * self.width + room];
        for (index, item) in self.items.iter().enumerate().rev() {
            if self.table[(index + 1) * self.width + room] > self.table[index * self.width + room] {
                taken.push(item.job);
                room -= item.weight;
            }
        }
        most
    }

    /// Reports the most profit with each item and without it, and returns the most in each room.
    pub fn analyze(&mut self, room: usize, mut report: impl FnMut(usize, f64, f64)) -> &[f64] {
        self.fill(room, true);
        let (width, [suffix, next]) = (self.width, &mut self.suffix);
        suffix.clear();
        suffix.resize(width, 0.0);
        next.resize(width, 0.0);
        dispatch!(simd_level(), _ => for (index, &item) in self.items.iter().enumerate().rev() {
            let (prefix, left) = (&self.table[index * width..][..width], width - item.weight);
            report(item.job, item.profit + join(&prefix[..left], &suffix[..left]), join(prefix, suffix));
            add_item(suffix, next, 0, item);
            core::mem::swap(suffix, next);
        });
        self.steps += self.items.len() * (40 + width);
        &self.table[self.items.len() * width..][..width]
    }
}
