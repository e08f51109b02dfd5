//! The dense table of Theorem 2.2, in memory that the caller provides.

mod layout;
mod table;
mod worst;

pub use worst::{WorstTable, worst_table};

use crate::base::error::{Error, Why};
use crate::base::meter::Meter;
use crate::model::{FixedSizes, Model};
use crate::problem::Problem;
use crate::problem::parts::Const;
use layout::Layout;
use table::Table;

/// One division for each digit of a state's index.
const STEPS_PER_DIGIT: u64 = 8;

/// It uses neither symmetry nor curvature, so nothing rests on the user's word.
pub(crate) fn optimum<
    Pr: Problem<D, Parts = Const<P>>,
    const P: usize,
    const D: usize,
    const N: usize,
>(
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
