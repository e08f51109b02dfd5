//! Aggregation: sorts the rows and merges the equal ones into kinds.

use super::{Presolved, SizeSets};
use crate::base::sort::sort_keyed;
use crate::problem::Shape;
use alloc::vec;
use alloc::vec::Vec;

/// Room for this many numbers spares a small input all reallocation.
const FIRST_ROOM: usize = 1 << 10;

impl Presolved {
    /// Takes rows of `attributes` values each, and their counts unless those are all one. Also
    /// returns the kind of each row, which is meaningless for a row with a count of zero.
    pub fn new(
        shape: Shape,
        sizes: SizeSets,
        rows: &[i64],
        attributes: usize,
        counts: Option<&[u64]>,
    ) -> (Self, Vec<u32>) {
        let mut input = Self {
            shape,
            attributes,
            values: Vec::new(),
            counts: Vec::new(),
            agents: 0,
            sizes,
            rules: Default::default(),
            structure: Default::default(),
        };
        let mut kinds = vec![0; rows.len() / attributes];
        input.values.reserve(rows.len().min(FIRST_ROOM));
        input.counts.reserve(kinds.len().min(FIRST_ROOM));
        let mut order: Vec<(u64, u32)> = (0..kinds.len() as u32).map(|row| (0, row)).collect();
        for_each_kind(rows, attributes, &digits(rows, attributes), &mut order, &mut |equal| {
            let mut agents = 0;
            for &(_, row) in equal {
                kinds[row as usize] = input.counts.len() as u32;
                agents += counts.map_or(1, |counts| counts[row as usize]);
            }
            if agents > 0 {
                let row = &rows[equal[0].1 as usize * attributes..][..attributes];
                row.iter().for_each(|&value| input.values.push(value));
                input.counts.push(agents);
                input.agents += agents;
            }
        });
        (input, kinds)
    }
}

/// One attribute, as some bits of a key that sorts as the rows do.
struct Digit {
    attribute: usize,
    least: i64,
    bits: u32,
}

/// The attributes that vary, in groups that each fit one key.
fn digits(rows: &[i64], width: usize) -> Vec<Vec<Digit>> {
    let mut ends = vec![(i64::MAX, i64::MIN); width];
    for row in rows.chunks_exact(width) {
        for ((least, most), &value) in ends.iter_mut().zip(row) {
            (*least, *most) = (value.min(*least), value.max(*most));
        }
    }
    let (mut keys, mut free) = (Vec::<Vec<Digit>>::new(), 0);
    for (attribute, (least, most)) in ends.into_iter().enumerate().filter(|(_, e)| e.0 < e.1) {
        let digit = Digit { attribute, least, bits: most.abs_diff(least).ilog2() + 1 };
        if digit.bits > free {
            keys.push(Vec::new());
            free = u64::BITS;
        }
        free -= digit.bits;
        let last = keys.len() - 1;
        keys[last].push(digit);
    }
    keys
}

/// Visits the runs of equal rows in ascending order. It sorts by one key at a time, so that a
/// comparison never has to fetch a row.
fn for_each_kind(
    rows: &[i64],
    width: usize,
    keys: &[Vec<Digit>],
    order: &mut [(u64, u32)],
    visit: &mut impl FnMut(&[(u64, u32)]),
) {
    let Some((digits, later)) = keys.split_first().filter(|_| order.len() > 1) else {
        return visit(order);
    };
    for (key, row) in order.iter_mut() {
        let row = &rows[*row as usize * width..];
        *key = digits.iter().fold(0, |key, digit| {
            key.unbounded_shl(digit.bits) | row[digit.attribute].abs_diff(digit.least)
        });
    }
    sort_keyed(order);
    for run in order.chunk_by_mut(|a, b| a.0 == b.0) {
        if later.is_empty() { visit(run) } else { for_each_kind(rows, width, later, run, visit) }
    }
}
