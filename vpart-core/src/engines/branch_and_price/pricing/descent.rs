//! Heuristic pricing for a black box: randomized descent on one column. It proves nothing, and
//! saves most of the scans.

use super::super::column::{Column, ColumnList, Held};
use super::super::duals::Duals;
use super::super::formulation::Formulation;
use super::super::residual::Residual;
use crate::base::error::Error;
use crate::base::random::Rng;
use crate::model::oracle::Rating;
use alloc::vec;
use alloc::vec::Vec;

/// A descent ends after this many moves in vain at most. More find better columns, more slowly.
const MOST_FAILURES: usize = 400;
/// Random columns that are drawn for one start, in the hope of an admissible one.
const DRAWS: usize = 16;

pub(in super::super) struct Descent<'d> {
    problem: &'d Formulation<'d>,
    residual: &'d Residual,
    duals: &'d Duals,
    class: usize,
    /// The kinds that a part can still take.
    kinds: Vec<u32>,
    held: Vec<Held>,
    sums: Vec<i64>,
    size: u64,
    scratch: Vec<i64>,
}

impl<'d> Descent<'d> {
    pub fn new(
        problem: &'d Formulation<'d>,
        residual: &'d Residual,
        duals: &'d Duals,
        class: usize,
    ) -> Self {
        let (kinds, sums) = (Vec::new(), vec![0; problem.input.attributes]);
        let mut this = Self {
            problem,
            residual,
            duals,
            class,
            kinds,
            held: Vec::new(),
            sums,
            size: 0,
            scratch: Vec::new(),
        };
        this.kinds = (0..problem.kinds() as u32).filter(|&kind| this.spare(kind) > 0).collect();
        this
    }

    fn spare(&self, kind: u32) -> u64 {
        let supply = self.problem.classes[self.class].supply[kind as usize];
        supply.min(self.residual.counts[kind as usize]) - self.column(Rating::default()).units(kind)
    }

