//! Pricing by inspection of a list, with reduced-cost fixing: a column whose value exceeds the least
//! of its class by more than the gap is in no better partition, and leaves the list.

use super::super::column::Pool;
use super::super::duals::{Certificate, Duals};
use super::super::formulation::Formulation;
use super::super::residual::Residual;
use alloc::rc::Rc;
use alloc::vec;
use alloc::vec::Vec;

/// A list gives the best column of each of this many stretches, and two more for each kind. Columns
/// from different stretches differ more than the best overall do.
const STRETCHES: usize = 16;

/// Returns the bound at `duals` for partitions of `usable` columns, and some of low value.
pub(in super::super) async fn price_listed(
    problem: &Formulation<'_>,
    residual: &Residual,
    pool: &Pool,
    duals: Duals,
    usable: &mut Rc<[u32]>,
    cutoff: f64,
) -> (Certificate, Vec<u32>) {
    let (mut least, mut candidates) = (vec![f64::INFINITY; residual.parts.len()], Vec::new());
    let mut values = Vec::with_capacity(usable.len());
    let per_column = 12 + 4 * (residual.limits.len() + residual.banned.len());
    for stretch in usable.chunks(1 + usable.len() / (STRETCHES + problem.kinds())) {
        let mut best = (0.0, None);
        for batch in stretch.chunks(256) {
            let mut steps = per_column * batch.len();
            for &id in batch {
                let column = pool.get(id);
                steps += 2 * column.held.len();
                if !residual.admits(problem, column, Some(id)) {
                    continue;
                }
                let value = duals.value(problem, residual, column, Some(id));
                least[column.class] = least[column.class].min(value);
                if value - duals.classes[column.class] < best.0 {
                    best = (value - duals.classes[column.class], Some(id));
                }
                values.push((id, column.class as u32, value));
            }
            problem.link.pacer.spend(steps).await;
        }
        candidates.extend(best.1);
    }
    let bound = duals.bound(problem, residual, &least, cutoff);
    let certificate = Certificate { duals, least, bound };
    if certificate.duals.loss > 0.0 && bound < cutoff {
        let ceilings = certificate.ceilings(problem, cutoff);
        values.retain(|&(_, class, value)| value < ceilings[class as usize]);
    }
    if values.len() < usable.len() {
        *usable = values.iter().map(|&(id, ..)| id).collect();
    }
    (certificate, candidates)
}
