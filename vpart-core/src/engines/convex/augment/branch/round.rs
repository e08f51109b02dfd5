//! The rounding heuristic: a partition in the node's domain, near the relaxation's solution.

use super::super::super::score::Score;
use super::tree::Tree;
use crate::model::Share;
use crate::presolve::Presolved;
use alloc::vec::Vec;

impl<S: Score> Tree<S> {
    /// Rounds the relaxation's counts within the domain. Where the domain is one point, this is it.
    pub fn rounded(&self, input: &Presolved) -> Option<Vec<Share>> {
        let (parts, mut shares) = (input.parts(), Vec::new());
        let mut held = Vec::new();
        for (kind, &count) in input.counts.iter().enumerate() {
            let (spans, values) = (
                &self.domain.spans[kind * parts..][..parts],
                &self.simplex.values[kind * parts..][..parts],
            );
            held.clear();
            held.extend(
                spans
                    .iter()
                    .zip(values)
                    .map(|(span, &value)| ((value + 0.5) as i64).clamp(span.0, span.1)),
            );
            let mut left =
                i128::from(count) - held.iter().map(|&agents| i128::from(agents)).sum::<i128>();
            while left != 0 {
                let room = |k: usize| {
                    (left + i128::from(held[k])).clamp(spans[k].0.into(), spans[k].1.into()) as i64
                        - held[k]
                };
                let claim = |k: usize| (values[k] - held[k] as f64) * left.signum() as f64;
                let k = (0..parts)
                    .filter(|&k| room(k) != 0)
                    .max_by(|&a, &b| claim(a).total_cmp(&claim(b)))?;
                let taken = room(k);
                (held[k], left) = (held[k] + taken, left - i128::from(taken));
            }
            let placed = held.iter().enumerate().filter(|(_, agents)| **agents > 0);
            shares.extend(placed.map(|(part, &agents)| Share {
                kind,
                part,
                agents: agents as u64,
            }));
        }
        Some(shares)
    }
}
