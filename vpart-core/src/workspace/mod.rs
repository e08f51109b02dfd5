//! The dense table of Theorem 2.2 for a declaration with `agents`, in memory that the caller provides.

mod layout;
mod table;
mod worst;

pub use worst::{WorstTable, worst_table};

use crate::error::{Error, Why};
use crate::instance::FixedInstance;
use crate::meter::Meter;
use crate::model::Model;
use crate::parts::Const;
use crate::plan::Method;
use crate::problem::Problem;
use crate::sizes::FixedSizes;
use crate::solution::{FixedSolution, Inline, Solution};
use crate::verify::Verified;
use layout::Layout;
use table::Table;

/// One division for each digit of a state's index.
const STEPS_PER_DIGIT: u64 = 8;

impl<Pr, const P: usize, const D: usize, const N: usize> FixedInstance<'_, Pr, P, D, N>
where
    Pr: Problem<D, Parts = Const<P>>,
{
    /// Returns a proven optimum from a dense table in `workspace`, without allocating.
    ///
    /// With `values`, the declaration's `WORKSPACE_WORDS` is enough for every input. The workspace
    /// may hold anything before, and holds nothing of use after.
    ///
    /// # Errors
    ///
    /// As for [`solve`](Self::solve). A workspace that is too small for these rows is
    /// [`Error::Invalid`], and the table does not apply with `pin`, `together` or `apart`.
    pub fn solve_in(
        &self,
        workspace: &mut [u64],
    ) -> Result<FixedSolution<Pr::Cost, P, D, N>, Error> {
        if let Some(method) = self.settings.method.filter(|&method| method != Method::DenseTable) {
            return Err(Why::Needs {
                method,
                what: "`solve`, since `solve_in` runs the dense table",
            }
            .into());
        }
        if self.input.1.is_some() {
            let what = "an instance without `pin`, `together` and `apart`";
            return Err(Why::Needs { method: Method::DenseTable, what }.into());
        }
        let rows = &self.input.0;
        let model = Model::new(self.problem, rows.iter().map(|row| (row, 1)))?;
        let sizes = FixedSizes::<P, N>::read(&model)?;
        let meter = &mut Meter::new(self.settings.limits);
        let (claimed, assignment) = optimum(&model, rows, &sizes, workspace, meter)?;
        let Verified { state, cost } = self.input.verify(&model, &assignment)?.confirm(claimed)?;
        Ok(Solution {
            cost,
            bound: Some(cost),
            optimal: true,
            method: Method::DenseTable,
            names: Pr::SHAPE.names,
            storage: Inline { assignment, sums: state.sums, sizes: state.sizes.map(|s| s as u64) },
        })
    }
}

/// It uses neither symmetry nor curvature, so nothing rests on the user's word.
fn optimum<Pr: Problem<D, Parts = Const<P>>, const P: usize, const D: usize, const N: usize>(
    model: &Model<'_, Pr, D>,
    rows: &[[i64; D]; N],
    sizes: &FixedSizes<P, N>,
    workspace: &mut [u64],
    meter: &mut Meter<'_>,
) -> Result<(Pr::Cost, [usize; N]), Error> {
    let is_free = |k| (0..=N as u64).all(|size| sizes.allows(k, size));
    let needs_sizes = Pr::SHAPE.reads_size || !(0..P).all(is_free);
    let layout = Layout::<P, D>::smallest(rows, sizes.rules.map(|rule| rule.most), needs_sizes);
    let (words, needed) = (workspace.len(), worst::words_for(layout.states));
    let workspace = workspace.get_mut(..needed).ok_or(Why::SmallWorkspace { words, needed })?;
    let (first, second) = workspace.split_at_mut(needed / 2);

    let table = Table::fill(first, &layout, rows, layout.states - 1, meter)?;
    let (mut best, mut state) = (None, model.empty_state());
    for index in table.indices() {
        meter.spend(STEPS_PER_DIGIT * ((P - 1) * (D + 1)) as u64 + model.steps_per_cost())?;
        layout.decode(index, &model.whole, &mut state.sums, &mut state.sizes);
        let fits = |k: usize| sizes.allows(k, state.sizes[k] as u64);
        if (!needs_sizes || (0..P).all(fits)) && model.admits(&state, 0)? {
            let cost = model.cost(&state)?;
            if Model::<Pr, D>::improves(cost, best.map(|(cost, _)| cost)) {
                best = Some((cost, index));
            }
        }
    }
    let ((cost, index), mut assignment) = (best.ok_or(Why::NothingMeetsRequire)?, [P - 1; N]);
    table::recover([first, second], &layout, rows, index, &mut assignment, meter)?;
    Ok((cost, assignment))
}
