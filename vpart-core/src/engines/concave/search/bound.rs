//! The Lagrangian bound for a separable cost. Give each agent a price, and let each part take
//! whatever load has the least cost less price. Those minima and the price of all agents add up to
//! a bound. The price is one more attribute, so the two-part sweep finds each minimum.

use super::node::Node;
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::engines::concave::cells;
use crate::engines::concave::floor;
use crate::engines::concave::load::{Load, part_loss};
use crate::engines::concave::route::{cells_estimate, dimension, sweep_estimate};
use crate::engines::concave::shapes::{Shapes, sizes_matter};
use crate::engines::concave::splits::Sides;
use crate::engines::concave::subset::{self, Pool};
use crate::model::Model;
use crate::presolve::Presolved;
use crate::problem::Problem;
use crate::search::Run;
use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;

/// The largest price in ticks, which keeps the sweep in 64 bits for small attributes, and the
/// largest total.
const MOST_TICKS: f64 = (1_u64 << 47) as f64;
const MOST_TOTAL_TICKS: f64 = (1_u64 << 61) as f64;

/// A part's cheapest load.
pub(super) struct Column {
    pub amounts: Vec<u64>,
    /// No load has a lower loss less price. After a sweep, it is that of this one.
    pub reduced: f64,
}

pub(super) struct Bound<'a, Pr: Problem<D>, const D: usize> {
    pub model: &'a Model<'a, Pr, D>,
    pub input: &'a Presolved,
    pub shapes: &'a Shapes,
    /// One agent of each kind, with its price as a whole number of ticks.
    pub units: Vec<Load<D>>,
    tick: f64,
    /// The price of all agents, and the same with every price positive.
    total: f64,
    magnitude: f64,
}

impl<'a, Pr: Problem<D>, const D: usize> Bound<'a, Pr, D> {
    pub fn new(model: &'a Model<'a, Pr, D>, input: &'a Presolved, shapes: &'a Shapes) -> Self {
        let units = Load::units(input);
        Self { model, input, shapes, units, tick: 1.0, total: 0.0, magnitude: 0.0 }
    }

    /// Any prices give a valid bound, so rounding them to ticks is safe.
    pub fn set_prices(&mut self, prices: &[f64]) {
        let ticks;
        (ticks, self.tick) = to_ticks(prices, &self.input.counts);
        let (mut total, mut magnitude) = (0, 0);
        for ((unit, ticks), &count) in self.units.iter_mut().zip(ticks).zip(&self.input.counts) {
            unit.price = ticks;
            total += ticks * count as i64;
            magnitude += ticks.abs() * count as i64;
        }
        (self.total, self.magnitude) = (total as f64 * self.tick, magnitude as f64 * self.tick);
    }

    #[inline(always)]
    pub fn reduced(&self, k: usize, load: &Load<D>) -> Result<f64, Error> {
        Ok(part_loss(self.model, k, load)? - load.price as f64 * self.tick)
    }

    /// The cheapest load of part `k` that has all agents of the `own` kinds and any of the `open`.
    pub fn cheapest(
        &self,
        k: usize,
        own: &[usize],
        open: &[usize],
        meter: &mut Meter<'_>,
    ) -> Result<Option<Column>, Error> {
        let counts = &self.input.counts;
        let base = own.iter().fold(Load::EMPTY, |load, &j| load + self.units[j].times(counts[j]));
        let pool = |with: &[(Load<D>, u64)]| -> (Vec<_>, Vec<_>) {
            with.iter().copied().chain(open.iter().map(|&j| (self.units[j], counts[j]))).unzip()
        };
        let column = |taken: &[u64], reduced: f64| {
            let mut amounts = vec![0; counts.len()];
            own.iter().for_each(|&kind| amounts[kind] = counts[kind]);
            open.iter().zip(taken).for_each(|(&kind, &agents)| amounts[kind] = agents);
            Column { amounts, reduced }
        };
        let (sizes, sizes_matter) =
            (&self.shapes.set(k).beyond(base.size as u64), sizes_matter(self.input));

        let sweep = match open.len() == counts.len() {
            true => sweep_estimate(self.input, 1).steps,
            false => subset::estimate(open.len(), 0, dimension(self.input) + 1).steps,
        };
        if const { D <= cells::MOST_ATTRIBUTES }
            && let Some(likely) = cells_estimate(self.input, sweep)
        {
            let (units, counts) = &pool(&[]);
            let pool = Pool { units, counts, base, sizes, sizes_matter, sides: Sides::First };
            let steps = cells::allowance(likely, sweep);
            let found =
                pool.search_cells(self.tick, steps, meter, |load| part_loss(self.model, k, load))?;
            if sweep > meter.limits().patience()
                || found.as_ref().is_none_or(|found| found.is_settled)
            {
                return Ok(found.map(|found| column(&found.amounts, found.floor)));
            }
        }

        // A kind without agents, whose side tells the sweep which way the prices point.
        let (units, counts) = &pool(&[(Load { price: 1, ..Load::EMPTY }, 0)]);
        let (mut least, mut record) = (f64::NAN, None);
        Pool { units, counts, base, sizes, sizes_matter, sides: Sides::First }.search(
            meter,
            &mut record,
            #[inline(always)]
            |load| {
                let reduced = self.reduced(k, load)?;
                let is_record = reduced < least || least.is_nan();
                if is_record {
                    least = reduced;
                }
                Ok(is_record)
            },
        )?;
        Ok(record.map(|taken| column(&taken[1..], least)))
    }

