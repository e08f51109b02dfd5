//! One part, with the summaries that let a descent skip it: a bounding ball and activity flags.

use super::space::{Space, Tangent};
use crate::base::sort::SharedSort;
use crate::model::oracle::{Oracle, Rating};
use alloc::vec::Vec;

/// Some units of a kind. One that has left keeps its place, with none, until the next refresh.
#[derive(Clone, Copy)]
pub(super) struct Member {
    pub kind: u32,
    /// From the part's centre at the last refresh, or zero if it came later.
    pub distance: f32,
    pub units: u64,
}

#[derive(Clone, Default)]
pub(super) struct Part {
    pub members: Vec<Member>,
    pub sums: Vec<i64>,
    pub size: u64,
    pub rating: Rating,
    pub moves: u64,
    pub tangent: Tangent,
    /// A ball that holds the members.
    pub centre: Vec<f64>,
    pub radius: f64,
    /// The divergence of all its agents from its tangent: for k-means, its squared error.
    pub scatter: f64,
    /// About how much the loss would rise if it merged with a neighbour.
    pub utility: f64,
    /// Whether the members have changed since the tangent was taken.
    pub is_stale: bool,
    /// Whether the tangent has changed since the members of all parts were held against it.
    pub is_active: bool,
    /// Whether the members have changed since exact moves were tried.
    pub is_unpolished: bool,
    /// Whether it differs from the chain's kept partition.
    pub is_touched: bool,
}

impl Part {
    pub fn touch(&mut self) {
        (self.is_stale, self.is_unpolished, self.is_touched) = (true, true, true);
    }

    pub fn receive(&mut self, kind: usize, units: u64) {
        self.members.push(Member { kind: kind as u32, distance: 0.0, units });
        self.touch();
    }

    /// `None` if `require` fails or the cost has no value.
    pub fn rate(&self, oracle: &dyn Oracle, k: usize) -> Option<Rating> {
        oracle.rate(k, &self.sums, self.size as i64).ok().flatten()
    }

    /// Tidies the members, and takes the ball and the scatter. The tangent must be fresh.
    pub fn measure(&mut self, space: &Space<'_>) {
        let input = space.input;
        self.members.retain(|member| member.units > 0);
        if self.members.iter().any(|member| member.units < input.counts[member.kind as usize]) {
            self.members.sort_by_word(|member| member.kind);
            self.members.dedup_by(|next, kept| {
                kept.units += if next.kind == kept.kind { next.units } else { 0 };
                next.kind == kept.kind
            });
        }
        self.centre.clear();
        self.centre.extend(space.mean(&self.sums, self.size));
        let (mut radius, mut floor) = (0.0_f32, 0.0);
        for member in &mut self.members {
            let kind = member.kind as usize;
            let gaps = space.point(kind).iter().zip(&self.centre).map(|(x, c)| (x - c) * (x - c));
            member.distance = libm::sqrt(gaps.sum()) as f32;
            radius = radius.max(member.distance);
            floor += space.floor(kind) * (member.units * input.rules.weight(kind)) as f64;
        }
        self.radius = radius.into();
        let scatter = self.tangent.score(&self.centre) * self.size as f64 - floor;
        self.scatter = if self.tangent.is_closed() { 0.0 } else { scatter.max(0.0) };
    }
}
