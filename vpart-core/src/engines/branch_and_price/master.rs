//! The restricted master: the linear relaxation of a residual problem over some of the columns.
//!
//! Its rows are the kinds, the classes, the budget and the limits on tallies, in that order. Each is
//! elastic at a penalty, which also boxes the duals in. Rows and costs are divided by units, so that
//! the tolerances of the simplex method mean the same at any magnitude.

use super::column::{Column, Pool};
use super::duals::Duals;
use super::formulation::{Formulation, Objective};
use super::residual::Residual;
use crate::model::oracle::Rating;
use crate::search::linear_program::{Entry, Program, Row};
use alloc::rc::Rc;
use alloc::vec::Vec;
use hashbrown::HashSet;

/// A value within this of a whole number counts as whole.
pub(super) const INTEGRALITY: f64 = 1e-5;
/// Idle columns that are kept, for each row. More save pricing, and slow down each pivot.
const SPARE_COLUMNS: usize = 2;

/// How a master is scaled.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub units: Rating,
    /// The cost of missing a row by one, in units.
    pub penalty: f64,
    /// Whether an agent may be in two columns, which keeps the duals from being negative.
    pub covers: bool,
}

/// What a master hands on to the next.
#[derive(Clone, Default)]
pub(super) struct WarmStart {
    /// The basic ones first.
    pub columns: Vec<u32>,
    pub basic: usize,
    pub logicals: Vec<u32>,
    /// Classes whose empty column is basic.
    pub empties: Vec<u32>,
    /// The rows that the basis is for.
    pub rows: usize,
    /// If the columns are listed, those that a better partition can still have.
    pub usable: Option<Rc<[u32]>>,
}

pub(super) struct Master<'m> {
    problem: &'m Formulation<'m>,
    residual: &'m Residual,
    scale: Scale,
    pub program: Program,
    /// The program has its logical columns, an empty one for each class, and then these.
    columns: Vec<u32>,
    known: HashSet<u32>,
}

impl<'m> Master<'m> {
    pub async fn new(
        problem: &'m Formulation<'m>,
        residual: &'m Residual,
        pool: &Pool,
        scale: Scale,
        warm: &WarmStart,
    ) -> Self {
        let rows = rows(problem, residual, scale);
        let program = Program::new(&rows, problem.link.pacer.spent());
        let (columns, known) = (Vec::new(), HashSet::with_capacity(2 * warm.columns.len()));
        let mut master = Self { problem, residual, scale, program, columns, known };
        for (class, empty) in problem.classes.iter().map(|class| class.empty).enumerate() {
            let column = Column { class, size: 0, rating: empty.unwrap_or_default(), held: &[] };
            master.push(column, None, empty.is_none());
        }
        let mut basis: Vec<usize> = warm.logicals.iter().map(|&index| index as usize).collect();
        basis.extend(warm.empties.iter().map(|&class| 2 * rows.len() + class as usize));
        let slack = |row: usize| 2 * row + usize::from(rows[row].excess == 0.0);
        basis.extend(
            (warm.rows.max(problem.kinds() + problem.classes.len())..rows.len()).map(slack),
        );
        for (place, &id) in warm.columns.iter().enumerate() {
            let is_live = residual.admits(problem, pool.get(id), Some(id))
                && warm.usable.as_ref().is_none_or(|usable| usable.binary_search(&id).is_ok());
            if (is_live || place < warm.basic) && master.known.insert(id) {
                let index = master.push(pool.get(id), Some(id), !is_live);
                basis.extend((place < warm.basic).then_some(index));
            }
        }
        master.program.start_from(basis);
        let per_column = 80 + 6 * (residual.limits.len() + residual.banned.len());
        problem.link.pacer.spend(2000 + 60 * rows.len() + per_column * warm.columns.len()).await;
        master
    }

    fn first_column(&self) -> usize {
        2 * self.program.rows() + self.problem.classes.len()
    }

    fn push(&mut self, column: Column<'_>, id: Option<u32>, is_fixed: bool) -> usize {
        let Self { problem, residual, scale: Scale { units, penalty, .. }, .. } = *self;
        let held = column.held.iter().map(|&(kind, n)| (kind, n as f64 / row_unit(problem, kind)));
        let class = ((problem.kinds() + column.class) as u32, 1.0);
        let spend = problem.budget.map(|_| (column.rating.spend / units.spend).clamp(-1e7, 1e7));
        let tallies =
            residual.limits.iter().map(|limit| limit.tally.of(problem, column, id) as f64);
        let first = (problem.kinds() + problem.classes.len()) as u32;
        let others = (first..).zip(spend.into_iter().chain(tallies)).filter(|e: &Entry| e.1 != 0.0);
        let [least, most] = cost_range(penalty);
        let cost = (column.rating.loss / units.loss).clamp(least, most);
        self.columns.extend(id);
        self.program.push(cost, held.chain([class]).chain(others), is_fixed)
    }

    /// Returns whether the column is new.
    pub fn add(&mut self, pool: &Pool, id: u32) -> bool {
        let is_new = self.known.insert(id);
        if is_new {
            self.push(pool.get(id), Some(id), false);
        }
        is_new
    }

