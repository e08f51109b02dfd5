//! The caller's input, copied.

use crate::base::error::Error;
use crate::model::Model;
use crate::model::rules::AgentRules;
use crate::problem::Problem;
use alloc::vec::Vec;

#[derive(Clone, Debug)]
pub(crate) struct Agents {
    /// Row after row.
    pub values: Vec<i64>,
    /// How many agents each row stands for, unless that is one by definition.
    pub counts: Option<Vec<u64>>,
    pub rules: AgentRules,
}

impl Agents {
    #[inline]
    pub fn count(&self, row: usize) -> u64 {
        self.counts.as_ref().map_or(1, |counts| counts[row])
    }

    pub fn model<'a, Pr: Problem<D>, const D: usize>(
        &self,
        problem: &'a Pr,
    ) -> Result<Model<'a, Pr, D>, Error> {
        Model::new(
            problem,
            self.values.as_chunks().0.iter().enumerate().map(|(j, row)| (row, self.count(j))),
        )
    }
}
