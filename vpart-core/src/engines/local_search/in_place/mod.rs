//! Local search for any declaration: annealing over moves and swaps between two parts. It proves
//! nothing, and works in memory that its caller provides.

pub(crate) mod annealing;
pub(crate) mod greedy;
mod rating;
mod slots;
pub(crate) mod standing;

pub(crate) use slots::Slots;

use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::random::Rng;
use crate::model::{Model, Share, State};
use crate::problem::Problem;
use crate::problem::sizes::SizeRules;
use rating::{Ratings, Standing};

/// The share of uphill proposals that are accepted when a cycle is at its hottest.
const HOTTEST_RATE: f64 = 0.1;
/// How far one decision moves the temperature.
const ADAPTATION: f64 = 0.02;

type BrokenLinks<'a> = dyn Fn(&[Share]) -> usize + 'a;

pub(crate) struct LocalSearch<'a, Pr: Problem<D>, const D: usize, Z> {
    pub model: &'a Model<'a, Pr, D>,
    pub rows: &'a [[i64; D]],
    pub sizes: &'a Z,
    pub slots: Slots<'a>,
    /// How many further rules a partition breaks, if there are any.
    pub broken_links: Option<&'a BrokenLinks<'a>>,
    pub rng: Rng,
}

/// The partition under change, and what is known of it.
struct Position<Pr: Problem<D>, const D: usize> {
    state: State<Pr, D>,
    ratings: Ratings<Pr, D>,
    /// The lowest energy of an admissible partition that was passed on.
    record: f64,
}

