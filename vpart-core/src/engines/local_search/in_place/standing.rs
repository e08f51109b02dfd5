//! The penalty function of the annealing: how far a partition is from admissible, and how good it is.

use crate::base::error::Error;
use crate::model::evaluator::{FixedTask, Placement};

/// Infinite terms become this, so that sums and differences stay numbers.
const HUGE: f64 = 1e150;
/// The weight of a part's distance from the average, against that of breaking `require` at all.
const SLOPE: f64 = 16.0;

/// Of one part, or added up over all.
#[derive(Clone, Copy, Default)]
pub(crate) struct Standing {
    /// The cost, as something to minimize.
    pub(super) loss: f64,
    spend: f64,
    /// Of `sizes` and `require`. It is zero if they hold.
    violation: f64,
}

impl Standing {
    pub(super) fn of_part(
        task: &FixedTask<'_>,
        placement: &Placement<'_>,
        totals: &[f64],
        k: usize,
    ) -> Result<Self, Error> {
        let (sums, size) = (placement.sums_of(task, k), placement.sizes[k]);
        let violation = if !task.allows_size(k, size) {
            let nearest = [task.sizes.at_least(k, size as u64), task.sizes.at_most(k, size as u64)];
            let gaps = nearest.into_iter().flatten().map(|allowed| allowed.abs_diff(size as u64));
            SLOPE * gaps.min().unwrap_or(1) as f64
        } else if task.shape.has_require && !task.evaluator.allows(k, sums, size)? {
            // `require` gives no slope. Most are caps and floors, so the average is the way out.
            let off_average = |(&sum, total): (&i64, &f64)| {
                (sum as f64 * task.parts() as f64 - total).abs() / (1.0 + total.abs())
            };
            let distance: f64 = sums.iter().zip(totals).map(off_average).sum();
            1.0 + SLOPE * distance * (1.0 + distance)
        } else {
            let [term, spend] = task.evaluator.terms(k, sums, size)?;
            let (loss, spend) = (as_loss(task, term), spend.clamp(-HUGE, HUGE));
            return Ok(Self { loss, spend, violation: 0.0 });
        };
        Ok(Self { violation, ..Self::default() })
    }

    /// Added up anew each time, since a running sum does not survive the end of a much larger term.
    pub(super) fn of_all(task: &FixedTask<'_>, parts: &[Self]) -> Self {
        let is_sum = task.shape.is_sum();
        parts[1..].iter().fold(parts[0], |all, part| Self {
            loss: if is_sum { all.loss + part.loss } else { all.loss.max(part.loss) },
            spend: all.spend + part.spend,
            violation: all.violation + part.violation,
        })
    }

    /// Zero if the sizes, `require` and the budget hold.
    pub(super) fn penalty(&self, spend_limit: f64) -> f64 {
        self.violation + (self.spend - spend_limit).max(0.0) / (1.0 + spend_limit.abs())
    }
}

pub(super) fn as_loss(task: &FixedTask<'_>, cost: f64) -> f64 {
    (if task.shape.maximize { -cost } else { cost }).clamp(-HUGE, HUGE)
}
