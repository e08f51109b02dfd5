//! One step of the recursion: the best arc out of each node of a layer.
//!
//! Without facts, every arc is tried. Under the quadrangle inequality the best end never falls as
//! the start grows, so divide and conquer needs O(n log n) arcs. For the worst of monotone losses,
//! the best end is where a rising and a falling sequence cross, and that moves little from one
//! start to the next.

use super::chain::Chain;
use super::loss::{Loss, Scale};
use super::recursion::{Measure, Node, Scan};
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::tolerance::rounding_error;
use core::ops::Range;

/// The roundings that a real term is taken to have been through. More make ties wider and the
/// search slower.
const ROUNDINGS: usize = 1 << 10;

pub(super) struct Layer<'a> {
    chain: &'a Chain<'a>,
    k: usize,
    measure: Measure,
    scale: Option<Scale>,
    ceiling: Loss,
    /// The smallest size but zero.
    least: usize,
    /// The next layer, which is meaningful only within `reached`.
    next: &'a [Node],
    reached: Range<usize>,
    limits: &'a [u32],
    nodes: &'a mut [Node],
    chosen: &'a mut [u32],
}

impl<'a> Layer<'a> {
    pub fn new(
        chain: &'a Chain<'a>,
        k: usize,
        measure: Measure,
        (next, reached): (&'a [Node], Range<usize>),
        limits: &'a [u32],
        (nodes, chosen): (&'a mut [Node], &'a mut [u32]),
    ) -> Self {
        let least = chain.sizes.at_least(k, 1).map_or(chain.agents() + 1, |size| size as usize);
        let ceiling =
            if let Measure::Worst { ceiling, .. } = measure { ceiling } else { Loss::MOST };
        let scale = measure.scale(chain);
        Self { chain, k, measure, scale, ceiling, least, next, reached, limits, nodes, chosen }
    }

    /// `candidates` is scratch of n + 1.
    pub fn fill(
        &mut self,
        starts: Range<usize>,
        candidates: &mut [u32],
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        match self.measure.scan(self.chain) {
            Scan::Every => starts.clone().try_for_each(|first| self.try_every_end(first, meter))?,
            Scan::Monge => self.divide(starts.clone(), self.reached.clone(), meter)?,
            scan => self.cross(starts.clone(), scan == Scan::Rising, candidates, meter)?,
        }
        // No fact speaks of an empty part.
        if self.chain.allows_size(self.k, 0) {
            for first in starts.start.max(self.reached.start)..starts.end {
                if self.next[first].is_reached()
                    && let Some(loss) = self.arc(first, first, meter)?
                {
                    self.relax(first, first, loss)?;
                }
            }
        }
        Ok(())
    }

    /// The ends of a nonempty part.
    #[inline]
    fn ends(&self, first: usize) -> Range<usize> {
        (first + self.least).max(self.reached.start)..self.limits[first] as usize + 1
    }

    /// What the part adds to the measure, unless `require` fails.
    #[inline(always)]
    fn arc(&self, first: usize, end: usize, meter: &mut Meter<'_>) -> Result<Option<Loss>, Error> {
        meter.spend(self.chain.steps_per_part())?;
        Ok(self.chain.closures.part(self.k, first, end)?.map(|terms| match self.measure {
            Measure::Sum | Measure::Worst { .. } => terms.loss,
            Measure::Least => terms.loss.reversed(),
            Measure::Spend => terms.spend,
            Measure::Moves => Loss::LEAST,
        }))
    }

    /// Takes the arc if it is the best so far, and returns the value of the path through it.
    #[inline(always)]
    fn relax(&mut self, first: usize, end: usize, loss: Loss) -> Result<Node, Error> {
        let rest = self.next[end];
        let loss = match self.scale {
            Some(scale) => scale.add(loss, rest.loss)?,
            None => loss.max(rest.loss),
        };
        let through = Node { loss, ..rest };
        if through < self.nodes[first] && loss <= self.ceiling {
            (self.nodes[first], self.chosen[first]) = (through, end as u32);
        }
        Ok(through)
    }

    fn try_every_end(&mut self, first: usize, meter: &mut Meter<'_>) -> Result<(), Error> {
        let (chain, ends) = (self.chain, self.ends(first));
        meter.spend(ends.len() as u64)?;
        for end in ends {
            let to_beat = if self.scale.is_some() { Node::UNREACHED } else { self.nodes[first] };
            if self.next[end] >= to_beat
                || chain.has_gaps && !chain.allows_size(self.k, end - first)
            {
                continue;
            }
            match self.arc(first, end, meter)? {
                Some(loss) => drop(self.relax(first, end, loss)?),
                None if chain.facts.require_is_a_capacity => break,
                None => {}
            }
        }
        Ok(())
    }

    /// Each of `starts` has a best end within `ends`. It recurses to a depth of log n.
    fn divide(
        &mut self,
        starts: Range<usize>,
        ends: Range<usize>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        if starts.is_empty() || ends.is_empty() {
            return Ok(());
        }
        let first = starts.start.midpoint(starts.end);
        let own = self.ends(first);
        let mut own = own.start.max(ends.start)..own.end.min(ends.end);
        meter.spend(4 + own.len() as u64)?;
        // Where rounding cannot tell some ends apart, the other starts keep all of them.
        let mut best = None::<(usize, usize)>;
        let real = self.scale.filter(|scale| scale.is_real);
        let mut best_error = 0.0;
        for end in own.clone().filter(|&end| self.next[end].is_reached()) {
            let Some(loss) = self.arc(first, end, meter)? else {
                own.end = end;
                break;
            };
            let before = self.nodes[first];
            let through = self.relax(first, end, loss)?;
            let is_close = real.is_some_and(|scale| {
                let value = |loss| scale.cost(loss).to_f64();
                let error =
                    rounding_error(ROUNDINGS, value(loss).abs() + value(through.loss).abs());
                let margin = best_error + error;
                best_error = if through < before { error } else { best_error };
                margin.is_infinite() || (value(through.loss) - value(before.loss)).abs() <= margin
            });
            match best {
                Some((low, _)) if is_close => best = Some((low, end)),
                _ if through < before => best = Some((end, end)),
                _ => {}
            }
        }
        let (earlier, later) = match best {
            Some((low, high)) => (high + 1, low),
            None => (own.start.min(ends.end), own.end.max(ends.start)),
        };
        self.divide(starts.start..first, ends.start..earlier, meter)?;
        self.divide(first + 1..starts.end, later..ends.end, meter)
    }

    /// An end is a candidate unless another has a part that is no worse and a rest that is no worse.
    /// Along the candidates, then, the part's loss rises while that of the rest falls.
    fn cross(
        &mut self,
        starts: Range<usize>,
        is_rising: bool,
        candidates: &mut [u32],
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        // They are at `bottom..top`, the latest end first. Ends from `listed` on have been seen.
        let (mut bottom, mut top, mut listed, mut finger) = (0, 0, self.reached.end, 0_usize);
        for first in starts.rev() {
            let ends = self.ends(first);
            let is_too_late = |end: u32| end as usize >= ends.end;
            if !is_rising && top > 0 && is_too_late(candidates[0]) {
                (top, listed) = (0, ends.end);
            }
            while bottom < top && is_too_late(candidates[bottom]) {
                bottom += 1;
            }
            let fresh = ends.start..listed.min(ends.end);
            meter.spend(2 + 2 * fresh.len() as u64)?;
            for end in fresh.rev().filter(|&end| self.next[end].is_reached()) {
                let beats = |other: u32| self.next[end] <= self.next[other as usize];
                while is_rising && bottom < top && beats(candidates[top - 1]) {
                    top -= 1;
                }
                if is_rising || top == 0 || beats(candidates[top - 1]) {
                    (candidates[top], top) = (end as u32, top + 1);
                }
            }
            listed = listed.min(ends.start);
            // Galloping from the last crossing, and then bisection.
            let (mut low, mut high, mut stride) = (bottom, top, 1);
            let mut at = finger.min(top.saturating_sub(1)).max(bottom);
            while low < high {
                at = if (low..high).contains(&at) { at } else { low.midpoint(high) };
                let end = candidates[at] as usize;
                let loss = self.arc(first, end, meter)?;
                if let Some(loss) = loss {
                    self.relax(first, end, loss)?;
                }
                if loss.is_some_and(|loss| loss <= self.next[end].loss) == is_rising {
                    (high, at) = (at, at.saturating_sub(stride));
                } else {
                    (low, at) = (at + 1, at + stride);
                }
                stride = (2 * stride).min(top);
            }
            finger = low;
        }
        Ok(())
    }
}
