//! Heuristic pricing by the tables: from each first item, take whatever the bounds favour.
//!
//! With an exact table the first column is the optimum. The later ones leave out the agents of the
//! earlier, so that together they are nearly a partition, which the master can use all at once.

use super::depth_first::Walk;
use super::subproblem::Subproblem;
use crate::base::error::Error;
use crate::base::sort::SharedSort;
use crate::model::oracle::Rating;
use alloc::vec::Vec;
use core::cmp::Reverse;

/// No part takes more units of a kind at once, so that a huge count cannot stall the descent.
const MOST_COPIES: u64 = 1 << 10;

pub(super) struct Greedy {
    /// The items that can start a column at or below the ceiling, the best last.
    starts: Vec<usize>,
    /// The units of each item that no earlier column has.
    left: Vec<u64>,
}

impl Greedy {
    pub fn new(sub: &Subproblem<'_>, walk: &mut Walk<'_>, ceiling: f64) -> Self {
        let bound =
            |item: usize| walk.bound_with(item, 1, item + usize::from(sub.items[item].copies == 1));
        let starts =
            (0..sub.items.len()).filter(|&item| !sub.tables.is_empty() && walk.fits(item, 1));
        let mut starts: Vec<_> = starts.map(|item| (bound(item), item)).collect();
        starts.retain(|start| start.0 <= ceiling);
        starts.sort_by_word(|pair| Reverse(pair.0));
        walk.steps += 40 * sub.items.len();
        let left = sub.items.iter().map(|item| item.copies).collect();
        Self { starts: starts.into_iter().map(|start| start.1).collect(), left }
    }

    pub fn is_finished(&self) -> bool {
        self.starts.is_empty()
    }

    /// Fills the walk's part from the next start, and rates it if it is a candidate.
    pub fn descend(
        &mut self,
        sub: &Subproblem<'_>,
        walk: &mut Walk<'_>,
        ceiling: f64,
    ) -> Result<Option<Rating>, Error> {
        walk.clear();
        let Some(first) = self.starts.pop() else { return Ok(None) };
        for item in first..sub.items.len() {
            walk.steps += 3;
            let most = self.left[item].max((item == first).into()).min(MOST_COPIES);
            let Some(toll) = walk.toll(item).filter(|_| most > 0 && walk.fits(item, 1)) else {
                continue;
            };
            let mut best = (if item == first { f64::INFINITY } else { walk.bound(item + 1) }, 0);
            for copies in 1..=most {
                walk.steps += 12 * sub.tables.len();
                if !walk.fits(item, copies) {
                    break;
                }
                let bound = walk.bound_with(item, copies, item + 1) + toll;
                best = if bound <= best.0 { (bound, copies) } else { best };
            }
            match best {
                (bound, _) if bound > ceiling => return Ok(None),
                (_, 0) => {}
                (_, copies) => walk.push(item, copies, toll),
            }
        }
        let rating = if walk.units[first] > 0 { walk.rate(ceiling)? } else { None };
        if rating.is_some() {
            let left = self.left.iter_mut().zip(&walk.units);
            left.for_each(|(left, &units)| *left = left.saturating_sub(units));
        }
        Ok(rating)
    }
}
