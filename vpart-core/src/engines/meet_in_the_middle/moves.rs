//! Disjoint moves between two parts, any subset of which can be made.
//!
//! Moves of single agents give the most subsets. Swaps of agents that are near each other give
//! half as many bits and shorter vectors, as differencing does, and so win when agents are plenty or
//! lie in clusters.

use super::join::{Join, Kind, closest};
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::random::Rng;
use crate::base::sort::SharedSort;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

/// The agents of each part among which near ones are sought. More find shorter swaps, more slowly.
pub(super) const MOST_CANDIDATES: usize = 2048;
/// The copies of one kind that may move from a part. More repeat the same sums.
const MOST_COPIES: u64 = 3;
/// The near pairs that are looked at for each swap, since many share an agent.
const PAIRS_PER_SWAP: usize = 24;

/// The kind that leaves the first part, and the one that leaves the second.
pub(super) type Move = [Option<usize>; 2];

/// Some agents of a part, in random order.
pub(super) fn candidates(members: &[(usize, u64)], rng: &mut Rng) -> Vec<usize> {
    let stride = members.len().div_ceil(MOST_CANDIDATES).max(1);
    let members = members.iter().skip(rng.index(stride)).step_by(stride);
    let copies = |&(kind, agents): &(usize, u64)| {
        core::iter::repeat_n(kind, agents.min(MOST_COPIES) as usize)
    };
    let mut kinds: Vec<usize> = members.flat_map(copies).collect();
    rng.shuffle(&mut kinds);
    kinds.truncate(MOST_CANDIDATES);
    kinds
}

/// Up to `most` agents, from each part in turn.
pub(super) fn singles([first, second]: &[Vec<usize>; 2], most: usize) -> Vec<Move> {
    let turn = |i: usize| [[first.get(i).copied(), None], [None, second.get(i).copied()]];
    let moves = (0..first.len().max(second.len())).flat_map(turn);
    moves.filter(|kinds| *kinds != [None; 2]).take(most).collect()
}

/// Up to `most` swaps, by a greedy matching of the nearest agents that differ.
pub(super) fn swaps(
    input: &Presolved,
    kinds: &[Vec<usize>; 2],
    weights: &[f64],
    most: usize,
    rng: &mut Rng,
    meter: &mut Meter<'_>,
) -> Result<Vec<Move>, Error> {
    let point = |&kind: &usize| input.row(kind).iter().zip(weights).map(|(&x, w)| x as f64 * w);
    let [left, right] =
        kinds.each_ref().map(|kinds| kinds.iter().flat_map(point).collect::<Vec<_>>());
    let (width, piece) = (weights.len(), MOST_CANDIDATES / 4);
    let join = Join {
        kind: Kind::Approximate,
        width,
        left: &left,
        right: &right,
        radius: f64::MAX,
        piece,
    };
    let mut pairs = closest(join, PAIRS_PER_SWAP * most, meter)?;
    meter.spend(50 * pairs.len() as u64)?;
    pairs.sort_by_word(|pair| pair.0);
    let (mut is_used, mut moves) =
        (kinds.each_ref().map(|kinds| vec![false; kinds.len()]), Vec::new());
    for (a, b) in pairs.into_iter().map(|(_, a, b)| (a as usize, b as usize)) {
        if moves.len() < most && !is_used[0][a] && !is_used[1][b] && kinds[0][a] != kinds[1][b] {
            (is_used[0][a], is_used[1][b]) = (true, true);
            moves.push([Some(kinds[0][a]), Some(kinds[1][b])]);
        }
    }
    rng.shuffle(&mut moves);
    Ok(moves)
}

/// What a move adds to the first part's size.
pub(super) fn growth([out, back]: &Move) -> i64 {
    i64::from(back.is_some()) - i64::from(out.is_some())
}

/// What it adds to the first part's sum of an attribute, modulo 2^64.
pub(super) fn change(input: &Presolved, kinds: &Move, attribute: usize) -> i64 {
    let [out, back] = kinds.map(|kind| kind.map_or(0, |kind| input.row(kind)[attribute]));
    back.wrapping_sub(out)
}
