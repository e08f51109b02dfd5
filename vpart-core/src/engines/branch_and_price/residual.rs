//! Branching decisions, and the residual problem that they leave at a node.
//!
//! A decision either gives some parts a column, or limits a *tally*: a whole number that is summed
//! over the parts that are still free when it is made.

use super::column::{Column, Pool};
use super::formulation::Formulation;
use crate::model::Share;
use crate::model::oracle::Rating;
use alloc::rc::Rc;
use alloc::vec::Vec;

/// From coarse to fine. Branching on a coarse one rules out many symmetric partitions at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Tally {
    Moves,
    PartsFromSize {
        class: usize,
        size: u64,
    },
    Units {
        class: usize,
        kind: u32,
    },
    UnitsAtSize {
        class: usize,
        kind: u32,
        size: u64,
    },
    /// The parts of one size from some [`Column::rough_spend`] up. Columns that spend alike often
    /// differ only in agents that the budget cannot tell apart, and stand in for each other.
    PartsFromSpend {
        class: usize,
        size: u64,
        spend: u32,
    },
    PartsHolding {
        class: usize,
        kind: u32,
        least: u64,
    },
    /// The parts that hold both kinds, as in Ryan and Foster's branching.
    Pair(u32, u32),
    Copies(u32),
}

impl Tally {
    /// What one part adds. `id` is that of the column, if it is in the pool.
    #[inline]
    pub fn of(self, problem: &Formulation<'_>, column: Column<'_>, id: Option<u32>) -> u64 {
        let within = |class: usize| u64::from(column.class == class);
        match self {
            Self::Moves => {
                let (rules, part) = (&problem.input.rules, problem.classes[column.class].parts[0]);
                column.held.iter().map(|&(kind, n)| n * rules.moves(kind as usize, part)).sum()
            }
            Self::PartsFromSize { class, size } => within(class) * u64::from(column.size >= size),
            Self::Units { class, kind } => within(class) * column.units(kind),
            Self::UnitsAtSize { size, .. } if column.size != size => 0,
            Self::UnitsAtSize { class, kind, .. } => within(class) * column.units(kind),
            Self::PartsFromSpend { class, size, spend } => {
                within(class) * u64::from(column.size == size && column.rough_spend() >= spend)
            }
            Self::PartsHolding { class, kind, least } => {
                within(class) * u64::from(column.units(kind) >= least)
            }
            Self::Pair(a, b) => u64::from(column.units(a) > 0 && column.units(b) > 0),
            Self::Copies(which) => u64::from(id == Some(which)),
        }
    }
}

/// `sign` × tally ≥ `sign` × `target`.
#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub tally: Tally,
    pub sign: i8,
    pub target: i64,
}

#[derive(Clone, Copy)]
pub(super) enum Decision {
    Fix { column: u32, copies: u64 },
    Limit(Limit),
}

impl Decision {
    pub fn at_most(tally: Tally, target: u64) -> Self {
        Self::Limit(Limit { tally, sign: -1, target: target.min(i64::MAX as u64) as i64 })
    }

    pub fn at_least(tally: Tally, target: u64) -> Self {
        Self::Limit(Limit { tally, sign: 1, target: target as i64 })
    }
}

/// The decisions from a node up to the root, shared with its relatives.
#[derive(Clone, Default)]
pub(super) struct Path(Option<Rc<(Decision, Path)>>);

impl Path {
    pub fn then(&self, decision: Decision) -> Self {
        Self(Some(Rc::new((decision, self.clone()))))
    }

    pub fn decisions(&self) -> Vec<Decision> {
        let links = core::iter::successors(self.0.as_deref(), |link| link.1.0.as_deref());
        let mut decisions: Vec<_> = links.map(|link| link.0).collect();
        decisions.reverse();
        decisions
    }
}

impl Drop for Path {
    // A long path would overflow the stack if it were dropped by recursion.
    fn drop(&mut self) {
        while let Some((_, mut rest)) = self.0.take().and_then(Rc::into_inner) {
            self.0 = rest.0.take();
        }
    }
}

