//! A warm start for the duals, from the tangents of the incumbent's parts.
//!
//! If the incumbent is optimal, an agent's dual lies between what its own part's tangent charges for
//! it and what the next best does. The duals start in that box, and its faces are the first
//! inequalities.

use super::duals::{Column, Duals};
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::wide::Wide;
use crate::engines::concave::loss::{Losses, room};
use crate::engines::concave::shapes::Shapes;
use crate::engines::concave::subset::add_times;
use crate::model::Share;
use crate::presolve::Presolved;
use crate::search::linearization::{Space, Tangent};
use alloc::vec;
use alloc::vec::Vec;

/// No regret is less than this share of the mean, or the duals of agents on a border would not move.
const LEAST_REGRET: f64 = 1.0 / 64.0;
/// The entries of inequalities that may be held, for each kind and in all. More are found again less
/// often, and slow each pass.
const ENTRIES_PER_KIND: usize = 2000;
const MOST_ENTRIES: usize = 1 << 23;

pub(super) struct Incumbent {
    pub loss: Wide,
    /// The sum of the magnitudes of its parts' losses.
    pub terms: f64,
    /// For each kind, the column that has most of it.
    pub homes: Vec<usize>,
}

pub(super) fn totals_of(input: &Presolved, amounts: &[(u32, u64)]) -> Vec<i64> {
    let mut totals = vec![0; input.attributes + 2];
    for &(kind, agents) in amounts {
        add_times(&mut totals, input.row(kind as usize), agents);
        totals[input.attributes] += agents as i64;
    }
    totals
}

impl Incumbent {
    pub fn new(
        space: &Space<'_>,
        losses: Losses<'_>,
        shapes: &Shapes,
        shares: &[Share],
        loss: Wide,
        meter: &mut Meter<'_>,
    ) -> Result<(Self, Duals), Error> {
        let (input, d, p) = (space.input, space.input.attributes, space.input.parts());
        let (kinds, mut duals) = (input.counts.len(), Duals::default());
        meter.spend(40 * shares.len() as u64 + p as u64 * space.steps_per_tangent())?;
        duals.columns.resize_with(p, Column::default);
        let (mut shares, mut homes, mut most) = (shares.to_vec(), vec![0; kinds], vec![0; kinds]);
        shares.sort_unstable();
        for same in shares.chunk_by(|a, b| (a.kind, a.part) == (b.kind, b.part)) {
            let (Share { kind, part, .. }, agents) = (same[0], same.iter().map(|s| s.agents).sum());
            duals.columns[part].amounts.push((kind as u32, agents));
            if agents > most[kind] {
                (homes[kind], most[kind]) = (part, agents);
            }
        }
        let mut tangents = vec![Tangent::default(); p];
        for (k, (column, tangent)) in duals.columns.iter_mut().zip(&mut tangents).enumerate() {
            column.totals = totals_of(input, &column.amounts);
            column.loss = losses.part(k, &column.totals[..d], column.totals[d])?.to_f64();
            space.linearize(
                losses.oracle,
                k,
                &column.totals[..d],
                column.totals[d] as u64,
                tangent,
            );
        }

        let mut runners_up = Vec::new();
        for (kind, &home) in homes.iter().enumerate() {
            meter.spend((p * (3 + d)) as u64)?;
            let score =
                |k: usize| (!tangents[k].is_closed()).then(|| tangents[k].score(space.point(kind)));
            let others = (0..p).filter(|&k| k != home).filter_map(|k| Some((score(k)?, k)));
            let (own, next) =
                (score(home).unwrap_or(0.0), others.min_by(|a, b| a.0.total_cmp(&b.0)));
            duals.values.push(own);
            duals.regrets.push(next.map_or(0.0, |next| (next.0 - own).abs()));
            runners_up.push(next.map(|next| next.1));
        }
        let mean = duals.regrets.iter().sum::<f64>() / kinds as f64;
        let least = if mean > 0.0 && mean.is_finite() { LEAST_REGRET * mean } else { 1.0 };
        // Each column's duals rise by the same total: half of the least room that any has.
        let room_of = |column: &Column| -> f64 {
            column
                .amounts
                .iter()
                .map(|&(kind, agents)| duals.regrets[kind as usize] * agents as f64)
                .sum()
        };
        let rooms: Vec<f64> = duals.columns.iter().map(room_of).collect();
        let rise = rooms.iter().copied().fold(f64::INFINITY, f64::min) / 2.0;
        for ((value, regret), &home) in duals.values.iter_mut().zip(&mut duals.regrets).zip(&homes)
        {
            *value += if rise > 0.0 { *regret * rise / rooms[home] } else { 0.0 };
            *regret = regret.max(least);
        }

        let terms = duals.columns.iter().map(|column| column.loss.abs()).sum();
        duals.tolerance = room(loss, terms).max(0.0) / (4 * p) as f64;
        let affordable = (meter.limits().memory / 128).min(MOST_ENTRIES as u64) as usize;
        duals.room = ENTRIES_PER_KIND.saturating_mul(kinds).min(affordable);
        for (kind, (&home, runner_up)) in homes.iter().zip(runners_up).enumerate() {
            for (k, change) in [(home, -1)].into_iter().chain(runner_up.map(|k| (k, 1))) {
                meter.spend(100 + space.steps_per_loss())?;
                let (column, is_spare) = (&duals.columns[k], duals.room > 2 * (d + 20));
                let mut totals = column.totals.clone();
                add_times(&mut totals, input.row(kind), change as u64);
                totals[d] += change;
                if is_spare && shapes.set(k).contains(totals[d] as u64) {
                    let loss = losses.part(k, &totals[..d], totals[d])?.to_f64();
                    duals.add_changes(k, vec![(kind as u32, change as f64)], &totals, loss, true);
                }
            }
        }
        Ok((Self { loss, terms, homes }, duals))
    }
}
