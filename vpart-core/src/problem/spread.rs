//! `combine: spread`, as the general cost that it abbreviates: the largest term less the smallest.

use super::checked::{Fault, Guard, Number};
use super::{Problem, Separability, Whole};

/// The general cost of a problem whose [`Shape::spread_of`](super::Shape::spread_of) is set.
#[inline(always)]
pub fn spread<Pr: Problem<D>, const D: usize>(
    problem: &Pr,
    sums: &[[i64; D]],
    sizes: &[i64],
    whole: &Whole<D>,
) -> Result<Pr::Cost, Fault> {
    let is_complete = matches!(Pr::SHAPE.spread_of, Some(Separability::Complete));
    let (guard, mut worst) = (Guard::new(), Pr::Cost::ZERO);
    for i in 0..if is_complete { D } else { 1 } {
        let (mut least, mut most) = (Pr::Cost::ZERO, Pr::Cost::ZERO);
        let mut whole = Whole { first: 0, ..*whole };
        for (k, (sums, &size)) in sums.iter().zip(sizes).enumerate() {
            let term = match is_complete {
                true => problem.term(sums[i], k, i, &whole)?,
                false => problem.part_cost(sums, size, k, &whole)?,
            };
            least = if k == 0 || term < least { term } else { least };
            most = if k == 0 || term > most { term } else { most };
            if Pr::SHAPE.consecutive {
                whole.first = whole.first.wrapping_add(size as usize);
            }
        }
        let difference = guard.cost(most.sub(least, &guard))?;
        worst = if difference > worst { difference } else { worst };
    }
    Ok(worst)
}
