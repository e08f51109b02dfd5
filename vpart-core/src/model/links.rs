//! Must-link and cannot-link constraints, and pins: checked on a partition, and joined by union-find.

use crate::base::error::{Error, Why};

pub(crate) use crate::base::link::Link;

impl Link {
    pub(crate) fn agents(self) -> [usize; 2] {
        match self {
            Self::Pin { agent, .. } => [agent; 2],
            Self::Together(a, b) | Self::Apart(a, b) => [a, b],
        }
    }

    pub(crate) fn check_indices(self, n: u64, p: usize) -> Result<(), Error> {
        match (self, self.agents().into_iter().find(|&agent| agent as u64 >= n)) {
            (_, Some(agent)) => Err(Why::NoSuchAgent { agent, n }.into()),
            (Self::Pin { agent, part }, _) if part >= p => {
                Err(Why::NoSuchPart { agent, part, p }.into())
            }
            _ => Ok(()),
        }
    }

    #[inline]
    pub(crate) fn holds(self, part_of: impl Fn(usize) -> usize) -> bool {
        match self {
            Self::Pin { agent, part } => part_of(agent) == part,
            Self::Together(a, b) => part_of(a) == part_of(b),
            Self::Apart(a, b) => part_of(a) != part_of(b),
        }
    }
}

/// Fails on the first of `links` that a partition breaks.
pub(crate) fn verify(
    mut links: impl Iterator<Item = Link>,
    part_of: impl Fn(usize) -> usize,
) -> Result<(), Error> {
    links
        .find(|link| !link.holds(&part_of))
        .map_or(Ok(()), |link| Err(Why::BreaksLink { link }.into()))
}

/// An agent among those that `together` joins.
#[derive(Clone, Copy, Default)]
pub(crate) struct Member {
    /// The first agent of its group.
    pub leader: usize,
    /// On a leader, the part that the group is pinned to.
    pub pin: Option<u32>,
}

/// Joins the agents, each at `index` in `members`, and fails on a link that others plainly rule out.
pub(crate) fn join(
    links: impl Iterator<Item = Link> + Clone,
    index: impl Fn(usize) -> usize,
    members: &mut [Member],
) -> Result<(), Error> {
    members
        .iter_mut()
        .enumerate()
        .for_each(|(leader, member)| *member = Member { leader, pin: None });
    for link in links.clone().filter(|link| matches!(link, Link::Together(..))) {
        let [a, b] = link.agents().map(|agent| {
            let mut at = index(agent);
            while members[at].leader != at {
                members[at].leader = members[members[at].leader].leader;
                at = members[at].leader;
            }
            at
        });
        members[a.max(b)].leader = a.min(b);
    }
    for at in 0..members.len() {
        members[at].leader = members[members[at].leader].leader;
    }
    let is_pin = |link: &Link| matches!(link, Link::Pin { .. });
    for link in links.clone().filter(is_pin).chain(links.filter(|link| !is_pin(link))) {
        let [a, b] = link.agents().map(|agent| members[index(agent)].leader);
        let is_possible = match link {
            Link::Pin { part, .. } => *members[a].pin.get_or_insert(part as u32) == part as u32,
            Link::Together(..) => true,
            Link::Apart(..) => {
                a != b && (members[a].pin.is_none() || members[a].pin != members[b].pin)
            }
        };
        if !is_possible {
            return Err(Why::Contradiction { link }.into());
        }
    }
    Ok(())
}
