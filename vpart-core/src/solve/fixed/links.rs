//! The links of a declaration with `agents`, in an array.

use crate::base::error::{Error, Why};
use crate::model::links::{self, Link, Member};
use crate::problem::sizes::PartRule;

const LINKS_PER_AGENT: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct FixedLinks<const N: usize> {
    links: [[Link<u16>; LINKS_PER_AGENT]; N],
    len: usize,
    /// The first link that could not be stored. It waits for the solve.
    fault: Result<(), Error>,
}

impl<const N: usize> FixedLinks<N> {
    pub fn new() -> Self {
        Self { links: [[Link::Together(0, 0); LINKS_PER_AGENT]; N], len: 0, fault: Ok(()) }
    }

    pub fn push(&mut self, link: Link, p: usize) {
        let limit = N * LINKS_PER_AGENT;
        self.fault = self.fault.clone().and(link.check_indices(N as u64, p.min(u16::MAX.into())));
        if self.fault.is_err() || self.iter().any(|known| known == link) {
            return;
        }
        match self.links.as_flattened_mut().get_mut(self.len) {
            Some(slot) => {
                (*slot, self.len) =
                    (link.map(|agent| agent as u16, |part| part as u16), self.len + 1)
            }
            None => self.fault = Err(Why::TooManyLinks { limit }.into()),
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = Link> + Clone {
        self.links.as_flattened()[..self.len].iter().map(|link| link.map(usize::from, usize::from))
    }

    pub fn broken(&self, part_of: impl Fn(usize) -> usize) -> usize {
        self.iter().filter(|link| !link.holds(&part_of)).count()
    }

    /// Fails on a plain contradiction. A pin tells twins apart, so with one there are none.
    pub fn check<const P: usize>(&self, mut rules: [PartRule; P]) -> Result<[PartRule; P], Error> {
        self.fault.clone()?;
        if self.iter().any(|link| matches!(link, Link::Pin { .. })) {
            let last = rules.len() - 1;
            for (k, rule) in rules.iter_mut().enumerate() {
                (rule.twin, rule.only_twins_follow) = (None, k == last);
            }
        }
        links::join(self.iter(), |agent| agent, &mut [Member::default(); N]).map(|()| rules)
    }
}
