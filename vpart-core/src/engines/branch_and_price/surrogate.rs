//! The surrogate relaxation of a linear loss: one price for a unit of any part's capacity, at which
//! each agent takes the part that is cheapest for it. For knapsacks this is Dantzig's bound.

use super::formulation::Formulation;
use crate::base::concave::{Tangent, maximize};
use crate::base::tolerance::SafeSum;
use alloc::vec;

/// The classes times the kinds, beyond which the search for the price would hold up the clock.
const MOST_CELLS: usize = 1 << 19;

/// A bound on the loss, unless the capacities add nothing to it.
pub(super) async fn surrogate_bound(problem: &Formulation<'_>) -> Option<f64> {
    let cells = problem.classes.len() * problem.kinds();
    let is_linear = problem.classes.iter().all(|class| class.linear.is_some());
    if problem.classes.len() < 2 || cells > MOST_CELLS || !is_linear {
        return None;
    }
    let mut steps = 0;
    let (price, best) = maximize(0.0, f64::INFINITY, &mut |price| {
        steps += 4 * cells;
        let at_price = relax(problem, price);
        // A price below zero would be no relaxation.
        Tangent { slope: at_price.slope.max(if price == 0.0 { 0.0 } else { f64::MIN }), ..at_price }
    });
    problem.link.pacer.spend(steps).await;
    (price > 0.0).then_some(best.value)
}

fn relax(problem: &Formulation<'_>, price: f64) -> Tangent {
    let (mut sum, mut slope) = (SafeSum::default(), 0.0);
    // For each kind: its least cost with the price, its use there, and the magnitude of any cost.
    let mut cheapest = vec![(f64::INFINITY, 0.0, 0.0_f64); problem.kinds()];
    for class in &problem.classes {
        let (Some(linear), parts) = (&class.linear, class.parts.len() as f64) else { continue };
        let (charge, capacity) = (linear.charge as f64, class.capacities().next());
        let room = parts * capacity.map_or(0.0, |capacity| capacity.limit as f64);
        sum.add(parts * class.empty.map_or(charge, |empty| empty.loss.min(charge)));
        sum.add(-price * room);
        slope -= room;
        for (kind, best) in cheapest.iter_mut().enumerate().filter(|pair| class.supply[pair.0] > 0)
        {
            let amount = capacity.map_or(0.0, |capacity| capacity.uses[kind] as f64);
            let cost = linear.costs[kind] as f64;
            if cost + price * amount < best.0 {
                (best.0, best.1) = (cost + price * amount, amount);
            }
            best.2 = best.2.max(cost.abs());
        }
    }
    for (&(cost, amount, magnitude), &count) in cheapest.iter().zip(&problem.input.counts) {
        sum.add(cost * count as f64);
        sum.doubt(2.0 * magnitude * count as f64);
        slope += amount * count as f64;
    }
    Tangent { value: sum.lower_bound(8), slope, extra: 0.0 }
}
