//! A class of identical parts, as a knapsack problem: what may go in, what it uses up, and what it
//! costs.
//!
//! Every admissible column that is not empty keeps the class's resources. The converse need not
//! hold, since the oracle has the last word on each column.

use super::coroutine::flip;
use crate::base::error::Error;
use crate::base::sort::SharedSort;
use crate::base::wide::Wide;
use crate::model::oracle::Rating;
use crate::presolve::Presolved;
use crate::presolve::structure::{LinearForm, PartLoss};
use crate::search::engine::Task;
use alloc::vec;
use alloc::vec::Vec;

/// A knapsack constraint on one part. What is left of it fits `i64` for any subset of the agents.
#[derive(Clone)]
pub(super) struct Resource {
    /// By kind.
    pub uses: Vec<i64>,
    pub limit: i64,
}

impl Resource {
    /// Whether every agent takes some of it, or none.
    pub fn is_capacity(&self) -> bool {
        self.uses.iter().all(|&amount| amount >= 0)
    }
}

/// The loss of a part that is not empty: a charge, and a cost for each agent by kind.
pub(super) struct LinearLoss {
    pub charge: i64,
    pub costs: Vec<i64>,
}

pub(super) struct Class<'a> {
    pub parts: &'a [usize],
    /// The most units of each kind that one part can hold.
    pub supply: Vec<u64>,
    /// The constraints that can bind, apart from those on the size.
    pub resources: Vec<Resource>,
    /// The least size above zero and the greatest, if some subset of the agents misses them.
    pub least_size: Option<Resource>,
    pub most_size: Option<Resource>,
    /// Whether a part is admissible whenever it keeps the resources and the sizes.
    pub is_described: bool,
    pub linear: Option<LinearLoss>,
    /// `None` if a part may not be empty.
    pub empty: Option<Rating>,
}

impl<'a> Class<'a> {
    /// The loss is the declared one. [`Class::below`] makes it that of a threshold.
    pub fn new(input: &Presolved, parts: &'a [usize]) -> Self {
        let (part, kinds) = (parts[0], 0..input.counts.len());
        let (facts, sizes) = (input.structure.part(part), input.sizes.set(part));
        let (least, most) = (sizes.at_least(1).unwrap_or(0), sizes.hull().map_or(0, |hull| hull.1));
        let supply = kinds.clone().map(|kind| match input.rules.permits(kind, part) {
            true => input.counts[kind].min(most / input.rules.weight(kind)),
            false => 0,
        });
        let size = |sign: i64, limit: u64| Resource {
            uses: kinds.clone().map(|kind| sign * input.rules.weight(kind) as i64).collect(),
            limit: sign * limit as i64,
        };
        let mut class = Self {
            parts,
            supply: supply.collect(),
            resources: Vec::new(),
            least_size: (least > 1).then(|| size(-1, least)),
            most_size: (most < input.agents).then(|| size(1, most)),
            is_described: facts.map_or(!input.shape.has_require, |facts| facts.capacities_suffice),
            linear: None,
            empty: None,
        };
        for capacity in facts.iter().flat_map(|facts| &facts.capacities) {
            class.restrict(values(input, &capacity.form), capacity.limit.into());
        }
        if let Some(PartLoss::Affine { form, charge, .. }) = facts.map(|facts| &facts.loss) {
            class.linear = Some(LinearLoss { charge: *charge, costs: values(input, form) });
        }
        class
    }

    /// Confines the class to columns whose loss is below `threshold`, and makes each cost one.
    pub fn below(&mut self, task: Task<'_>, threshold: Option<Wide>) -> Result<(), Error> {
        let unit = LinearLoss { charge: 1, costs: vec![0; self.supply.len()] };
        let facts = task.input.structure.part(self.parts[0]);
        match (threshold, self.linear.replace(unit), facts.map(|facts| &facts.loss)) {
            (None, ..) => {}
            (Some(Wide::Integer(threshold)), Some(LinearLoss { charge, costs }), _) => {
                self.restrict(costs, threshold.saturating_sub(i128::from(charge) + 1));
            }
            (Some(threshold), _, Some(PartLoss::Rising(form))) => {
                match greatest_below(task, self.parts[0], form, threshold)? {
                    Some(limit) => self.restrict(values(task.input, form), limit),
                    None => self.is_described = false,
                }
            }
            _ => self.is_described = false,
        }
        Ok(())
    }

