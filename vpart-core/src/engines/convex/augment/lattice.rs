//! The lattice bound. A part's size and sums are a sum of rows (1, a), so they lie in the lattice
//! that those span, which often ties their residues together.
//!
//! With a triangular basis the coordinates can be chosen one after the other. For each, only a
//! part's residue matters to the later ones, and given all residues the best deal is easy.

use super::super::score::Score;
use super::super::solver::Solver;
use super::super::terms::{Curves, Span};
use super::allocate::{Dealer, Goal, ladders, level};
use super::echelon::Echelon;
use crate::base::error::Error;
use crate::base::integer::gcd;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

/// Every lattice is widened to hold this multiple of each axis, so that numbers stay small.
const SMOOTH: u64 = 720_720;
const LARGEST_MODULUS: u64 = 1 << 60;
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
    fn new(input: &Presolved, units: &[i64], modulus: i128) -> Option<Self> {
        let axes = input.attributes + 1;
        let mut echelon = Echelon::new(axes, modulus);
        // Sorted rows agree in their first attributes, so a stride finds independent ones sooner.
        let kinds = input.counts.len();
        for kind in (0..61).flat_map(|start| (start..kinds).step_by(61)) {
            let scaled = input.row(kind).iter().zip(units).map(|(value, unit)| value / unit);
            echelon.insert([1].into_iter().chain(scaled).map(i128::from));
            if echelon.is_full() {
                return None;
            }
        }
        let period = |i| echelon.period((0..axes).map(|j| i128::from(i == j)));
        Some(Self { periods: (0..axes).map(period).collect(), basis: echelon.basis, modulus })
    }
}

/// The best deal within the lattice, unless that says nothing new or takes too long.
pub(super) fn goal<S: Score>(
    solver: &mut Solver<'_, '_, S>,
    dealer: &Dealer<S>,
) -> Result<Option<Goal<S>>, Error> {
    let input = solver.input;
    if input.parts() > MOST_PARTS || input.attributes > MOST_ATTRIBUTES {
        return Ok(None);
    }
    // Values that are all alike modulo something tie their sum to the size.
    let multiple = |a: u64, b: u64| {
        (a / gcd(a, b)).checked_mul(b).filter(|&lcm| lcm <= LARGEST_MODULUS).unwrap_or(a)
    };
    let spacing = |i: usize| (input.unit(i, input.row(0)[i]) / dealer.units[i] as u64).max(1);
    let spacings = (0..input.attributes).map(spacing).fold(1, multiple);
    for modulus in [SMOOTH, 12, 2].map(|smooth| multiple(spacings, smooth)) {
        let Some(lattice) = Lattice::new(input, &dealer.units, modulus.into()) else { break };
        solver.charge_terms(input.counts.len() * (input.attributes + 1).pow(2))?;
        let mut search =
            Search { lattice, dealer, sizes: Vec::new(), sums: Vec::new(), best: None };
        let origin = vec![vec![0; input.attributes + 1]; input.parts()];
        if search.is_small(input)
            && solver.within(STEPS_PER_ATTEMPT, |solver| search.axis(solver, 0, &origin, None))?
        {
            return Ok(search.best);
        }
    }
    Ok(None)
}

struct Search<'a, S> {
    lattice: Lattice,
    dealer: &'a Dealer<S>,
    /// What the axes so far have chosen.
    sizes: Vec<u64>,
    sums: Vec<Vec<i64>>,
    best: Option<Goal<S>>,
}

impl<S: Score> Search<'_, S> {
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
            self.best = so_far.map(|score| Goal { score, sums: self.sums.clone(), sizes });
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
            residues.sort_unstable();
            residues.dedup();
            residues
        };
        let choices: Vec<_> = (0..points.len()).map(choices).collect();
        let total = if axis == 0 {
            input.agents.into()
        } else {
            i128::from(self.dealer.totals[axis - 1] / self.dealer.units[axis - 1])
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
            // Twins that agree so far take their choices in ascending order.
            for k in next + 1..picked.len() {
                let twin = input.sizes.rules[k].twin.filter(|&twin| points[twin] == points[k]);
                picked[k] = twin.map_or(0, |twin| picked[twin]);
            }
        }
        Ok(())
    }

    /// Deals `axis` with these residues, and returns the score so far if it can still win.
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
        let unit = i128::from(self.dealer.units[i]);
        let spans: Vec<Span> = (0..residues.len()).map(|k| solver.terms.range(k, i)).collect();
        let residues: Vec<i128> = residues.iter().map(|residue| residue * unit).collect();
        let Some((own, sums)) = self.dealer.deal(solver, i, &spans, &residues, period * unit)?
        else {
            return Ok(None);
        };
        self.sums.truncate(i);
        self.sums.push(sums);
        let score = so_far.map_or(own, |so_far| solver.combine(so_far, own));
        let floor = self.dealer.floors[i + 1..]
            .iter()
            .fold(score, |floor, &later| solver.combine(floor, later));
        Ok(self.best.as_ref().is_none_or(|best| floor < best.score).then_some(Some(score)))
    }
}
