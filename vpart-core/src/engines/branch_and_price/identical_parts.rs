//! Symmetry among parts: the groups whose members can trade contents freely.
//!
//! Parts are identical if they have the same sizes, cost and `require`, by symmetry or by what the
//! analysis proved of each, and no rule about agents tells them apart.

use crate::base::sort::SharedSort;
use crate::presolve::Presolved;
use crate::presolve::structure::{LinearForm, PartLoss};
use alloc::vec;
use alloc::vec::Vec;
use hashbrown::HashMap;

pub(super) fn identical_parts(input: &Presolved) -> Vec<Vec<usize>> {
    let mut groups = input.sizes.classes();
    if !input.shape.symmetric && !input.shape.has_budget {
        groups = merged_by_facts(input, groups);
    }
    let rules = &input.rules;
    if !rules.confines() && rules.max_moves().is_none() {
        return groups;
    }
    // The kinds that name each part: with 0 as allowed, or else with their agents at home there.
    let mut marks = vec![Vec::new(); input.parts()];
    for kind in 0..input.counts.len() {
        let allowed = rules.allowed(kind).unwrap_or_default().iter().map(|&part| (part, false, 0));
        let homes = rules.homes(kind).iter().filter(|_| rules.max_moves().is_some());
        for (part, is_home, agents) in allowed.chain(homes.map(|home| (home.0, true, home.1))) {
            marks[part as usize].push((kind, is_home, agents));
        }
    }
    let mut split = Vec::new();
    for mut group in groups {
        group.sort_on(|&part| &marks[part]);
        split.extend(group.chunk_by(|&a, &b| marks[a] == marks[b]).map(<[_]>::to_vec));
    }
    split
}

fn merged_by_facts(input: &Presolved, groups: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    let (mut merged, mut known) = (Vec::<Vec<usize>>::new(), HashMap::new());
    for group in groups {
        let index = match signature(input, group[0]) {
            Some(signature) => *known.entry(signature).or_insert(merged.len()),
            None => merged.len(),
        };
        merged.resize(merged.len().max(index + 1), Vec::new());
        merged[index].extend(group);
    }
    merged
}

/// Numbers that determine a part, if the facts tell all there is to know of it.
fn signature(input: &Presolved, part: usize) -> Option<Vec<i64>> {
    let facts = input.structure.part(part).filter(|facts| facts.capacities_suffice)?;
    let PartLoss::Affine { form, charge, if_empty } = &facts.loss else { return None };
    let mut numbers = vec![*charge, *if_empty, facts.capacities.len() as i64];
    let mut write = |form: &LinearForm, limit: i64| {
        numbers.extend([limit, form.per_agent, form.terms.len() as i64]);
        numbers.extend(form.terms.iter().flat_map(|&(i, factor)| [i as i64, factor]));
    };
    write(form, 0);
    facts.capacities.iter().for_each(|capacity| write(&capacity.form, capacity.limit));
    let sizes = input.sizes.set(part).ranges().iter();
    numbers.extend(sizes.flat_map(|&(least, most)| [least as i64, most as i64]));
    Some(numbers)
}
