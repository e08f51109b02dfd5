//! Depth-first branch and bound over the columns of one class.
//!
//! It adds one unit at a time, of the last item or a later one, and so meets each column once. It
//! leaves a branch only if the resources or the tables show that no column in it has a value at or
//! below the ceiling.

use super::super::column::{Column, Held};
use super::subproblem::Subproblem;
use crate::base::error::Error;
use crate::model::oracle::Rating;
use crate::search::linear_program::PORTION;
use alloc::vec;
use alloc::vec::Vec;

/// An item in the part, and the value before it.
struct Frame {
    item: usize,
    base: f64,
}

pub(super) enum Event {
    /// The part holds a column whose value may be at or below the ceiling.
    Candidate(Rating),
    Paused,
    Finished,
}

pub(super) struct Walk<'w> {
    sub: &'w Subproblem<'w>,
    frames: Vec<Frame>,
    /// By item.
    pub units: Vec<u64>,
    is_clique_taken: Vec<bool>,
    rooms: Vec<i64>,
    sums: Vec<i64>,
    size: u64,
    value: f64,
    /// The first item that the part may still be extended by.
    next: usize,
    held: Vec<Held>,
    pub steps: usize,
}

impl<'w> Walk<'w> {
    pub fn new(sub: &'w Subproblem<'w>) -> Self {
        Self {
            sub,
            frames: Vec::new(),
            units: vec![0; sub.items.len()],
            is_clique_taken: vec![false; sub.problem.input.rules.cliques().len()],
            rooms: sub.limits.clone(),
            sums: vec![0; sub.problem.input.attributes],
            size: 0,
            value: sub.start,
            next: 0,
            held: Vec::new(),
            steps: 0,
        }
    }

    /// The least value of a column that adds items from `first` on, after `copies` of `item`.
    #[inline(always)]
    pub fn bound_with(&self, item: usize, copies: u64, first: usize) -> f64 {
        let (uses, left) = (self.sub.uses_of(item), self.sub.items.len() - first);
        let room = |resource: usize| self.rooms[resource] - uses[resource] * copies as i64;
        let least = self.sub.tables.iter().map(|table| table.least(left, room));
        least.fold(f64::NEG_INFINITY, |a, b| if b > a { b } else { a }) + self.value
            - self.sub.items[item].gain * copies as i64 as f64
    }

    /// The same without an item.
    #[inline(always)]
    pub fn bound(&self, first: usize) -> f64 {
        let left = self.sub.items.len() - first;
        let least = self.sub.tables.iter().map(|table| table.least(left, |r| self.rooms[r]));
        least.fold(f64::NEG_INFINITY, |a, b| if b > a { b } else { a }) + self.value
    }

    /// Whether the resources leave room for `copies` of `item`, with the help of later items.
    #[inline(always)]
    pub fn fits(&self, item: usize, copies: u64) -> bool {
        let least = &self.sub.least_uses[item * self.rooms.len()..];
        let triples = self.rooms.iter().zip(self.sub.uses_of(item)).zip(least);
        triples.fold(true, |fits, ((room, amount), &least)| {
            fits & (room - amount * copies as i64 >= least.min(0))
        })
    }

    /// What the first unit of `item` adds for the pairs that it completes. `None` if a rule or a
    /// decision keeps it from the items in the part.
    #[inline(always)]
    pub fn toll(&self, item: usize) -> Option<f64> {
        if self.is_clique_taken.is_empty() && self.sub.pairs.is_empty() || self.units[item] > 0 {
            return Some(0.0);
        }
        let cliques = self.sub.problem.input.rules.cliques_of(self.sub.items[item].kind as usize);
        let pairs = self.sub.pairs.get(item).iter().filter(|pair| self.units[pair.0 as usize] > 0);
        let toll: f64 = pairs.map(|pair| pair.1).sum();
        let is_free = !cliques.iter().any(|&clique| self.is_clique_taken[clique as usize]);
        (is_free && toll < f64::INFINITY).then_some(toll)
    }

    #[inline(always)]
    fn shift(&mut self, item: usize, copies: i64) {
        let (input, own) = (self.sub.problem.input, &self.sub.items[item]);
        let row = input.row(own.kind as usize);
        // Nearly every step is of one unit, and additions vectorize where products do not.
        match copies {
            1 => self.sums.iter_mut().zip(row).for_each(|(sum, x)| *sum += x),
            -1 => self.sums.iter_mut().zip(row).for_each(|(sum, x)| *sum -= x),
            _ => self.sums.iter_mut().zip(row).for_each(|(sum, x)| *sum += x * copies),
        }
        self.rooms.iter_mut().zip(self.sub.uses_of(item)).for_each(|(r, x)| *r -= x * copies);
        self.size = self.size.wrapping_add_signed(own.weight as i64 * copies);
        self.units[item] = self.units[item].wrapping_add_signed(copies);
        if !self.is_clique_taken.is_empty() {
            let cliques = input.rules.cliques_of(own.kind as usize).iter();
            cliques.for_each(|&clique| self.is_clique_taken[clique as usize] = copies > 0);
        }
        let sub = self.sub;
        if self.units[item] > 0 {
            let base = self.frames.last().map_or(0.0, |frame| frame.base);
            self.value = base - sub.items[item].gain * self.units[item] as i64 as f64;
        }
    }

