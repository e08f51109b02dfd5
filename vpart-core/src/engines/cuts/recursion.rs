//! Bellman's recursion from the last part to the first. After layer k, each node (k, i) holds the
//! best value with which the parts from k on can take the agents from i on.

use super::chain::{Chain, Trend};
use super::layer::Layer;
use super::loss::{Loss, Scale};
use crate::base::error::Error;
use crate::base::meter::Meter;
use core::ops::Range;

/// Setting up one node, and the sweeps over it for the rules.
const STEPS_PER_NODE: u64 = 6;

/// The value of a path. Fewer moves break a tie.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Node {
    pub(super) loss: Loss,
    pub(super) moves: u32,
}

impl Node {
    pub const UNREACHED: Self = Self { loss: Loss::MOST, moves: u32::MAX };

    #[inline]
    pub(super) fn is_reached(self) -> bool {
        self.moves != u32::MAX
    }
}

/// What a pass minimizes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Measure {
    /// The sum of the losses.
    Sum,
    /// The largest loss, which counts as at least `floor` and may not pass `ceiling`.
    Worst {
        floor: Loss,
        ceiling: Loss,
    },
    /// The smallest loss, reversed, so that the pass makes it as large as it can.
    Least,
    Spend,
    /// Nothing, which leaves the moves.
    Moves,
}

impl Measure {
    /// The scale on which its values add up, if they do.
    pub fn scale(self, chain: &Chain<'_>) -> Option<Scale> {
        match self {
            Self::Sum => Some(chain.closures.scales()[0]),
            Self::Spend => Some(chain.closures.scales()[1]),
            Self::Worst { .. } | Self::Least | Self::Moves => None,
        }
    }

    /// The quickest way to fill a layer that the facts justify.
    pub fn scan(self, chain: &Chain<'_>) -> Scan {
        let trend = match (self, chain.facts.trend) {
            (Self::Moves, _) | (Self::Least, Trend::Falling) => Trend::Rising,
            (Self::Least, Trend::Rising) => Trend::Falling,
            (Self::Worst { .. }, trend) => trend,
            _ => Trend::Unknown,
        };
        match trend {
            _ if chain.has_gaps || !chain.require_is_a_capacity() => Scan::Every,
            Trend::Rising => Scan::Rising,
            Trend::Falling if !chain.shape.has_require => Scan::Falling,
            _ if self == Self::Sum && chain.facts.is_monge => Scan::Monge,
            _ => Scan::Every,
        }
    }

