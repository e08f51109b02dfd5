//! Candidate lists for λ-interchange (Osman): which two parts trade, and what each may give. A
//! *bundle* is a small set of a part's agents, and an exchange gives one bundle for another.

use super::landscape::Guide;
use super::partition::hash;
use super::walker::{Context, Walker};
use alloc::vec::Vec;

pub(super) struct Neighbourhood {
    /// The most agents that are drawn from each part, which is at most 64.
    items: usize,
    /// The most of them in a bundle.
    order: u32,
    /// Whether a bundle is tried only against those that nearly even out one form.
    pub is_matched: bool,
    /// Its share of the work while nothing improves.
    pub least_share: f64,
}

/// Small ones move fast, and large ones find the rare exchange that closes the last unit.
pub(super) const NEIGHBOURHOODS: [Neighbourhood; 6] = [
    Neighbourhood { items: 16, order: 1, is_matched: false, least_share: 0.2 },
    Neighbourhood { items: 6, order: 2, is_matched: false, least_share: 0.2 },
    Neighbourhood { items: 3, order: 1, is_matched: false, least_share: 0.05 },
    Neighbourhood { items: 64, order: 1, is_matched: true, least_share: 0.05 },
    Neighbourhood { items: 14, order: 2, is_matched: false, least_share: 0.05 },
    Neighbourhood { items: 20, order: 3, is_matched: true, least_share: 0.05 },
];

/// Some units of one kind.
#[derive(Clone, Copy, Default)]
pub(super) struct Item {
    pub kind: usize,
    pub units: u64,
    /// The other side's items that it must be apart from, as bits, and the number of other such
    /// agents in that part.
    pub foes: u64,
    pub other_foes: u32,
    /// What its leaving adds to the energy, whatever else moves.
    pub energy: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Bundle {
    /// Its items, as bits.
    pub members: u64,
    pub agents: i64,
    pub hash: u64,
    pub energy: f64,
    /// Its value in the form that is matched.
    pub lead: f64,
}

/// What one part offers.
#[derive(Clone, Default)]
pub(super) struct Side {
    pub items: Vec<Item>,
    /// By ascending number of agents. The first is empty.
    pub bundles: Vec<Bundle>,
    /// For each term, the value of each item, and of each bundle.
    pub item_values: Vec<f64>,
    pub values: Vec<f64>,
}

#[inline]
pub(super) fn bits(mut mask: u64) -> impl Iterator<Item = usize> {
    core::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        bit
    })
}

impl Side {
    /// Lists the bundles and their values. `lead` is the term that they are sorted by, if any.
    pub fn bundle(
        &mut self,
        cx: Context<'_>,
        hood: &Neighbourhood,
        terms: usize,
        lead: Option<usize>,
    ) {
        let Self { items, bundles, item_values, values } = self;
        let (rules, len) = (&cx.land.input.rules, items.len());
        let with = |bundle: Bundle, at: usize| Bundle {
            members: bundle.members | 1 << at,
            agents: bundle.agents + (items[at].units * rules.weight(items[at].kind)) as i64,
            hash: bundle.hash.wrapping_add(hash(items[at].kind, items[at].units)),
            energy: bundle.energy + items[at].energy,
            lead: lead.map_or(0.0, |term| bundle.lead + item_values[term * len + at]),
        };
        bundles.clear();
        bundles.push(Bundle::default());
        let mut smaller = 0..1;
        for _ in 0..hood.order {
            for index in smaller.clone() {
                let bundle = bundles[index];
                let after = 64 - bundle.members.leading_zeros() as usize;
                bundles.extend((after..len).map(|at| with(bundle, at)));
            }
            smaller = smaller.end..bundles.len();
        }
        // Long bundles cross gaps in the sizes, and empty a part.
        if cx.land.has_gaps || cx.land.guide == Guide::Closure && !hood.is_matched {
            let mut prefix = Bundle::default();
            for at in 0..len {
                prefix = with(prefix, at);
                bundles.extend(Some(prefix).filter(|_| at >= hood.order as usize));
            }
        }
        if lead.is_some() {
            bundles
                .sort_unstable_by(|a, b| a.agents.cmp(&b.agents).then(a.lead.total_cmp(&b.lead)));
        } else if !bundles.is_sorted_by_key(|bundle| bundle.agents) {
            bundles.sort_unstable_by_key(|bundle| bundle.agents);
        }
        values.clear();
        for term in 0..terms {
            let of_items = &item_values[term * len..][..len];
            let value = |bundle: &Bundle| bits(bundle.members).map(|at| of_items[at]).sum::<f64>();
            values.extend(bundles.iter().map(value));
        }
    }
}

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

    /// A part that stands badly and a partner that may help, and perhaps the place in the first of
    /// an agent who wants to go there.
    pub fn choose_pair(&mut self, cx: Context<'_>) -> ([usize; 2], Option<usize>) {
        let (land, rules, p) = (cx.land, &cx.land.input.rules, self.standings.len());
        let (is_balancing, keenness) = (land.guide == Guide::Imbalance, (p.ilog2() / 2).min(4));
        let a = match &self.offenders.members[..] {
            offenders if !offenders.is_empty() && self.rng.f64() < self.aim.focus => {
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
                while crate::base::integer::gcd(held.len() as u64, leap as u64) > 1 {
                    leap -= 1;
                    self.steps += 20;
                }
            }
            let mut at = seed.filter(|_| index == 0).unwrap_or_else(|| self.rng.index(held.len()));
            for _ in 0..held.len().min(8 * hood.items) {
                let (kind, count) = held[at];
                if rules.permits(kind, to) {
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
                    self.steps += 15;
                }
            }
        }
    }
}
