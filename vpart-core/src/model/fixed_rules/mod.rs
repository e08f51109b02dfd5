//! The rules about single agents of a declaration with `agents`, in arrays and as the caller gave them.

mod groups;

pub(crate) use groups::{GroupRoom, Groups};

use super::links::{self, Link};
use crate::base::ceilings::{MAX_FIXED_AGENTS, MAX_FIXED_PARTS};
use crate::base::error::{Error, Why};

/// More would make every instance larger, with or without rules.
const ENTRIES_PER_AGENT: usize = 8;
/// The end of a list of agents or of entries.
const NONE: u16 = u16::MAX;
const WORD_BITS: usize = u16::BITS as usize;
const WORDS: usize = MAX_FIXED_PARTS / WORD_BITS;
const _: () = assert!(MAX_FIXED_AGENTS * WORDS <= 1 << u16::BITS, "a key must fit its entry");

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct PartSet([u16; WORDS]);

impl PartSet {
    const ALL: Self = Self([u16::MAX; WORDS]);
    const EMPTY: Self = Self([0; WORDS]);

    #[inline]
    pub fn contains(&self, part: usize) -> bool {
        self.0[part / WORD_BITS] >> (part % WORD_BITS) & 1 == 1
    }

    fn with(mut self, part: usize) -> Self {
        self.0[part / WORD_BITS] |= 1 << (part % WORD_BITS);
        self
    }

    fn intersect(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own &= other);
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Entry {
    Link(Link<u16>),
    /// One word of the set that `only_in` leaves an agent. The key numbers the words of all agents.
    Confined {
        key: u16,
        parts: u16,
    },
    /// One agent of an `all_apart`, whose entries follow one another from `start` on.
    Listed {
        agent: u16,
        start: u16,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct FixedRules<const N: usize> {
    entries: [[Entry; ENTRIES_PER_AGENT]; N],
    len: usize,
    /// The first rule that could not be stored. It waits for the solve.
    fault: Result<(), Error>,
}

impl<const N: usize> FixedRules<N> {
    pub fn new() -> Self {
        let entries = [[Entry::Link(Link::Together(0, 0)); ENTRIES_PER_AGENT]; N];
        Self { entries, len: 0, fault: Ok(()) }
    }

    /// Does `edit`, unless an earlier one has failed.
    pub fn edit(&mut self, p: usize, edit: impl FnOnce(Editor<'_>) -> Result<(), Error>) {
        let Self { entries, len, fault } = self;
        if fault.is_ok() {
            *fault = edit(Editor { entries: entries.as_flattened_mut(), len, n: N, p });
        }
    }

    pub fn list(&self) -> Result<RuleList<'_>, Error> {
        let entries = &self.entries.as_flattened()[..self.len];
        self.fault.clone().map(|()| RuleList { entries })
    }
}

pub(crate) struct Editor<'a> {
    entries: &'a mut [Entry],
    len: &'a mut usize,
    n: usize,
    p: usize,
}

impl Editor<'_> {
    fn push(&mut self, entry: Entry) -> Result<(), Error> {
        let limit = self.entries.len();
        *self.entries.get_mut(*self.len).ok_or(Why::TooManyLinks { limit })? = entry;
        *self.len += 1;
        Ok(())
    }

    fn check(&self, link: Link) -> Result<(), Error> {
        link.check_indices(self.n as u64, self.p)
    }

    pub fn link(mut self, link: Link) -> Result<(), Error> {
        self.check(link)?;
        let entry = Entry::Link(link.map(|agent| agent as u16, |part| part as u16));
        if self.entries[..*self.len].contains(&entry) { Ok(()) } else { self.push(entry) }
    }

    pub fn only_in(
        mut self,
        agent: usize,
        parts: &mut dyn Iterator<Item = usize>,
    ) -> Result<(), Error> {
        self.check(Link::Together(agent, agent))?;
        let mut set = PartSet::EMPTY;
        for part in parts {
            self.check(Link::Pin { agent, part })?;
            set = set.with(part);
        }
        for (word, &parts) in set.0.iter().enumerate().take(self.p.div_ceil(WORD_BITS)) {
            let key = (agent * WORDS + word) as u16;
            let known = self.entries[..*self.len].iter_mut().find_map(|entry| match entry {
                Entry::Confined { key: own, parts } if *own == key => Some(parts),
                _ => None,
            });
            match known {
                Some(known) => *known &= parts,
                None if parts == u16::MAX => {}
                None => self.push(Entry::Confined { key, parts })?,
            }
        }
        Ok(())
    }

    pub fn all_apart(mut self, agents: &mut dyn Iterator<Item = usize>) -> Result<(), Error> {
        let (start, mut ends, mut count) = (*self.len as u16, [0; 2], 0);
        for agent in agents {
            self.check(Link::Together(agent, agent))?;
            (ends, count) = ([if count == 0 { agent } else { ends[0] }, agent], count + 1);
            if count <= self.p {
                self.push(Entry::Listed { agent: agent as u16, start })?;
            }
        }
        match count > self.p {
            true => Err(Why::TooManyApart { agents: ends, count, p: self.p }.into()),
            false => Ok(()),
        }
    }
}

/// The default has no rules.
#[derive(Clone, Copy, Default)]
pub(crate) struct RuleList<'a> {
    entries: &'a [Entry],
}

impl<'a> RuleList<'a> {
    /// With `all_apart` as its pairs.
    pub fn links(self) -> impl Iterator<Item = Link> + Clone + 'a {
        self.entries.iter().enumerate().flat_map(move |(index, &entry)| {
            let (link, agent, earlier) = match entry {
                Entry::Link(link) => (Some(link.map(usize::from, usize::from)), 0, &[][..]),
                Entry::Confined { .. } => (None, 0, &[][..]),
                Entry::Listed { agent, start } => (None, agent, &self.entries[start.into()..index]),
            };
            let pair = move |other: &Entry| Link::Apart(other.rivals()[0].into(), agent.into());
            link.into_iter().chain(earlier.iter().map(pair))
        })
    }

    /// Fails on the first rule that a partition breaks.
    pub fn verify(self, assignment: &[usize]) -> Result<(), Error> {
        links::verify(self.links(), |agent| assignment[agent])?;
        let is_outside = |&(agent, parts): &(usize, PartSet)| !parts.contains(assignment[agent]);
        match self.confinements().find(is_outside) {
            Some((agent, _)) => {
                Err(Why::OutsideAllowedParts { agent, part: assignment[agent] }.into())
            }
            None => Ok(()),
        }
    }

    /// Agents, each with a set that holds all of its allowed parts.
    fn confinements(self) -> impl Iterator<Item = (usize, PartSet)> + 'a {
        self.entries.iter().filter_map(|entry| {
            let Entry::Confined { key, parts } = *entry else { return None };
            let mut set = PartSet::ALL;
            set.0[usize::from(key) % WORDS] = parts;
            Some((usize::from(key) / WORDS, set))
        })
    }
}

impl Entry {
    /// The agents that it keeps apart from others.
    fn rivals(self) -> [u16; 2] {
        match self {
            Self::Link(Link::Apart(a, b)) => [a, b],
            Self::Listed { agent, .. } => [agent, NONE],
            Self::Link(_) | Self::Confined { .. } => [NONE; 2],
        }
    }
}
