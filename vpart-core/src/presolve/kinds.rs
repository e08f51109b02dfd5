//! Merges equal rows.

use super::{Presolved, SizeSets};
use crate::problem::Shape;
use alloc::vec;
use alloc::vec::Vec;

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
        let mut input =
            Self { shape, attributes, values: Vec::new(), counts: Vec::new(), agents: 0, sizes };
        let mut kinds = vec![0; rows.len() / attributes];
        let mut order: Vec<(i64, u32)> = (0..kinds.len() as u32).map(|row| (0, row)).collect();
        for_each_kind(rows, attributes, 0, &mut order, &mut |equal| {
            let mut agents = 0;
            for &(_, row) in equal {
                kinds[row as usize] = input.counts.len() as u32;
                agents += counts.map_or(1, |counts| counts[row as usize]);
            }
            if agents > 0 {
                input.values.extend(&rows[equal[0].1 as usize * attributes..][..attributes]);
                input.counts.push(agents);
                input.agents += agents;
            }
        });
        (input, kinds)
    }
}

/// Visits the runs of equal rows in ascending order. It sorts one column at a time, so that a
/// comparison never has to fetch a row.
fn for_each_kind(
    rows: &[i64],
    width: usize,
    column: usize,
    order: &mut [(i64, u32)],
    visit: &mut impl FnMut(&[(i64, u32)]),
) {
    if column == width || order.len() == 1 {
        return visit(order);
    }
    order.iter_mut().for_each(|(key, row)| *key = rows[*row as usize * width + column]);
    order.sort_unstable_by_key(|&(key, _)| key);
    for run in order.chunk_by_mut(|a, b| a.0 == b.0) {
        for_each_kind(rows, width, column + 1, run, visit);
    }
}
