//! Constraint propagation and branching on which parts hold each kind. A node's decisions are two
//! sets of kinds for each part, and the first always lies within the second.

use super::separators::Separators;
use crate::base::error::Limit;
use crate::base::meter::{Limits, Meter};
use crate::engines::concave::shapes::{Shapes, binding_sizes};
use crate::presolve::Presolved;
use alloc::vec;
use alloc::vec::Vec;

/// The kinds that are put in order of distance. By then the parts have taken shape.
const SPREAD_KINDS: usize = 256;

/// A set of kinds for each of some rows.
#[derive(Clone)]
pub(super) struct KindSets {
    pub words: usize,
    bits: Vec<u64>,
}

impl KindSets {
    fn empty(rows: usize, kinds: usize) -> Self {
        Self { words: kinds.div_ceil(64), bits: vec![0; rows * kinds.div_ceil(64)] }
    }

    pub fn row(&self, row: usize) -> &[u64] {
        &self.bits[row * self.words..][..self.words]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [u64] {
        &mut self.bits[row * self.words..][..self.words]
    }

    #[inline]
    pub fn has(&self, row: usize, kind: usize) -> bool {
        self.bits[row * self.words + kind / 64] >> (kind % 64) & 1 == 1
    }

    fn flip(&mut self, row: usize, kind: usize) {
        self.bits[row * self.words + kind / 64] ^= 1 << (kind % 64);
    }

    pub fn kinds(&self, row: usize) -> impl Iterator<Item = usize> {
        self.row(row).iter().enumerate().flat_map(|(index, &word)| {
            let rests =
                core::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
            rests
                .take_while(|&rest| rest != 0)
                .map(move |rest| 64 * index + rest.trailing_zeros() as usize)
        })
    }
}

#[derive(Clone)]
pub(super) struct Node {
    /// The kinds of which each part has at least one agent.
    pub holds: KindSets,
    /// The kinds that each part holds or may come to hold.
    pub admits: KindSets,
    /// One row: the kinds that several parts admit.
    contested: KindSets,
    /// Parts that divided kinds link have the same label.
    labels: Vec<usize>,
    /// For each pair of parts, the separators that are left and the kinds that they were held to.
    pub pairs: Vec<(u32, u32)>,
}

impl Node {
    pub fn root(input: &Presolved, limits: &Limits<'_>) -> Result<Self, Limit> {
        let (p, kinds) = (input.parts(), input.counts.len());
        limits.admit(p as f64 * kinds as f64)?;
        let (holds, mut contested) = (KindSets::empty(p, kinds), KindSets::empty(1, kinds));
        (0..kinds).for_each(|kind| contested.flip(0, kind));
        let admits = KindSets { words: holds.words, bits: contested.bits.repeat(p) };
        let labels = (0..p).collect();
        Ok(Self { holds, admits, contested, labels, pairs: Vec::new() })
    }

    pub fn steps(input: &Presolved) -> f64 {
        let (kinds, p) = (input.counts.len() as f64, input.parts() as f64);
        300.0 + kinds * (6.0 + p) + 20.0 * p
    }

    pub fn bytes(&self) -> f64 {
        let words = 3 * self.holds.bits.len() + self.labels.len() + self.pairs.len();
        (2 * size_of::<Self>() + 8 * words) as f64
    }

    pub fn parts(&self) -> usize {
        self.labels.len()
    }

    pub fn contested_kinds(&self) -> usize {
        self.contested.bits.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// Whether it is still open if part `k` is to hold `kind`.
    pub fn is_undecided(&self, k: usize, kind: usize) -> bool {
        self.admits.has(k, kind) && !self.holds.has(k, kind)
    }

    /// Whether the decisions treat two parts alike.
    pub fn are_alike(&self, k: usize, l: usize) -> bool {
        self.holds.row(l) == self.holds.row(k) && self.admits.row(l) == self.admits.row(k)
    }

    /// Whether several parts admit `kind`.
    #[inline]
    pub fn is_contested(&self, kind: usize) -> bool {
        self.contested.has(0, kind)
    }
}

pub(super) struct Tree<'a> {
    input: &'a Presolved,
    /// One row: the kinds that no vertex divides.
    whole: KindSets,
    order: Vec<usize>,
}

impl<'a> Tree<'a> {
    pub fn new(input: &'a Presolved, meter: &mut Meter<'_>) -> Result<Self, Limit> {
        let (kinds, is_free) = (input.counts.len(), binding_sizes(input).is_empty());
        let mut whole = KindSets::empty(1, kinds);
        (0..kinds).filter(|&j| is_free || input.counts[j] == 1).for_each(|j| whole.flip(0, j));
        Ok(Self { input, whole, order: farthest_first(input, meter)? })
    }