impl<Pr: Problem<D>, const D: usize, Z: SizeRules> LocalSearch<'_, Pr, D, Z> {
    /// Descends, then heats and cools once, in about `steps`. `keep` gets each admissible partition
    /// that may be the best so far, also when a limit interrupts.
    pub fn run(
        &mut self,
        steps: u64,
        meter: &mut Meter<'_>,
        keep: &mut dyn FnMut(Pr::Cost, &[Share]),
    ) -> Result<(), Error> {
        let mut state = self.model.empty_state();
        for share in self.slots.shares() {
            state.add(share.part, &self.rows[share.kind], share.agents as i64);
        }
        let ratings = Ratings::new(self.model, &state, self.links())?;
        let mut position = Position { state, ratings, record: f64::NAN };
        let ended = self.anneal(&mut position, steps, meter, keep);
        if matches!(ended, Ok(()) | Err(Error::Limit { .. })) {
            self.pass_on(&mut position, keep)?;
        }
        ended
    }

    fn links(&self) -> usize {
        self.broken_links.map_or(0, |count| count(self.slots.shares()))
    }

    fn anneal(
        &mut self,
        position: &mut Position<Pr, D>,
        steps: u64,
        meter: &mut Meter<'_>,
        keep: &mut dyn FnMut(Pr::Cost, &[Share]),
    ) -> Result<(), Error> {
        if self.model.parts() < 2 || self.slots.shares().is_empty() {
            return Ok(meter.spend(steps)?);
        }
        let evaluation =
            if Pr::SHAPE.is_separable() { 4 * D as u64 } else { self.model.steps_per_cost() };
        let per_proposal = 60 + evaluation + self.slots.shares().len().ilog2() as u64;
        let proposals = steps / per_proposal + 1;
        let mut temperature = 0.0;
        for done in 0..proposals {
            meter.spend(per_proposal)?;
            let Some(pair) = self.propose(&mut position.state, meter) else { continue };
            let Some(trial) =
                position.ratings.trial(self.model, &position.state, pair, self.links())?
            else {
                self.undo(&mut position.state);
                continue;
            };
            // The first quarter only descends, and so does the last.
            let heat = Some(1.5 - 2.0 * done as f64 / proposals as f64).filter(|heat| *heat < 1.0);
            let rate = match position.ratings.is_admissible() {
                true => heat.map_or(0.0, |heat| HOTTEST_RATE * heat * heat * heat),
                false => HOTTEST_RATE / 4.0,
            };
            let accepted = match trial.standing {
                Standing::Barred => false,
                Standing::Rise(rise) if rise > 0.0 => {
                    rate > 0.0 && self.risk(rise, rate, &mut temperature)
                }
                Standing::Rise(_) => true,
            };
            let leaves_record = matches!(trial.standing, Standing::Rise(rise) if rise > 0.0)
                && position.ratings.beats(position.record);
            if accepted && !leaves_record {
                meter.spend(position.ratings.accept(&trial))?;
                continue;
            }
            self.undo(&mut position.state);
            if accepted {
                self.pass_on(position, keep)?;
                meter.spend(self.slots.shares().len() as u64 + self.model.steps_per_cost())?;
            }
        }
        Ok(())
    }

    /// Whether to go uphill. The temperature follows the `rate` asked for, so no scale is needed.
    fn risk(&mut self, rise: f64, rate: f64, temperature: &mut f64) -> bool {
        if *temperature == 0.0 && rise.is_finite() {
            *temperature = rise * rate;
        }
        let accepted = rise < *temperature * self.rng.f64();
        *temperature *= if accepted { 1.0 - ADAPTATION } else { 1.0 + ADAPTATION * rate };
        accepted
    }

    fn pass_on(
        &self,
        position: &mut Position<Pr, D>,
        keep: &mut dyn FnMut(Pr::Cost, &[Share]),
    ) -> Result<(), Error> {
        if position.ratings.beats(position.record) {
            position.record = position.ratings.energy();
            if let Some(cost) = self.model.cost_if_admitted(&position.state)? {
                keep(cost, self.slots.shares());
            }
        }
        Ok(())
    }

    /// Exchanges some agents between two parts so that both sizes stay allowed, and returns them.
    fn propose(&mut self, state: &mut State<Pr, D>, meter: &mut Meter<'_>) -> Option<[usize; 2]> {
        self.slots.commit();
        let (first, out) = self.slots.random(&mut self.rng);
        let (second, back) = self.slots.random(&mut self.rng);
        let style = self.rng.u8(..8);
        let swaps = style < 5 && back.agents > 0;
        let (a, b) = (
            out.part,
            if swaps { back.part } else { self.rng.u32(..self.model.parts() as u32) as usize },
        );
        if a == b || out.agents == 0 {
            return None;
        }
        // Step lengths of every order of magnitude, so that large counts move in few steps.
        let most = if swaps { out.agents.min(back.agents) } else { out.agents };
        let agents = if most == 1 { 1 } else { most >> self.rng.u32(..=most.ilog2()) };
        let [size_a, size_b] = [a, b].map(|k| state.sizes.as_ref()[k] as u64);
        let mut wanted = match style {
            0 if swaps => agents + 1,
            _ => agents,
        };
        let returned = if swaps { agents } else { 0 };
        // A gap in the sizes is crossed in one go.
        for _ in 0..2 {
            let size = self.sizes.at_least(b, size_b + wanted - returned)?;
            let rest = self.sizes.at_most(a, (size_a + size_b).checked_sub(size)?)?;
            wanted = size_a - rest + returned;
        }
        if wanted > size_a
            || self.sizes.at_most(b, size_b + wanted - returned) != Some(size_b + wanted - returned)
        {
            return None;
        }
        let mut slot = first;
        while wanted > 0 {
            let Some((found, passed)) = self.slots.next_in(a, slot) else {
                self.undo(state);
                return None;
            };
            meter.charge(passed);
            let taken = wanted.min(self.slots.shares()[found].agents);
            self.shift(state, found, b, taken);
            wanted -= taken;
            slot = self.slots.random(&mut self.rng).0;
        }
        if swaps {
            self.shift(state, second, a, agents);
        }
        Some([a, b])
    }

    fn shift(&mut self, state: &mut State<Pr, D>, slot: usize, to: usize, agents: u64) {
        let Share { kind, part, .. } = self.slots.shares()[slot];
        state.add(part, &self.rows[kind], -(agents as i64));
        state.add(to, &self.rows[kind], agents as i64);
        self.slots.transfer(slot, to, agents);
    }

    fn undo(&mut self, state: &mut State<Pr, D>) {
        while let Some((moved, back_to)) = self.slots.undo() {
            state.add(moved.part, &self.rows[moved.kind], -(moved.agents as i64));
            state.add(back_to, &self.rows[moved.kind], moved.agents as i64);
        }
    }
}
