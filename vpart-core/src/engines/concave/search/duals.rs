//! The relaxation method of Agmon, Motzkin and Schoenberg, on the dual of the set partitioning
//! problem.
//!
//! A *column* is what one part may hold, and its *reduced cost* is its loss less the dual values of
//! its agents. By complementary slackness, the bound meets the incumbent if each of the incumbent's
//! own columns has the least reduced cost in its part. Every cheaper column that turns up is thus an
//! inequality, and the duals are moved across the violated ones until all hold. A dual moves in
//! proportion to its kind's *regret*, how much more the next best part would charge for it.

use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::base::sort::SharedSort;
use crate::base::tolerance::rounding_error;
use crate::engines::concave::subset::Amounts;
use alloc::vec::Vec;

/// The passes over the inequalities between two searches for more.
const PASSES: usize = 5;
/// An inequality is forgotten after it has held for so many passes. More are found again less often.
const MOST_AGE: u32 = 200;

/// What a part holds in the incumbent.
#[derive(Default)]
pub(super) struct Column {
    pub amounts: Amounts,
    pub totals: Vec<i64>,
    pub loss: f64,
    /// How far its reduced cost may be above the least. They add up to nothing, and only a column that
    /// the node forbids may have less than none.
    pub slack: f64,
    pub is_allowed: bool,
}

/// A column, as its difference from the nearest one of the incumbent, which is mostly a few agents.
pub(super) struct Inequality {
    pub column: usize,
    pub changes: Vec<(u32, f64)>,
    pub totals: Vec<i64>,
    extra_loss: f64,
    squared_length: f64,
    /// Whether the node allows it.
    pub is_live: bool,
    /// The steps that it has caused lately, which estimate its value in the linear programme.
    pub multiplier: f64,
    age: u32,
}

#[derive(Default)]
pub(super) struct Duals {
    pub values: Vec<f64>,
    pub regrets: Vec<f64>,
    pub columns: Vec<Column>,
    pub inequalities: Vec<Inequality>,
    /// The entries that the inequalities may still take.
    pub room: usize,
    /// A violation up to this is let stand.
    pub tolerance: f64,
    /// How freely a slack moves: not at all if the node allows every column.
    pub slack_regret: f64,
}

impl Duals {
    /// The least reduced cost that is wanted of the part that has this column.
    pub fn level(&self, column: usize) -> f64 {
        let Column { amounts, loss, slack, .. } = &self.columns[column];
        loss - slack
            - amounts
                .iter()
                .map(|&(kind, agents)| self.values[kind as usize] * agents as f64)
                .sum::<f64>()
    }

    /// States that `amounts` must be no cheaper than the incumbent's `column`. It is kept if it is
    /// violated or `is_basic`, and the violation is returned.
    pub fn add(
        &mut self,
        column: usize,
        amounts: &[(u32, u64)],
        totals: &[i64],
        loss: f64,
        is_basic: bool,
    ) -> f64 {
        let old =
            self.columns[column].amounts.iter().map(|&(kind, agents)| (kind, -(agents as i64)));
        let mut changes: Vec<_> =
            old.chain(amounts.iter().map(|&(kind, agents)| (kind, agents as i64))).collect();
        changes.sort_by_word(|change| change.0);
        let net = changes
            .chunk_by(|a, b| a.0 == b.0)
            .map(|run| (run[0].0, run.iter().map(|c| c.1).sum::<i64>() as f64));
        let changes = net.filter(|change| change.1 != 0.0).collect();
        self.add_changes(column, changes, totals, loss, is_basic)
    }

    pub fn add_changes(
        &mut self,
        column: usize,
        changes: Vec<(u32, f64)>,
        totals: &[i64],
        loss: f64,
        is_basic: bool,
    ) -> f64 {
        let squares =
            changes.iter().map(|&(kind, change)| change * change * self.regrets[kind as usize]);
        let new = Inequality {
            column,
            totals: totals.to_vec(),
            extra_loss: loss - self.columns[column].loss,
            squared_length: squares.sum(),
            changes,
            is_live: true,
            multiplier: 0.0,
            age: 0,
        };
        let violation = self.violation(&new);
        let is_same = |old: &Inequality| {
            old.extra_loss == new.extra_loss && old.column == column && old.changes == new.changes
        };
        let is_wanted = is_basic || violation > 0.0 && !self.inequalities.iter().any(is_same);
        if is_wanted && new.squared_length > 0.0 && new.extra_loss.is_finite() {
            while self.room < new.entries() && !self.inequalities.is_empty() {
                let oldest = (0..self.inequalities.len()).max_by_key(|&i| self.inequalities[i].age);
                self.room += self.inequalities.swap_remove(oldest.unwrap_or(0)).entries();
            }
            self.room = self.room.saturating_sub(new.entries());
            self.inequalities.push(new);
        }
        violation
    }

