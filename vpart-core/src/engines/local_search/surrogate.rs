//! A quadratic surrogate of the cost, fitted by finite differences around the average sums: one
//! part is given more of an attribute and another as much less. It only ever guides the search, so
//! a cost that merely looks as if it grew with the imbalance may have one too.

use crate::model::oracle::Oracle;
use crate::presolve::Presolved;
use crate::search::construct::gauge::Gauge;
use alloc::vec;
use alloc::vec::Vec;

/// The numbers that all probes together may read. More fit general costs of more parts.
const MOST_CELLS: usize = 1 << 18;
/// How often the step is doubled. More tell a balancing cost from a rugged one more surely.
const DOUBLINGS: usize = 3;

struct Probe<'a> {
    input: &'a Presolved,
    oracle: &'a dyn Oracle,
    /// Whether the cost is plain arithmetic, which may be evaluated anywhere.
    is_plain: bool,
    sums: Vec<i64>,
    sizes: Vec<i64>,
}

impl Probe<'_> {
    /// The loss once `step` of attribute `i` has passed from the second part to the first.
    fn loss(&mut self, i: usize, step: i64) -> Option<f64> {
        let (shape, d, centre) = (self.input.shape, self.input.attributes, self.sums[i]);
        (self.sums[i], self.sums[d + i]) = (centre.checked_add(step)?, centre.checked_sub(step)?);
        let sign = if shape.maximize { -1.0 } else { 1.0 };
        let of_part = |k: usize| {
            let (sums, size) = (&self.sums[k * d..][..d], self.sizes[k]);
            (self.is_plain || self.oracle.allows(k, sums, size).ok()?).then_some(())?;
            Some(sign * self.oracle.part_cost(k, sums, size).ok()?.to_f64())
        };
        let loss = match shape.is_separable() {
            true => of_part(0)
                .zip(of_part(1))
                .map(|(a, b)| if shape.is_sum() { a + b } else { a.max(b) }),
            false if self.is_plain => {
                self.oracle.cost(&self.sums, &self.sizes).ok().map(|cost| sign * cost.to_f64())
            }
            false => self
                .oracle
                .cost_if_admitted(&self.sums, &self.sizes)
                .ok()
                .flatten()
                .map(|cost| sign * cost.to_f64()),
        };
        (self.sums[i], self.sums[d + i]) = (centre, centre);
        loss
    }
}

/// The weight of each attribute's square, unless a probe shows that the cost does not grow with the
/// imbalance. A cost that grows like another power is fitted by its root.
pub(super) fn fit(input: &Presolved, oracle: &dyn Oracle, gauge: &Gauge) -> Option<Vec<f64>> {
    let (p, d) = (input.parts(), input.attributes);
    let (parts, size) = (if input.shape.is_separable() { 2 } else { p }, input.agents / p as u64);
    let is_plain = input.structure.bounds.is_some() || input.shape.curvature_is_derived;
    let is_even = (0..parts.min(p)).all(|k| input.sizes.allows(k, size));
    if p < 2 || (parts * d).saturating_mul(d) > MOST_CELLS || !is_plain && !is_even {
        return None;
    }
    // A closure of the user's own is defined only for the sums that a part can reach.
    let units = (gauge.units / p as u64).max(1);
    let (mut centres, mut rooms) = (Vec::new(), Vec::new());
    for i in 0..d {
        let (least, most) =
            if is_plain { (-1 << 62, 1 << 62) } else { input.reach(i).of_sizes(units, units) };
        let inset = i64::from(least.abs_diff(most) > 1);
        let centre = (gauge.total[i] / p as i64).clamp(least + inset, most - inset);
        centres.push(centre);
        rooms.push(centre.abs_diff(least).min(centre.abs_diff(most)));
    }
    let mut probe = Probe {
        input,
        oracle,
        is_plain,
        sums: centres.repeat(parts),
        sizes: vec![size as i64; parts],
    };
    let (least, mut rises, mut powers) = (probe.loss(0, 0)?, Vec::new(), Vec::new());
    for (i, room) in rooms.into_iter().enumerate() {
        let first = (gauge.typical[i] as u64).max(8).min(room >> DOUBLINGS).max(1);
        let (mut last, mut power) = ((0.0, 1.0), None);
        for step in (0..=DOUBLINGS).map(|doublings| first << doublings).filter(|&step| step <= room)
        {
            let Some(loss) = probe.loss(i, step as i64) else { break };
            if loss - least < last.0 - 1e-12 * least.abs() {
                return None;
            }
            power = (last.0 > 0.0).then(|| libm::log2((loss - least) / last.0));
            last = ((loss - least).max(0.0), step as f64);
        }
        rises.push(last);
        powers.extend(power);
    }
    let power = libm::round(powers.iter().sum::<f64>() / powers.len().max(1) as f64);
    let weight = |(rise, step): (f64, f64)| libm::pow(rise, 2.0 / power) / (step * step);
    let weights: Vec<f64> = rises.into_iter().map(weight).collect();
    (power >= 1.0 && weights.iter().all(|weight| weight.is_finite())).then_some(weights)
}
