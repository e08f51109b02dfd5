//! The caller's input, copied.

use crate::base::ceilings::MAX_PARTS;
use crate::base::error::{Error, Limit};
use crate::base::meter::Limits;
use crate::model::Model;
use crate::model::rules::AgentRules;
use crate::problem::Problem;
use alloc::vec::Vec;

/// The sums of all parts are held this often at once, whatever the engine.
const STATE_COPIES: usize = 4;
/// So much is spent whatever the limits, so that a small problem always gets a partition.
const NEGLIGIBLE_BYTES: f64 = 1e6;
#[cfg(feature = "std")]
const NEGLIGIBLE_STEPS: f64 = 2e7;
const STEPS_PER_PART: f64 = 150.0;
const STEPS_PER_COUNT: f64 = 6.0;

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

    pub fn rows(&self, d: usize) -> usize {
        self.values.len() / d
    }

    /// The work of writing and checking the count of each row in each of `p` parts, if it is counted.
    pub fn steps_to_count(&self, p: usize) -> f64 {
        let rows = self.counts.as_ref().map(|counts| counts.len() as f64);
        rows.map_or(0.0, |rows| p as f64 * (STEPS_PER_PART + STEPS_PER_COUNT * rows))
    }

    /// Refuses at once what no engine could do within the limits: the sums of all parts, and for
    /// counted input the table of the answer.
    fn admit(&self, p: usize, d: usize, limits: &Limits<'_>) -> Result<(), Limit> {
        let numbers = STATE_COPIES * (d + 1) + self.counts.as_ref().map_or(0, Vec::len);
        let bytes = 8.0 * p as f64 * numbers as f64;
        if bytes > NEGLIGIBLE_BYTES + 8.0 * (STATE_COPIES * self.values.len()) as f64 {
            limits.admit(bytes)?;
        }
        #[cfg(feature = "std")]
        if let steps = self.steps_to_count(p)
            && steps > NEGLIGIBLE_STEPS.max(limits.time.as_secs_f64() * 1e9)
        {
            return Err(Limit::Time { allowed: limits.time });
        }
        Ok(())
    }

    pub fn model<'a, Pr: Problem<D>, const D: usize>(
        &self,
        problem: &'a Pr,
        limits: &Limits<'_>,
    ) -> Result<Model<'a, Pr, D>, Error> {
        if let Ok(p) = problem.parts()
            && (1..=MAX_PARTS as i128).contains(&p)
        {
            self.admit(p as usize, D, limits)?;
        }
        Model::new(
            problem,
            self.values.as_chunks().0.iter().enumerate().map(|(j, row)| (row, self.count(j))),
        )
    }
}