    /// Adds a resource, unless it never binds or is too wide to compute with.
    fn restrict(&mut self, mut uses: Vec<i64>, limit: i128) {
        let mut extremes = [0_i128; 2];
        for (amount, &supply) in uses.iter_mut().zip(&self.supply) {
            *amount *= i64::from(supply > 0);
            extremes[usize::from(*amount > 0)] += i128::from(*amount) * i128::from(supply);
        }
        let [least, most] = extremes;
        if limit < least {
            self.supply.fill(0);
        } else if limit < most && most - least > 1 << 62 {
            self.is_described = false;
        } else if limit < most {
            for (supply, &amount) in self.supply.iter_mut().zip(&uses).filter(|pair| *pair.1 > 0) {
                *supply = (*supply).min((limit - least) as u64 / amount as u64);
            }
            self.resources.push(Resource { uses, limit: limit as i64 });
        }
    }

    pub fn capacities(&self) -> impl Iterator<Item = &Resource> {
        self.resources.iter().filter(|resource| resource.is_capacity()).chain(&self.most_size)
    }

    /// The most units in one part: the smallest ones, until some capacity is full.
    pub fn most_units(&self) -> u64 {
        let within = |capacity: &Resource| {
            let mut items: Vec<_> = capacity.uses.iter().zip(&self.supply).collect();
            items.sort_ascending();
            let (mut room, mut units) = (capacity.limit as u64, 0);
            for (&amount, &supply) in items {
                let taken = room.checked_div(amount as u64).map_or(supply, |fit| fit.min(supply));
                (room, units) = (room - taken * amount as u64, units + taken);
            }
            units
        };
        self.capacities().map(within).fold(self.supply.iter().sum(), u64::min)
    }

    /// Whether taking agents out of a part never does harm, so that covering is as good as
    /// partitioning.
    pub fn is_hereditary(&self) -> bool {
        let never_pays = |(linear, empty): (&LinearLoss, Rating)| {
            empty.loss <= linear.charge as f64 && linear.costs.iter().all(|&cost| cost >= 0)
        };
        self.is_described
            && self.least_size.is_none()
            && self.resources.iter().all(Resource::is_capacity)
            && self.linear.as_ref().zip(self.empty).is_some_and(never_pays)
    }
}

/// What one unit of each kind adds to `form`.
fn values(input: &Presolved, form: &LinearForm) -> Vec<i64> {
    (0..input.counts.len()).map(|kind| input.adds(kind, form)).collect()
}

/// A limit on a rising form that every part with a loss below `threshold` keeps, by bisection. It
/// asks the oracle only about sums within the part's reach, where the loss is proven to rise.
fn greatest_below(
    Task { input, oracle, .. }: Task<'_>,
    part: usize,
    form: &LinearForm,
    threshold: Wide,
) -> Result<Option<i128>, Error> {
    let (&[(attribute, factor)], 0) = (&form.terms[..], form.per_agent) else { return Ok(None) };
    let Some((least, most)) = input.sizes.set(part).hull() else { return Ok(None) };
    // Sizes count agents and a reach counts units, so they agree only without weights or limits.
    let units: u64 = input.counts.iter().sum();
    if input.rules.has_weights() && (least, most) != (0, input.agents) {
        return Ok(None);
    }
    let reach = |i| input.reach(i).of_sizes(least, most.min(units));
    let mut sums: Vec<i64> = (0..input.attributes).map(|i| reach(i).0).collect();
    let (sign, (low, high)) = (i128::from(factor.signum()), reach(attribute));
    let ends = [low, high].map(|sum| sign * i128::from(sum));
    let (mut below, mut beyond) = (ends[0].min(ends[1]) - 1, ends[0].max(ends[1]) + 1);
    while beyond - below > 1 {
        let middle = below.midpoint(beyond);
        sums[attribute] = (sign * middle) as i64;
        let Ok(cost) = oracle.part_cost(part, &sums, most as i64) else { return Ok(None) };
        match flip(cost, input.shape.maximize)? < threshold {
            true => below = middle,
            false => beyond = middle,
        }
    }
    Ok(Some(below.saturating_mul(i128::from(factor).abs())))
}
