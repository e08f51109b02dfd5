//! Candidate lists for λ-interchange (Osman): what each of two parts may give. A *bundle* is a
//! small set of a part's agents, and an exchange gives one bundle for another.

use super::landscape::Guide;
use super::partition::hash;
use super::walker::Context;
use crate::base::sort::SharedSort;
use alloc::vec::Vec;

pub(super) struct Neighbourhood {
    /// The most agents that are drawn from each part, which is at most 64.
    pub items: usize,
    /// The most of them in a bundle.
    pub order: u32,
    /// Whether a bundle is tried only against those that nearly even out one form.
    pub is_matched: bool,
    /// Its share of the work while nothing improves, as a rule and in a glassy landscape.
    pub least_shares: [f64; 2],
}

/// Small ones move fast, and large ones find the rare exchange that closes the last unit.
pub(super) const NEIGHBOURHOODS: [Neighbourhood; 6] = [
    Neighbourhood { items: 16, order: 1, is_matched: false, least_shares: [0.2, 0.1] },
    Neighbourhood { items: 6, order: 2, is_matched: false, least_shares: [0.2, 0.02] },
    Neighbourhood { items: 3, order: 1, is_matched: false, least_shares: [0.05, 0.02] },
    Neighbourhood { items: 64, order: 1, is_matched: true, least_shares: [0.05, 1.0] },
    Neighbourhood { items: 14, order: 2, is_matched: false, least_shares: [0.05, 0.02] },
    Neighbourhood { items: 20, order: 3, is_matched: true, least_shares: [0.05, 0.0] },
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
            bundles.sort_by_word(|bundle| bundle.agents);
        }
        values.clear();
        for term in 0..terms {
            let of_items = &item_values[term * len..][..len];
            let value = |bundle: &Bundle| bits(bundle.members).map(|at| of_items[at]).sum::<f64>();
            values.extend(bundles.iter().map(value));
        }
    }
}
