//! The exact search: Theorem 2.3 with a Pareto set of (cost, spend) in place of each best cost.

use super::amount::{Amount, Arithmetic};
use super::catalogue::{Catalogue, Entry, lower};
use super::front::{Front, Label, Step};
use super::oracle::Oracle;
use super::setup::Setup;
use crate::base::error::Error;
use crate::base::wide::Wide;
use crate::model::Share;
use alloc::vec;
use alloc::vec::Vec;
use hashbrown::HashMap;

pub(super) enum Outcome {
    /// The best partition within the reach was offered. Any other has at least the given excess.
    Searched(Option<f64>),
    OutOfWork,
    OutOfMemory,
}

/// A part, and the most that it can leave to the parts after it.
struct Stage {
    class: usize,
    /// How many of its twins directly follow it.
    twins: usize,
    least_left: u128,
    most_left: u128,
    least_spend: Amount,
}

struct Search<'a> {
    setup: &'a Setup<'a>,
    catalogue: &'a Catalogue,
    reach: f64,
    deadline: u64,
    /// The budget, loosened so that no order of addition wrongly rules a partition out.
    limit: Amount,
    horizon: Option<f64>,
    trail: Vec<Vec<Step>>,
    memory: f64,
}

/// Searches the partitions whose excess is at most `reach`, until `oracle` has worked `deadline`.
pub(super) fn search(
    setup: &Setup<'_>,
    oracle: &mut dyn Oracle,
    catalogue: &Catalogue,
    reach: f64,
    deadline: u64,
) -> Result<Outcome, Error> {
    let mut skips_mirrors = true;
    loop {
        let (limit, horizon, trail) = (setup.limit, catalogue.horizon, Vec::new());
        let memory = setup.memory.labels - catalogue.bytes();
        let mut search =
            Search { setup, catalogue, reach, deadline, limit, horizon, trail, memory };
        let stages = search.stages(oracle, skips_mirrors)?;
        let full = match search.fill(oracle, &stages)? {
            Ok(full) => full,
            Err(stop) => return Ok(stop),
        };
        // On the very edge of an `f64` budget, a mirror image can pass where a partition fails.
        if !search.offer_best(oracle, &stages, &full)? && skips_mirrors {
            skips_mirrors = false;
        } else {
            return Ok(Outcome::Searched(search.horizon));
        }
    }
}

impl<'a> Search<'a> {
    fn stages(
        &mut self,
        oracle: &mut dyn Oracle,
        skips_mirrors: bool,
    ) -> Result<Vec<Stage>, Error> {
        let (setup, packing, counts) =
            (self.setup, &self.catalogue.packing, &self.setup.input.counts);
        let (mut class_of_part, mut extremes) = (vec![0; setup.input.parts()], Vec::new());
        let mut magnitude = 0.0;
        for (class, parts) in setup.classes.iter().enumerate() {
            parts.iter().for_each(|&part| class_of_part[part] = class);
            let mut hull: Vec<_> = counts.iter().map(|&count| (count, 0)).collect();
            let (mut least_spend, mut largest) = (None, 0.0_f64);
            for entry in self.within_reach(class) {
                oracle.work(10 + 4 * counts.len() as u64)?;
                for (ends, held) in hull.iter_mut().zip(packing.unpack(entry.cell)) {
                    *ends = (ends.0.min(held), ends.1.max(held));
                }
                least_spend = Some(entry.spend.min(least_spend.unwrap_or(entry.spend)));
                let spend = setup.spends.to_f64(entry.spend).abs();
                largest = largest.max(if spend.is_finite() { spend } else { 0.0 });
            }
            magnitude += largest * parts.len() as f64;
            extremes.push((hull, least_spend.unwrap_or(Amount::ZERO)));
        }
        if setup.spends == Arithmetic::Real && setup.rounded_limit().is_finite() {
            let loosened = setup.rounded_limit() + setup.rounding() * magnitude;
            self.limit = Amount::new(Wide::Real(loosened.next_up()));
        }
        let (mut least, mut most) = (vec![0; counts.len()], vec![0; counts.len()]);
        let (mut stages, mut least_spend) = (Vec::<Stage>::new(), Amount::ZERO);
        for &class in class_of_part.iter().rev() {
            oracle.work(20 + 4 * counts.len() as u64)?;
            let twin = stages.last().filter(|next| skips_mirrors && next.class == class);
            let twins = twin.map_or(0, |next| next.twins + 1);
            let (least_left, most_left) = (packing.pack(&least), packing.pack(&most));
            stages.push(Stage { class, twins, least_left, most_left, least_spend });
            for (kind, &(low, high)) in extremes[class].0.iter().enumerate() {
                least[kind] = counts[kind].min(least[kind] + low);
                most[kind] = counts[kind].min(most[kind] + high);
            }
            least_spend = setup.spends.add(least_spend, extremes[class].1)?;
        }
        stages.reverse();
        self.memory -= (stages.len() * (size_of::<Stage>() + size_of::<Vec<Step>>())) as f64;
        Ok(stages)
    }

