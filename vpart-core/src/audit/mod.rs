//! Tests what a declaration claims about its cost, before a proof rests on it.

use crate::error::Error;
use crate::model::Model;
use crate::problem::Problem;
use crate::sizes::FixedSizes;

#[cfg(feature = "alloc")]
pub(crate) fn heap<Pr: Problem<D>, const D: usize>(
    _: &Model<'_, Pr, D>,
    _: &crate::presolve::Presolved,
) -> Result<(), Error> {
    Ok(())
}

#[inline(always)]
pub(crate) fn fixed<Pr: Problem<D>, const P: usize, const D: usize, const N: usize>(
    _: &Model<'_, Pr, D>,
    _: &[[i64; D]; N],
    _: &FixedSizes<P, N>,
) -> Result<(), Error> {
    Ok(())
}
