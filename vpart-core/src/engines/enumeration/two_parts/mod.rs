//! Gray-code enumeration of a fixed number of agents into two parts, as one flat loop.
//!
//! The sums of all subsets of the first few agents are tabulated and grouped by size. Each subset
//! of the others then meets only the groups that make the sizes admissible. Sums are held as `i32`,
//! which lets the compiler drop most overflow checks from the inlined cost.

mod lanes;
mod listed;

use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::simd_level;
use crate::base::wide::Wide;
use crate::model::Model;
use crate::problem::cost::Cost;
use crate::problem::formula::Exact;
use crate::problem::{Problem, Whole};
use core::ops::Range;

/// More tabulated agents make longer runs without a branch, and a longer set-up.
const TABULATED: usize = 5;
const SUBSETS: usize = 1 << TABULATED;

/// Runs a kernel on vectors. Each instruction set is another copy in the user's build, so where the
/// CPU chooses, one without AVX2 gets `None` and the scalar loop.
macro_rules! on_vectors {
    ($simd:pat => $kernel:expr) => {{
        #[cfg(all(feature = "std", target_arch = "x86_64"))]
        let ended = {
            use fearless_simd::{Level, Simd};
            match simd_level() {
                Level::Avx512(simd) => Some(on_vectors!(simd, $simd => $kernel)),
                level => level.as_avx2().map(|simd| on_vectors!(simd, $simd => $kernel)),
            }
        };
        #[cfg(not(all(feature = "std", target_arch = "x86_64")))]
        let ended = Some(fearless_simd::dispatch!(simd_level(), $simd => $kernel));
        ended
    }};
    ($token:ident, $simd:pat => $kernel:expr) => {
        $token.vectorize(
            #[inline(always)]
            || {
                let $simd = $token;
                $kernel
            },
        )
    };
}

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

/// The admissible splits.
#[derive(Clone, Copy)]
pub(crate) struct Splits {
    /// Bit s says that part 0 may have s agents and part 1 the rest.
    pub first_sizes: u64,
    pub are_identical: bool,
}

/// The subsets of the agents that are not tabulated, in a Gray code: each step moves one agent.
struct GrayCode {
    splits: Splits,
    members: u64,
    size: u32,
    step: u64,
}

impl Splits {
    #[inline(always)]
    fn walk(self) -> GrayCode {
        GrayCode { splits: self, members: 0, size: 0, step: 0 }
    }
}

impl GrayCode {
    /// The places in [`BY_SIZE`] of the subsets that complete this one.
    #[inline(always)]
    fn groups(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let mut groups = (self.splits.first_sizes >> self.size) & ((2 << TABULATED) - 1);
        core::iter::from_fn(move || {
            let group = (groups != 0).then(|| groups.trailing_zeros() as usize)?.min(TABULATED);
            groups &= groups - 1;
            Some(BY_SIZE.1[group].into()..BY_SIZE.1[group + 1].into())
        })
    }

    /// The agent that moves, and whether it joins part 0.
    #[inline(always)]
    fn advance(&mut self, agents: usize) -> Option<(usize, bool)> {
        self.step += 1;
        // Between identical parts, the first of these agents may as well stay in part 1.
        let agent = TABULATED
            + usize::from(self.splits.are_identical)
            + self.step.trailing_zeros() as usize;
        let bit = (agent < agents).then(|| 1 << agent)?;
        self.members ^= bit;
        let joins = self.members & bit != 0;
        self.size = if joins { self.size + 1 } else { self.size - 1 };
        Some((agent, joins))
    }
}

