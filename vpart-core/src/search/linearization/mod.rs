//! Repeated linearization of a concave cost, which for k-means is Lloyd's method.

use super::Run;
use super::engine::Task;
use crate::base::error::Error;

pub(crate) struct Linearization<'a>(Task<'a>);

impl<'a> Linearization<'a> {
    /// `None` unless the task suits it.
    pub fn new(task: Task<'a>) -> Option<Self> {
        Some(Self(task)).filter(|_| false)
    }

    /// Offers a first partition.
    pub fn construct(&mut self, _: &mut Run<'_>) -> Result<(), Error> {
        Ok(())
    }

    /// Improves the incumbent until the meter stops it, and goes on from there at the next call.
    pub fn improve(&mut self, _: &mut Run<'_>) -> Result<(), Error> {
        Ok(())
    }
}