    /// The bound on the loss, less all that rounding can have added to it.
    pub fn value(&self, columns: &[Rc<Column>]) -> f64 {
        let p = columns.len() as f64;
        let sum: f64 = columns.iter().map(|column| column.reduced).sum();
        let size: f64 = columns.iter().map(|column| column.reduced.abs()).sum();
        let rounding = f64::EPSILON * ((p + 4.0) * size + (2.0 * p + 4.0) * self.magnitude);
        self.total + sum - rounding
    }

    /// Tells `run` the bound at the root.
    pub fn report(&self, columns: &[Rc<Column>], run: &mut Run<'_>) {
        floor::report::<Pr::Cost>(&Pr::SHAPE, self.value(columns), run);
    }

    /// Whether the bound leaves no room for a better partition than the best.
    pub fn closes(&self, columns: &[Rc<Column>], run: &Run<'_>) -> bool {
        floor::closes::<Pr::Cost>(&Pr::SHAPE, self.value(columns), run)
    }

    /// Brings the node's columns up to date, as far as it takes to see whether it can be dropped.
    pub fn rules_out(&self, node: &mut Node, run: &mut Run<'_>) -> Result<bool, Error> {
        for k in 0..node.columns.len() {
            if self.closes(&node.columns, run) {
                return Ok(true);
            }
            run.meter.spend(4 * self.units.len() as u64)?;
            if fits(&node.columns[k], node, k, &self.input.counts) {
                continue;
            }
            let twin = self.input.sizes.rules[k].twin;
            if let Some(twin) = twin.filter(|&l| node.admits.row(l) == node.admits.row(k)) {
                node.columns[k] = node.columns[twin].clone();
                continue;
            }
            let (open, own): (Vec<_>, Vec<_>) =
                node.admits.kinds(k).partition(|&j| node.is_contested(j));
            let Some(column) = self.cheapest(k, &own, &open, &mut run.meter)? else {
                return Ok(true);
            };
            node.columns[k] = Rc::new(column);
        }
        Ok(self.closes(&node.columns, run))
    }
}

/// Whether part `k` may still take the column, which is then still its cheapest.
fn fits(column: &Column, node: &Node, k: usize, counts: &[u64]) -> bool {
    column.amounts.iter().enumerate().all(|(kind, &agents)| match node.admits.has(k, kind) {
        true => node.is_contested(kind) || agents == counts[kind],
        false => agents == 0,
    })
}

/// The prices as multiples of a power of two, and that power. Unusable prices become zero.
fn to_ticks(prices: &[f64], counts: &[u64]) -> (Vec<i64>, f64) {
    let largest = prices.iter().fold(0.0, |largest, price| price.abs().max(largest));
    let total: f64 = prices.iter().zip(counts).map(|(price, &n)| price.abs() * n as f64).sum();
    if !(1e-200..1e200).contains(&total) {
        return (vec![0; prices.len()], 1.0);
    }
    let (_, exponent) = libm::frexp((largest / MOST_TICKS).max(total / MOST_TOTAL_TICKS));
    let tick = libm::ldexp(1.0, exponent);
    (prices.iter().map(|price| libm::round(price / tick) as i64).collect(), tick)
}
