//! The incumbent as a node sees it: which part each of its columns is matched with, what the node
//! forbids, and where to branch.

use super::duals::{Column, Duals};
use super::node::Node;
use super::start::Incumbent;
use crate::engines::concave::shapes::Shapes;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

impl Incumbent {
    /// For each column, a part of its class: if possible, one that holds a kind of the column. Any
    /// matching gives a valid bound.
    pub fn match_parts(&self, shapes: &Shapes, node: &Node) -> Vec<usize> {
        let (mut parts, mut is_matched) = (vec![None; node.parts()], vec![false; node.parts()]);
        for (k, is_matched) in is_matched.iter_mut().enumerate() {
            let mut homes = node.holds.kinds(k).map(|kind| self.homes[kind]);
            let is_free = |&column: &usize| {
                parts[column].is_none() && shapes.class_of[column] == shapes.class_of[k]
            };
            if let Some(column) = homes.find(is_free) {
                (parts[column], *is_matched) = (Some(k), true);
            }
        }
        for class in &shapes.classes {
            let mut left = class.iter().copied().filter(|&k| !is_matched[k]);
            class.iter().for_each(|&column| parts[column] = parts[column].or_else(|| left.next()));
        }
        parts.into_iter().flatten().collect()
    }

    /// Marks the columns and the inequalities that `node` allows.
    pub fn restrict(&self, input: &Presolved, duals: &mut Duals, node: &Node, parts: &[usize]) {
        let breaks = |k: usize, kind: usize, agents: u64| match node.admits.has(k, kind) {
            true => !node.is_contested(kind) && agents != input.counts[kind],
            false => agents > 0,
        };
        let held = |column: &Column, kind: usize| {
            let place = column.amounts.binary_search_by_key(&kind, |amount| amount.0 as usize);
            place.map_or(0, |place| column.amounts[place].1)
        };
        let mut faults = Vec::new();
        for (column, &k) in duals.columns.iter_mut().zip(parts) {
            let present =
                column.amounts.iter().filter(|&&(kind, agents)| breaks(k, kind as usize, agents));
            let absent =
                node.holds.kinds(k).filter(|&kind| held(column, kind) == 0 && breaks(k, kind, 0));
            faults.push(present.count() + absent.count());
            (column.is_allowed, column.slack) = (faults[faults.len() - 1] == 0, 0.0);
        }
        for inequality in &mut duals.inequalities {
            let (column, k) = (&duals.columns[inequality.column], parts[inequality.column]);
            let mut faults = faults[inequality.column];
            for &(kind, change) in &inequality.changes {
                let (kind, before) = (kind as usize, held(column, kind as usize));
                faults += usize::from(breaks(k, kind, before.wrapping_add_signed(change as i64)));
                faults -= usize::from(breaks(k, kind, before));
            }
            (inequality.is_live, inequality.multiplier) = (faults == 0, 0.0);
        }
        let mean = duals.regrets.iter().sum::<f64>() / duals.regrets.len() as f64;
        duals.slack_regret = if faults.iter().all(|&faults| faults == 0) { 0.0 } else { mean };
    }

    /// The kind that the cheapest columns most often take from its part, as Ryan and Foster would pair
    /// it with that part's most faithful kind. A part that holds nothing yet gets that kind first.
    pub fn decisions(&self, duals: &Duals, parts: &[usize], node: &Node) -> Vec<(usize, usize)> {
        let mut moved = vec![0.0; duals.values.len()];
        for inequality in duals.inequalities.iter().filter(|inequality| inequality.is_live) {
            inequality
                .changes
                .iter()
                .for_each(|&(kind, _)| moved[kind as usize] += inequality.multiplier);
        }
        let part = |kind: usize| parts[self.homes[kind]];
        let undecided = (0..moved.len())
            .filter(|&kind| node.is_contested(kind) && node.is_undecided(part(kind), kind));
        let merit = |&kind: &usize| moved[kind] * libm::sqrt(duals.regrets[kind]);
        let Some(kind) = undecided.clone().max_by(|a, b| merit(a).total_cmp(&merit(b))) else {
            return Vec::new();
        };
        let k = part(kind);
        let fellows = undecided.filter(|&other| other != kind && part(other) == k);
        let order = |&a: &usize, &b: &usize| {
            moved[a].total_cmp(&moved[b]).then(duals.regrets[b].total_cmp(&duals.regrets[a]))
        };
        let faithful = fellows.min_by(order).filter(|_| node.holds.kinds(k).next().is_none());
        faithful.into_iter().chain([kind]).map(|kind| (kind, k)).collect()
    }
}