    fn column(&self, rating: Rating) -> Column<'_> {
        Column { class: self.class, size: self.size, rating, held: &self.held }
    }

    fn change(&mut self, kind: u32, units: i64) {
        let input = self.problem.input;
        self.sums.iter_mut().zip(input.row(kind as usize)).for_each(|(sum, x)| *sum += x * units);
        self.size = self.size.wrapping_add_signed(units * input.rules.weight(kind as usize) as i64);
        match self.held.binary_search_by_key(&kind, |held| held.0) {
            Ok(at) if self.held[at].1 as i64 == -units => drop(self.held.remove(at)),
            Ok(at) => self.held[at].1 = self.held[at].1.wrapping_add_signed(units),
            Err(at) => self.held.insert(at, (kind, units as u64)),
        }
    }

    fn clear(&mut self) {
        (self.size, self.held) = (0, Vec::new());
        self.sums.fill(0);
    }

    /// The value and the rating of the part, if it is an admissible column.
    fn rate(&self) -> Result<Option<(f64, Rating)>, Error> {
        let Self { problem, residual, .. } = *self;
        let (part, rules) = (problem.classes[self.class].parts[0], &problem.input.rules);
        if self.size == 0 || !problem.input.sizes.allows(part, self.size) {
            return Ok(None);
        }
        if rules.has_conflicts() {
            let cliques = self.held.iter().flat_map(|held| rules.cliques_of(held.0 as usize));
            let mut cliques: Vec<u32> = cliques.copied().collect();
            cliques.sort_unstable();
            if cliques.windows(2).any(|pair| pair[0] == pair[1]) {
                return Ok(None);
            }
        }
        let rating = problem.rate(part, &self.sums, self.size)?;
        let rating = rating.filter(|&rating| residual.admits(problem, self.column(rating), None));
        Ok(rating.map(|r| (self.duals.value(problem, residual, self.column(r), None), r)))
    }

    /// Whether some changes lower the value of a part that has `rating`, tallies and rules aside.
    fn promises(
        &mut self,
        changes: [Option<(u32, i64)>; 2],
        rating: Rating,
    ) -> Result<bool, Error> {
        let Self { problem, duals, .. } = *self;
        let (input, part) = (problem.input, problem.classes[self.class].parts[0]);
        let (mut size, mut gain) = (self.size, 0.0);
        self.scratch.clone_from(&self.sums);
        for (kind, units) in changes.into_iter().flatten() {
            self.scratch
                .iter_mut()
                .zip(input.row(kind as usize))
                .for_each(|(sum, x)| *sum += x * units);
            size = size.wrapping_add_signed(units * input.rules.weight(kind as usize) as i64);
            gain += duals.kinds[kind as usize] * units as f64;
        }
        let price = |rating| duals.price(rating, problem.rounding);
        Ok(size > 0
            && input.sizes.allows(part, size)
            && problem
                .rate(part, &self.scratch, size)?
                .is_some_and(|new| price(new) - gain < price(rating)))
    }

    fn steps_per_move(&self) -> usize {
        60 + 4 * self.sums.len() + (4 + self.residual.limits.len()) * self.held.len()
    }

    async fn draw(&mut self, rng: &mut Rng) {
        let sizes = self.problem.input.sizes.set(self.problem.classes[self.class].parts[0]);
        let (low, high) = sizes.ranges()[rng.index(sizes.ranges().len())];
        // `require` often caps a part far below its largest size, so small sizes get their turn.
        let (size, mut failures) = (low.max(1) + rng.stride((high - low).max(1) + 1) - 1, 0);
        self.clear();
        while self.size < size && failures < DRAWS {
            self.problem.link.pacer.spend(self.steps_per_move()).await;
            let kind = self.kinds[rng.index(self.kinds.len())];
            let missing = (size - self.size) / self.problem.input.rules.weight(kind as usize);
            match self.spare(kind).min(missing.div_ceil(2)) {
                0 => failures += 1,
                most => self.change(kind, rng.u64(1..=most) as i64),
            }
        }
    }

    /// Descends from `start`, or from a random column, and lists the result if it is below `ceiling`.
    pub async fn run(
        &mut self,
        start: Option<&[Held]>,
        ceiling: f64,
        rng: &mut Rng,
        found: &mut ColumnList,
    ) -> Result<(), Error> {
        self.clear();
        start.unwrap_or_default().iter().for_each(|&(kind, units)| self.change(kind, units as i64));
        let mut best = self.rate()?;
        for _ in 0..if self.kinds.is_empty() { 0 } else { DRAWS } {
            if best.is_none() {
                self.draw(rng).await;
                best = self.rate()?;
            }
        }
        let Some(mut best) = best else { return Ok(()) };
        let patience = MOST_FAILURES.min(self.kinds.len() * (self.held.len() + 2));
        let mut failures = 0;
        while failures < patience {
            failures += 1;
            self.problem.link.pacer.spend(25 + 3 * self.sums.len()).await;
            let (added, style) = (self.kinds[rng.index(self.kinds.len())], rng.index(4));
            let added = Some((added, self.spare(added))).filter(|_| style != 0);
            let dropped = Some(self.held[rng.index(self.held.len())]).filter(|_| style != 1);
            let most = added.iter().chain(&dropped).map(|pair| pair.1).min();
            let Some(most @ 1..) = most else { continue };
            let units = rng.stride(most) as i64;
            let changes = [dropped.map(|held| (held.0, -units)), added.map(|held| (held.0, units))];
            if !self.promises(changes, best.1)? {
                continue;
            }
            self.problem.link.pacer.spend(self.steps_per_move()).await;
            changes.iter().flatten().for_each(|&(kind, units)| self.change(kind, units));
            match self.rate()? {
                Some(rated) if rated.0 < best.0 => (best, failures) = (rated, 0),
                _ => changes.iter().flatten().rev().for_each(|&(kind, n)| self.change(kind, -n)),
            }
        }
        if best.0 < ceiling {
            found.push(self.column(best.1));
        }
        Ok(())
    }
}
