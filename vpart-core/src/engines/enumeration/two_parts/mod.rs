//! The enumeration of a fixed number of agents into two parts, as one flat loop.
//!
//! The sums of all subsets of the first few agents are tabulated and grouped by size. Each subset
//! of the others then meets only the groups that make the sizes admissible. Sums are held as `i32`,
//! which lets the compiler drop most overflow checks from the inlined cost.

use crate::error::Error;
use crate::meter::Meter;
use crate::model::Model;
use crate::problem::{Problem, Whole};

const TABULATED: usize = 5;
const SUBSETS: usize = 1 << TABULATED;

/// The subsets of the tabulated agents in order of size, and where each size starts.
const BY_SIZE: ([u8; SUBSETS], [u8; TABULATED + 2]) = {
    let (mut subsets, mut starts) = ([0; SUBSETS], [0; TABULATED + 2]);
    let (mut filled, mut index) = (0, 0);
    while index < SUBSETS * (TABULATED + 1) {
        let (size, subset) = (index / SUBSETS, index % SUBSETS);
        if subset.count_ones() as usize == size {
            subsets[filled] = subset as u8;
            filled += 1;
            starts[size + 1] = filled as u8;
        }
        index += 1;
    }
    (subsets, starts)
};

/// Whether this loop suits `n` agents: they fill the table and fit a mask.
pub(crate) const fn suits(n: usize) -> bool {
    TABULATED < n && n < u64::BITS as usize
}

/// Whether the sums fit, and enough subsets have an admissible size to be worth passing them all.
#[inline(always)]
pub(crate) fn pays<const D: usize, const N: usize>(rows: &[[i64; D]; N], first_sizes: u64) -> bool {
    let magnitude =
        rows.as_flattened().iter().fold(0, |bits, value| bits | (value ^ (value >> 63)));
    let middle_sizes = (1 << (N - N / 4 + 1)) - (1 << (N / 4));
    magnitude < i64::from(i32::MAX) / N as i64 && first_sizes & middle_sizes != 0
}

/// Keeps in `best` the best cost so far and the agents of part 0, as a mask. Bit s of `first_sizes`
/// says that part 0 may have s agents and part 1 the rest.
#[inline(always)]
pub(crate) fn solve<Pr: Problem<D>, const D: usize, const N: usize>(
    model: &Model<'_, Pr, D>,
    rows: &[[i64; D]; N],
    first_sizes: u64,
    twins: bool,
    meter: &mut Meter<'_>,
    best: &mut Option<(Pr::Cost, u64)>,
) -> Result<(), Error> {
    let total = model.whole.total.map(|sum| i64::from(sum as i32));
    let model = Model::with_empty_parts(model.problem, Whole { total, n: N as i64, p: 2 });
    let plus = |sums: [i32; D], row: &[i64; D], sign: i32| -> [i32; D] {
        core::array::from_fn(|i| sums[i].wrapping_add(sign.wrapping_mul(row[i] as i32)))
    };
    let mut table = [[0; D]; SUBSETS];
    for (agent, row) in rows.iter().enumerate().take(TABULATED) {
        for subset in 0..1 << agent {
            table[subset | 1 << agent] = plus(table[subset], row, 1);
        }
    }

    // Between twins, agent 5 may as well stay in part 1.
    let first_free = TABULATED + usize::from(twins);
    let (mut members, mut size, mut sums) = (0_u64, 0_usize, [0_i32; D]);
    let mut state = model.empty_state();
    for step in 1_u64.. {
        let mut groups = (first_sizes >> size) & ((2 << TABULATED) - 1);
        while groups != 0 {
            let group = groups.trailing_zeros() as usize;
            groups &= groups - 1;
            let subsets = &BY_SIZE.0[BY_SIZE.1[group].into()..BY_SIZE.1[group + 1].into()];
            meter.spend(subsets.len() as u64 * model.steps_per_cost() / 2)?;
            state.sizes.as_mut()[0] = (size + group) as i64;
            state.sizes.as_mut()[1] = (N - size - group) as i64;
            for &subset in subsets {
                for i in 0..D {
                    let sum = sums[i].wrapping_add(table[usize::from(subset) % SUBSETS][i]);
                    state.sums.as_mut()[0][i] = sum.into();
                    state.sums.as_mut()[1][i] = total[i] - i64::from(sum);
                }
                if model.admits(&state, 0)? {
                    let cost = model.cost(&state)?;
                    if Model::<Pr, D>::improves(cost, best.map(|(cost, _)| cost)) {
                        *best = Some((cost, members | u64::from(subset)));
                    }
                }
            }
        }
        // A Gray code: each step moves one agent.
        let agent = first_free + step.trailing_zeros() as usize;
        let Some(row) = rows.get(agent) else { break };
        members ^= 1 << agent;
        let sign = (members >> agent & 1) as i32 * 2 - 1;
        (size, sums) = (size.wrapping_add_signed(sign as isize), plus(sums, row, sign));
        meter.spend(1)?;
    }
    Ok(())
}
