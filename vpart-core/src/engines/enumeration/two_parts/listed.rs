//! The splits of a few agents, from a list that is compiled in, with the sums built in the lanes.

use super::Splits;
use super::lanes::score;
use crate::error::Error;
use crate::formula::Exact;
use crate::meter::Meter;
use crate::model::Model;
use crate::problem::Problem;

/// Beyond this, adding up every split anew costs more than sharing partial sums.
pub(super) const MOST_AGENTS: usize = 12;
const LANES: usize = 16;

/// `CHOOSE[n][s]` subsets of n agents have s members.
const CHOOSE: [[u16; MOST_AGENTS + 1]; MOST_AGENTS + 1] = {
    let (mut choose, mut n) = ([[0; MOST_AGENTS + 1]; MOST_AGENTS + 1], 0);
    while n <= MOST_AGENTS {
        choose[n][0] = 1;
        let mut size = 1;
        while size <= n {
            choose[n][size] = choose[n - 1][size - 1] + choose[n - 1][size];
            size += 1;
        }
        n += 1;
    }
    choose
};

/// Where the subsets of each size start in [`SUBSETS`].
const STARTS: [u16; MOST_AGENTS + 1] = {
    let (mut starts, mut size) = ([0; MOST_AGENTS + 1], 0);
    while size < MOST_AGENTS {
        starts[size + 1] = starts[size] + CHOOSE[MOST_AGENTS][size];
        size += 1;
    }
    starts
};

/// Masks by size and then ascending, so that those of fewer agents come first in each size.
static SUBSETS: [u16; (1 << MOST_AGENTS) + LANES] = {
    let (mut subsets, mut next, mut mask) = ([0; _], STARTS, 0_u16);
    while mask < 1 << MOST_AGENTS {
        let size = mask.count_ones() as usize;
        subsets[next[size] as usize] = mask;
        next[size] += 1;
        mask += 1;
    }
    subsets
};

/// Keeps in `best` the lowest score so far, and its split.
#[inline(always)]
pub(super) fn solve<L: Exact, Pr: Problem<D>, const D: usize, const N: usize>(
    model: &Model<'_, Pr, D>,
    rows: &[[i64; D]; N],
    splits: Splits,
    meter: &mut Meter<'_>,
    best: &mut Option<(i64, u64)>,
) -> Result<(), Error> {
    let rows = rows.map(|row| row.map(L::constant));
    // Between twins, the last agent may as well stay in part 1.
    let of_size = &CHOOSE[N.min(MOST_AGENTS) - usize::from(splits.are_twins)];
    let (mut lowest, mut winners) = ([L::INFINITY; LANES], [0_u32; LANES]);
    let (mut sizes, mut ended) = (splits.first_sizes, Ok(()));
    while sizes != 0 && ended.is_ok() {
        let size = (sizes.trailing_zeros() as usize).min(MOST_AGENTS);
        sizes &= sizes - 1;
        let (start, len) = (usize::from(STARTS[size]), usize::from(of_size[size]));
        let chunks = SUBSETS[start..].as_chunks::<LANES>().0.iter().take(len.div_ceil(LANES));
        for (masks, done) in chunks.zip((0..).step_by(LANES)) {
            for lane in 0..LANES {
                let (mask, mut sums) = (u32::from(masks[lane]), [L::constant(0); D]);
                for (agent, row) in rows.iter().enumerate() {
                    for (sum, &value) in sums.iter_mut().zip(row) {
                        *sum = if mask >> agent & 1 == 1 { sum.plus(value) } else { *sum };
                    }
                }
                let score = score(model, sums);
                let wins = (score < lowest[lane]) & ((lane as i32) < len as i32 - done);
                lowest[lane] = if wins { score } else { lowest[lane] };
                winners[lane] = if wins { mask } else { winners[lane] };
            }
        }
        ended = meter.spend((len * D) as u64);
    }
    let mut least = lowest;
    for width in [8, 4, 2, 1] {
        for lane in 0..width {
            least[lane] = least[lane].smaller(least[lane + width]);
        }
    }
    let mut winner = u32::MAX;
    for lane in 0..LANES {
        winner = winner.min(if lowest[lane] == least[0] { winners[lane] } else { u32::MAX });
    }
    *best = (least[0] < L::INFINITY).then(|| (least[0].whole(), winner.into()));
    Ok(ended?)
}
