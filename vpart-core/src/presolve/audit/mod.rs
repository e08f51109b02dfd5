//! Property testing of what a declaration claims about its cost, before a proof rests on it.
//!
//! An audit reports only what it can show, and its work is capped, so passing one proves nothing
//! unless it covered every point.

#[cfg(feature = "alloc")]
mod bend;
#[cfg(feature = "alloc")]
mod chords;
#[cfg(feature = "alloc")]
pub(crate) mod domain;
#[cfg(feature = "alloc")]
mod lines;
mod rounding;
mod sizes;
mod symmetry;
#[cfg(feature = "alloc")]
mod terms;

use crate::base::error::Error;
use crate::model::FixedSizes;
use crate::model::Model;
use crate::problem::Problem;

#[cfg(feature = "alloc")]
pub(crate) fn heap<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    input: &crate::presolve::Presolved,
) -> Result<(), Error> {
    if const { Pr::SHAPE.symmetry_is_declared } {
        let (rows, allows) = (input.rows::<D>(), |k, size| input.sizes.allows(k, size));
        symmetry::check(model, rows, |kind| input.counts[kind], &input.sizes.rules, allows)?;
    }
    // The analysis may have proven what was declared.
    if const { !bend::is_claimed(&Pr::SHAPE) } || input.shape.curvature_is_derived {
        Ok(())
    } else if const { Pr::SHAPE.is_complete() } {
        terms::check(model, input)
    } else {
        lines::check(model, input)?;
        // The convex engines take such a cost as one term, between the sums that `require` admits.
        if const { Pr::SHAPE.is_separable() && Pr::SHAPE.has_require && D == 1 }
            && domain::is_guarded(input)
        {
            terms::check(model, input)?;
        }
        Ok(())
    }
}

/// Enumeration makes no use of curvature, so only the symmetry is tested here.
#[inline(always)]
pub(crate) fn fixed<Pr: Problem<D>, const P: usize, const D: usize, const N: usize>(
    model: &Model<'_, Pr, D>,
    rows: &[[i64; D]; N],
    sizes: &FixedSizes<P, N>,
) -> Result<(), Error> {
    if const { Pr::SHAPE.symmetry_is_declared } {
        symmetry::check(model, rows, |_| 1, &sizes.rules, |k, size| sizes.allows(k, size))?;
    }
    Ok(())
}
