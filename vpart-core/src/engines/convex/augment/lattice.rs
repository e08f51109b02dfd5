//! A group relaxation, after Gomory. A part's size and sums are a sum of rows (1, a), so they lie in the lattice
//! that those span, which often ties their residues together.
//!
//! With a triangular basis the coordinates can be chosen one after the other. For each, only a
//! part's residue matters to the later ones, and given all residues the best allocation is easy.

use super::super::allocation::{Allocation, Target, allocate, ladders, level};
use super::super::score::Score;
use super::super::solver::Solver;
use super::super::terms::{Curves, Span};
use super::echelon::Echelon;
use crate::base::error::{Error, Limit};
use crate::base::integer::gcd;
use crate::base::meter::Meter;
use crate::base::sort::SharedSort;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

/// Every lattice is widened to hold this multiple of each axis, so that numbers stay small.
const SMOOTH: u64 = 720_720;
/// Products of two residues must fit `i128`.
const LARGEST_MODULUS: u64 = 1 << 60;
/// Beyond these, the patterns of residues are too many for the search to end in its steps.
const MOST_RESIDUES: i128 = 256;
const MOST_PARTS: usize = 256;
const MOST_ATTRIBUTES: usize = 32;
/// After this much, a coarser lattice is tried.
const STEPS_PER_ATTEMPT: u64 = 1 << 24;

/// Axis 0 is the size, and axis i + 1 is attribute i in its units.
struct Lattice {
    /// Upper triangular, with a positive diagonal.
    basis: Vec<Vec<i128>>,
    /// The least multiple of each axis that is in the lattice.
    periods: Vec<i128>,
    modulus: i128,
}

impl Lattice {
    /// `None` if it holds every integer point.
    fn new(
        input: &Presolved,
        units: &[i64],
        modulus: i128,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Self>, Limit> {
        let axes = input.attributes + 1;
        let mut echelon = Echelon::new(axes, modulus);
        // Sorted rows agree in their first attributes, so a stride finds independent ones sooner.
        let kinds = input.counts.len();
        for kind in (0..61).flat_map(|start| (start..kinds).step_by(61)) {
            meter.spend(10 * (axes * axes) as u64)?;
            let scaled = input.row(kind).iter().zip(units).map(|(value, unit)| value / unit);
            echelon.insert([1].into_iter().chain(scaled).map(i128::from));
            if echelon.is_full() {
                return Ok(None);
            }
        }
        let period = |i| echelon.period((0..axes).map(|j| i128::from(i == j)));
        Ok(Some(Self { periods: (0..axes).map(period).collect(), basis: echelon.basis, modulus }))
    }
}

/// The attempts so far. One that a slice cuts short starts again, and its steps still count.
#[derive(Default)]
pub(super) struct LatticeBound {
    attempt: usize,
    spent: u64,
}

impl LatticeBound {
    /// The best allocation within the lattice, unless that says nothing new or takes too long.
    pub fn resume<S: Score>(
        &mut self,
        solver: &mut Solver<'_, '_, S>,
        allocation: &Allocation<S>,
    ) -> Result<Option<Target<S>>, Error> {
        let input = solver.input;
        if input.parts() > MOST_PARTS || input.attributes > MOST_ATTRIBUTES {
            return Ok(None);
        }
        // Values that are all alike modulo something tie their sum to the size.
        let multiple = |a: u64, b: u64| {
            (a / gcd(a, b)).checked_mul(b).filter(|&lcm| lcm <= LARGEST_MODULUS).unwrap_or(a)
        };
        let spacing =
            |i: usize| (input.unit(i, input.row(0)[i]) / allocation.units[i] as u64).max(1);
        let spacings = (0..input.attributes).map(spacing).fold(1, multiple);
        while let Some(&smooth) = [SMOOTH, 12, 2].get(self.attempt) {
            let modulus = multiple(spacings, smooth).into();
            let Some(lattice) = Lattice::new(input, &allocation.units, modulus, solver.meter())?
            else {
                break;
            };
            let mut search =
                Residues { lattice, allocation, sizes: Vec::new(), sums: Vec::new(), best: None };
            let origin = vec![vec![0; input.attributes + 1]; input.parts()];
            if search.is_small(input) && self.spent < STEPS_PER_ATTEMPT {
                let started = solver.meter().spent();
                let ended = solver
                    .within(STEPS_PER_ATTEMPT, |solver| search.axis(solver, 0, &origin, None));
                self.spent += solver.meter().spent() - started;
                if ended? {
                    return Ok(search.best);
                }
            }
            (self.attempt, self.spent) = (self.attempt + 1, 0);
        }
        Ok(None)
    }
}

/// A depth-first search over the residues of each axis.
struct Residues<'a, S> {
    lattice: Lattice,
    allocation: &'a Allocation<S>,
    /// What the axes so far have chosen.
    sizes: Vec<u64>,
    sums: Vec<Vec<i64>>,
    best: Option<Target<S>>,
}