    pub fn is_crowded(&self) -> bool {
        self.columns.len() > (2 * SPARE_COLUMNS + 1) * self.program.rows() + 100
    }

    /// The loss of the solution, with the fixed columns and the penalties.
    pub fn objective(&self) -> f64 {
        self.residual.paid.loss + self.program.objective() * self.scale.units.loss
    }

    /// Whether the solution keeps every row, and uses no column whose cost the penalty has cut.
    pub fn is_feasible(&self) -> bool {
        let is_penalized = |index: usize| match self.program.cost(index) {
            cost if index < 2 * self.program.rows() => cost > 0.0,
            cost => cost_range(self.scale.penalty).contains(&cost),
        };
        !self
            .program
            .solution()
            .any(|(index, value)| value > INTEGRALITY / 10.0 && is_penalized(index))
    }

    /// The columns in use, and the parts that take each.
    pub fn usage(&self) -> Vec<(u32, f64)> {
        let used = self.program.solution().filter(|&(_, value)| value > INTEGRALITY);
        let named = |(index, value): (usize, f64)| {
            Some((self.columns[index.checked_sub(self.first_column())?], value))
        };
        used.filter_map(named).collect()
    }

    /// Finite, and with the signs that a bound needs.
    pub fn duals(&self) -> Duals {
        let Self { problem, residual, scale: Scale { units, .. }, .. } = *self;
        let sane = |dual: f64| if dual.abs() < 1e280 { dual } else { 0.0 };
        let mut rows = self.program.duals().iter().map(|dual| sane(dual * units.loss));
        let kinds = (0..problem.kinds() as u32).zip(&mut rows);
        let kinds = kinds.map(|(kind, dual)| dual / row_unit(problem, kind)).collect();
        let classes = rows.by_ref().take(problem.classes.len()).collect();
        let spend =
            problem.budget.and_then(|_| rows.next()).map_or(0.0, |d| sane(-d / units.spend));
        let signs = residual.limits.iter().map(|limit| f64::from(limit.sign));
        let limits = signs.zip(rows).map(|(sign, dual)| sign * (sign * dual).max(0.0)).collect();
        Duals { loss: 1.0, kinds, spend: spend.max(0.0), limits, classes }
    }

    /// The basis, and the idle columns of least reduced cost.
    pub fn warm_start(&self, usable: Option<Rc<[u32]>>) -> WarmStart {
        let (rows, first) = (self.program.rows(), self.first_column());
        let mut warm = WarmStart { rows, usable, ..WarmStart::default() };
        for (index, _) in self.program.solution() {
            match index {
                _ if index >= first => warm.columns.push(self.columns[index - first]),
                _ if index >= 2 * rows => warm.empties.push((index - 2 * rows) as u32),
                _ => warm.logicals.push(index as u32),
            }
        }
        warm.basic = warm.columns.len();
        let rated = |(index, &id)| Some((self.program.reduced_cost(index)?, id));
        let mut idle: Vec<(f64, u32)> = (first..).zip(&self.columns).filter_map(rated).collect();
        if idle.len() > SPARE_COLUMNS * rows {
            idle.select_nth_unstable_by(SPARE_COLUMNS * rows, |a, b| a.0.total_cmp(&b.0));
        }
        warm.columns.extend(idle.iter().take(SPARE_COLUMNS * rows).map(|&(_, id)| id));
        warm
    }
}

/// A lower cost would make the program unbounded, and a higher one drown the others in rounding.
fn cost_range(penalty: f64) -> [f64; 2] {
    [-penalty / 2.0, penalty * 1e3]
}

/// A kind's units in an average part, if that is more than one.
#[inline]
fn row_unit(problem: &Formulation<'_>, kind: u32) -> f64 {
    (problem.input.counts[kind as usize] as f64 / problem.input.parts() as f64).max(1.0)
}

fn rows(problem: &Formulation<'_>, residual: &Residual, scale: Scale) -> Vec<Row> {
    let row = |target: f64, sign: i8| Row {
        target,
        shortfall: if sign < 0 { 0.0 } else { scale.penalty },
        excess: if sign > 0 { 0.0 } else { scale.penalty },
    };
    let kinds = (0..).zip(&residual.counts);
    let kinds =
        kinds.map(|(kind, &n)| row(n as f64 / row_unit(problem, kind), scale.covers.into()));
    // Under a threshold the loss counts the parts in use, so the cutoff already limits one class.
    let is_counted = matches!(problem.objective, Objective::Below(_))
        && problem.classes.len() == 1
        && problem.budget.is_none();
    let classes = residual.parts.iter().map(|&parts| row(parts as f64, is_counted.into()));
    // A budget far beyond any use would drown the other rows in rounding.
    let ample = 1e6 * problem.input.parts() as f64;
    let left = problem.budget.map(|limit| (limit - residual.paid.spend) / scale.units.spend);
    let budget = left.map(|left| row(left.clamp(-ample, ample), -1));
    let limits = residual.limits.iter().map(|limit| row(limit.target as f64, limit.sign));
    kinds.chain(classes).chain(budget).chain(limits).collect()
}
