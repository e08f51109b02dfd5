//! The current solution: what some parts hold, with their sums kept up to date. Parts are numbered
//! locally, since a search may work on a few of them.

use crate::base::random::Rng;
use crate::model::Share;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

/// Kinds in ascending order, each with its units, which are never zero.
pub(super) type Contents = Vec<(usize, u64)>;

#[derive(Clone, Default)]
pub(super) struct Part {
    /// Its index in the problem.
    pub id: usize,
    pub held: Contents,
    /// In ascending order, each clique that has a member here, with that member.
    members: Vec<(u32, u32)>,
    /// The members of cliques beyond the first of each.
    pub clashes: usize,
    /// The sum of [`hash`] over the contents.
    pub hash: u64,
}

/// Zobrist hashing, made additive so that counts multiply.
#[inline]
pub(super) fn hash(kind: usize, units: u64) -> u64 {
    let mixed = (kind as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) | 1).wrapping_mul(units)
}

impl Part {
    /// The kinds here that are in `clique`.
    #[inline]
    pub fn members_of(&self, clique: u32) -> impl Iterator<Item = usize> {
        let from = self.members.partition_point(|member| member.0 < clique);
        self.members[from..].iter().take_while(move |m| m.0 == clique).map(|m| m.1 as usize)
    }

    /// A kind that is here with one that it must be apart from, if a short look finds one.
    pub fn clashing(&self, rng: &mut Rng) -> Option<usize> {
        if self.clashes == 0 {
            return None;
        }
        let pairs = self.members[rng.index(self.members.len() - 1)..].windows(2);
        let pair = pairs.take(256).find(|pair| pair[0].0 == pair[1].0)?;
        Some(pair[rng.index(2)].1 as usize)
    }
}

#[derive(Clone)]
pub(super) struct Partition {
    pub parts: Vec<Part>,
    pub sums: Vec<i64>,
    pub sizes: Vec<i64>,
    pub moves: u64,
    attributes: usize,
}

/// The contents of each of `parts` parts.
pub(super) fn contents(shares: &[Share], parts: usize) -> Vec<Contents> {
    let mut lens = vec![0; parts];
    shares.iter().for_each(|share| lens[share.part] += 1);
    let mut all: Vec<Contents> = lens.into_iter().map(Vec::with_capacity).collect();
    for share in shares.iter().filter(|share| share.agents > 0) {
        all[share.part].push((share.kind, share.agents));
    }
    for held in &mut all {
        held.sort_unstable();
        held.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
    }
    all
}

/// The reverse, given each part's index.
pub(super) fn shares<'a>(parts: impl Iterator<Item = (usize, &'a Contents)>) -> Vec<Share> {
    let mut shares = Vec::new();
    for (part, held) in parts {
        shares.extend(held.iter().map(|&(kind, agents)| Share { kind, part, agents }));
    }
    shares
}

impl Partition {
    /// Empty parts with these indices.
    pub fn new(input: &Presolved, ids: impl Iterator<Item = usize>) -> Self {
        let parts: Vec<_> = ids.map(|id| Part { id, ..Part::default() }).collect();
        let (sums, sizes) = (vec![0; parts.len() * input.attributes], vec![0; parts.len()]);
        Self { parts, sums, sizes, moves: 0, attributes: input.attributes }
    }

    #[inline]
    pub fn sums(&self, k: usize) -> &[i64] {
        &self.sums[k * self.attributes..][..self.attributes]
    }

    /// Replaces what part `k` holds.
    pub fn fill(&mut self, input: &Presolved, k: usize, held: &Contents) {
        let mut own = core::mem::take(&mut self.parts[k].held);
        own.iter().for_each(|&(kind, units)| self.count(input, k, kind, -(units as i64)));
        held.iter().for_each(|&(kind, units)| self.count(input, k, kind, units as i64));
        own.clone_from(held);
        let part = &mut self.parts[k];
        part.held = own;
        part.members.clear();
        for &(kind, _) in held {
            part.members.extend(input.rules.cliques_of(kind).iter().map(|&c| (c, kind as u32)));
        }
        part.members.sort_unstable();
        part.clashes = part.members.windows(2).filter(|pair| pair[0].0 == pair[1].0).count();
    }

    pub fn transfer(&mut self, input: &Presolved, kind: usize, units: u64, [from, to]: [usize; 2]) {
        self.count(input, from, kind, -(units as i64));
        self.count(input, to, kind, units as i64);
        let Ok([from, to]) = self.parts.get_disjoint_mut([from, to]) else { return };
        let at = from.held.partition_point(|held| held.0 < kind);
        from.held[at].1 -= units;
        if from.held[at].1 == 0 {
            from.held.remove(at);
        }
        match to.held.binary_search_by_key(&kind, |held| held.0) {
            Ok(at) => to.held[at].1 += units,
            Err(at) => to.held.insert(at, (kind, units)),
        }
        for &clique in input.rules.cliques_of(kind) {
            let member = (clique, kind as u32);
            from.members.remove(from.members.partition_point(|other| *other < member));
            from.clashes -= from.members_of(clique).take(1).count();
            to.clashes += to.members_of(clique).take(1).count();
            to.members.insert(to.members.partition_point(|other| *other < member), member);
        }
    }

    #[inline]
    fn count(&mut self, input: &Presolved, k: usize, kind: usize, units: i64) {
        for (sum, value) in self.sums[k * self.attributes..].iter_mut().zip(input.row(kind)) {
            *sum = sum.wrapping_add(value.wrapping_mul(units));
        }
        self.sizes[k] += units * input.rules.weight(kind) as i64;
        let part = &mut self.parts[k];
        part.hash = part.hash.wrapping_add(hash(kind, units as u64));
        self.moves =
            self.moves.wrapping_add_signed(units * input.rules.moves(kind, part.id) as i64);
    }
}

/// A sparse set of parts: constant time to add, remove and draw one.
#[derive(Clone)]
pub(super) struct PartSet {
    pub members: Vec<u32>,
    places: Vec<u32>,
}

impl PartSet {
    pub fn new(parts: usize) -> Self {
        Self { members: Vec::new(), places: vec![u32::MAX; parts] }
    }

    #[inline]
    pub fn set(&mut self, k: usize, is_member: bool) {
        let place = self.places[k];
        if is_member && place == u32::MAX {
            self.places[k] = self.members.len() as u32;
            self.members.push(k as u32);
        } else if !is_member && place != u32::MAX {
            self.members.swap_remove(place as usize);
            if let Some(&moved) = self.members.get(place as usize) {
                self.places[moved as usize] = place;
            }
            self.places[k] = u32::MAX;
        }
    }

    pub fn pop(&mut self) -> Option<usize> {
        let k = self.members.pop()? as usize;
        self.places[k] = u32::MAX;
        Some(k)
    }
}