    /// Adds units of the last item or a later one.
    #[inline(always)]
    pub fn push(&mut self, item: usize, copies: u64, toll: f64) {
        if self.units[item] == 0 {
            self.frames.push(Frame { item, base: self.value + toll });
        }
        self.shift(item, copies as i64);
    }

    /// Takes out one unit of the last item, or all of them, and returns the item.
    #[inline(always)]
    fn pop(&mut self, all: bool) -> Option<usize> {
        let item = self.frames.last()?.item;
        self.shift(item, if all { -(self.units[item] as i64) } else { -1 });
        if self.units[item] == 0 {
            self.frames.pop();
            self.value = self.frames.last().map_or(self.sub.start, |frame| {
                frame.base - self.sub.items[frame.item].gain * self.units[frame.item] as i64 as f64
            });
        }
        Some(item)
    }

    pub fn clear(&mut self) {
        while self.pop(true).is_some() {}
    }

    /// The first item from `next` on that can lead to a column at or below `ceiling`, and its toll.
    #[inline(always)]
    fn extension(&mut self, ceiling: f64) -> Option<(usize, f64)> {
        let (sub, width) = (self.sub, self.rooms.len());
        let least = sub.least_uses.get(self.next * width..(self.next + 1) * width)?;
        if self.rooms.iter().zip(least).any(|(room, least)| room < least) {
            return None;
        }
        for item in self.next..sub.items.len() {
            self.steps += 3 + width;
            if !self.fits(item, 1) {
                continue;
            }
            let Some(toll) = self.toll(item) else { continue };
            if sub.tables.is_empty() {
                return Some((item, toll));
            }
            self.steps += 4 + 10 * sub.tables.len();
            let is_last = self.units[item] + 1 == sub.items[item].copies;
            if self.bound_with(item, 1, item + usize::from(is_last)) + toll <= ceiling {
                return Some((item, toll));
            }
            if self.bound(item + 1) > ceiling {
                return None;
            }
        }
        None
    }

    /// The part's rating, if it is admissible and its value may be at or below `ceiling`.
    #[inline(always)]
    pub fn rate(&mut self, ceiling: f64) -> Result<Option<Rating>, Error> {
        let Subproblem { problem, duals, class, .. } = *self.sub;
        let part = problem.classes[class].parts[0];
        if self.rooms.iter().any(|&room| room < 0)
            || !self.sub.tables.is_empty() && self.bound(self.sub.items.len()) > ceiling
            || !problem.input.sizes.allows(part, self.size)
        {
            return Ok(None);
        }
        self.steps += 4;
        let Some(rating) = problem.rate(part, &self.sums, self.size)? else { return Ok(None) };
        self.steps += 6 + 2 * self.sums.len();
        let is_low =
            self.sub.is_linear || self.value + duals.price(rating, problem.rounding) <= ceiling;
        Ok(is_low.then_some(rating))
    }

    /// The first item of the columns that the next call of `advance` looks at.
    pub fn first(&self) -> usize {
        self.frames.first().map_or(self.next, |frame| frame.item)
    }

    /// Goes on to the next candidate or the next first item, or for a portion of work. `ceiling` is
    /// finite.
    pub fn advance(&mut self, ceiling: f64) -> Result<Event, Error> {
        while self.steps < PORTION as usize {
            self.steps += 16 + self.sums.len() / 2;
            let is_root = self.frames.is_empty();
            if let Some((item, toll)) = self.extension(ceiling) {
                if is_root && core::mem::replace(&mut self.next, item) != item {
                    break;
                }
                self.push(item, 1, toll);
                self.next = item + usize::from(self.units[item] == self.sub.items[item].copies);
                if let Some(rating) = self.rate(ceiling)? {
                    return Ok(Event::Candidate(rating));
                }
                continue;
            }
            let Some(item) = self.pop(false) else { return Ok(Event::Finished) };
            self.next = item + 1;
            if self.frames.is_empty() {
                break;
            }
        }
        Ok(Event::Paused)
    }

    pub fn column(&mut self, rating: Rating) -> Column<'_> {
        let held = |frame: &Frame| (self.sub.items[frame.item].kind, self.units[frame.item]);
        self.held.clear();
        self.held.extend(self.frames.iter().map(held));
        self.held.sort_unstable();
        self.steps += 40 + 15 * self.held.len();
        Column { class: self.sub.class, size: self.size, rating, held: &self.held }
    }
}