impl<S: Score> Residues<'_, S> {
    fn is_small(&self, input: &Presolved) -> bool {
        let Lattice { basis, periods, .. } = &self.lattice;
        let few_sizes =
            input.sizes.rules.iter().all(|rule| i128::from(rule.most - rule.least) < MOST_RESIDUES);
        (usize::from(few_sizes)..basis.len())
            .all(|axis| periods[axis] / basis[axis][axis] <= MOST_RESIDUES)
    }

    /// Tries each pattern of residues on `axis`, given a lattice point per part that has the
    /// residues of the earlier axes.
    fn axis(
        &mut self,
        solver: &mut Solver<'_, '_, S>,
        axis: usize,
        points: &[Vec<i128>],
        so_far: Option<S>,
    ) -> Result<(), Error> {
        let input = solver.input;
        if axis == self.lattice.basis.len() {
            let sizes = Some(self.sizes.clone()).filter(|sizes| {
                sizes.iter().enumerate().all(|(k, &size)| input.sizes.allows(k, size))
            });
            self.best = so_far.map(|score| Target { score, sums: self.sums.clone(), sizes });
            return Ok(());
        }
        let (row, period) = (self.lattice.basis[axis].clone(), self.lattice.periods[axis]);
        // The multiples of the basis row that each part may add.
        let choices = |k: usize| -> Vec<i128> {
            if axis > 0 {
                return (0..period / row[axis]).collect();
            }
            let sizes = input
                .sizes
                .set(k)
                .ranges()
                .iter()
                .flat_map(|&(low, high)| (low..=high).take(period as usize));
            let mut residues: Vec<_> = sizes.map(|size| i128::from(size) % period).collect();
            residues.sort_ascending();
            residues.dedup();
            residues
        };
        let choices: Vec<_> = (0..points.len()).map(choices).collect();
        let total = if axis == 0 {
            input.agents.into()
        } else {
            i128::from(self.allocation.totals[axis - 1] / self.allocation.units[axis - 1])
        };
        let mut picked = vec![0; points.len()];
        while choices.iter().all(|choices| !choices.is_empty()) {
            solver.charge_terms(points.len())?;
            let residue = |k: usize| (points[k][axis] + choices[k][picked[k]] * row[axis]) % period;
            let residues: Vec<i128> = (0..points.len()).map(residue).collect();
            if (residues.iter().sum::<i128>() - total) % period == 0
                && let Some(score) = self.settle(solver, axis, &residues, so_far)?
            {
                let moved = |k: usize| {
                    let add = |(p, b): (&i128, &i128)| {
                        (p + choices[k][picked[k]] * b) % self.lattice.modulus
                    };
                    points[k].iter().zip(&row).map(add).collect()
                };
                let points: Vec<Vec<i128>> = (0..points.len()).map(moved).collect();
                self.axis(solver, axis + 1, &points, score)?;
            }
            let is_tight = self
                .best
                .as_ref()
                .zip(solver.bound())
                .is_some_and(|(best, bound)| best.score <= bound);
            let next = (0..picked.len()).rfind(|&k| picked[k] + 1 < choices[k].len());
            let Some(next) = next.filter(|_| !is_tight) else { break };
            picked[next] += 1;
            // Identical parts that agree so far take their choices in ascending order.
            for k in next + 1..picked.len() {
                let twin = input.sizes.rules[k].twin.filter(|&twin| points[twin] == points[k]);
                picked[k] = twin.map_or(0, |twin| picked[twin]);
            }
        }
        Ok(())
    }

    /// Allocates `axis` with these residues, and returns the score so far if it can still win.
    fn settle(
        &mut self,
        solver: &mut Solver<'_, '_, S>,
        axis: usize,
        residues: &[i128],
        so_far: Option<S>,
    ) -> Result<Option<Option<S>>, Error> {
        let (input, period) = (solver.input, self.lattice.periods[axis]);
        let Some(i) = axis.checked_sub(1) else {
            let hulls: Vec<Span> = input
                .sizes
                .rules
                .iter()
                .map(|rule| (rule.least as i64, rule.most as i64))
                .collect();
            let sizes = level(&ladders(&hulls, residues, period), period, input.agents.into());
            return Ok(sizes
                .map(|sizes| self.sizes = sizes.into_iter().map(|size| size as u64).collect())
                .map(|()| None));
        };
        let unit = i128::from(self.allocation.units[i]);
        let spans: Vec<Span> = (0..residues.len()).map(|k| solver.terms.range(k, i)).collect();
        let residues: Vec<i128> = residues.iter().map(|residue| residue * unit).collect();
        let (ladders, total) =
            (ladders(&spans, &residues, period * unit), self.allocation.totals[i]);
        let Some((own, sums)) = allocate(solver, i, &ladders, period * unit, total)? else {
            return Ok(None);
        };
        self.sums.truncate(i);
        self.sums.push(sums);
        let score = so_far.map_or(own, |so_far| solver.combine(so_far, own));
        let bound = self.allocation.lower_bounds[i + 1..]
            .iter()
            .fold(score, |bound, &later| solver.combine(bound, later));
        Ok(self.best.as_ref().is_none_or(|best| bound < best.score).then_some(Some(score)))
    }
}
