//! The size sets of a problem with any number of parts.

use super::size_sums;
use crate::error::{Error, Why};
use crate::model::Model;
use crate::problem::Problem;
use crate::sizes::{PartRule, Sizes, link_rules};
use alloc::collections::BTreeMap;
use alloc::vec::Vec;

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
    pub fn read<Pr: Problem<D>, const D: usize>(model: &Model<'_, Pr, D>) -> Result<Self, Error> {
        Self::new(model.parts(), model.whole.n as u64, Pr::SHAPE.symmetric, &mut |k| {
            let mut set = Sizes::default();
            model.read_sizes(k, &mut set).map(|()| set)
        })
    }

    fn new(
        p: usize,
        n: u64,
        symmetric: bool,
        read: &mut dyn FnMut(usize) -> Result<Sizes, Error>,
    ) -> Result<Self, Error> {
        let (mut declared, mut set_of_part, mut rules) = (Vec::new(), Vec::new(), Vec::new());
        let (mut known, mut latest_part) = (BTreeMap::new(), Vec::new());
        for k in 0..p {
            let set = read(k)?.within(0, n);
            let (least, most) = set.hull().ok_or(Why::NoSize { part: k, n })?;
            let index = known.get(set.ranges()).copied().unwrap_or_else(|| {
                known.insert(set.ranges().to_vec(), declared.len());
                declared.push(set);
                latest_part.push(None);
                declared.len() - 1
            });
            let twin = latest_part[index].replace(k).filter(|_| symmetric);
            rules.push(PartRule { least, most, twin, ..PartRule::default() });
            set_of_part.push(index);
        }
        link_rules(&mut rules, n)?;
        let narrowed = declared.iter().zip(latest_part.into_iter().flatten());
        let sets = narrowed.map(|(set, k)| set.within(rules[k].least, rules[k].most)).collect();
        let sizes = Self { sets, declared, set_of_part, rules };
        if size_sums::rule_out(&sizes, n) {
            return Err(Why::SizeGaps { n }.into());
        }
        Ok(sizes)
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

    /// Whether every set is one interval.
    pub fn are_intervals(&self) -> bool {
        self.sets.iter().all(|set| set.ranges().len() == 1)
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
