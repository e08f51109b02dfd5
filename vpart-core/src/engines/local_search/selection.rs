//! Focused sampling, as in the min-conflicts heuristic: a step starts from a part that stands badly,
//! draws a partner by tournament, and then the agents that each of the two may give.

use super::bundles::{Item, Neighbourhood};
use super::landscape::Guide;
use super::walker::{Context, Walker};
use crate::base::integer::gcd;

/// The share of exchanges that start from an offending part. The others shuffle the room about.
const FOCUS: f64 = 0.75;
/// The agents that are looked at for those who cost no move. More find them in larger parts.
const LONGEST_SCAN: usize = 1 << 10;

impl Walker {
    /// The best of a few random parts by `rank`. They are in use, unless `may_be_empty`.
    fn draw(&mut self, most: u32, may_be_empty: bool, rank: impl Fn(&Self, usize) -> f64) -> usize {
        let mut best = (f64::INFINITY, 0);
        for turn in 0..1 << self.rng.u32(..=most) {
            let k = match &self.used.members[..] {
                used if may_be_empty || used.len() < 2 => self.rng.index(self.standings.len()),
                used => used[self.rng.index(used.len())] as usize,
            };
            let rank = rank(self, k);
            if turn == 0 || rank < best.0 {
                best = (rank, k);
            }
            self.steps += 8;
        }
        best.1
    }

    /// Of a few parts other than `from`, the one in which `kind` has the fewest foes.
    fn refuge(&mut self, cx: Context<'_>, kind: usize, from: usize) -> usize {
        let (cliques, parts) = (cx.land.input.rules.cliques_of(kind), &self.partition.parts);
        let (start, tries) = (self.rng.index(parts.len()), 1 + self.rng.index(parts.len().min(16)));
        self.steps += (10 * tries * cliques.len()) as u64;
        let foes =
            |&k: &usize| cliques.iter().flat_map(|&clique| parts[k].members_of(clique)).count();
        let others = (start..parts.len()).chain(0..start).filter(|&k| k != from);
        others.take(tries).min_by_key(foes).unwrap_or(from)
    }

    /// A part that stands badly and a partner that may help, and perhaps the place in the first of
    /// an agent who wants to go there.
    pub fn choose_pair(&mut self, cx: Context<'_>) -> ([usize; 2], Option<usize>) {
        let (land, rules, p) = (cx.land, &cx.land.input.rules, self.standings.len());
        let (is_balancing, keenness) = (land.guide == Guide::Imbalance, (p.ilog2() / 2).min(4));
        let a = match &self.offenders.members[..] {
            offenders if !offenders.is_empty() && self.rng.f64() < FOCUS => {
                offenders[self.rng.index(offenders.len())] as usize
            }
            _ if is_balancing => {
                self.draw(keenness + 1, false, |own, k| -own.standings[k].imbalance)
            }
            _ => self.draw(0, false, |_, _| 0.0),
        };
        let held = &self.partition.parts[a].held;
        let mut seed = None;
        if !held.is_empty() && !rules.is_empty() {
            let mut at = self.rng.index(held.len());
            if let Some(kind) = self.partition.parts[a].clashing(&mut self.rng) {
                at = held.partition_point(|held| held.0 < kind);
                if rules.allowed(kind).is_none() {
                    return ([a, self.refuge(cx, kind, a)], Some(at));
                }
            }
            let home = rules.homes(held[at].0).first().filter(|_| self.rng.bool());
            let allowed = rules.allowed(held[at].0).map(|to| &to[self.rng.index(to.len())]);
            let wanted = home.map(|home| home.0).filter(|&k| k as usize != a).or(allowed.copied());
            seed = Some(at);
            if let Some(b) = wanted.filter(|&b| b as usize != a) {
                return ([a, b as usize], seed);
            }
        }
        let may_be_empty = self.used.members.len() < p && !self.aim.closes && self.rng.u8(..4) == 0;
        let b = match is_balancing {
            true => self.draw(keenness + 1, may_be_empty, |own, k| own.overlap(land, a, k)),
            false => self.draw(keenness, may_be_empty, |own, k| own.standings[k].pressure),
        };
        ([a, if b == a { (a + 1 + self.rng.index(p - 1)) % p } else { b }], seed)
    }

