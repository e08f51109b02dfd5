//! The bottom of the tree. Once the last part but one has few agents left to choose from, the sums
//! of all their subsets are listed by doubling, and evaluated as one batch.

use super::{Enumeration, Pick, Record};
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::wide::Wide;
use crate::model::kernel::{Batch, Transfer};

/// The agents of a batch. More make fewer calls, and list more subsets of a size that is not allowed.
const MOST_AGENTS: usize = 6;
pub(super) const MOST_LEAVES: usize = 1 << MOST_AGENTS;

pub(super) struct Leaves {
    best: Option<Wide>,
    /// As many as the room for the sums allows.
    pub most_agents: u64,
    steps_per_cost: u64,
    transfers: [Transfer; MOST_LEAVES],
    /// The agents of each transfer, as bits that index `kinds`.
    subsets: [u8; MOST_LEAVES],
    kinds: [usize; MOST_AGENTS],
}

impl Leaves {
    #[inline]
    pub fn new(tree: &Enumeration<'_>, best: Option<Wide>) -> Self {
        let to = tree.rules.len().saturating_sub(2);
        Self {
            best,
            most_agents: (tree.rows.len() / tree.attributes).min(MOST_LEAVES).ilog2().into(),
            steps_per_cost: tree.kernel.steps(),
            transfers: [Transfer { to, agents: 0 }; MOST_LEAVES],
            subsets: [0; MOST_LEAVES],
            kinds: [0; MOST_AGENTS],
        }
    }

    /// Evaluates the partition in which part `k` closes at this node and, if it `is_tail`, all below.
    #[inline]
    pub fn visit<const D: usize>(
        &mut self,
        tree: &mut Enumeration<'_>,
        (k, depth): (usize, usize),
        is_tail: bool,
        meter: &mut Meter<'_>,
        record: &mut Record<'_>,
    ) -> Result<(), Error> {
        let (d, last) = (tree.width::<D>(), tree.rules.len() - 1);
        tree.rows[..d].fill(0);
        (self.transfers[0].agents, self.subsets[0]) = (0, 0);
        let (listed, need) =
            if is_tail { (self.list::<D>(tree, k, depth), tree.demand(k).0) } else { (1, 0) };
        let mut len = listed;
        if need > 0 || tree.gaps.is_some() {
            len = 0;
            for index in 0..listed {
                let agents = self.transfers[index].agents;
                let fits = agents >= need as i64
                    && tree.allows_size(k, tree.sizes[k] + agents)
                    && tree.allows_size(last, tree.sizes[last] - agents);
                (self.transfers[len].agents, self.subsets[len]) = (agents, self.subsets[index]);
                (0..d).for_each(|i| tree.rows[len * d + i] = tree.rows[index * d + i]);
                len += usize::from(fits);
            }
        }
        meter.spend((listed * d) as u64 + len as u64 * self.steps_per_cost)?;
        let (sums, sizes, transfers) = (&*tree.sums, &*tree.sizes, &self.transfers[..len]);
        let batch = Batch { sums, sizes, checked: k, from: last, transfers, rows: tree.rows };
        if len > 0
            && let Some(winner) = tree.kernel.improve(&batch, &mut self.best)?
            && let Some(cost) = self.best
        {
            let pick = |bit: usize| {
                let agents = u64::from(self.subsets[winner] >> bit & 1);
                Pick { kind: self.kinds[bit], part: k, agents, ..Pick::default() }
            };
            record(
                cost,
                &tree.picks[..depth],
                &core::array::from_fn::<_, MOST_AGENTS, _>(pick),
                meter,
            );
        }
        Ok(())
    }

    /// Lists the choices that part `k` has room for, less some that cannot fill it, and counts them.
    #[inline]
    fn list<const D: usize>(
        &mut self,
        tree: &mut Enumeration<'_>,
        k: usize,
        depth: usize,
    ) -> usize {
        let ((need, room, _), (mut kind, mut available)) =
            (tree.demand(k), tree.open_kinds(k, depth));
        let (d, mut len, mut bit) = (tree.width::<D>(), 1, 0);
        while available > 0 && room > 0 {
            let (row, mut from) = (&tree.values[kind * d..][..d], 0);
            // Each further agent of a kind extends only the choices that took the one before.
            for _ in 0..tree.left[kind] {
                available -= 1;
                let (listed, fresh) = tree.rows.split_at_mut(len * d);
                let (before, wanted) = (len, need.saturating_sub(available)..=room);
                for source in from..before {
                    let agents = self.transfers[source].agents + 1;
                    self.transfers[len].agents = agents;
                    self.subsets[len] = self.subsets[source] | 1 << bit;
                    for (i, value) in row.iter().enumerate() {
                        fresh[(len - before) * d + i] = listed[source * d + i].wrapping_add(*value);
                    }
                    len += usize::from(wanted.contains(&(agents as u64)));
                }
                (self.kinds[bit], bit, from) = (kind, bit + 1, before);
            }
            kind += 1;
        }
        len
    }
}
