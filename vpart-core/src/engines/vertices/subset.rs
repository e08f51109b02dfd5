//! The best subset of some agents under a concave function of its load. It is a side of a
//! hyperplane, together with as much of one kind in the hyperplane as brings it to a size limit.

use super::load::Load;
use super::route::binomial;
use super::shapes::Ranges;
use super::sweep::{Turn, next_sides, sweep};
use crate::error::Error;
use crate::meter::Meter;
use crate::plan::Estimate;
use alloc::vec;
use alloc::vec::Vec;

pub(super) struct Pool<'a, const D: usize> {
    /// One agent of each kind. Their sums differ.
    pub units: &'a [Load<D>],
    pub counts: &'a [u64],
    /// What the subset is added to.
    pub base: Load<D>,
    /// The sizes that the subset may have, without the base.
    pub sizes: &'a Ranges,
    pub sizes_matter: bool,
    /// Whether a subset is as good as its complement.
    pub is_mirrored: bool,
}

pub(super) fn estimate(kinds: usize, divisible: usize, dimension: usize) -> Estimate {
    let (n, rank) = (kinds as f64, dimension.min(kinds).max(2) as f64);
    let pass = |rank: f64| {
        let loads = libm::exp2(rank - 2.0) * (2.0 / rank) * (4.0 + dimension as f64);
        binomial((n - 2.0).max(0.0), rank - 2.0).max(1.0) * (100.0 + n * (30.0 + loads))
    };
    let divided = if divisible > 0 { divisible as f64 * pass((rank - 1.0).max(2.0)) } else { 0.0 };
    Estimate { steps: pass(rank) + divided, bytes: 8.0 * n * dimension as f64 * (rank + 8.0) }
}

impl<const D: usize> Pool<'_, D> {
    /// Shows `is_record` every load that could be best. `record` holds the agents of each kind in
    /// the last one that it accepted, even if a limit ends the search.
    pub fn search(
        &self,
        meter: &mut Meter<'_>,
        record: &mut Option<Vec<u64>>,
        mut is_record: impl FnMut(&Load<D>) -> Result<bool, Error>,
    ) -> Result<(), Error> {
        let wholes: Vec<_> = self.units.iter().zip(self.counts).map(|(u, &c)| u.times(c)).collect();
        let (mut loads, mut tilts, mut sides) = (Vec::new(), Vec::new(), Vec::new());
        let (vectors, width) = self.vectors();
        sweep(&vectors, width, &self.divisible(), meter, &mut |turn, meter| {
            self.list_stops(turn, &wholes, &mut loads);
            let mut corner = self.base + list_tilts(turn, &wholes, &mut tilts);
            sides.clear();
            sides.resize(turn.groups, false);
            loop {
                meter.spend((loads.len() * (4 + D)) as u64)?;
                if let Some((stop, extra)) = self.scan(turn, corner, &loads, &mut is_record)? {
                    *record = Some(amounts(self.counts, turn, &sides, stop, extra));
                }
                let tilt = |group: usize, side: bool| {
                    corner = if side { corner + tilts[group] } else { corner - tilts[group] };
                };
                if !next_sides(&mut sides, tilt) {
                    return Ok(());
                }
            }
        })
    }

    /// The last record among `loads`, and the agents that it takes of the divided kind.
    #[inline(always)]
    fn scan(
        &self,
        turn: &Turn,
        corner: Load<D>,
        loads: &[Load<D>],
        is_record: &mut impl FnMut(&Load<D>) -> Result<bool, Error>,
    ) -> Result<Option<(usize, u64)>, Error> {
        let mut record = None;
        let size_of = |load: &Load<D>| (load.size - self.base.size) as u64;
        let Some(kind) = turn.divided else {
            for (index, &load) in loads.iter().enumerate() {
                let load = load + corner;
                if self.sizes.contains(size_of(&load)) && is_record(&load)? {
                    record = Some((index, 0));
                }
            }
            return Ok(record);
        };
        for (index, &load) in loads.iter().enumerate() {
            let (load, size) = (load + corner, size_of(&(load + corner)));
            for end in self.sizes.ends(size + 1, size + self.counts[kind] - 1) {
                if is_record(&(load + self.units[kind].times(end - size)))? {
                    record = Some((index, end - size));
                }
            }
        }
        Ok(record)
    }

    fn vectors(&self) -> (Vec<i64>, usize) {
        let mut vectors = Vec::with_capacity(self.units.len() * (D + 2));
        for unit in self.units {
            vectors.push(i64::from(self.sizes_matter));
            vectors.extend(unit.sums);
            vectors.push(unit.price);
        }
        (vectors, D + 2)
    }

    fn divisible(&self) -> Vec<usize> {
        let agents: u64 = self.counts.iter().sum();
        let binds = self.sizes.ends(1, agents.saturating_sub(1)).next().is_some();
        (0..self.counts.len()).filter(|&kind| binds && self.counts[kind] > 1).collect()
    }

    /// What the crossing items bring at each stop, and then at each complement.
    fn list_stops(&self, turn: &Turn, wholes: &[Load<D>], loads: &mut Vec<Load<D>>) {
        loads.clear();
        loads.resize(turn.stops.len() + 1, Load::EMPTY);
        // Indexed by `enters`, and written at every crossing, because a branch would be a guess.
        let (mut crossed, mut stop) = ([Load::EMPTY; 2], 0);
        for (done, crossing) in (0..).zip(&turn.crossings) {
            loads[stop] = crossed[1] - crossed[0];
            stop += usize::from(turn.stops.get(stop) == Some(&done));
            let side = &mut crossed[usize::from(crossing.enters)];
            *side = *side + wholes[crossing.item as usize];
        }
        loads.pop();
        loads.iter_mut().for_each(|load| *load = *load + crossed[0]);
        if !self.is_mirrored {
            for stop in 0..turn.stops.len() {
                loads.push(crossed[0] + crossed[1] - loads[stop]);
            }
        }
    }
}

/// Returns what the groups bring on their `false` sides, and lists what the other side changes.
fn list_tilts<const D: usize>(
    turn: &Turn,
    wholes: &[Load<D>],
    tilts: &mut Vec<Load<D>>,
) -> Load<D> {
    let mut corner = Load::EMPTY;
    tilts.clear();
    tilts.resize(turn.groups, Load::EMPTY);
    for pinned in &turn.pinned {
        let (whole, tilt) = (wholes[pinned.item as usize], &mut tilts[pinned.group as usize]);
        if pinned.side {
            *tilt = *tilt + whole;
        } else {
            (*tilt, corner) = (*tilt - whole, corner + whole);
        }
    }
    corner
}

fn amounts(counts: &[u64], turn: &Turn, sides: &[bool], stop: usize, extra: u64) -> Vec<u64> {
    let mut amounts = vec![0; counts.len()];
    let (done, is_complement) = (turn.stops[stop % turn.stops.len()], stop >= turn.stops.len());
    let mut take = |item: u32, is_inside: bool| {
        amounts[item as usize] = if is_inside { counts[item as usize] } else { 0 };
    };
    for (index, crossing) in (0..).zip(&turn.crossings) {
        take(crossing.item, (crossing.enters == (index < done)) != is_complement);
    }
    for pinned in &turn.pinned {
        take(pinned.item, pinned.side == sides[pinned.group as usize]);
    }
    if let Some(kind) = turn.divided {
        amounts[kind] = extra;
    }
    amounts
}
