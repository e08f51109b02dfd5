//! The basic solutions of a transportation problem: the amounts of the divided kinds, once
//! it is known which parts hold them.
//!
//! They link the parts in a forest, and in each tree all parts but one are at a size limit. So the
//! amounts follow from the leaves inwards.

use super::node::Node;
use crate::base::error::Limit;
use crate::base::meter::Meter;
use crate::engines::concave::shapes::Shapes;
use crate::model::Share;
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

pub(super) struct Divisions<'a> {
    input: &'a Presolved,
    shapes: &'a Shapes,
    /// The whole kinds, and after them the latest division.
    shares: Vec<Share>,
    whole: usize,
    open: Vec<Partial>,
}

#[derive(Clone)]
struct Partial {
    /// The shares of the divided kinds, with no agents while their amount is unknown.
    links: Vec<Share>,
    sizes: Vec<u64>,
    /// The parts that take what the others leave.
    has_slack: Vec<bool>,
}

impl Partial {
    fn unknown(&self) -> impl Iterator<Item = (usize, Share)> {
        self.links.iter().copied().enumerate().filter(|(_, link)| link.agents == 0)
    }

    fn with(mut self, link: usize, agents: u64) -> Self {
        self.links[link].agents = agents;
        self.sizes[self.links[link].part] += agents;
        self
    }
}

impl<'a> Divisions<'a> {
    pub fn new(input: &'a Presolved, shapes: &'a Shapes, leaf: &Node) -> Self {
        let (mut shares, mut links) = (Vec::with_capacity(input.counts.len()), Vec::new());
        let mut sizes = vec![0; leaf.parts()];
        for (part, size) in sizes.iter_mut().enumerate() {
            for kind in leaf.holds.kinds(part) {
                if leaf.is_contested(kind) {
                    links.push(Share { kind, part, agents: 0 });
                } else {
                    shares.push(Share { kind, part, agents: input.counts[kind] });
                    *size += input.counts[kind];
                }
            }
        }
        let open = vec![Partial { links, sizes, has_slack: vec![false; leaf.parts()] }];
        Self { input, shapes, whole: shares.len(), shares, open }
    }

    /// The next partition of all agents. The sizes of parts with slack are not checked.
    pub fn next(&mut self, meter: &mut Meter<'_>) -> Result<Option<&[Share]>, Limit> {
        while let Some(partial) = self.open.pop() {
            meter.spend(100 + 4 * (partial.links.len() as u64).pow(2))?;
            if partial.unknown().next().is_none() {
                meter.spend((self.whole * (4 + self.input.attributes)) as u64)?;
                self.shares.truncate(self.whole);
                self.shares.extend(partial.links);
                return Ok(Some(&self.shares));
            }
            self.extend(partial);
        }
        Ok(None)
    }

    /// Settles one leaf of the forest in every way.
    fn extend(&mut self, mut partial: Partial) {
        let left = |kind: usize| {
            let links = partial.links.iter().filter(|link| link.kind == kind);
            self.input.counts[kind] - links.map(|link| link.agents).sum::<u64>()
        };
        let is_only = |is_like: &dyn Fn(Share) -> bool| {
            partial.unknown().filter(|&(_, other)| is_like(other)).count() == 1
        };
        let last_of_kind =
            partial.unknown().find(|(_, link)| is_only(&|other| other.kind == link.kind));
        if let Some((index, link)) = last_of_kind {
            let agents = left(link.kind);
            return self.open.push(partial.with(index, agents));
        }
        let last_of_part = partial.unknown().find(|(_, link)| {
            !partial.has_slack[link.part] && is_only(&|other| other.part == link.part)
        });
        let Some((index, Share { kind, part, .. })) = last_of_part else { return };
        let size = partial.sizes[part];
        for end in self.shapes.set(part).ends(size + 1, size + left(kind) - 1) {
            self.open.push(partial.clone().with(index, end - size));
        }
        partial.has_slack[part] = true;
        self.open.push(partial);
    }
}
