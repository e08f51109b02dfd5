//! Lexicographic optimization under `near`: once the cost is proven, the fewest moves at that cost.

use super::Run;
use super::discrepancy::Discrepancies;
use super::engine::Task;
use crate::base::error::Error;
use crate::base::method::Method;
use crate::base::sort::SharedSort;
use alloc::vec;
use alloc::vec::Vec;

/// More makes the moves fewest on larger inputs, and every solve that falls short of it slower.
const MOST_STEPS: f64 = 2e8;

/// Tries the partitions with no move, then with one, and so on, and says whether the incumbent now
/// has the fewest.
pub(crate) fn search(task: Task<'_>, run: &mut Run<'_>) -> Result<bool, Error> {
    relabel(task, run)?;
    let mut search = Discrepancies::new(task);
    let mut moves = search.unavoidable_moves();
    while run.best.get().is_some_and(|best| moves < best.moves) {
        if search.steps(moves, MOST_STEPS).is_none() {
            return Ok(false);
        }
        search.offer_all(moves, true, run)?;
        moves += 1;
    }
    Ok(true)
}

/// Exchanges identical parts so that many agents stay, by a greedy matching on the overlaps.
fn relabel(task: Task<'_>, run: &mut Run<'_>) -> Result<(), Error> {
    let (input, mut shares) = (task.input, run.best.shares().unwrap_or_default().to_vec());
    let (classes, mut class_of) = (input.sizes.classes(), vec![0; input.parts()]);
    for (class, parts) in classes.iter().enumerate() {
        parts.iter().for_each(|&k| class_of[k] = class);
    }
    let mut pairs = Vec::new();
    for share in &shares {
        let homes = input.rules.homes(share.kind).iter();
        let alike = homes.filter(|home| class_of[home.0 as usize] == class_of[share.part]);
        pairs.extend(
            alike.map(|home| ((share.part, home.0 as usize), share.agents * u64::from(home.1))),
        );
    }
    pairs.sort_ascending();
    let overlap = |run: &[((usize, usize), u64)]| (run.iter().map(|pair| pair.1).sum(), run[0].0);
    let mut overlaps: Vec<(u64, _)> = pairs.chunk_by(|a, b| a.0 == b.0).map(overlap).collect();
    overlaps.sort_ascending();
    let (mut labels, mut is_taken) = (vec![None; input.parts()], vec![false; input.parts()]);
    for (_, (part, home)) in overlaps.into_iter().rev() {
        if labels[part].is_none() && !is_taken[home] {
            (labels[part], is_taken[home]) = (Some(home), true);
        }
    }
    for parts in &classes {
        let mut free = parts.iter().copied().filter(|&k| !is_taken[k]);
        parts.iter().for_each(|&k| labels[k] = labels[k].or_else(|| free.next()));
    }
    shares.iter_mut().for_each(|share| share.part = labels[share.part].unwrap_or(share.part));
    run.meter.charge(60 * shares.len() as u64);
    run.offer(task.oracle, input, &shares, Method::LocalSearch).map(drop)
}
