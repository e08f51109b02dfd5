//! Label setting for the resource-constrained shortest path, with the budget and the moves as
//! resources. A node keeps the paths to it that no other beats in loss, spend and moves at once.

use super::Search;
use super::branch::Prefix;
use super::outlook::Outlook;
use crate::base::error::{Error, Limit};
use crate::base::meter::Meter;
use crate::base::sort::SharedSort;
use alloc::vec::Vec;
use core::ops::Range;

/// Extending one label, and its share of the sort.
const STEPS_PER_LABEL: u64 = 30;
/// Candidates are thinned once there are this many more. Fewer sort more often, and more leave the
/// clock unread for longer.
const BATCH: usize = 1 << 10;

#[derive(Clone, Copy)]
struct Label {
    prefix: Prefix,
    end: u32,
    /// The label that it extends.
    parent: usize,
}

impl Search<'_> {
    /// For a separable cost, and an outlook that is not empty.
    pub(super) fn set_labels(
        &mut self,
        outlook: &Outlook<'_>,
        held: f64,
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        let (chain, shape) = (self.chain, self.chain.shape);
        let (limit, [cost, spend]) = (chain.closures.spend_limit()?, chain.closures.scales());
        let floor = self.best.bound;
        let join = |a, b| if shape.is_sum() { cost.add(a, b) } else { Ok(floor.max(a).max(b)) };
        let mut labels = alloc::vec![Label { prefix: self.empty_prefix(), end: 0, parent: 0 }];
        // The labels of each node that has some, in ascending order of the node.
        let (mut nodes, mut next_nodes) = (Vec::from([(0, 0..1)]), Vec::new());
        let mut moved = Vec::new();
        for k in 0..chain.parts() {
            let (from, ends) = (chain.starts(k).start, chain.starts(k + 1));
            let (mut barrier, mut count) = (from, 0);
            moved.clear();
            for end in from..ends.end {
                meter.spend(4)?;
                if end > from {
                    barrier = if chain.permits(end - 1, k) { barrier } else { end };
                    count += chain.moves(end - 1, k);
                }
                moved.push(count);
                let Some(index) = end.checked_sub(ends.start) else { continue };
                let prospect = outlook.after(k).map(|row| row[index]);
                if prospect.is_some_and(|prospect| prospect.moves == u32::MAX) {
                    continue;
                }
                let (start, mut thinned) = (labels.len(), 0);
                let earliest =
                    barrier.max(end.saturating_sub(chain.sizes.rules()[k].most as usize));
                let usable = &nodes[nodes.partition_point(|node| node.0 < earliest)..];
                for (first, parents) in usable.iter().take_while(|node| node.0 <= end).cloned() {
                    meter.spend(2 * chain.steps_per_part())?;
                    if end > chain.reach(first) || !chain.allows_size(k, end - first) {
                        continue;
                    }
                    let Some(terms) = chain.closures.part(k, first, end)? else { continue };
                    for parent in parents {
                        meter.spend(STEPS_PER_LABEL)?;
                        let before = labels[parent].prefix;
                        let prefix = Prefix {
                            loss: join(before.loss, terms.loss)?,
                            spend: spend.add(before.spend, terms.spend)?,
                            moves: before.moves + count - moved[first - from],
                        };
                        let mut whole = prefix;
                        if let Some(rest) = prospect {
                            whole.loss = join(whole.loss, rest.loss)?;
                            whole.moves += rest.moves;
                            if shape.has_budget {
                                whole.spend = spend.add(whole.spend, rest.spend)?;
                            }
                        }
                        if whole.spend <= limit && self.best.may_yield_to(whole.loss, whole.moves) {
                            push(
                                &mut labels,
                                Label { prefix, end: end as u32, parent },
                                held,
                                meter,
                            )?;
                        }
                        if labels.len() - start > 2 * thinned + BATCH {
                            thinned = thin(&mut labels, start, meter)?.len();
                        }
                    }
                }
                let kept = thin(&mut labels, start, meter)?;
                next_nodes.extend((!kept.is_empty()).then_some((end, kept)));
            }
            nodes = core::mem::take(&mut next_nodes);
        }
        // The last labels are in ascending order of loss.
        for last in nodes.pop().map_or(0..0, |node| node.1) {
            let mut label = labels[last];
            if self.best.may_yield_to(label.prefix.loss, label.prefix.moves) {
                for end in self.ends.iter_mut().rev() {
                    (*end, label) = (label.end, labels[label.parent]);
                }
                self.best.offer(self.ends, meter)?;
            }
        }
        Ok(())
    }
}

fn push(labels: &mut Vec<Label>, label: Label, held: f64, meter: &Meter<'_>) -> Result<(), Limit> {
    if labels.len() == labels.capacity() {
        // The old and the new list exist side by side.
        meter.limits().admit(held + (3 * labels.len() * size_of::<Label>()) as f64)?;
        meter.limits().reserve(labels, 2 * labels.len())?;
    }
    labels.push(label);
    Ok(())
}

/// Drops the dominated labels from `start` on, and returns where the others are.
fn thin(
    labels: &mut Vec<Label>,
    start: usize,
    meter: &mut Meter<'_>,
) -> Result<Range<usize>, Limit> {
    labels[start..].sort_on(|Label { prefix, .. }| (prefix.loss, prefix.spend, prefix.moves));
    let (mut kept, mut least) = (start, (super::loss::Loss::MOST, u32::MAX));
    for index in start..labels.len() {
        let Prefix { spend, moves, .. } = labels[index].prefix;
        if spend >= least.0 && moves >= least.1 {
            let beats = |other: &Label| other.prefix.spend <= spend && other.prefix.moves <= moves;
            let rival = labels[start..kept].iter().rposition(beats);
            meter.spend((kept - start - rival.unwrap_or(0)) as u64)?;
            if rival.is_some() {
                continue;
            }
        }
        least = (least.0.min(spend), least.1.min(moves));
        (labels[kept], kept) = (labels[index], kept + 1);
    }
    labels.truncate(kept);
    Ok(start..kept)
}