    /// Draws the items of both sides, and returns how many units of a kind move together.
    pub fn draw_items(
        &mut self,
        cx: Context<'_>,
        pair: [usize; 2],
        seed: Option<usize>,
        hood: &Neighbourhood,
    ) -> u64 {
        let (rules, parts) = (&cx.land.input.rules, &self.partition.parts);
        let held = &parts[pair[usize::from(parts[pair[0]].held.is_empty())]].held;
        let stride = match held.get(self.rng.index(held.len())).map_or(1, |held| held.1) {
            ..=2 => 1,
            most if self.rng.bool() => self.rng.stride(most),
            most => self.rng.stride(8).saturating_mul(self.stride.div_ceil(4)).min(most),
        };
        for (index, side) in self.sides.iter_mut().enumerate() {
            let (held, to) = (&parts[pair[index]].held, parts[pair[1 - index]].id);
            side.items.clear();
            // A stride that is prime to the length visits each entry once.
            let mut leap = 1;
            if held.len() > hood.items {
                leap = 1 + self.rng.index(held.len() - 1);
                while gcd(held.len() as u64, leap as u64) > 1 {
                    leap -= 1;
                    self.steps += 20;
                }
            }
            let mut at = seed.filter(|_| index == 0).unwrap_or_else(|| self.rng.index(held.len()));
            // Under `near` the agents who would go home, or at least cost no move, are few and matter.
            let saving = if rules.is_near() {
                [None, None, Some(0), Some(1), Some(1)][self.rng.index(5)]
            } else {
                None
            };
            let from = parts[pair[index]].id;
            let is_wanted = |kind| {
                saving
                    .is_none_or(|saving| rules.moves(kind, to) + saving <= rules.moves(kind, from))
            };
            for _ in 0..held.len().min(if saving.is_some() { LONGEST_SCAN } else { 8 * hood.items })
            {
                let (kind, count) = held[at];
                if is_wanted(kind) && rules.permits(kind, to) {
                    let units = count.min(stride);
                    let copies =
                        if count > units && hood.order > 1 { (count / units).min(2) } else { 1 };
                    let item = Item { kind, units, ..Item::default() };
                    side.items.extend(core::iter::repeat_n(item, copies as usize));
                }
                self.steps += 8;
                if side.items.len() >= hood.items {
                    break;
                }
                at = if at + leap < held.len() { at + leap } else { at + leap - held.len() };
            }
            side.items.truncate(hood.items);
        }
        if rules.has_conflicts() {
            self.find_foes(cx, pair);
        }
        stride
    }

    fn find_foes(&mut self, cx: Context<'_>, pair: [usize; 2]) {
        for index in 0..2 {
            let Ok([side, other]) = self.sides.get_disjoint_mut([index, 1 - index]) else { return };
            let [from, to] = [index, 1 - index].map(|side| &self.partition.parts[pair[side]]);
            let penalty = self.aim.severity * self.standings[pair[index]].weight;
            for item in &mut side.items {
                for &clique in cx.land.input.rules.cliques_of(item.kind) {
                    for foe in to.members_of(clique) {
                        match other.items.iter().position(|other| other.kind == foe) {
                            Some(at) => item.foes |= 1 << at,
                            None => item.other_foes += 1,
                        }
                    }
                    if from.clashes > 0 && from.members_of(clique).nth(1).is_some() {
                        item.energy -= penalty;
                    }
                    self.steps += 10 + 3 * u64::from((to.held.len() + 1).ilog2());
                }
            }
        }
    }
}
