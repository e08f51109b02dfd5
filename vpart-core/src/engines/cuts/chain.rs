//! A consecutive problem as a layered graph. Node (k, i) says that part k starts at agent i, an arc
//! to (k + 1, j) gives it the agents `i..j`, and a partition is a path from (0, 0) to (p, n).

use super::closures::Closures;
use crate::base::link::Link;
use crate::base::wide::Wide;
use crate::model::moves::Homes;
use crate::problem::Shape;
use crate::problem::sizes::SizeRules;
use core::ops::Range;

/// What the links say about the place before one agent.
#[derive(Clone, Copy, Default)]
pub(crate) struct Position {
    /// The last agent that `together` ties to an earlier one, or 0.
    tied_until: u32,
    /// A part that starts here ends by this agent, because of `apart`.
    reach: u32,
}

/// Fills in the n + 1 `positions`. Pins are left to [`Chain::permits`].
pub(crate) fn mark_links(links: &mut dyn Iterator<Item = Link>, positions: &mut [Position]) {
    let n = positions.len() - 1;
    positions.fill(Position { tied_until: 0, reach: n as u32 });
    for link in links {
        let [a, b] = link.agents();
        let (early, late) = (a.min(b), a.max(b) as u32);
        match link {
            Link::Together(..) => {
                positions[early + 1].tied_until = positions[early + 1].tied_until.max(late);
            }
            Link::Apart(..) => positions[early].reach = positions[early].reach.min(late),
            Link::Pin { .. } => {}
        }
    }
    for at in 0..n {
        positions[at + 1].tied_until = positions[at + 1].tied_until.max(positions[at].tied_until);
        positions[n - at - 1].reach = positions[n - at - 1].reach.min(positions[n - at].reach);
    }
}

/// How the loss of a nonempty part changes as it takes one more agent at its end.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Trend {
    #[default]
    Unknown,
    Rising,
    Falling,
}

/// What is proven about all parts. The default knows nothing.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Facts {
    pub trend: Trend,
    /// Whether the losses of nonempty parts meet the quadrangle inequality.
    pub is_monge: bool,
    /// Whether a nonempty part that breaks `require` still does with more agents.
    pub require_is_a_capacity: bool,
}

/// A cost that no partition beats whose first parts end at the given agents.
pub(crate) type PrefixBound<'a> = dyn Fn(&[u32]) -> Option<Wide> + 'a;

pub(crate) struct Chain<'a> {
    pub closures: &'a dyn Closures,
    pub shape: &'a Shape,
    /// Row after row.
    pub values: &'a [i64],
    pub attributes: usize,
    pub sizes: &'a dyn SizeRules,
    /// Whether some part's sizes, zero aside, are more than one range.
    pub has_gaps: bool,
    /// One for each agent, and one for the end.
    pub positions: &'a [Position],
    /// Whether an agent may go into a part, unless all may go anywhere.
    pub permits: Option<&'a dyn Fn(usize, usize) -> bool>,
    pub homes: Option<Homes<'a>>,
    pub facts: Facts,
    pub prefix_bound: Option<&'a PrefixBound<'a>>,
}

impl Chain<'_> {
    #[inline]
    pub fn agents(&self) -> usize {
        self.positions.len() - 1
    }

    pub fn parts(&self) -> usize {
        self.sizes.rules().len()
    }

    /// The work of evaluating one part.
    pub(super) fn steps_per_part(&self) -> u64 {
        7 + self.attributes as u64
    }

    /// Where the least and largest sizes let part `k` start. Part p starts at the end.
    pub(super) fn starts(&self, k: usize) -> Range<usize> {
        let (rules, n) = (self.sizes.rules(), self.agents() as u64);
        let from = |k: usize| {
            rules.get(k).map_or((0, 0), |r| (r.least + r.later_least, r.most + r.later_most))
        };
        let (all, rest) = (from(0), from(k));
        let low = (all.0 - rest.0).max(n.saturating_sub(rest.1));
        low as usize..(all.1 - rest.1).min(n.saturating_sub(rest.0)) as usize + 1
    }

    /// The most starts of any part.
    pub fn width(&self) -> usize {
        (0..self.parts()).map(|k| self.starts(k).len()).fold(1, usize::max)
    }

    #[inline]
    pub(super) fn allows_size(&self, k: usize, size: usize) -> bool {
        self.sizes.at_least(k, size as u64) == Some(size as u64)
    }

    /// Whether a part may start at `agent`.
    #[inline]
    pub(super) fn may_cut(&self, agent: usize) -> bool {
        agent == 0 || (self.positions[agent].tied_until as usize) < agent
    }

    /// The latest end of a part that starts at `first`, by `apart`.
    #[inline]
    pub(super) fn reach(&self, first: usize) -> usize {
        self.positions[first].reach as usize
    }

    #[inline]
    pub(super) fn permits(&self, agent: usize, k: usize) -> bool {
        self.permits.is_none_or(|permits| permits(agent, k))
    }

    #[inline]
    pub(super) fn moves(&self, agent: usize, k: usize) -> u32 {
        self.homes.map_or(0, |homes| homes.moves(agent, k))
    }

    pub(super) fn most_moves(&self) -> u32 {
        self.homes.map_or(u32::MAX, |homes| homes.most)
    }

    pub(super) fn require_is_a_capacity(&self) -> bool {
        self.facts.require_is_a_capacity || !self.shape.has_require
    }
}

/// The agents of each part of the partition whose parts end at `ends`.
pub(crate) fn stretches(ends: &[u32]) -> impl Iterator<Item = Range<usize>> {
    let mut first = 0;
    ends.iter().map(move |&end| core::mem::replace(&mut first, end as usize)..end as usize)
}