    /// About the work of one pass.
    pub fn steps(self, chain: &Chain<'_>) -> f64 {
        let of_layer = |k: usize| {
            let (rule, starts) = (&chain.sizes.rules()[k], chain.starts(k).len() as f64);
            let ends = ((rule.most - rule.least + 1) as f64).min(chain.starts(k + 1).len() as f64);
            let arcs = match self.scan(chain) {
                Scan::Every => ends.min(0.5 * chain.agents() as f64 + 1.0),
                Scan::Rising | Scan::Falling => 2.0,
                Scan::Monge => 1.0 + libm::log2(ends.max(1.0)),
            };
            starts * (STEPS_PER_NODE as f64 + arcs * chain.steps_per_part() as f64)
        };
        (0..chain.parts()).map(of_layer).sum()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scan {
    Every,
    Rising,
    Falling,
    Monge,
}

/// The memory of a pass.
pub(crate) struct Tables<'a> {
    /// Two layers of n + 1.
    pub nodes: &'a mut [Node],
    /// Three lists of n + 1.
    pub indices: &'a mut [u32],
    /// The best end at each node of some layers, [`Chain::width`] for each. With fewer layers than
    /// parts, the later parts take further passes.
    pub choices: &'a mut [u32],
}

/// Is shown each finished layer: its part, its starts, and the nodes by start.
pub(super) type Keep<'a> = dyn FnMut(usize, Range<usize>, &[Node]) + 'a;

impl Tables<'_> {
    /// The value of the best path, if there is one, whose cuts it writes to `ends`. It keeps all
    /// rules but the budget and `max_moves`.
    pub(super) fn shortest_path(
        &mut self,
        chain: &Chain<'_>,
        (measure, counts_moves): (Measure, bool),
        ends: &mut [u32],
        keep: &mut Keep<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Node>, Error> {
        let (width, p, len) = (chain.width(), chain.parts(), chain.agents() + 1);
        let stored = self.choices.len() / width;
        let (mut next, mut nodes) = self.nodes.split_at_mut(len);
        let (limits, rest) = self.indices.split_at_mut(len);
        let (chosen, candidates) = rest.split_at_mut(len);
        let (mut root, mut first) = (None, 0);
        for from in (0..p).step_by(stored) {
            let loss = match measure {
                Measure::Worst { floor, .. } => floor,
                _ => measure.scale(chain).map_or(Loss::LEAST, Scale::zero),
            };
            next[len - 1] = Node { loss, moves: 0 };
            let mut reached = len - 1..len;
            for k in (from..p).rev() {
                let all = chain.starts(k);
                let end = if k == from { first + 1 } else { all.end };
                let starts = all.start.max(first)..end.min(reached.end);
                if starts.is_empty() {
                    return Ok(None);
                }
                let sweep = starts.start..reached.end - 1;
                if counts_moves {
                    shift_moves(chain, k, sweep.clone(), reached.clone(), next, 1);
                }
                limit_ends(chain, k, starts.clone(), sweep.end, limits);
                nodes[starts.clone()].fill(Node::UNREACHED);
                let swept = if chain.permits.is_some() || counts_moves { &sweep } else { &starts };
                meter.spend(STEPS_PER_NODE * (swept.len() as u64 + 8))?;
                Layer::new(chain, k, measure, (next, reached), limits, (nodes, chosen)).fill(
                    starts.clone(),
                    candidates,
                    meter,
                )?;
                if counts_moves {
                    shift_moves(chain, k, sweep, starts.clone(), nodes, -1);
                }
                if k - from < stored {
                    self.choices[(k - from) * width + starts.start - all.start..][..starts.len()]
                        .copy_from_slice(&chosen[starts.clone()]);
                }
                let Some(trimmed) = trim(chain, starts, nodes) else { return Ok(None) };
                if from == 0 {
                    keep(k, trimmed.clone(), nodes);
                }
                reached = trimmed;
                core::mem::swap(&mut next, &mut nodes);
            }
            root.get_or_insert(next[first]);
            for (k, end) in ends.iter_mut().enumerate().skip(from).take(stored) {
                *end = self.choices[(k - from) * width + first - chain.starts(k).start];
                first = *end as usize;
            }
        }
        Ok(root)
    }
}

/// The moves of a part are the difference of two prefix counts. So the count is added to the ends
/// and taken off the starts, and no arc needs to know of it.
fn shift_moves(
    chain: &Chain<'_>,
    k: usize,
    agents: Range<usize>,
    places: Range<usize>,
    nodes: &mut [Node],
    sign: i32,
) {
    let mut count = 0;
    for (at, node) in nodes[..places.end].iter_mut().enumerate().skip(agents.start) {
        if at >= places.start && node.is_reached() {
            node.moves = node.moves.wrapping_add_signed(sign * count);
        }
        count += if at < agents.end { chain.moves(at, k) as i32 } else { 0 };
    }
}

/// The latest end for each start, by the sizes and the rules. It never falls as the start grows.
fn limit_ends(chain: &Chain<'_>, k: usize, starts: Range<usize>, last: usize, limits: &mut [u32]) {
    let most = chain.sizes.rules()[k].most as usize;
    let top = if chain.permits.is_some() { last + 1 } else { starts.end };
    let mut barrier = last;
    for first in (starts.start..top).rev() {
        if first < last && !chain.permits(first, k) {
            barrier = first;
        }
        limits[first] = barrier.min(first + most).min(chain.reach(first)) as u32;
    }
}

/// Clears the starts that would cut a group, and returns the range of those that are left.
fn trim(chain: &Chain<'_>, starts: Range<usize>, nodes: &mut [Node]) -> Option<Range<usize>> {
    starts.clone().filter(|&at| !chain.may_cut(at)).for_each(|at| nodes[at] = Node::UNREACHED);
    let is_reached = |&at: &usize| nodes[at].is_reached();
    Some(starts.clone().find(is_reached)?..starts.rev().find(is_reached)? + 1)
}
