//! Abstract interpretation of the closures, with the run-time values of `params`.

mod facts;

pub(crate) use facts::*;

use super::Presolved;
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::wide::Wide;
use crate::model::Model;
use crate::model::oracle::Oracle;
use crate::problem::{Problem, Shape};
use alloc::boxed::Box;
use alloc::string::String;
use alloc::vec::Vec;

pub(crate) struct Analysis<'a> {
    /// The declared shape, with the curvature and the symmetry that hold on this input. Its
    /// separability is the declared one, and a derived curvature that fails here is withdrawn.
    pub shape: Shape,
    /// Of the declared attributes.
    pub structure: Structure,
    /// A cost that no admissible partition beats.
    pub bound: Option<Wide>,
    pub reduction: Option<Reduction<'a>>,
    /// For `plan`: what was recognized, and what blocked the analysis.
    pub summary: String,
}

/// A simpler problem with the same parts and sizes, in which every partition is as admissible and
/// costs as much as in the declared one, up to the rounding of an `f64`.
pub(crate) struct Reduction<'a> {
    pub shape: Shape,
    /// Its attributes, unless they are the declared ones.
    pub attributes: Option<Vec<LinearForm>>,
    pub oracle: Box<dyn Oracle + 'a>,
    /// Of its own attributes.
    pub structure: Structure,
}

/// `input` has no rules, and what holds for it holds under any. A limit cuts the analysis short
/// and is no error.
pub(crate) fn analyze<'a, Pr: Problem<D>, const D: usize>(
    _model: &'a Model<'a, Pr, D>,
    input: &Presolved,
    _meter: &mut Meter<'_>,
) -> Result<Analysis<'a>, Error> {
    let (shape, structure) = (input.shape, Structure::default());
    Ok(Analysis { shape, structure, bound: None, reduction: None, summary: String::new() })
}