pub(super) struct Residual {
    /// By kind, and by class.
    pub counts: Vec<u64>,
    pub parts: Vec<u64>,
    pub fixed: Vec<(u32, u64)>,
    /// Of the fixed columns, low by enough to cover rounding.
    pub paid: Rating,
    /// Rows of the master, with what is left of their targets.
    pub limits: Vec<Limit>,
    /// Tallies that must be zero, and so only rule columns out. Those of `Copies` are apart, sorted.
    pub banned: Vec<Tally>,
    pub banned_columns: Vec<u32>,
}

impl Residual {
    pub fn new(problem: &Formulation<'_>, pool: &Pool, decisions: &[Decision]) -> Self {
        let mut residual = Self {
            counts: problem.input.counts.clone(),
            parts: problem.classes.iter().map(|class| class.parts.len() as u64).collect(),
            fixed: Vec::new(),
            paid: Rating::default(),
            limits: Vec::new(),
            banned: Vec::new(),
            banned_columns: Vec::new(),
        };
        let moves = problem.input.rules.max_moves().map(|n| Decision::at_most(Tally::Moves, n));
        for decision in moves.iter().chain(decisions) {
            match *decision {
                Decision::Fix { column, copies } => residual.fix(problem, pool, column, copies),
                Decision::Limit(Limit { tally, sign: -1, target: 0 }) => match tally {
                    Tally::Copies(column) => residual.banned_columns.push(column),
                    _ => residual.banned.push(tally),
                },
                Decision::Limit(limit) => residual.limits.push(limit),
            }
        }
        residual.banned_columns.sort_unstable();
        residual
    }

    pub fn fix(&mut self, problem: &Formulation<'_>, pool: &Pool, id: u32, copies: u64) {
        let column = pool.get(id);
        column.held.iter().for_each(|&(kind, units)| self.counts[kind as usize] -= units * copies);
        self.parts[column.class] -= copies;
        self.fixed.push((id, copies));
        problem.pay(&mut self.paid, column.rating, copies);
        for limit in &mut self.limits {
            limit.target -= (limit.tally.of(problem, column, Some(id)) * copies) as i64;
        }
    }

    /// The most parts that can still take `column`.
    pub fn room(&self, problem: &Formulation<'_>, column: Column<'_>, id: Option<u32>) -> u64 {
        if !self.admits(problem, column, id) {
            return 0;
        }
        let by_kinds = column.held.iter().map(|&(kind, units)| self.counts[kind as usize] / units);
        let by_limits = self.limits.iter().filter(|limit| limit.sign < 0).filter_map(|limit| {
            (limit.target.max(0) as u64).checked_div(limit.tally.of(problem, column, id))
        });
        by_kinds.chain(by_limits).fold(self.parts[column.class], u64::min)
    }

    /// Whether one part can still take `column`.
    #[inline]
    pub fn admits(&self, problem: &Formulation<'_>, column: Column<'_>, id: Option<u32>) -> bool {
        let keeps = |limit: &Limit| {
            limit.sign > 0 || limit.tally.of(problem, column, id) as i64 <= limit.target
        };
        column.held.iter().all(|&(kind, units)| units <= self.counts[kind as usize])
            && self.parts[column.class] > 0
            && id.is_none_or(|id| self.banned_columns.binary_search(&id).is_err())
            && self.banned.iter().all(|tally| tally.of(problem, column, id) == 0)
            && self.limits.iter().all(keeps)
    }

    pub fn units(&self) -> u64 {
        self.counts.iter().sum()
    }

    /// For each class, the column of each part in use.
    pub fn columns_by_class(&self, pool: &Pool) -> Vec<Vec<u32>> {
        let mut columns = alloc::vec![Vec::new(); self.parts.len()];
        for &(id, copies) in &self.fixed {
            columns[pool.get(id).class].extend((0..copies).map(|_| id));
        }
        columns
    }
}

/// The partition that gives these columns to the first parts of each class.
pub(super) fn shares(problem: &Formulation<'_>, pool: &Pool, columns: &[Vec<u32>]) -> Vec<Share> {
    let mut shares = Vec::new();
    for (class, columns) in problem.classes.iter().zip(columns) {
        for (&part, &id) in class.parts.iter().zip(columns).filter(|pair| *pair.1 != NO_COLUMN) {
            let held = pool.get(id).held.iter();
            shares.extend(held.map(|&(kind, agents)| Share { kind: kind as usize, part, agents }));
        }
    }
    shares
}

/// Stands for an empty part.
pub(super) const NO_COLUMN: u32 = u32::MAX;
