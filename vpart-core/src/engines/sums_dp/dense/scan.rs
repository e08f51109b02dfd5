//! The arg-min over a filled table. Along a line one sum rises and that of the dropped part falls,
//! so its states are a batch of transfers.

use super::super::axis::Measure;
use super::super::size_goal::SizeGoal;
use super::super::space::SizeSource;
use super::table::{Line, Table};
use crate::base::error::Error;
use crate::base::integer::floor_div;
use crate::base::meter::Meter;
use crate::base::wide::Wide;
use crate::model::kernel::{Batch, Kernel, Transfer};
use core::ops::{ControlFlow, Range};

/// Decoding the first state of a line, beside its axes.
const STEPS_PER_LINE: u64 = 40;

/// One worker's memory, all zero at first, and its best state.
pub(crate) struct Scanner<'a> {
    pub kernel: &'a dyn Kernel,
    /// Whether identical parts may be taken in one order only.
    pub breaks_symmetry: bool,
    /// One for each attribute.
    pub totals: &'a mut [i64],
    /// Part after part.
    pub sums: &'a mut [i64],
    pub sizes: &'a mut [i64],
    /// Room for a batch, with d sums for each transfer.
    pub transfers: &'a mut [Transfer],
    pub rows: &'a mut [i64],
    /// The cost to beat, and the bit of the state that has it, if one was found.
    pub best: Option<Wide>,
    pub winner: Option<usize>,
}

impl Scanner<'_> {
    /// Evaluates the admissible states among each range of bits that `pieces` yields. `origin` is
    /// scratch, one for each axis.
    pub fn scan(
        &mut self,
        table: &Table<'_>,
        pieces: &mut dyn Iterator<Item = Range<usize>>,
        origin: &mut [i64],
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        let (goal, origin) =
            (&SizeGoal::admissible(table.space), &mut origin[..table.space.axes.len()]);
        table.space.add_up(self.totals);
        self.transfers.fill(Transfer { to: table.space.axes[0].part, agents: 0 });
        for bits in pieces {
            table.for_each_line((bits, goal), origin, meter, &mut |line, meter| {
                self.line(table, line, meter).map(ControlFlow::Continue)
            })?;
        }
        Ok(())
    }

    fn line(
        &mut self,
        table: &Table<'_>,
        line: &Line<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        let (space, d) = (&table.space, table.space.items.attributes);
        let Measure::Sum { attribute, unit, .. } = space.axes[0].measure else {
            unreachable!("the sum axes come first")
        };
        meter.spend(STEPS_PER_LINE + 4 * space.axes.len() as u64 + line.bits.len() as u64 / 32)?;
        space.decode(line.origin, self.totals, self.sums, self.sizes);
        let (sums, sizes, rising, falling) =
            (&*self.sums, &*self.sizes, space.axes[0].part, space.dropped);
        let counts_types = space.size_source == SizeSource::SumOfCounts;
        let fits = |k: usize, moved: i64| {
            let sum =
                |i: usize| sums[k * d + i].wrapping_add(if i == attribute { moved } else { 0 });
            space.has_allowed_size(k, sizes[k].wrapping_add(moved), sum)
        };
        let has_sizes = space.size_source == SizeSource::Axes;
        if !has_sizes && !(0..sizes.len()).all(|k| k == rising || k == falling || fits(k, 0)) {
            return Ok(());
        }
        let (start, offsets) =
            (line.bits.start, self.canonical(table, line.bits.len(), attribute, unit));
        let states = table.states(start + offsets.start..start + offsets.end);
        let mut distances = states.map(|bit| (unit as i64).wrapping_mul((bit - start) as i64));
        loop {
            let (mut len, slots) = (0, self.rows[attribute..].iter_mut().step_by(d));
            if has_sizes {
                for (slot, moved) in slots.zip(&mut distances) {
                    (*slot, len) = (moved, len + 1);
                }
            } else {
                let fitting = distances
                    .by_ref()
                    .filter(|&moved| fits(rising, moved) && fits(falling, moved.wrapping_neg()));
                for ((slot, transfer), moved) in slots.zip(&mut *self.transfers).zip(fitting) {
                    (*slot, transfer.agents, len) =
                        (moved, if counts_types { moved } else { 0 }, len + 1);
                }
            }
            meter.spend(len as u64 * self.kernel.steps())?;
            let (transfers, rows) = (&self.transfers[..len], &*self.rows);
            let batch = Batch { sums, sizes, checked: 0, from: falling, transfers, rows };
            if len > 0
                && let Some(index) = self.kernel.improve(&batch, &mut self.best)?
            {
                self.winner = Some(start + (rows[index * d + attribute] as u64 / unit) as usize);
            }
            if len < self.transfers.len() {
                return Ok(());
            }
        }
    }

    /// The offsets along the line at which identical parts are in ascending order of the line's
    /// attribute. Every other state has a symmetric one that is. A line starts at a reachable state,
    /// so its sums are exact.
    fn canonical(
        &self,
        table: &Table<'_>,
        len: usize,
        attribute: usize,
        unit: u64,
    ) -> Range<usize> {
        let (space, d) = (&table.space, table.space.items.attributes);
        let slope = |k| i128::from(k == space.axes[0].part) - i128::from(k == space.dropped);
        let (mut start, mut end) = (0, len as i128);
        for (k, rule) in space.items.sizes.rules().iter().enumerate() {
            let Some(twin) = rule.twin.filter(|_| self.breaks_symmetry) else { continue };
            let lead = i128::from(self.sums[k * d + attribute])
                - i128::from(self.sums[twin * d + attribute]);
            let gain = (slope(k) - slope(twin)) * i128::from(unit);
            match gain.signum() {
                1 => start = start.max(-floor_div(lead, gain)),
                -1 => end = end.min(floor_div(lead, -gain) + 1),
                _ if lead < 0 => end = 0,
                _ => {}
            }
        }
        if start < end { start as usize..end as usize } else { 0..0 }
    }
}
