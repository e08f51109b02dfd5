//! What all nodes of a search share: the formulation, the column pool and the pricer.

use super::column::{Column, ColumnList, Held, Pool};
use super::duals::Duals;
use super::formulation::Formulation;
use super::master::{Scale, WarmStart};
use super::pricing::{Descent, Pricer, Query, Target};
use super::residual::{NO_COLUMN, Path, Residual, shares};
use crate::base::error::Error;
use crate::base::random::Rng;
use crate::base::sort::SharedSort;
use crate::base::wide::Wide;
use crate::model::oracle::Rating;
use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;

/// In units of a typical loss. A low penalty steadies the first duals, and is raised where it binds.
const FIRST_PENALTY: f64 = 16.0;
/// The orders of identical parts that are tried where the order decides whether a budget holds.
const MOST_ORDERS: usize = 5040;

/// Where a node's new columns come from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    Exact,
    /// Black boxes are priced by descents only. The bounds of such nodes are guesses.
    Heuristic,
    /// The node's list of usable columns. Its bounds hold for partitions made of those.
    Listed,
}

#[derive(Clone)]
pub(super) struct Node {
    pub path: Path,
    /// No partition below this node has a lower loss, unless it reaches the cutoff.
    pub bound: f64,
    pub warm: Rc<WarmStart>,
    /// The solution of its master, once that is solved.
    pub usage: Option<Vec<(u32, f64)>>,
    /// Whether that solution keeps all rows.
    pub is_feasible: bool,
    pub depth: u32,
    /// The times that the path left the child that a dive prefers.
    pub discrepancies: u32,
}

pub(super) struct Solver<'a> {
    pub problem: Formulation<'a>,
    pub pool: Pool,
    pub pricer: Pricer,
    pub scale: Scale,
    pub source: Source,
    /// A cutoff below the incumbent's, while only partitions that meet the bound are sought.
    pub aspiration: f64,
    /// The least loss of a partition whose admissibility was left open.
    pub unresolved: f64,
    pub rng: Rng,
}

impl<'a> Solver<'a> {
    pub async fn new(problem: Formulation<'a>) -> Result<Self, Error> {
        let pricer = Pricer::new(&problem).await?;
        let scans = pricer.scan_steps > 0.0;
        let units = Rating { loss: 1.0, spend: 1.0 };
        Ok(Self {
            rng: Rng::with_seed(problem.link.pacer.spent()),
            problem,
            pool: Pool::default(),
            pricer,
            scale: Scale { units, penalty: FIRST_PENALTY, covers: false },
            source: if scans { Source::Heuristic } else { Source::Exact },
            aspiration: f64::INFINITY,
            unresolved: f64::INFINITY,
        })
    }

    pub fn cutoff(&self) -> f64 {
        self.problem.cutoff().min(self.aspiration)
    }

    pub fn residual(&self, path: &Path) -> Residual {
        Residual::new(&self.problem, &self.pool, &path.decisions())
    }