    /// Draws the consequences of the decisions, and tells whether a vertex may be left.
    pub fn narrow(
        &self,
        shapes: &Shapes,
        node: &mut Node,
        mut separators: Option<&mut Separators>,
        meter: &mut Meter<'_>,
    ) -> Result<bool, Limit> {
        meter.spend(Node::steps(self.input) as u64)?;
        while self.place_everyone(node) {
            let Some(separators) = &mut separators else { return Ok(self.sizes_fit(shapes, node)) };
            match separators.narrow(node, meter)? {
                None => break,
                Some(false) => return Ok(self.sizes_fit(shapes, node)),
                Some(true) => {}
            }
        }
        Ok(false)
    }

    /// Each kind needs a part, and a whole kind has only one.
    fn place_everyone(&self, node: &mut Node) -> bool {
        let (words, mut placed) = (node.holds.words, 0);
        for word in 0..words {
            let column = (word..node.holds.bits.len()).step_by(words);
            let (holds, admits) = (&mut node.holds.bits, &mut node.admits.bits);
            let taken = column.clone().fold(0, |taken, i| taken | holds[i]) & self.whole.bits[word];
            let (mut once, mut twice) = (0, 0);
            for i in column.clone() {
                if holds[i] & !admits[i] != 0 {
                    return false;
                }
                admits[i] &= !taken | holds[i];
                twice |= once & admits[i];
                once |= admits[i];
            }
            column.for_each(|i| holds[i] |= admits[i] & !twice);
            node.contested.bits[word] = twice;
            placed += once.count_ones() as usize;
        }
        placed == self.order.len()
    }

    /// Each part needs an allowed size, and among linked parts all but one are at a size limit.
    fn sizes_fit(&self, shapes: &Shapes, node: &Node) -> bool {
        let (mut needed, mut has_slack) = (0_u64, vec![false; node.parts()]);
        for (k, &label) in node.labels.iter().enumerate() {
            let (mut least, mut most) = (0, 0);
            for kind in node.admits.kinds(k) {
                let count = self.input.counts[kind];
                most += count;
                least +=
                    if node.is_contested(kind) { node.holds.has(k, kind).into() } else { count };
            }
            let set = shapes.set(k);
            let Some(size) = set.at_least(least).filter(|&size| size <= most) else { return false };
            needed = needed.saturating_add(size);
            if set.ends(least, most).next().is_none()
                && core::mem::replace(&mut has_slack[label], true)
            {
                return false;
            }
        }
        needed <= self.input.agents
    }

    /// A kind and a part that may hold it, unless everything is decided.
    pub fn choose(&self, node: &Node) -> Option<(usize, usize)> {
        let undecided =
            |&kind: &usize| Some((kind, (0..node.parts()).find(|&k| node.is_undecided(k, kind))?));
        self.order.iter().filter(|&&kind| node.is_contested(kind)).find_map(undecided)
    }

    /// Pushes the child in which part `k` does not hold `kind`, and returns that in which it does.
    pub fn branch(
        &self,
        shapes: &Shapes,
        mut node: Node,
        (kind, k): (usize, usize),
        open: &mut Vec<Node>,
    ) -> Option<Node> {
        // If the kind goes to none of the parts that look just like k, it may as well go to k.
        let mut without = node.clone();
        for &l in shapes.classes[shapes.class_of[k]].iter().filter(|&&l| node.are_alike(k, l)) {
            without.admits.flip(l, kind);
        }
        open.push(without);

        let mut holders = (0..node.parts()).filter(|&l| node.holds.has(l, kind));
        if let Some(holder) = holders.next() {
            let (theirs, own) = (node.labels[holder], node.labels[k]);
            if theirs == own || 1 + holders.count() as u64 == self.input.counts[kind] {
                return None;
            }
            node.labels.iter_mut().filter(|label| **label == own).for_each(|label| *label = theirs);
        }
        node.holds.flip(k, kind);
        Some(node)
    }
}

/// Each next kind is the farthest from those before it, so that early decisions say the most.
fn farthest_first(input: &Presolved, meter: &mut Meter<'_>) -> Result<Vec<usize>, Limit> {
    let range =
        |i: usize| input.column(i).max().unwrap_or(0).abs_diff(input.column(i).min().unwrap_or(0));
    let scales: Vec<f64> = (0..input.attributes).map(|i| 1.0 / range(i).max(1) as f64).collect();
    let distance = |a: usize, b: usize| -> f64 {
        let gaps = input.row(a).iter().zip(input.row(b)).map(|(x, y)| x.abs_diff(*y) as f64);
        gaps.zip(&scales).map(|(gap, scale)| gap * gap * scale * scale).sum()
    };
    let mut kinds: Vec<_> = (0..input.counts.len()).map(|kind| (f64::INFINITY, kind)).collect();
    for done in 1..kinds.len().min(SPREAD_KINDS) {
        meter.spend((kinds.len() * (4 + input.attributes)) as u64)?;
        let (latest, mut farthest) = (kinds[done - 1].1, done);
        for i in done..kinds.len() {
            kinds[i].0 = kinds[i].0.min(distance(kinds[i].1, latest));
            if kinds[i].0 > kinds[farthest].0 {
                farthest = i;
            }
        }
        kinds.swap(done, farthest);
    }
    Ok(kinds.into_iter().map(|(_, kind)| kind).collect())
}
