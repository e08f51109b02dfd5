//! The check of a certificate, through which every answer leaves. It trusts neither presolve nor an engine:
//! sums, sizes, admissibility and cost all come from the user's own rows and clauses.

use crate::base::error::{Error, Why};
use crate::base::tolerance::agree;
use crate::model::{Model, State, expect_length};
use crate::problem::Problem;
use crate::problem::cost::Cost;
use crate::problem::sizes::SizeSink;

/// An admissible partition, as recomputed.
pub(crate) struct Verified<Pr: Problem<D>, const D: usize> {
    pub state: State<Pr, D>,
    pub cost: Pr::Cost,
}

impl<Pr: Problem<D>, const D: usize> Verified<Pr, D> {
    /// Checks a part for each row.
    #[inline(always)]
    pub fn assignment(
        model: &Model<'_, Pr, D>,
        rows: &[[i64; D]],
        assignment: &[usize],
    ) -> Result<Self, Error> {
        expect_length("the assignment", assignment.len(), rows.len(), "agent")?;
        let (mut state, p) = (model.empty_state(), model.parts());
        for (agent, (row, &part)) in rows.iter().zip(assignment).enumerate() {
            if part >= p {
                return Err(Why::NoSuchPart { agent, part, p }.into());
            }
            state.add(part, row, 1);
        }
        if const { Pr::SHAPE.consecutive }
            && let Some(before) = assignment.windows(2).position(|pair| pair[0] > pair[1])
        {
            return Err(Why::NotConsecutive { agent: before + 1 }.into());
        }
        Self::state(model, state)
    }

    /// Checks a count for each part and row.
    #[cfg(feature = "alloc")]
    pub fn counts(
        model: &Model<'_, Pr, D>,
        rows: &[[i64; D]],
        supply: &[u64],
        held: &[impl AsRef<[u64]>],
    ) -> Result<Self, Error> {
        expect_length("the partition", held.len(), model.parts(), "part")?;
        for part in held {
            expect_length("a part", part.as_ref().len(), rows.len(), "row or type")?;
        }
        let mut state = model.empty_state();
        for (row, &count) in supply.iter().enumerate() {
            let placed = held.iter().map(|part| u128::from(part.as_ref()[row])).sum();
            if placed != u128::from(count) {
                return Err(Why::CountMismatch { row, placed, count }.into());
            }
            for (k, part) in held.iter().enumerate() {
                state.add(k, &rows[row], part.as_ref()[row] as i64);
            }
        }
        Self::state(model, state)
    }

    #[inline(always)]
    fn state(model: &Model<'_, Pr, D>, state: State<Pr, D>) -> Result<Self, Error> {
        for (part, &size) in state.sizes.as_ref().iter().enumerate() {
            let mut probe = SizeProbe { size: size as u64, allowed: false };
            model.read_sizes(part, &mut probe)?;
            if !probe.allowed {
                return Err(Why::ForbiddenSize { part, size }.into());
            }
        }
        if let Some(part) = model.violation(&state, 0)? {
            return Err(Why::BreaksRequire { part }.into());
        }
        if let Some(spent) = model.overspend(&state)? {
            return Err(Why::OverBudget {
                spent: spent.to_f64(),
                limit: model.problem.spend_limit().map_or(f64::NAN, Cost::to_f64),
            }
            .into());
        }
        Ok(Self { cost: model.cost(&state)?, state })
    }

    /// An engine's proof is about the cost that it saw, so that must be the recomputed one.
    #[inline(always)]
    pub fn confirm(self, claimed: Pr::Cost) -> Result<Self, Error> {
        if agree(self.cost.widen(), claimed.widen()) {
            Ok(self)
        } else {
            Err(Why::UnstableCost.into())
        }
    }
}

struct SizeProbe {
    size: u64,
    allowed: bool,
}

impl SizeSink for SizeProbe {
    #[inline(always)]
    fn allow(&mut self, low: u64, high: u64) {
        self.allowed |= (low..=high).contains(&self.size);
    }
}
