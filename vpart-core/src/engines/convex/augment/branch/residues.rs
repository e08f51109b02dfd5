//! A lattice membership test: whether the sums and sizes that a node has fixed can be met in whole
//! numbers at all.
//!
//! With large counts the relaxation can have a wide optimal face without a whole point. Branching
//! would walk along it one agent at a time, where this test rules it out at once.

use super::super::echelon::Echelon;
use super::domain::Domain;
use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::presolve::Presolved;
use alloc::vec::Vec;

/// An obstacle with other factors than these goes unseen.
const MODULUS: i128 = 64 * 27 * 25 * 49 * 11 * 13 * 17 * 19 * 23 * 29 * 31 * 37;

/// It ignores the ends of the open counts. Each kind's agents must fit the domain.
pub(super) fn rule_out(
    input: &Presolved,
    domain: &Domain,
    meter: &mut Meter<'_>,
) -> Result<bool, Limit> {
    let span = |row: usize| domain.spans[domain.first_row + row];
    let fixed: Vec<usize> = (0..domain.rows()).filter(|&row| span(row).0 == span(row).1).collect();
    let entry = |kind: usize, part: usize, row: usize| match row / domain.width == part {
        true => input.row(kind).get(row % domain.width).map_or(1, |&value| i128::from(value)),
        false => 0,
    };
    let mut missing: Vec<i128> = fixed.iter().map(|&row| span(row).0.into()).collect();
    let mut moves = Echelon::new(fixed.len(), MODULUS);
    for (kind, &count) in input.counts.iter().enumerate() {
        let spans = domain.of_kind(kind);
        let mut open = (0..spans.len()).filter(|&k| spans[k].0 < spans[k].1);
        let (key, unplaced) =
            (open.next(), count as i64 - spans.iter().map(|span| span.0).sum::<i64>());
        for (missing, &row) in missing.iter_mut().zip(&fixed) {
            let part = row / domain.width;
            let held = spans[part].0 + if key == Some(part) { unplaced } else { 0 };
            *missing -= i128::from(held) * entry(kind, part, row);
        }
        meter.spend(4 * fixed.len() as u64)?;
        for (key, part) in open.filter_map(|part| Some((key?, part))) {
            meter.spend(20 * (fixed.len() * fixed.len()) as u64)?;
            moves.insert(fixed.iter().map(|&row| entry(kind, part, row) - entry(kind, key, row)));
        }
        if moves.is_full() {
            return Ok(false);
        }
    }
    Ok(moves.period(missing.into_iter()) > 1)
}
