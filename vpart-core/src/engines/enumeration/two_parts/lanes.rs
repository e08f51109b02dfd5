//! SIMD evaluation of the Gray code's splits, in the same order, for a cost that is a formula.
//!
//! Evaluating the formula once on magnitudes shows that no value on the way can pass the integers
//! that a lane holds exactly. So the lanes give the very costs that checked arithmetic would.

use super::{BY_SIZE, SUBSETS, Splits, TABULATED};
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::model::Model;
use crate::problem::Problem;
use crate::problem::formula::{Arithmetic, Exact, Peak};

/// The splits that are evaluated together. More use the vectors better, and waste more at the end.
const BLOCK: usize = 128;
/// A group is written as this many lanes, and the next one overwrites the excess.
const GROUP_LANES: usize = 16;

/// For each tabulated agent, whether it is in each subset, in order of size.
const MEMBERSHIP: [[bool; SUBSETS]; TABULATED] = {
    let (mut membership, mut index) = ([[false; SUBSETS]; TABULATED], 0);
    while index < SUBSETS * TABULATED {
        let (agent, place) = (index / SUBSETS, index % SUBSETS);
        membership[agent][place] = BY_SIZE.0[place] >> agent & 1 == 1;
        index += 1;
    }
    membership
};

/// A bound on every value that the cost passes through, if no sum is larger than `reach`.
#[inline(always)]
pub(super) fn peak<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    reach: &[u64; D],
) -> u64 {
    let mut peak = Peak(0);
    for k in 0..2 {
        for (i, &reach) in reach.iter().enumerate() {
            let term = model.problem.formula(Peak(reach.max(1)), k, i, &model.whole);
            peak = peak.plus(term.unwrap_or(Peak(u64::MAX)).larger(Peak(reach)));
        }
    }
    peak.0
}

/// The cost to minimize, given the sums of the first part.
#[inline(always)]
pub(super) fn score<L: Arithmetic, Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    sums: [L; D],
) -> L {
    let mut score = sums[0];
    for (i, sum) in sums.into_iter().enumerate() {
        for (k, sum) in
            [sum, sum.with_value(model.whole.total[i]).minus(sum)].into_iter().enumerate()
        {
            // `peak` has seen the coefficients, so this cannot fail.
            let term = model.problem.formula(sum, k, i, &model.whole).unwrap_or(sum);
            let term = if Pr::SHAPE.maximize { term.negated() } else { term };
            score = match (i, k) {
                (0, 0) => term,
                _ if Pr::SHAPE.is_sum() => score.plus(term),
                _ => score.larger(term),
            };
        }
    }
    score
}

/// Keeps in `best` the lowest score so far, and its split.
#[inline(always)]
pub(super) fn solve<L: Exact, Pr: Problem<D>, const D: usize, const N: usize>(
    model: &Model<'_, Pr, D>,
    rows: &[[i64; D]; N],
    splits: Splits,
    meter: &mut Meter<'_>,
    best: &mut Option<(i64, u64)>,
) -> Result<(), Error> {
    let zero = L::constant(0);
    let mut table = [[zero; SUBSETS + GROUP_LANES]; D];
    for (i, sums) in table.iter_mut().enumerate() {
        for (row, is_member) in rows.iter().zip(&MEMBERSHIP) {
            let value = L::constant(row[i]);
            for (sum, &is_member) in sums.iter_mut().zip(is_member) {
                *sum = sum.plus(if is_member { value } else { zero });
            }
        }
    }
    let mut block =
        Block { sums: [[zero; BLOCK + GROUP_LANES]; D], members: [0; BLOCK + GROUP_LANES], len: 0 };
    let (mut walk, mut others) = (splits.walk(), [0_i64; D]);
    let mut groups = walk.groups();
    let mut pending = groups.next();
    loop {
        let is_last = loop {
            let Some(places) = &pending else {
                let Some((agent, joins)) = walk.advance(N) else { break true };
                let sign = 2 * i64::from(joins) - 1;
                others = core::array::from_fn(|i| others[i] + sign * rows[agent][i]);
                groups = walk.groups();
                pending = groups.next();
                continue;
            };
            if block.len + places.len() > BLOCK {
                break false;
            }
            let (start, at) = (places.start.min(SUBSETS), block.len.min(BLOCK));
            for i in 0..D {
                for lane in 0..GROUP_LANES {
                    block.sums[i][at + lane] = L::constant(others[i]).plus(table[i][start + lane]);
                }
            }
            // Only the winner's subset is looked up, so a lane keeps its place instead.
            for lane in 0..GROUP_LANES {
                block.members[at + lane] = (walk.members | start as u64) + lane as u64;
            }
            block.len += places.len();
            pending = groups.next();
        };
        block.judge(model, meter, best)?;
        if is_last {
            return Ok(());
        }
    }
}

struct Block<L, const D: usize> {
    /// Of the first part.
    sums: [[L; BLOCK + GROUP_LANES]; D],
    members: [u64; BLOCK + GROUP_LANES],
    len: usize,
}

impl<L: Exact, const D: usize> Block<L, D> {
    #[inline(always)]
    fn judge<Pr: Problem<D>>(
        &mut self,
        model: &Model<'_, Pr, D>,
        meter: &mut Meter<'_>,
        best: &mut Option<(i64, u64)>,
    ) -> Result<(), Error> {
        let len = core::mem::take(&mut self.len);
        let mut scores = [L::INFINITY; BLOCK];
        for (lane, slot) in scores.iter_mut().enumerate() {
            *slot = score(model, core::array::from_fn(|i| self.sums[i][lane]));
        }
        let mut lowest = [L::INFINITY; GROUP_LANES];
        for (scores, start) in
            scores.as_chunks::<GROUP_LANES>().0.iter().zip((0..).step_by(GROUP_LANES))
        {
            for lane in 0..GROUP_LANES {
                let score =
                    if (lane as i32) < len as i32 - start { scores[lane] } else { L::INFINITY };
                lowest[lane] = lowest[lane].smaller(score);
            }
        }
        let lowest = lowest.into_iter().fold(L::INFINITY, L::smaller);
        if len > 0 && best.is_none_or(|(score, _)| lowest.whole() < score) {
            let mut first = BLOCK as u32;
            for (&score, lane) in scores.iter().zip(0..) {
                first = first.min(if score == lowest { lane } else { BLOCK as u32 });
            }
            let members = self.members[first as usize % BLOCK];
            let place = members % SUBSETS as u64;
            *best =
                Some((lowest.whole(), (members - place) | u64::from(BY_SIZE.0[place as usize])));
        }
        Ok(meter.spend((BLOCK * D / 2) as u64)?)
    }
}
