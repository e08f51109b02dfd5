//! Merges the units that neither their rows nor any rule can tell apart.

use super::Presolved;
use super::contraction::Contraction;
use super::projection::Projection;
use super::rules::Rules;
use crate::base::lists::Lists;
use crate::base::sort::SharedSort;
use alloc::vec::Vec;

pub(crate) struct RuledKinds {
    pub input: Presolved,
    /// Onto the relaxation, which has no rules.
    pub projection: Projection,
    /// For messages: an agent of each kind.
    pub agents: Vec<usize>,
}

/// Splits the kinds of `merged`, which has the units' rows, and returns the new kind of each unit.
/// `rules` and `images`, the kinds of the relaxation that a unit consists of, are by unit.
pub(crate) fn split(
    (merged, mut kinds): (Presolved, Vec<u32>),
    units: &Contraction,
    rules: &Rules,
    images: &Lists<u32>,
) -> (RuledKinds, Vec<u32>) {
    let present = (0..units.len()).filter(|&unit| units.count(unit) > 0);
    let by_row = Lists::grouped(merged.counts.len(), present.map(|u| (kinds[u] as usize, u)));
    let key = |&unit: &usize| {
        let identity = (!rules.cliques_of(unit).is_empty()).then_some(unit);
        (identity, rules.homes(unit), rules.allowed(unit), images.get(unit))
    };
    let (mut values, mut counts, mut examples, mut run) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (row, equal) in by_row.iter().enumerate() {
        run.clear();
        run.extend(equal);
        run.sort_on(key);
        for alike in run.chunk_by(|a, b| key(a) == key(b)) {
            alike.iter().for_each(|&unit| kinds[unit] = counts.len() as u32);
            counts.push(alike.iter().map(|&unit| units.count(unit)).sum::<u64>());
            values.extend(merged.row(row));
            examples.push(alike[0]);
        }
    }
    let mut by_kind = Rules {
        weights: examples.iter().filter_map(|&unit| rules.weights.get(unit).copied()).collect(),
        allowed: rules.allowed.select(&examples),
        homes: rules.homes.select(&examples),
        max_moves: rules.max_moves,
        ..Rules::default()
    };
    let mut cliques = Lists::default();
    for members in rules.cliques.iter() {
        cliques.push(members.iter().map(|&unit| kinds[unit as usize]));
    }
    by_kind.set_cliques(cliques, counts.len());
    let agents = counts.iter().enumerate().map(|(kind, count)| count * by_kind.weight(kind)).sum();
    let ruled = RuledKinds {
        input: Presolved { values, counts, agents, rules: by_kind, ..merged },
        projection: Projection::new(images.select(&examples)),
        agents: examples.iter().map(|&unit| units.agent(unit)).collect(),
    };
    (ruled, kinds)
}
