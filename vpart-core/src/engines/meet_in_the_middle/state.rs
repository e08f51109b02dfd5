//! The partition that a walk is at, with its sums kept up to date.

use super::moves::{self, Move};
use crate::base::sort::SharedSort;
use crate::model::Share;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

#[derive(Clone, Default)]
pub(super) struct State {
    /// For each part, kinds in ascending order and their agents.
    pub members: Vec<Vec<(usize, u64)>>,
    pub sums: Vec<i64>,
    pub sizes: Vec<i64>,
}

impl State {
    pub fn new(input: &Presolved, shares: &[Share]) -> Self {
        let ((sums, sizes), mut members) =
            (input.sums_and_sizes(shares), vec![Vec::new(); input.parts()]);
        shares.iter().for_each(|share| members[share.part].push((share.kind, share.agents)));
        members.iter_mut().for_each(merge);
        Self { members, sums, sizes }
    }

    /// Makes some moves between two parts in the sums and sizes only, or takes them back.
    pub fn shift(&mut self, input: &Presolved, pair: [usize; 2], moves: &[Move], sign: i64) {
        let d = input.attributes;
        for (k, sign) in pair.into_iter().zip([sign, -sign]) {
            for kinds in moves {
                for (i, sum) in self.sums[k * d..][..d].iter_mut().enumerate() {
                    *sum = sum.wrapping_add(moves::change(input, kinds, i).wrapping_mul(sign));
                }
                self.sizes[k] += sign * moves::growth(kinds);
            }
        }
    }

    /// Makes them in the members too. Returns the work.
    pub fn make(&mut self, input: &Presolved, pair: [usize; 2], moves: &[Move]) -> u64 {
        self.shift(input, pair, moves, 1);
        for (side, k) in pair.into_iter().enumerate() {
            let leaving =
                moves.iter().filter_map(|kinds| Some((kinds[side]?, 1_u64.wrapping_neg())));
            let coming = moves.iter().filter_map(|kinds| Some((kinds[1 - side]?, 1)));
            self.members[k].extend(leaving.chain(coming));
            merge(&mut self.members[k]);
        }
        (40 * moves.len() + 5 * (self.members[pair[0]].len() + self.members[pair[1]].len())) as u64
    }

    pub fn shares(&self) -> Vec<Share> {
        let parts = self.members.iter().enumerate();
        let members = parts.flat_map(|(part, members)| members.iter().map(move |m| (part, m)));
        members.map(|(part, &(kind, agents))| Share { kind, part, agents }).collect()
    }
}

/// Adds up the entries of each kind, modulo 2^64. The sort is linear if few are out of order.
fn merge(members: &mut Vec<(usize, u64)>) {
    members.sort_by_word(|member| member.0);
    members.dedup_by(|next, kept| {
        kept.1 = kept.1.wrapping_add(if next.0 == kept.0 { next.1 } else { 0 });
        next.0 == kept.0
    });
    members.retain(|member| member.1 > 0);
}
