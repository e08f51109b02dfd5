//! One step of λ-interchange: the best exchange between two parts that changes anything, with ties
//! broken by chance. It is made if it is not uphill, or by the Metropolis rule.

use super::bundles::{Bundle, NEIGHBOURHOODS, Neighbourhood, bits};
use super::energy::{LANES, add_squares};
use super::landscape::Guide;
use super::walker::{Context, Walker};
use crate::base::error::Error;
use crate::base::meter::Meter;
use core::ops::Range;

/// A matched bundle is tried against this many on each side of its ideal partner, for each term.
/// More serve the other terms better.
const PARTNERS: usize = 2;
/// With fewer squares, a loop for each is as fast as blocks.
const FEWEST_BLOCKED: usize = 4;

struct Choice {
    energy: f64,
    bundles: Option<[Bundle; 2]>,
    ties: u64,
    /// Energies this close are equal but for rounding.
    tolerance: f64,
    /// An exchange that leaves more imbalance than this is not worth asking the closures about.
    most_imbalance: f64,
    /// The least that the closures can add.
    least_judged: f64,
}

/// The next run of bundles with equally many agents.
fn class(bundles: &[Bundle], start: usize) -> Range<usize> {
    let agents = bundles.get(start).map(|bundle| bundle.agents);
    start..start + bundles[start..].iter().take_while(|next| Some(next.agents) == agents).count()
}

impl Walker {
    /// Returns by how much the energy fell.
    pub fn try_exchange(
        &mut self,
        cx: Context<'_>,
        hood: &Neighbourhood,
        meter: &mut Meter<'_>,
    ) -> Result<f64, Error> {
        let (pair, seed) = self.choose_pair(cx);
        let can_match = cx.land.guide != Guide::Closure;
        let hood = if hood.is_matched && !can_match { &NEIGHBOURHOODS[0] } else { hood };
        let stride = self.draw_items(cx, pair, seed, hood);
        self.list_terms(cx, pair);
        let (terms, lead) = (self.terms.list.len(), self.terms.lead.filter(|_| hood.is_matched));
        let hood = if hood.is_matched && lead.is_none() { &NEIGHBOURHOODS[0] } else { hood };
        for side in &mut self.sides {
            side.bundle(cx, hood, terms, lead);
            let sorting = if lead.is_some() { 5 * side.bundles.len().ilog2() as usize } else { 0 };
            self.steps +=
                (100 + 20 * terms + side.bundles.len() * (8 + 3 * terms + sorting)) as u64;
        }
        let mut rows = core::mem::take(&mut self.terms.rows);
        rows.iter_mut().for_each(|row| row.resize(self.sides[1].bundles.len(), 0.0));
        let found =
            self.best_exchange(cx, pair, lead, rows.each_mut().map(|row| &mut row[..]), meter);
        self.terms.rows = rows;
        let Some((bundles, rise)) = found? else { return Ok(0.0) };
        if rise > 0.0 && !self.cycle.accepts(rise, &mut self.rng) {
            return Ok(0.0);
        }
        for side in 0..2 {
            for at in bits(bundles[side].members) {
                let item = self.sides[side].items[at];
                self.transfer(cx, item.kind, item.units, [pair[side], pair[1 - side]]);
            }
        }
        pair.into_iter().for_each(|k| self.rate(cx, k));
        self.take_stock(cx);
        if rise < 0.0 {
            self.stride = stride;
        }
        Ok((-rise).max(0.0))
    }

    /// The terms' energies and imbalances for giving one bundle and taking each of a range.
    #[inline]
    fn rate_row(&self, given: usize, taken: Range<usize>, base: f64, rows: &mut [&mut [f64]; 2]) {
        let ([first, second], len) = (&self.sides, taken.len());
        let [energies, imbalances] = rows;
        let (energies, imbalances) = (&mut energies[..len], &mut imbalances[..len]);
        let base = base + first.bundles[given].energy;
        for ((energy, imbalance), bundle) in
            energies.iter_mut().zip(&mut *imbalances).zip(&second.bundles[taken.clone()])
        {
            (*energy, *imbalance) = (base + bundle.energy, 0.0);
        }
        let (squares, blocked) = (self.terms.squares, self.blocked(len));
        if blocked > 0 {
            add_squares(
                &self.terms.list[..squares],
                (&first.values[given..], first.bundles.len()),
                (&second.values[taken.start..], second.bundles.len()),
                imbalances.as_chunks_mut().0,
            );
        }
        let first_term = if blocked == len { squares } else { 0 };
        for (index, term) in self.terms.list.iter().enumerate().skip(first_term) {
            let given = first.values[index * first.bundles.len() + given];
            let taken = &second.values[index * second.bundles.len()..][taken.clone()];
            match index < squares {
                true => term.add_row(given, &taken[blocked..], &mut imbalances[blocked..]),
                false => term.add_row(given, taken, energies),
            }
        }
    }

    /// How many of a row's exchanges have their squares added in blocks.
    #[inline]
    fn blocked(&self, len: usize) -> usize {
        if self.terms.squares < FEWEST_BLOCKED { 0 } else { len - len % LANES }
    }

