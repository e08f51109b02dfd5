//! Merges the units that neither their rows nor any rule can tell apart.

use super::Presolved;
use super::contraction::Contraction;
use super::projection::Projection;
use super::rules::Rules;
use crate::base::lists::Lists;
use crate::base::sort::sort_keyed;
use alloc::vec;
use alloc::vec::Vec;
use hashbrown::HashMap;

pub(crate) struct RuledKinds {
    pub input: Presolved,
    /// Onto the relaxation, which has no rules.
    pub projection: Projection,
    /// For messages: an agent of each kind.
    pub agents: Vec<usize>,
}

/// Units that are alike.
#[derive(Clone, Copy)]
struct Class {
    row: u32,
    example: u32,
    count: u64,
}

/// Splits the kinds of `merged`, which has the units' rows, and returns the new kind of each unit.
/// `rules` and `images`, the kinds of the relaxation that a unit consists of, are by unit.
pub(crate) fn split(
    (merged, mut kinds): (Presolved, Vec<u32>),
    units: &Contraction,
    rules: &Rules,
    images: &Lists<u32>,
) -> (RuledKinds, Vec<u32>) {
    // Units are read in their own order, since that of the rows would be all cache misses. For the
    // same reason the lists, which few units have, are numbered in a table of their own.
    let mut classes = Vec::<Class>::with_capacity(units.len());
    let (mut known, mut known_lists) = (HashMap::new(), HashMap::new());
    for (unit, kind) in kinds.iter_mut().enumerate().filter(|pair| units.count(pair.0) > 0) {
        let (new, image) = (classes.len() as u32, images.get(unit));
        let class = if rules.cliques_of(unit).is_empty() {
            let next = known_lists.len() as u32 + 1;
            let lists = match (rules.homes(unit), rules.allowed(unit), image) {
                ([], None, [_]) => 0,
                lists => *known_lists.entry(lists).or_insert(next),
            };
            *known.entry((*kind, image.first().map_or(0, |&first| first), lists)).or_insert(new)
        } else {
            new
        };
        if class == new {
            classes.push(Class { row: *kind, example: unit as u32, count: 0 });
        }
        classes[class as usize].count += units.count(unit);
        *kind = class;
    }
    let mut order: Vec<_> =
        classes.iter().zip(0..).map(|(class, at)| (class.row.into(), at)).collect();
    sort_keyed(&mut order);
    let (counts, examples): (Vec<u64>, Vec<usize>) = order
        .iter()
        .map(|&(_, class)| classes[class as usize])
        .map(|c| (c.count, c.example as usize))
        .unzip();
    let mut values = Vec::with_capacity(order.len() * merged.attributes);
    order.iter().for_each(|&(row, _)| values.extend(merged.row(row as usize).iter().copied()));
    let mut kind_of_class = vec![0; classes.len().max(1)];
    order.iter().zip(0..).for_each(|(&(_, class), kind)| kind_of_class[class as usize] = kind);
    drop((classes, order));
    for (unit, kind) in kinds.iter_mut().enumerate() {
        *kind = kind_of_class[if units.count(unit) > 0 { *kind as usize } else { 0 }];
    }
    let mut by_kind = Rules {
        weights: examples.iter().filter_map(|&unit| rules.weights.get(unit).copied()).collect(),
        allowed: rules.allowed.select(&examples),
        homes: rules.homes.select(&examples),
        max_moves: rules.max_moves,
        ..Rules::default()
    };
    by_kind.set_cliques(rules.cliques.map(|&unit| kinds[unit as usize]), counts.len());
    let agents = counts.iter().enumerate().map(|(kind, count)| count * by_kind.weight(kind)).sum();
    let ruled = RuledKinds {
        input: Presolved { values, counts, agents, rules: by_kind, ..merged },
        projection: Projection::new(images.select(&examples)),
        agents: examples.iter().map(|&unit| units.agent(unit)).collect(),
    };
    (ruled, kinds)
}
