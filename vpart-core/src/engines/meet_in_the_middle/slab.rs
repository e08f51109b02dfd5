//! One slab of the complete search: the join of both halves, scaled so that the window is a cube.

use super::exact::{Exact, Piece, Quarter};
use super::is_better;
use super::join::{Join, Kind};
use super::window::Window;
use crate::base::error::{Error, Limit};
use crate::base::meter::Meter;
use crate::base::wide::Wide;
use crate::model::Share;
use crate::model::oracle::Oracle;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

/// Coordinates are off by less than this share of the sums that they come from.
const ROUNDING: f64 = 32.0 * f64::EPSILON;
/// The left points of a piece that is compared as it is. More cut less, and compare more.
const PIECE: usize = 40;

pub(super) struct Slab<'a> {
    pub exact: &'a Exact,
    pub input: &'a Presolved,
    pub oracle: &'a dyn Oracle,
    pub window: &'a Window,
    pub to_beat: Option<Wide>,
}

/// The subsets of two quarters whose leads add up to a sum in a range, some at a time.
struct Half<'a> {
    quarters: [&'a Quarter; 2],
    leads: Range<i128>,
    /// The next subset of the first quarter, the partners that the one before has left, and where
    /// those began.
    next: usize,
    partners: Range<usize>,
    first_partner: usize,
    pairs: Vec<[u32; 2]>,
    points: Vec<f64>,
}

impl<'a> Half<'a> {
    fn new(quarters: [&'a Quarter; 2], leads: Range<i128>) -> Self {
        let (len, pairs, points) = (quarters[1].leads.len(), Vec::new(), Vec::new());
        Self { quarters, leads, next: 0, partners: len..len, first_partner: len, pairs, points }
    }

    /// Lists up to `most` more, each coordinate as `(sum - origin) * scale`. Says whether any was left.
    fn refill(
        &mut self,
        axes: &[(f64, f64)],
        most: usize,
        meter: &mut Meter<'_>,
    ) -> Result<bool, Limit> {
        let ([first, second], width) = (self.quarters, axes.len());
        self.pairs.clear();
        self.points.clear();
        while self.pairs.len() < most {
            if self.partners.is_empty() {
                let Some(&lead) = first.leads.get(self.next) else { break };
                meter.spend(8)?;
                let lower = |mut end: usize, limit: i128| {
                    while end > 0 && i128::from(lead + second.leads[end - 1]) >= limit {
                        end -= 1;
                    }
                    end
                };
                self.first_partner = lower(self.first_partner, self.leads.start);
                self.partners = self.first_partner..lower(self.partners.end, self.leads.end);
                self.next += 1;
                continue;
            }
            let len = self.partners.len().min(most - self.pairs.len()).min(1 << 10);
            meter.spend((len * (2 + width)) as u64)?;
            let stride = first.totals.len() / first.leads.len();
            let own = &first.totals[(self.next - 1) * stride..][..width];
            for partner in self.partners.by_ref().take(len) {
                self.pairs.push([self.next as u32 - 1, partner as u32]);
                let sums = own.iter().zip(&second.totals[partner * stride..][..width]).zip(axes);
                self.points.extend(
                    sums.map(|((a, b), (origin, scale))| ((a + b) as f64 - origin) * scale),
                );
            }
        }
        Ok(!self.pairs.is_empty())
    }
}

impl Slab<'_> {
    pub fn run(&self, piece: &mut Piece, meter: &mut Meter<'_>) -> Result<(), Error> {
        let (exact, input, d) = (self.exact, self.input, self.input.attributes);
        let (rule, mut ranges) = (&input.sizes.rules[0], self.window.sums.clone());
        if rule.most - rule.least < input.agents / 4 {
            ranges.push((rule.least as i64, rule.most as i64));
        }
        let (mut left_axes, mut right_axes) = (Vec::new(), Vec::new());
        for (i, &(low, high)) in ranges.iter().enumerate() {
            let radius = high.abs_diff(low) as f64 / 2.0 * (1.0 + ROUNDING);
            let scale = 1.0 / (radius + 0.25 + ROUNDING * exact.magnitudes[i]);
            left_axes.push((0.0, scale));
            right_axes.push(((low as f64).midpoint(high as f64), -scale));
        }
        let (low, high) = self.window.sums[exact.lead];
        let rest = i128::from(low) - (piece.slab.end - 1)..i128::from(high) - piece.slab.start + 1;
        let quarter = |index: usize| &exact.quarters[index];
        let (mut sums, totals) =
            (vec![0; 2 * d], (0..d).map(|i| input.total(i)).collect::<Vec<_>>());
        let mut left = Half::new([quarter(0), quarter(2)], piece.slab.clone());
        while left.refill(&left_axes, exact.held, meter)? {
            let mut right = Half::new([quarter(1), quarter(3)], rest.clone());
            while right.refill(&right_axes, exact.held, meter)? {
                let join = Join {
                    kind: Kind::Complete,
                    width: ranges.len(),
                    left: &left.points,
                    right: &right.points,
                    radius: 1.0,
                    piece: PIECE,
                };
                join.run(meter, &mut |a, b, _, meter| {
                    meter.spend(30 + 8 * d as u64)?;
                    let ([a, c], [b, e]) = (left.pairs[a as usize], right.pairs[b as usize]);
                    self.evaluate([a, b, c, e], &totals, &mut sums, piece).map(|()| 1.0)
                })?;
            }
        }
        Ok(())
    }

    /// Records the partition with these subsets of the quarters in part 0, if it is the best so far.
    fn evaluate(
        &self,
        subsets: [u32; 4],
        totals: &[i64],
        sums: &mut [i64],
        piece: &mut Piece,
    ) -> Result<(), Error> {
        let (input, d) = (self.input, totals.len());
        let chosen = self.exact.quarters.iter().zip(subsets.map(|subset| subset as usize));
        let total =
            |i: usize| chosen.clone().map(|(q, at)| q.totals[at * (d + 1) + i]).sum::<i64>();
        let sizes = [total(d), input.agents as i64 - total(d)];
        if !(0..2).all(|k| input.sizes.allows(k, sizes[k] as u64)) {
            return Ok(());
        }
        for i in 0..d {
            sums[i] = total(i);
            sums[d + i] = totals[i] - sums[i];
        }
        let Some(cost) = self.oracle.cost_if_admitted(sums, &sizes)? else { return Ok(()) };
        let to_beat = piece.record.as_ref().map(|record| record.0).or(self.to_beat);
        if to_beat.is_none_or(|best| is_better(input.shape.maximize, cost, best)) {
            let mut taken = vec![0; input.counts.len()];
            for (quarter, subset) in chosen {
                let items = quarter.items.iter().enumerate();
                let inside = items.filter(|(bit, _)| quarter.masks[subset] >> bit & 1 == 1);
                inside.for_each(|(_, &(kind, agents))| taken[kind] += agents);
            }
            let both = |(kind, &agents): (usize, &u64)| {
                let rest = input.counts[kind] - agents;
                [Share { kind, part: 0, agents }, Share { kind, part: 1, agents: rest }]
            };
            piece.record = Some((cost, taken.iter().enumerate().flat_map(both).collect()));
        }
        Ok(())
    }
}