    /// Zero unless it is beyond both the tolerance and rounding.
    fn violation(&self, inequality: &Inequality) -> f64 {
        let terms =
            inequality.changes.iter().map(|&(kind, change)| change * self.values[kind as usize]);
        let (value, size) =
            terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
        let column = &self.columns[inequality.column];
        let violation = value - inequality.extra_loss - column.slack;
        let noise = rounding_error(16, size + column.loss.abs()).max(self.tolerance);
        if violation > noise && violation.is_finite() { violation } else { 0.0 }
    }

    /// Moves the duals `stride` times the way to each violated inequality, for some passes. Says
    /// whether all hold. `classes` are the columns of parts that are alike.
    pub fn relax(
        &mut self,
        stride: f64,
        classes: &[&[usize]],
        meter: &mut Meter<'_>,
    ) -> Result<bool, Limit> {
        let mut is_feasible = false;
        for _ in 0..PASSES {
            is_feasible = true;
            for index in (0..self.inequalities.len()).rev() {
                let inequality = &self.inequalities[index];
                if !inequality.is_live {
                    self.inequalities[index].age += 1;
                    continue;
                }
                meter.spend(8 + 2 * inequality.changes.len() as u64)?;
                let step = stride * self.violation(inequality)
                    / (inequality.squared_length + self.slack_regret);
                let inequality = &mut self.inequalities[index];
                inequality.age += 1;
                if step > 0.0 {
                    for &(kind, change) in &inequality.changes {
                        self.values[kind as usize] -= step * change * self.regrets[kind as usize];
                    }
                    self.columns[inequality.column].slack += step * self.slack_regret;
                    (inequality.multiplier, inequality.age, is_feasible) =
                        (inequality.multiplier + step, 0, false);
                }
            }
            meter.spend(5 * self.values.len() as u64 + 30 * self.columns.len() as u64)?;
            self.balance_slacks();
            let largest = classes.iter().map(|class| self.equalize(class)).fold(0.0, f64::max);
            is_feasible &= largest <= self.tolerance;
            if is_feasible {
                break;
            }
        }
        // Those of a single agent are the box in which its dual lies, and always stay.
        self.inequalities.retain(|inequality| {
            let stays = inequality.age < MOST_AGE || inequality.changes.len() == 1;
            self.room += if stays { 0 } else { inequality.entries() };
            stays
        });
        Ok(is_feasible)
    }

    fn balance_slacks(&mut self) {
        for only_forbidden in [false, true] {
            let is_movable = |column: &Column| !only_forbidden || !column.is_allowed;
            let excess: f64 = self.columns.iter().map(|column| column.slack).sum();
            let share =
                excess / self.columns.iter().filter(|column| is_movable(column)).count() as f64;
            for column in self.columns.iter_mut().filter(|column| is_movable(column)) {
                let least = if column.is_allowed { 0.0 } else { f64::NEG_INFINITY };
                column.slack = (column.slack - share).max(least);
            }
        }
    }

    /// Parts that are alike could take each other's columns, so their levels must be equal. This is the
    /// least change that makes them so, unless they divide a kind. Returns the largest change of a level
    /// that is beyond rounding.
    pub fn equalize(&mut self, class: &[usize]) -> f64 {
        if class.len() < 2 {
            return 0.0;
        }
        let measure = |&column: &usize| {
            let square = |&(kind, agents): &(u32, u64)| {
                agents as f64 * agents as f64 * self.regrets[kind as usize]
            };
            (self.level(column), self.columns[column].amounts.iter().map(square).sum::<f64>())
        };
        let measured: Vec<(f64, f64)> = class.iter().map(measure).collect();
        let common = match measured.iter().find(|&&(_, length)| length == 0.0) {
            Some(&(empty, _)) => empty,
            None => {
                let origin = measured[0].0;
                let weighted: f64 =
                    measured.iter().map(|(level, length)| (level - origin) / length).sum();
                origin + weighted / measured.iter().map(|(_, length)| 1.0 / length).sum::<f64>()
            }
        };
        let mut largest = 0.0_f64;
        for (&column, (level, length)) in class.iter().zip(measured) {
            let (step, column) = ((level - common) / length, &self.columns[column]);
            if step.is_finite() {
                for &(kind, agents) in &column.amounts {
                    self.values[kind as usize] +=
                        step * agents as f64 * self.regrets[kind as usize];
                }
                let noise =
                    rounding_error(16 + column.amounts.len(), level.abs() + column.loss.abs());
                largest = largest.max((level - common).abs() - noise);
            }
        }
        largest
    }
}

impl Inequality {
    /// Its memory, in changes.
    fn entries(&self) -> usize {
        self.changes.len() + self.totals.len() + 16
    }
}
