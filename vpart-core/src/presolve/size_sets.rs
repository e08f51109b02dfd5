//! The size sets of a problem with any number of parts.

use super::size_sums;
use crate::base::error::{Error, Why};

use crate::problem::sizes::{PartRule, SizeRules, Sizes, link_rules, mark_last_twins};
use alloc::vec::Vec;
use hashbrown::HashMap;

#[derive(Clone)]
pub(crate) struct SizeSets {
    /// The distinct sets, less the sizes that the other parts' limits rule out.
    sets: Vec<Sizes>,
    /// The same as declared, within `0..=n`.
    declared: Vec<Sizes>,
    set_of_part: Vec<usize>,
    pub rules: Vec<PartRule>,
}

impl SizeSets {
    /// The sizes that `n` more agents may add to parts that already have `held`.
    pub fn less(&self, held: &[u64], n: u64, symmetric: bool) -> Result<Self, Error> {
        Self::new(held.len(), n, &|k| symmetric && held[k] == 0, &mut |k| {
            let lowered = |&(low, high): &(u64, u64)| {
                low as i64 - held[k] as i64..=high as i64 - held[k] as i64
            };
            Ok(self.declared(k).ranges().iter().map(lowered).collect())
        })
    }

    pub fn new(
        p: usize,
        n: u64,
        may_be_twin: &dyn Fn(usize) -> bool,
        read: &mut dyn FnMut(usize) -> Result<Sizes, Error>,
    ) -> Result<Self, Error> {
        let (mut declared, mut set_of_part, mut rules) =
            (Vec::new(), Vec::with_capacity(p), Vec::with_capacity(p));
        let mut previous = Sizes::default();
        let (mut known, mut first_part) = (HashMap::new(), Vec::new());
        for k in 0..p {
            let given = read(k)?;
            // Most often all parts have one set, and then it is looked up once.
            let index = match set_of_part.last() {
                Some(&index) if given.ranges() == previous.ranges() => index,
                _ => {
                    let set = given.within(0, n);
                    previous = given;
                    known.get(set.ranges()).copied().unwrap_or_else(|| {
                        known.insert(set.ranges().to_vec(), declared.len());
                        declared.push(set);
                        first_part.push(k);
                        declared.len() - 1
                    })
                }
            };
            let (least, most) = Sizes::hull(&declared[index]).ok_or(Why::NoSize { part: k, n })?;
            rules.push(PartRule { least, most, ..PartRule::default() });
            set_of_part.push(index);
        }
        link_rules(&mut rules, n)?;
        let narrowed = declared.iter().zip(first_part);
        let sets = narrowed.map(|(set, k)| set.within(rules[k].least, rules[k].most)).collect();
        let mut sizes = Self { sets, declared, set_of_part, rules };
        sizes.pair_twins(may_be_twin);
        if size_sums::rule_out(&sizes, n) {
            return Err(Why::SizeGaps { n }.into());
        }
        Ok(sizes)
    }

    /// Marks as interchangeable those parts with equal sets that may be.
    pub fn pair_twins(&mut self, may_be_twin: &dyn Fn(usize) -> bool) {
        let mut latest = alloc::vec![None; self.declared.len()];
        for (k, rule) in self.rules.iter_mut().enumerate() {
            rule.twin = if may_be_twin(k) { latest[self.set_of_part[k]].replace(k) } else { None };
        }
        mark_last_twins(&mut self.rules);
    }

    #[inline]
    pub fn set(&self, part: usize) -> &Sizes {
        &self.sets[self.set_of_part[part]]
    }

    pub fn declared(&self, part: usize) -> &Sizes {
        &self.declared[self.set_of_part[part]]
    }

    #[inline]
    pub fn allows(&self, part: usize, size: u64) -> bool {
        self.set(part).contains(size)
    }

    /// Whether each part may have every size from its `least` to its `most`. Those can lie in a gap.
    pub fn are_intervals(&self) -> bool {
        self.rules
            .iter()
            .enumerate()
            .all(|(k, rule)| self.set(k).ranges() == [(rule.least, rule.most)])
    }

    /// Whether no set says more of a part than that it is empty or that it is not.
    pub fn ignore_counts(&self, n: u64) -> bool {
        self.declared.iter().all(|set| match *set.ranges() {
            [(0, 0)] => true,
            [(least, most)] => least <= 1 && most == n,
            _ => false,
        })
    }

    /// The parts, grouped so that those of a group are interchangeable.
    pub fn classes(&self) -> Vec<Vec<usize>> {
        let (mut classes, mut class_of_part) = (Vec::<Vec<usize>>::new(), Vec::<usize>::new());
        for (k, rule) in self.rules.iter().enumerate() {
            let class = rule.twin.map_or(classes.len(), |twin| class_of_part[twin]);
            classes.resize(classes.len().max(class + 1), Vec::new());
            classes[class].push(k);
            class_of_part.push(class);
        }
        classes
    }
}

impl SizeRules for SizeSets {
    fn rules(&self) -> &[PartRule] {
        &self.rules
    }

    #[inline]
    fn at_least(&self, part: usize, size: u64) -> Option<u64> {
        self.set(part).at_least(size)
    }

    #[inline]
    fn at_most(&self, part: usize, size: u64) -> Option<u64> {
        self.set(part).at_most(size)
    }
}
