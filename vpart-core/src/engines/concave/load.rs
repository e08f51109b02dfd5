//! What a part holds, and what that costs.

use crate::base::error::{Error, Why};
use crate::base::wide::Wide;
use crate::model::Model;
use crate::presolve::Presolved;
use crate::problem::cost::Cost;
use crate::problem::{Problem, Shape, combine};
use alloc::vec::Vec;
use core::ops::{Add, Sub};

/// The totals of some agents. Those of every subset fit, so wrapping gives exact results.
#[derive(Clone, Copy)]
pub(super) struct Load<const D: usize> {
    pub sums: [i64; D],
    pub size: i64,
    /// What the agents are worth at the search's prices; zero elsewhere.
    pub price: i64,
}

impl<const D: usize> Load<D> {
    pub const EMPTY: Self = Self { sums: [0; D], size: 0, price: 0 };

    /// One agent of each kind.
    pub fn units(input: &Presolved) -> Vec<Self> {
        input.rows().iter().map(|&sums| Self { sums, size: 1, price: 0 }).collect()
    }

    #[inline(always)]
    pub fn times(self, agents: u64) -> Self {
        self.zip(self, |value, _| value.wrapping_mul(agents as i64))
    }

    #[inline(always)]
    pub fn only_if(self, condition: bool) -> Self {
        self.zip(self, |value, _| value & -i64::from(condition))
    }

    #[inline(always)]
    fn zip(mut self, other: Self, join: impl Fn(i64, i64) -> i64) -> Self {
        for i in 0..D {
            self.sums[i] = join(self.sums[i], other.sums[i]);
        }
        self.size = join(self.size, other.size);
        self.price = join(self.price, other.price);
        self
    }
}

impl<const D: usize> Add for Load<D> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        self.zip(other, i64::wrapping_add)
    }
}

impl<const D: usize> Sub for Load<D> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        self.zip(other, i64::wrapping_sub)
    }
}

/// A cost as a float to minimize.
#[inline(always)]
pub(super) fn loss<C: Cost>(shape: &Shape, cost: C) -> f64 {
    if shape.maximize { -cost.to_f64() } else { cost.to_f64() }
}

#[inline(always)]
pub(super) fn part_loss<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    k: usize,
    load: &Load<D>,
) -> Result<f64, Error> {
    Ok(loss(&Pr::SHAPE, model.part_cost(k, &load.sums, load.size)?))
}

/// Adds the cost of the part that holds `load` to that of others.
#[inline(always)]
pub(super) fn with_part<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    others: Pr::Cost,
    k: usize,
    load: &Load<D>,
) -> Result<Pr::Cost, Error> {
    let cost = model.part_cost(k, &load.sums, load.size)?;
    combine(&Pr::SHAPE, others, cost)
        .map_err(|fault| Why::CostFault { fault, sum: load.sums[0] }.into())
}

#[inline(always)]
pub(super) fn is_integer<C: Cost>(cost: C) -> bool {
    matches!(cost.widen(), Wide::Integer(_))
}