    /// The bundles, and the rise in energy.
    fn best_exchange(
        &mut self,
        cx: Context<'_>,
        pair: [usize; 2],
        lead: Option<usize>,
        mut rows: [&mut [f64]; 2],
        meter: &mut Meter<'_>,
    ) -> Result<Option<([Bundle; 2], f64)>, Error> {
        let (aim, terms) = (self.aim, self.terms.list.len());
        self.rate_row(0, 0..1, self.size_energy(cx, pair, 0).unwrap_or(0.0), &mut rows);
        let verdicts = pair.map(|k| self.standings[k].verdict);
        let judged = if aim.judges { self.judged_energy(cx, pair, verdicts) } else { 0.0 };
        let (present, imbalance) = (rows[0][0] + judged, aim.imbalance * rows[1][0]);
        let is_open_ended = aim.judges_cost && !cx.land.is_bottleneck();
        let rounding = match is_open_ended && cx.land.is_real {
            true => 1e-2 * (verdicts[0].loss.abs() + verdicts[1].loss.abs()) / aim.cost_scale,
            false => 0.0,
        };
        let mut choice = Choice {
            energy: f64::MAX,
            bundles: None,
            ties: 0,
            tolerance: 1e-13 * (present.abs() + imbalance.abs() + rounding + aim.move_price),
            most_imbalance: f64::MAX,
            least_judged: if is_open_ended { f64::NEG_INFINITY } else { 0.0 },
        };
        let enough_balance = if aim.is_filtered { 3.0 * rows[1][0] } else { f64::MAX };
        let mut givers = class(&self.sides[0].bundles, 0);
        while !givers.is_empty() {
            let mut takers = class(&self.sides[1].bundles, 0);
            while !takers.is_empty() {
                let gain = self.sides[1].bundles[takers.start].agents
                    - self.sides[0].bundles[givers.start].agents;
                let base = self.size_energy(cx, pair, gain);
                self.steps += 15;
                let mut nearest = takers.start;
                for given in givers.clone() {
                    let Some(base) = base else { break };
                    let mut taken = takers.clone();
                    if let Some(term) = lead {
                        let ideal =
                            self.sides[0].bundles[given].lead + self.terms.list[term].ideal();
                        let further = self.sides[1].bundles[nearest..takers.end].iter();
                        nearest += further.take_while(|bundle| bundle.lead < ideal).count();
                        let reach = PARTNERS * terms * terms.min(4);
                        taken = nearest.saturating_sub(reach).max(takers.start)
                            ..(nearest + reach).min(takers.end);
                    }
                    self.rate_row(given, taken.clone(), base, &mut rows);
                    let saved = self.blocked(taken.len()) * self.terms.squares * 4 / 5;
                    meter.spend(
                        (12 + 6 * terms + (taken.len() * (3 + terms) - saved) * 2 / 3) as u64,
                    )?;
                    for (at, (&energy, &imbalance)) in taken.zip(rows[0].iter().zip(&*rows[1])) {
                        let energy = energy + aim.imbalance * imbalance;
                        if energy + choice.least_judged <= choice.energy + choice.tolerance
                            && imbalance <= choice.most_imbalance
                            && self.consider(cx, pair, [given, at], energy, &mut choice)
                        {
                            choice.most_imbalance =
                                choice.most_imbalance.min(imbalance.max(enough_balance));
                            meter.spend(core::mem::take(&mut self.steps))?;
                        }
                    }
                }
                takers = class(&self.sides[1].bundles, takers.end);
            }
            givers = class(&self.sides[0].bundles, givers.end);
        }
        let rise = choice.energy - (present + imbalance);
        let rise = if rise.abs() <= choice.tolerance { 0.0 } else { rise };
        Ok(choice.bundles.map(|bundles| (bundles, rise)))
    }

    /// Completes the energy of an exchange and keeps it if it is the best. Says whether it is a
    /// real change.
    #[inline]
    fn consider(
        &mut self,
        cx: Context<'_>,
        pair: [usize; 2],
        at: [usize; 2],
        mut energy: f64,
        choice: &mut Choice,
    ) -> bool {
        let (input, bundles) =
            (cx.land.input, [0, 1].map(|side| self.sides[side].bundles[at[side]]));
        let [first, second] = pair.map(|k| &self.partition.parts[k]);
        let gained = bundles[1].hash.wrapping_sub(bundles[0].hash);
        let are_alike = input.shape.symmetric && !input.rules.is_near() && !input.rules.confines();
        self.steps += 8;
        // Identical parts that trade places only shake off their weights.
        if gained == 0
            || first.hash.wrapping_add(gained) == second.hash
                && are_alike
                && self.are_twins(cx, pair)
        {
            return false;
        }
        let clashes = if input.rules.has_conflicts() {
            self.clash_energy(pair, bundles.each_ref())
        } else {
            0.0
        };
        energy += clashes;
        if self.aim.judges && energy + choice.least_judged <= choice.energy + choice.tolerance {
            energy += self.judge(cx, pair, bundles.each_ref());
        }
        if energy < choice.energy - choice.tolerance {
            (choice.energy, choice.bundles, choice.ties) = (energy, Some(bundles), 0);
        } else if energy <= choice.energy + choice.tolerance {
            choice.ties += 1;
            if self.rng.up_to(choice.ties) == 0 {
                choice.bundles = Some(bundles);
            }
        }
        true
    }

    fn are_twins(&self, cx: Context<'_>, pair: [usize; 2]) -> bool {
        let [a, b] = pair.map(|k| cx.land.input.sizes.set(self.partition.parts[k].id));
        a == b
    }
}