/// Keeps in `best` the best cost so far and the agents of part 0, as a mask. It declines with `None`
/// if the sums are too large, or too few subsets have an admissible size to be worth passing all.
#[inline(always)]
pub(crate) fn solve<Pr: Problem<D>, const D: usize, const N: usize>(
    model: &Model<'_, Pr, D>,
    rows: &[[i64; D]; N],
    splits: Splits,
    meter: &mut Meter<'_>,
    best: &mut Option<(Pr::Cost, u64)>,
) -> Option<Result<(), Error>> {
    let middle_sizes = (1 << (N - N / 4 + 1)) - (1 << (N / 4));
    // The model has checked that the positive and the negative values each fit.
    let reach: [u64; D] =
        core::array::from_fn(|i| rows.iter().map(|row| row[i].unsigned_abs()).sum());
    if splits.first_sizes & middle_sizes == 0 || reach.iter().any(|&reach| reach > i32::MAX as u64)
    {
        return None;
    }
    if const { Pr::HAS_FORMULA && !Pr::SHAPE.has_conditions() } {
        let (peak, mut lowest) = (lanes::peak(model, &reach), None);
        if peak <= f64::LIMIT {
            let found = &mut lowest;
            let ended = if peak > i32::LIMIT {
                on_vectors!(_ => lanes::solve::<f64, Pr, D, N>(model, rows, splits, meter, found))
            } else if const { N <= listed::MOST_AGENTS } {
                on_vectors!(simd => listed::solve(simd, model, rows, splits, meter, found))
            } else {
                on_vectors!(_ => lanes::solve::<i32, Pr, D, N>(model, rows, splits, meter, found))
            };
            let cost = |score: i64| {
                Cost::narrow(
                    Wide::Integer(if Pr::SHAPE.maximize { -score } else { score }.into()),
                    false,
                )
            };
            if ended.is_some() {
                *best = lowest.map(|(score, members)| (cost(score), members));
                return ended;
            }
        }
    }
    Some(one_by_one(model, rows, splits, meter, best))
}

fn one_by_one<Pr: Problem<D>, const D: usize, const N: usize>(
    model: &Model<'_, Pr, D>,
    rows: &[[i64; D]; N],
    splits: Splits,
    meter: &mut Meter<'_>,
    best: &mut Option<(Pr::Cost, u64)>,
) -> Result<(), Error> {
    let total = model.whole.total.map(|sum| i64::from(sum as i32));
    let model =
        Model::with_empty_parts(model.problem, Whole { total, n: N as i64, p: 2, first: 0 });
    let plus = |sums: [i32; D], row: &[i64; D], sign: i32| -> [i32; D] {
        core::array::from_fn(|i| sums[i].wrapping_add(sign.wrapping_mul(row[i] as i32)))
    };
    let mut table = [[0; D]; SUBSETS];
    for (agent, row) in rows.iter().enumerate().take(TABULATED) {
        for subset in 0..1 << agent {
            table[subset | 1 << agent] = plus(table[subset], row, 1);
        }
    }
    let (mut walk, mut sums, mut state) = (splits.walk(), [0_i32; D], model.empty_state());
    loop {
        for places in walk.groups() {
            let subsets = &BY_SIZE.0[places];
            meter.spend(subsets.len() as u64 * model.steps_per_cost())?;
            let size = i64::from(walk.size + subsets[0].count_ones());
            state.sizes.as_mut().copy_from_slice(&[size, N as i64 - size]);
            for &subset in subsets {
                for i in 0..D {
                    let sum = sums[i].wrapping_add(table[usize::from(subset) % SUBSETS][i]);
                    state.sums.as_mut()[0][i] = sum.into();
                    state.sums.as_mut()[1][i] = total[i] - i64::from(sum);
                }
                if model.admits(&state, 0)? {
                    let cost = model.cost(&state)?;
                    if Model::<Pr, D>::improves(cost, best.map(|(cost, _)| cost)) {
                        *best = Some((cost, walk.members | u64::from(subset)));
                    }
                }
            }
        }
        let Some((agent, joins)) = walk.advance(N) else { return Ok(()) };
        sums = plus(sums, &rows[agent], if joins { 1 } else { -1 });
        meter.spend(2)?;
    }
}
