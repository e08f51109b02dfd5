//! SIMD enumeration of the splits of a few agents. Their masks come from a list that is compiled in,
//! and each lane adds up its own sums.

use super::Splits;
use super::lanes::score;
use crate::base::error::Error;

use crate::base::meter::Meter;
use crate::model::Model;
use crate::problem::Problem;
use fearless_simd::{Select, Simd, SimdBase, i32x16};

/// Beyond this, adding up every split anew costs more than sharing partial sums.
pub(super) const MOST_AGENTS: usize = 12;
/// The splits of one vector.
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

/// Masks by size and then ascending, so that those of fewer agents come first in each size. They
/// are inverted, because a test for zero is what the compiler folds into the addition.
static SUBSETS: [i32; (1 << MOST_AGENTS) + LANES] = {
    let (mut subsets, mut next, mut mask) = ([0; _], STARTS, 0_i32);
    while mask < 1 << MOST_AGENTS {
        let size = mask.count_ones() as usize;
        subsets[next[size] as usize] = !mask;
        next[size] += 1;
        mask += 1;
    }
    subsets
};

/// Leaves in `best` the lowest score and its split. Every value on the way must fit `i32`.
#[inline(always)]
pub(super) fn solve<S: Simd, Pr: Problem<D>, const D: usize, const N: usize>(
    simd: S,
    model: &Model<'_, Pr, D>,
    rows: &[[i64; D]; N],
    splits: Splits,
    meter: &mut Meter<'_>,
    best: &mut Option<(i64, u64)>,
) -> Result<(), Error> {
    // Between identical parts, the last agent may as well stay in part 1.
    let of_size = &CHOOSE[N.min(MOST_AGENTS) - usize::from(splits.are_identical)];
    let splat = |value: i32| i32x16::splat(simd, value);
    let (mut lowest, mut winners) = (splat(i32::MAX), splat(0));
    let (mut sizes, mut tried) = (splits.first_sizes, 0);
    while sizes != 0 {
        let size = (sizes.trailing_zeros() as usize).min(MOST_AGENTS);
        sizes &= sizes - 1;
        let (start, len) = (usize::from(STARTS[size]), usize::from(of_size[size]));
        let chunks = SUBSETS[start..start + len.next_multiple_of(LANES)].as_chunks::<LANES>().0;
        let mut places = i32x16::from_fn(simd, |lane| lane as i32);
        for masks in chunks {
            let (masks, mut sums) = (i32x16::from_slice(simd, masks), [splat(0); D]);
            for (agent, row) in rows.iter().enumerate() {
                let is_in = (masks & (1 << agent)).simd_eq(0);
                for (sum, &value) in sums.iter_mut().zip(row) {
                    *sum = is_in.select(*sum + value as i32, *sum);
                }
            }
            let scores = score(model, sums);
            let wins = scores.simd_lt(lowest) & places.simd_lt(len as i32);
            (lowest, winners) = (wins.select(scores, lowest), wins.select(!masks, winners));
            places += LANES as i32;
        }
        tried += len;
    }
    let least = lowest.reduce_min();
    let winner = lowest.simd_eq(least).select(winners, splat(i32::MAX)).reduce_min();
    *best = (tried > 0).then_some((least.into(), winner as u64));
    Ok(meter.spend((tried * D) as u64)?)
}