    /// Puts a column into the pool, if it is admissible. It must keep the rules and the sizes.
    pub fn adopt(&mut self, class: usize, held: &[Held]) -> Result<Option<u32>, Error> {
        let input = self.problem.input;
        let (mut sums, mut size) = (vec![0; input.attributes], 0);
        for &(kind, units) in held {
            let row = input.row(kind as usize);
            sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += value * units as i64);
            size += units * input.rules.weight(kind as usize);
        }
        let rating = self.problem.rate(self.problem.classes[class].parts[0], &sums, size)?;
        Ok(rating.map(|rating| self.pool.insert(Column { class, size, rating, held })))
    }

    /// The columns of the incumbent that are admissible here.
    pub async fn incumbent_columns(&mut self) -> Result<Vec<u32>, Error> {
        let (link, input) = (self.problem.link, self.problem.input);
        let mut class_of = vec![0; input.parts()];
        for (index, class) in self.problem.classes.iter().enumerate() {
            class.parts.iter().for_each(|&part| class_of[part] = index);
        }
        let mut shares = link.best_shares.borrow().clone();
        shares.sort_on(|share| (share.part, share.kind));
        let mut columns = Vec::new();
        for part in shares.chunk_by(|a, b| a.part == b.part) {
            let runs = part.chunk_by(|a, b| a.kind == b.kind);
            let held: Vec<Held> =
                runs.map(|run| (run[0].kind as u32, run.iter().map(|s| s.agents).sum())).collect();
            columns.extend(self.adopt(class_of[part[0].part], &held)?);
            link.pacer.spend(100 + (40 + input.attributes) * part.len()).await;
        }
        columns.sort_unstable();
        columns.dedup();
        Ok(columns)
    }

    /// Some columns that the node admits: one at least if there is any, unless pricing is heuristic.
    pub async fn any_columns(&mut self, residual: &Residual) -> Result<Vec<u32>, Error> {
        let (Self { problem, pool, pricer, rng, source, .. }, duals) =
            (self, &Duals::zero(residual));
        let mut found = ColumnList::default();
        for class in (0..residual.parts.len()).filter(|&class| residual.parts[class] > 0) {
            if *source == Source::Heuristic && pricer.scans(class) {
                let mut descent = Descent::new(problem, residual, duals, class);
                descent.run(None, f64::INFINITY, rng, &mut found).await?;
            } else {
                let query = Query { problem, residual, pool, duals, class };
                let target = Target { ceiling: f64::MAX, tie: f64::INFINITY, steps: 0 };
                pricer.price(query, target, &mut found).await?;
            }
        }
        let mut columns: Vec<u32> = found.iter().map(|column| pool.insert(column)).collect();
        columns.retain(|&id| residual.admits(problem, pool.get(id), Some(id)));
        Ok(columns)
    }

    /// Scales the masters to the median magnitudes of `samples`, which a few prohibitive values do
    /// not move.
    pub fn scale_to(&mut self, samples: &[u32]) {
        let median = |of: fn(Rating) -> f64| {
            let sizes = samples.iter().map(|&id| of(self.pool.get(id).rating).abs());
            let mut sizes: Vec<f64> = sizes.filter(|size| (1e-250..1e250).contains(size)).collect();
            sizes.sort_by_word(|&value| value);
            sizes.get(sizes.len() / 2).copied().unwrap_or(1.0)
        };
        self.scale.units = Rating { loss: median(|r| r.loss), spend: median(|r| r.spend) };
    }

    /// Offers the partition of a node that has placed every agent.
    pub async fn conclude(&mut self, residual: &Residual) -> Result<(), Error> {
        let Self { problem, pool, .. } = &*self;
        let mut paid = residual.paid;
        for (class, &parts) in problem.classes.iter().zip(&residual.parts).filter(|p| *p.1 > 0) {
            let Some(empty) = class.empty else { return Ok(()) };
            problem.pay(&mut paid, empty, parts);
        }
        let mut columns = residual.columns_by_class(pool);
        if paid.loss >= problem.cutoff()
            || problem.link.offer(shares(problem, pool, &columns)).await
            || problem.budget.is_none_or(|limit| paid.spend > limit)
            || matches!(problem.task.oracle.spend_limit()?, Wide::Integer(_))
        {
            return Ok(());
        }
        // The spends miss the limit only by rounding, and may meet it when added in another order.
        for (columns, class) in columns.iter_mut().zip(&problem.classes) {
            columns.resize(class.parts.len(), NO_COLUMN);
            columns.sort_unstable();
        }
        for _ in 0..MOST_ORDERS {
            if problem.link.offer(shares(problem, pool, &columns)).await
                || !columns.iter_mut().any(|columns| next_permutation(columns))
            {
                return Ok(());
            }
        }
        self.unresolved = self.unresolved.min(paid.loss);
        Ok(())
    }
}

/// In lexicographic order. After the last one it returns to the first, and says `false`.
fn next_permutation(items: &mut [u32]) -> bool {
    let tail = items.windows(2).rposition(|pair| pair[0] < pair[1]).map_or(0, |at| at + 1);
    items[tail..].reverse();
    if tail > 0 {
        let larger = tail + items[tail..].partition_point(|&item| item <= items[tail - 1]);
        items.swap(tail - 1, larger);
    }
    tail > 0
}