    fn within_reach(&mut self, class: usize) -> &'a [Entry] {
        let entries = &self.catalogue.entries[class];
        let (near, far) = entries.split_at(entries.partition_point(|e| e.excess() <= self.reach));
        far.first().into_iter().for_each(|entry| lower(&mut self.horizon, entry.excess()));
        near
    }

    /// The labels of whole partitions.
    fn fill(
        &mut self,
        oracle: &mut dyn Oracle,
        stages: &[Stage],
    ) -> Result<Result<Front, Outcome>, Error> {
        let (input, packing) = (self.setup.input, &self.catalogue.packing);
        let cost = if input.shape.is_sum() { Amount::ZERO } else { Amount::LEAST };
        let (cell, step) = (packing.pack(&input.counts), Step::default());
        let mut front = Front::new();
        front.insert(Label { cell, cost, spend: Amount::ZERO, excess: 0.0, step }, oracle)?;
        for (part, stage) in stages.iter().enumerate() {
            let entries = self.within_reach(stage.class);
            let is_last = part + 1 == stages.len();
            let by_cell = index_cells(if is_last { entries } else { &[] }, oracle)?;
            let follows_twin = part > 0 && stages[part - 1].twins > 0;
            let room = (self.memory / Front::BYTES_PER_LABEL).min(2e9) - front.len() as f64;
            let mut next = Front::new();
            for parent in 0..front.len() {
                let Some(label) = front.get(parent) else { continue };
                // Twins take their entries in ascending order. Dominance keeps that exact: of the
                // best partitions, the one with the latest entries is never lost.
                let first = if follows_twin { label.step.entry as usize } else { 0 };
                let range = match is_last {
                    true => by_cell.get(&label.cell).map_or(0..0, |&index| index..index + 1),
                    false => first..entries.len(),
                };
                for start in range.clone().step_by(1 << 10) {
                    let batch = &entries[start..range.end.min(start + (1 << 10))];
                    let step = Step { parent: parent as u32, entry: start as u32 };
                    let goes_on =
                        self.extend(oracle, stage, part, label, step, batch, &mut next)?;
                    if next.len() as f64 > room {
                        return Ok(Err(Outcome::OutOfMemory));
                    }
                    if !goes_on {
                        break;
                    }
                }
                oracle.work(20)?;
                if oracle.worked() > self.deadline {
                    return Ok(Err(Outcome::OutOfWork));
                }
            }
            let step = |index| next.get(index).map_or(Step::default(), |label| label.step);
            self.trail.push((0..next.len()).map(step).collect());
            self.memory -= (next.len() * size_of::<Step>()) as f64;
            front = next;
        }
        Ok(Ok(front))
    }

    /// Adds each of `entries` to `label`, and returns whether later ones are still in reach.
    #[expect(clippy::too_many_arguments)]
    fn extend(
        &mut self,
        oracle: &mut dyn Oracle,
        stage: &Stage,
        part: usize,
        label: &Label,
        first: Step,
        entries: &[Entry],
        next: &mut Front,
    ) -> Result<bool, Error> {
        let (setup, packing) = (self.setup, &self.catalogue.packing);
        let with_twins = |entry: &Entry| label.excess + (stage.twins + 1) as f64 * entry.excess();
        let near = entries.partition_point(|entry| with_twins(entry) <= self.reach);
        if let Some(entry) = entries.get(near) {
            lower(&mut self.horizon, with_twins(entry));
        }
        oracle.work(20 + 2 * (near + setup.kinds()) as u64)?;
        let (rule, left) =
            (&setup.input.sizes.rules[part], packing.unpack(label.cell).sum::<u64>());
        for (entry, index) in entries[..near].iter().zip(first.entry..) {
            if !packing.covers(label.cell, entry.cell) {
                continue;
            }
            let cell = label.cell - entry.cell;
            if !packing.covers(stage.most_left, cell)
                || !packing.covers(cell, stage.least_left)
                || !(rule.later_least..=rule.later_most).contains(&(left - entry.size))
            {
                continue;
            }
            let spend = setup.spends.add(label.spend, entry.spend)?;
            if setup.spends.add(spend, stage.least_spend)? > self.limit {
                continue;
            }
            let cost = match setup.input.shape.is_sum() {
                true => setup.costs.add(label.cost, entry.cost)?,
                false => label.cost.max(entry.cost),
            };
            let (excess, step) = (label.excess + entry.excess(), Step { entry: index, ..first });
            next.insert(Label { cell, cost, spend, excess, step }, oracle)?;
        }
        Ok(near == entries.len())
    }

    /// Offers the cheapest admissible partition. Returns whether none cheaper was turned down.
    fn offer_best(
        &self,
        oracle: &mut dyn Oracle,
        stages: &[Stage],
        full: &Front,
    ) -> Result<bool, Error> {
        let with_cost = |index| Some((full.get(index)?.cost, index));
        let mut order: Vec<_> = (0..full.len()).filter_map(with_cost).collect();
        order.sort_unstable();
        for (rank, &(_, mut index)) in order.iter().enumerate() {
            let mut shares = Vec::new();
            for (part, stage) in stages.iter().enumerate().rev() {
                let step = self.trail[part][index];
                let entry = &self.catalogue.entries[stage.class][step.entry as usize];
                let held = self.catalogue.packing.unpack(entry.cell).enumerate();
                let held = held.filter(|&(_, agents)| agents > 0);
                shares.extend(held.map(|(kind, agents)| Share { kind, part, agents }));
                index = step.parent as usize;
            }
            if oracle.offer(&shares)? {
                return Ok(rank == 0);
            }
        }
        Ok(order.is_empty())
    }
}

/// The last part takes what is left, so its entry is looked up.
fn index_cells(entries: &[Entry], oracle: &mut dyn Oracle) -> Result<HashMap<u128, usize>, Error> {
    let mut by_cell = HashMap::with_capacity(entries.len());
    for (index, entry) in entries.iter().enumerate() {
        oracle.work(20)?;
        by_cell.insert(entry.cell, index);
    }
    Ok(by_cell)
}
