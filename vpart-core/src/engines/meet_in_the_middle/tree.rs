//! Wagner's k-tree algorithm for a subset of some vectors whose sum is near a target.
//!
//! The vectors are dealt into groups, each with its share of the target. All subsets of a group are
//! listed, and two lists at a time are joined into one of the sums that miss their target least.
//! With N entries in a list and d attributes, each level shrinks the miss by about N^(1/d).

use super::join::{self, Join, Kind, Pair, closest};
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::sort::SharedSort;
use alloc::vec::Vec;
use core::ops::Range;

/// The pairs that a join compares for each entry that it keeps. More lose fewer close pairs, and
/// leave less time for longer lists.
const COMPARED_PER_ENTRY: usize = 128;

enum Node {
    /// The index of an entry is the set of these vectors that it has.
    Group(Range<usize>),
    /// Two earlier nodes, and the entries of each that were added.
    Joined([usize; 2], Vec<[u32; 2]>),
}

pub(super) struct Tree {
    width: usize,
    vectors: Vec<f64>,
    /// What each group is to add to half of its total. The last coordinate may be a size instead,
    /// which the first group aims at and the others keep.
    offset: Vec<f64>,
    size: Option<f64>,
    groups: usize,
    entries: usize,
    nodes: Vec<Node>,
    /// The lists that wait for a partner, each with its node and its groups.
    open: Vec<(Vec<f64>, usize, usize)>,
}

impl Tree {
    /// `groups` is a power of two, and at least 2.
    pub fn new(
        vectors: Vec<f64>,
        target: &[f64],
        has_size: bool,
        groups: usize,
        entries: usize,
    ) -> Self {
        let width = target.len();
        let half = |i: usize| vectors.iter().skip(i).step_by(width).sum::<f64>() / 2.0;
        let offset = (0..width).map(|i| (target[i] - half(i)) / groups as f64).collect();
        let size = has_size.then(|| target[width - 1]);
        Self { width, vectors, offset, size, groups, entries, nodes: Vec::new(), open: Vec::new() }
    }

    /// For lists of so many entries, of which a group may have twice as many.
    pub fn bytes(width: usize, groups: usize, entries: usize) -> usize {
        let lists = 5 + groups.ilog2() as usize;
        entries * (8 * width * lists + 8 * groups + 64 + 2 * join::BYTES_PER_POINT)
    }

    /// Makes one more list. After the last, it returns up to `wanted` entries, the nearest first.
    pub fn advance(
        &mut self,
        wanted: usize,
        meter: &mut Meter<'_>,
    ) -> Result<Option<Vec<Pair>>, Error> {
        let width = self.width;
        let [.., (left, first, groups), (right, second, other)] = &self.open[..] else {
            return self.list_group(meter).map(|()| None);
        };
        if groups != other {
            return self.list_group(meter).map(|()| None);
        }
        let (is_last, groups) = (2 * groups == self.groups, 2 * groups);
        let negated: Vec<f64> = right.iter().map(|x| -x).collect();
        let len = (right.len() / width).max(1);
        let piece = match is_last && len < self.entries {
            true => COMPARED_PER_ENTRY,
            false => COMPARED_PER_ENTRY * self.entries.max(len) / len,
        };
        let join =
            Join { kind: Kind::Approximate, width, left, right: &negated, radius: f64::MAX, piece };
        let mut pairs = closest(join, if is_last { wanted } else { self.entries }, meter)?;
        meter.spend((pairs.len() * (10 + 3 * width) + negated.len()) as u64)?;
        if is_last {
            pairs.sort_by_word(|pair| pair.0);
            return Ok(Some(pairs));
        }
        let mut sums = Vec::with_capacity(pairs.len() * width);
        for &(_, a, b) in &pairs {
            let (a, b) =
                (&left[a as usize * width..][..width], &right[b as usize * width..][..width]);
            sums.extend(a.iter().zip(b).map(|(a, b)| a + b));
        }
        let entries = pairs.into_iter().map(|(_, a, b)| [a, b]).collect();
        self.nodes.push(Node::Joined([*first, *second], entries));
        self.open.truncate(self.open.len() - 2);
        self.open.push((sums, self.nodes.len() - 1, groups));
        Ok(None)
    }

    fn list_group(&mut self, meter: &mut Meter<'_>) -> Result<(), Error> {
        let (width, index) = (self.width, self.open.iter().map(|list| list.2).sum::<usize>());
        let border = |index: usize| index * (self.vectors.len() / width) / self.groups;
        let group = border(index)..border(index + 1);
        let vectors = self.vectors[group.start * width..group.end * width].chunks(width);
        let aim = |i: usize| self.offset[i] + vectors.clone().map(|v| v[i]).sum::<f64>() / 2.0;
        let mut sums: Vec<f64> = (0..width).map(|i| -aim(i)).collect();
        if let Some(size) = self.size {
            sums[width - 1] = if index == 0 { -size } else { 0.0 };
        }
        sums.reserve_exact((width << group.len()) - width);
        for vector in vectors {
            let old = sums.len();
            meter.spend(10 + old as u64)?;
            sums.extend_from_within(..);
            for sum in sums[old..].chunks_exact_mut(width) {
                sum.iter_mut().zip(vector).for_each(|(sum, x)| *sum += x);
            }
        }
        self.nodes.push(Node::Group(group));
        self.open.push((sums, self.nodes.len() - 1, 1));
        Ok(())
    }

    /// The vectors in an entry of the last join.
    pub fn subset(&self, entry: [u32; 2]) -> Vec<usize> {
        let mut stack: Vec<_> = self.open.iter().map(|list| list.1).zip(entry).collect();
        let mut subset = Vec::new();
        while let Some((node, entry)) = stack.pop() {
            match &self.nodes[node] {
                Node::Group(group) => {
                    subset.extend(group.clone().filter(|i| entry >> (i - group.start) & 1 == 1));
                }
                Node::Joined(nodes, entries) => {
                    stack.extend(nodes.iter().copied().zip(entries[entry as usize]));
                }
            }
        }
        subset
    }
}
