//! Limited discrepancy search around the present partition: the optimum that moves the fewest agents.
//! It tries every partition with no move, then with one, and so on below the incumbent's number.

use super::Run;
use super::engine::Task;
use crate::base::error::Error;
use crate::base::method::Method;
use crate::model::Share;
use alloc::vec;
use alloc::vec::Vec;

/// More makes the moves fewest on larger inputs, and every solve that falls short of it slower.
const MOST_STEPS: u64 = 1 << 27;
/// The search recurses once for each unit.
const MOST_UNITS: u64 = 256;

/// Says whether the incumbent, whose cost is optimal, now has the fewest moves.
pub(crate) fn search(task: Task<'_>, run: &mut Run<'_>) -> Result<bool, Error> {
    relabel(task, run)?;
    let input = task.input;
    if input.counts.iter().sum::<u64>() > MOST_UNITS {
        return Ok(false);
    }
    let copies = |(kind, &count): (usize, &u64)| core::iter::repeat_n(kind, count as usize);
    let kinds = input.counts.iter().enumerate().flat_map(copies);
    let mut search = Discrepancies {
        task,
        units: kinds.map(|kind| Share { kind, part: 0, agents: 1 }).collect(),
        sums: vec![0; input.parts() * input.attributes],
        sizes: vec![0; input.parts()],
    };
    run.within(MOST_STEPS, |run| {
        let mut moves = 0;
        while run.best.get().is_some_and(|best| moves < best.moves) {
            search.place(0, moves, run)?;
            moves += 1;
        }
        Ok(())
    })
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
    pairs.sort_unstable();
    let overlap = |run: &[((usize, usize), u64)]| (run.iter().map(|pair| pair.1).sum(), run[0].0);
    let mut overlaps: Vec<(u64, _)> = pairs.chunk_by(|a, b| a.0 == b.0).map(overlap).collect();
    overlaps.sort_unstable();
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

struct Discrepancies<'a> {
    task: Task<'a>,
    units: Vec<Share>,
    sums: Vec<i64>,
    sizes: Vec<i64>,
}

impl Discrepancies<'_> {
    /// Places the units from `next` on in every way that makes exactly `moves` moves.
    fn place(&mut self, next: usize, moves: u64, run: &mut Run<'_>) -> Result<(), Error> {
        let input = self.task.input;
        let Some(&Share { kind, .. }) = self.units.get(next) else {
            return if moves == 0 { self.evaluate(run) } else { Ok(()) };
        };
        run.meter.spend(10 + 4 * input.parts() as u64)?;
        // Equal units go to ascending parts.
        let before = self.units[..next].last().filter(|unit| unit.kind == kind);
        for part in before.map_or(0, |unit| unit.part)..input.parts() {
            let size = self.sizes[part] as u64 + input.rules.weight(kind);
            if let Some(left) = moves.checked_sub(input.rules.moves(kind, part))
                && size <= input.sizes.rules[part].most
                && input.rules.permits(kind, part)
            {
                self.units[next].part = part;
                self.add(kind, part, 1);
                let ended = self.place(next + 1, left, run);
                self.add(kind, part, -1);
                ended?;
            }
        }
        Ok(())
    }

    fn add(&mut self, kind: usize, part: usize, sign: i64) {
        let input = self.task.input;
        for (sum, value) in self.sums[part * input.attributes..].iter_mut().zip(input.row(kind)) {
            *sum = sum.wrapping_add(value.wrapping_mul(sign));
        }
        self.sizes[part] += sign * input.rules.weight(kind) as i64;
    }

    fn evaluate(&self, run: &mut Run<'_>) -> Result<(), Error> {
        let Task { input, oracle, .. } = self.task;
        run.meter.spend(20 + 3 * self.sums.len() as u64)?;
        if !self.sizes.iter().enumerate().all(|(k, &size)| input.sizes.allows(k, size as u64)) {
            return Ok(());
        }
        // A partition without a cost is no optimum, and the proof has been given without it.
        if let Ok(Some(cost)) = oracle.cost_if_admitted(&self.sums, &self.sizes)
            && run.best.cost().is_some_and(|best| crate::base::tolerance::agree(best, cost))
        {
            run.offer(oracle, input, &self.units, Method::LocalSearch)?;
        }
        Ok(())
    }
}
