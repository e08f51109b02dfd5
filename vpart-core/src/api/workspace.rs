//! The dense table of Theorem 2.2 for a declaration with `agents`, in memory that the caller provides.

use crate::api::instance::FixedInstance;
use crate::api::solution::{FixedSolution, Inline, Solution};
use crate::base::error::{Error, Why};
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::model::FixedSizes;
use crate::model::Model;
use crate::model::verify::Verified;
use crate::problem::Problem;
use crate::problem::cost::Cost;
use crate::problem::parts::Const;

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
    /// [`Error::Invalid`], and the table does not apply with `apart`, `all_apart`, `near` or
    /// `consecutive`.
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
        let (input, homes) = (&self.input, self.input.check(&self.settings)?);
        let what = match homes {
            _ if Pr::SHAPE.consecutive => {
                Some("a declaration without `consecutive`, or else `solve`")
            }
            Some(_) => Some("an instance without `near`, or else `solve`"),
            None => None,
        };
        what.map_or(Ok(()), |what| Err(Why::Needs { method: Method::DenseTable, what }))?;
        let model = &Model::new(self.problem, input.rows.iter().map(|row| (row, 1)))?;
        let sizes = &FixedSizes::<P, N>::read(model)?;
        if let Some(start) = self.settings.start {
            input.verify_start(model, None, start)?;
        }
        let (meter, mut assignment) = (&mut Meter::new(self.settings.limits), [0; N]);
        let claimed =
            input.optimum_in(workspace, (model, &Pr::SHAPE), sizes, &mut assignment, meter)?;
        let claimed = Cost::narrow(claimed.ok_or(Why::NothingMeetsRequire)?, false);
        let Verified { state, cost } = input.verify(model, None, &assignment)?.confirm(claimed)?;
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
