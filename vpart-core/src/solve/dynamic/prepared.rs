//! Presolve, step by step: contract `together`, merge equal rows, analyse the cost, and restate the
//! rules that are left.

use super::declared::Declared;
use super::formulation::{reduced_rows, reduced_sizes};
use super::postsolve::Postsolve;
use super::{Agents, Request};
use crate::base::error::{Error, Why};
use crate::base::lists::Lists;
use crate::base::meter::Meter;
use crate::base::sort::SharedSort;
use crate::model::moves::Homes;
use crate::presolve::contraction::Contraction;
use crate::presolve::ruled_kinds::{self, RuledKinds};
use crate::presolve::rules::{Near, Rules};
use crate::presolve::structure::Analysis;
use crate::presolve::{Presolved, SizeSets};
use crate::problem::Shape;
use crate::problem::sizes::Sizes;
use crate::solve::Settings;
use alloc::vec::Vec;

pub(super) struct Prepared<'a> {
    /// The declared problem without rules. It is exact unless there is `ruled`.
    pub relaxation: Presolved,
    pub analysis: Analysis<'a>,
    /// In the attributes of the reduction, if there is one.
    pub ruled: Option<RuledKinds>,
    pub postsolve: Postsolve<'a>,
}

fn near<'a>(agents: &Agents, settings: &Settings<'a>, n: u64, p: usize) -> Result<Near<'a>, Error> {
    if settings.near.is_some() && agents.counts.is_some() {
        let message = "`near` needs plain rows, since counts do not show which agent moves; give a \
                       row for each agent";
        return Err(Why::Misuse(message).into());
    }
    Homes::new(settings.near, settings.max_moves, n as usize, p)?;
    Ok(settings.near.map(|current| (current, settings.max_moves.filter(|&most| most < n))))
}

impl<'a> Prepared<'a> {
    pub fn new(declared: &'a dyn Declared, request: &mut Request<'a>) -> Result<Self, Error> {
        let Request { agents, settings, meter, .. } = request;
        let (agents, (shape, p, d, n)) = (*agents, declared.outline());
        let sizes = SizeSets::new(p, n, &|_| shape.symmetric, &mut |k| declared.sizes(k))?;
        let (near, counts) = (near(agents, settings, n, p)?, agents.counts.as_deref());
        agents.rules.check_indices(n, p)?;
        if agents.rules.is_empty() && near.is_none() {
            let merged = Presolved::new(shape, sizes, &agents.values, d, counts);
            return Self::analyzed(declared, merged, agents, meter);
        }

        let units = Contraction::new(&agents.values, d, counts, &agents.rules)?;
        // Otherwise a group is just one more agent, and every engine can place it.
        let has_weights = units.has_groups()
            && (shape.reads_size || shape.counts_types || !sizes.ignore_counts(n));
        let sizes = if has_weights { sizes } else { sizes_of_units(sizes, &units, shape)? };
        let rules = Rules::of_units(&units, &agents.rules, near, &sizes, has_weights)?;
        let merged = match has_weights {
            true => Presolved::new(shape, sizes, &agents.values, d, counts),
            false => Presolved::new(shape, sizes, &units.values, d, units.counts.as_deref()),
        };
        let mut prepared = Self::analyzed(declared, merged, agents, meter)?;
        if !rules.is_empty() {
            prepared.restate(&units, &rules);
        }
        prepared.postsolve.units = Some(units);
        Ok(prepared)
    }

    fn analyzed(
        declared: &'a dyn Declared,
        (mut relaxation, kinds): (Presolved, Vec<u32>),
        agents: &'a Agents,
        meter: &mut Meter<'_>,
    ) -> Result<Self, Error> {
        let mut analysis = declared.analyze(&relaxation, meter)?;
        if analysis.shape.symmetric != relaxation.shape.symmetric {
            relaxation.sizes.pair_twins(&|_| analysis.shape.symmetric);
        }
        relaxation.shape = analysis.shape;
        relaxation.structure = core::mem::take(&mut analysis.structure);
        let postsolve = Postsolve { agents, units: None, kinds };
        Ok(Self { relaxation, analysis, ruled: None, postsolve })
    }

    fn restate(&mut self, units: &Contraction, rules: &Rules) {
        let (relaxation, reduction) = (&self.relaxation, self.analysis.reduction.as_ref());
        let kinds = &self.postsolve.kinds;
        let images = if rules.has_weights() {
            let items = units.unit_of_item.iter().enumerate();
            let mut pairs: Vec<_> =
                items.map(|(j, &unit)| (unit as usize, kinds[units.row(j)])).collect();
            pairs.sort_ascending();
            Lists::grouped(units.len(), pairs.into_iter())
        } else {
            Lists::grouped(units.len(), kinds.iter().copied().enumerate())
        };
        let size = |unit| rules.weight(unit) as i64;
        let (rows, d) = reduced_rows(reduction, (&units.values, relaxation.attributes), size);
        let (shape, structure) = reduction
            .map_or((relaxation.shape, &relaxation.structure), |it| (it.shape, &it.structure));
        let sizes = reduced_sizes(reduction, relaxation, &[]);
        let merged = Presolved::new(shape, sizes, &rows, d, units.counts.as_deref());
        let (mut ruled, kinds) = ruled_kinds::split(merged, units, rules, &images);
        ruled.input.structure = structure.clone();
        ruled.input.shape.counts_types &= !rules.has_weights();
        (self.ruled, self.postsolve.kinds) = (Some(ruled), kinds);
    }

    /// What the incumbent is a partition of.
    pub fn input(&self) -> &Presolved {
        self.ruled.as_ref().map_or(&self.relaxation, |ruled| &ruled.input)
    }
}

/// Sets that only say which parts are empty, for as many agents as there are units.
fn sizes_of_units(sizes: SizeSets, units: &Contraction, shape: Shape) -> Result<SizeSets, Error> {
    if !units.has_groups() {
        return Ok(sizes);
    }
    let (p, n) = (sizes.rules.len(), (0..units.len()).map(|unit| units.count(unit)).sum());
    let read = &mut |k| Ok(Sizes::clone(sizes.declared(k)));
    SizeSets::new(p, n, &|_| shape.symmetric, read).map_err(|_| {
        let group = (0..units.len()).max_by_key(|&unit| units.weights[unit]).unwrap_or(0);
        Why::Infeasible(alloc::format!(
            "`together` leaves {n} groups, the largest with agent {}, and more parts than that \
             must not be empty; drop a link, or allow a size of 0",
            units.agent(group)
        ))
        .into()
    })
}
