//! Sampling of chords: pairs of partitions whose midpoint has whole sizes and sums. All three then lie in the hull of
//! the admissible points, however thin it is.
//!
//! A sample is one partition and some moves that share no agent, so that any subset of them can be
//! made. Two subsets have a whole midpoint if they differ by moves that add up to even numbers,
//! and elimination modulo 2 finds those.

use crate::base::random::Rng;
use crate::base::sort::SharedSort;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

/// More kinds than this are placed in their own order.
const SHUFFLED_KINDS: usize = 4096;

/// A subset of the moves is a `u128`.
const MAX_MOVES: usize = 128;

/// A part, or all the parts but one.
#[derive(Clone, Copy)]
pub(super) struct Side {
    pub size: u64,
    pub least: u64,
    pub most: u64,
}

struct Move {
    from: usize,
    to: usize,
    /// The size, then the sums.
    cargo: Vec<i64>,
}

pub(super) struct Chords {
    /// For each side its size, then its sums.
    base: Vec<i64>,
    moves: Vec<Move>,
    even_subsets: Vec<u128>,
    /// About how many values drawing this touched.
    pub work: usize,
}

impl Chords {
    /// Shares the agents among `sides`, of which there are at least two, and draws moves among a few.
    pub fn draw(input: &Presolved, sides: &[Side], rng: &mut Rng) -> Self {
        let width = input.attributes + 1;
        let (base, mut holdings) = fill_parts(input, sides, rng);
        let work = (input.counts.len() + sides.len()) * (width + 8);
        let mut chords = Self { base, moves: Vec::new(), even_subsets: Vec::new(), work };
        let (first, count) = (rng.index(sides.len()), sides.len().min(2 + rng.index(2)));
        let active: Vec<_> = (first..first + count).map(|side| side % sides.len()).collect();
        let mut room: Vec<_> = sides.iter().map(|s| [s.size - s.least, s.most - s.size]).collect();
        let wanted = MAX_MOVES.min((count - 1) * width + 16);
        for _ in 0..3 * wanted {
            let start = rng.index(count);
            let (from, to) = (active[start], active[(start + 1 + rng.index(count - 1)) % count]);
            let one_way = room[from][0].min(room[to][1]);
            let swaps = one_way == 0 || rng.up_to(1) == 0;
            let picks =
                [(from, 1), (to, -1)].map(|(k, sign)| (k, rng.index(holdings[k].len()), sign));
            let picks = &picks[..1 + usize::from(swaps)];
            let held = picks.iter().map(|&(k, index, _)| holdings[k].get(index).map_or(0, |h| h.1));
            let most = held.fold(if swaps { u64::MAX } else { one_way }, u64::min);
            if most == 0 || chords.moves.len() == wanted {
                continue;
            }
            let (agents, mut cargo) = (rng.stride(most), vec![0; width]);
            for &(side, index, sign) in picks {
                let (kind, left) = &mut holdings[side][index];
                add(&mut cargo, input.row(*kind), sign * agents as i64);
                *left -= agents;
                if *left == 0 {
                    holdings[side].swap_remove(index);
                }
            }
            if !swaps {
                room[from][0] -= agents;
                room[to][1] -= agents;
            }
            chords.moves.push(Move { from, to, cargo });
        }
        chords.find_even_subsets(&active, width);
        chords.work += 1000 + chords.moves.len() * (100 + 4 * width);
        chords
    }

    fn find_even_subsets(&mut self, active: &[usize], width: usize) {
        let mut pivots = Vec::<(usize, Vec<u64>, u128)>::new();
        for (index, step) in self.moves.iter().enumerate() {
            let (mut odd, mut subset) =
                (vec![0_u64; (active.len() * width).div_ceil(64)], 1 << index);
            for place in (0..active.len()).filter(|&i| [step.from, step.to].contains(&active[i])) {
                for (value, bit) in step.cargo.iter().zip(place * width..) {
                    odd[bit / 64] |= (*value as u64 & 1) << (bit % 64);
                }
            }
            for (bit, other, other_subset) in &pivots {
                if odd[bit / 64] >> (bit % 64) & 1 == 1 {
                    odd.iter_mut().zip(other).for_each(|(word, other)| *word ^= other);
                    subset ^= other_subset;
                }
            }
            match odd.iter().position(|&word| word != 0) {
                Some(word) => {
                    pivots.push((64 * word + odd[word].trailing_zeros() as usize, odd, subset))
                }
                None => self.even_subsets.push(subset),
            }
        }
    }

    /// How many different chords there are, roughly.
    pub fn len(&self) -> usize {
        2 * self.even_subsets.len()
    }

    /// The values that one chord touches.
    pub fn work_per_chord(&self) -> usize {
        100 + 6 * self.base.len()
            + self.moves.iter().map(|step| 2 * step.cargo.len()).sum::<usize>()
    }

    /// Writes an end, the midpoint and the other end. There must be a chord.
    pub fn sample(&self, rng: &mut Rng, [first, middle, last]: &mut [Vec<i64>; 3]) {
        let start = u128::from(rng.bits()) << 64 | u128::from(rng.bits());
        let mut end = start;
        for _ in 0..rng.stride(self.even_subsets.len() as u64) {
            end ^= self.even_subsets[rng.index(self.even_subsets.len())];
        }
        for (point, subset) in [(&mut *first, start), (&mut *last, end)] {
            point.clone_from(&self.base);
            for (_, step) in self.moves.iter().enumerate().filter(|(i, _)| subset >> i & 1 == 1) {
                for (side, sign) in [(step.from, -1), (step.to, 1)] {
                    let values = point[side * step.cargo.len()..].iter_mut().zip(&step.cargo);
                    values.for_each(|(sum, by)| *sum = sum.wrapping_add(by.wrapping_mul(sign)));
                }
            }
        }
        middle.clear();
        middle.extend(first.iter().zip(&*last).map(|(&a, &b)| a.midpoint(b)));
    }
}

/// The totals were checked, so wrapping gives the exact sums of any part.
fn add(point: &mut [i64], row: &[i64], agents: i64) {
    point[0] += agents;
    for (sum, value) in point[1..].iter_mut().zip(row) {
        *sum = sum.wrapping_add(value.wrapping_mul(agents));
    }
}

/// The point of a partition with the sizes of `sides`, and the agents of each kind on each side.
fn fill_parts(
    input: &Presolved,
    sides: &[Side],
    rng: &mut Rng,
) -> (Vec<i64>, Vec<Vec<(usize, u64)>>) {
    let mut order: Vec<_> = (0..input.counts.len()).collect();
    if order.len() <= SHUFFLED_KINDS {
        (1..order.len()).for_each(|index| order.swap(index, rng.index(index + 1)));
        // Shuffled agents give sums near the centre of the hull, and sorted ones near its edge.
        if rng.up_to(2) == 0 {
            let (attribute, flip) = (rng.index(input.attributes), -(rng.up_to(1) as i64));
            order.sort_by_word(|&kind| input.row(kind)[attribute] ^ flip);
        }
    }
    let width = input.attributes + 1;
    let (mut point, mut holdings) = (vec![0; sides.len() * width], vec![Vec::new(); sides.len()]);
    let mut side = 0;
    for kind in order {
        let mut left = input.counts[kind];
        while left > 0 {
            let agents = left.min(sides[side].size - point[side * width] as u64);
            if agents > 0 {
                add(&mut point[side * width..][..width], input.row(kind), agents as i64);
                holdings[side].push((kind, agents));
            }
            left -= agents;
            side += usize::from(left > 0);
        }
    }
    (point, holdings)
}
