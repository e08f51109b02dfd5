//! The Hamming distance from the present partition, for `near` and `max_moves`.

use super::expect_length;
use crate::base::error::{Error, Why};
use crate::base::tolerance::rounding_error;
use crate::base::wide::Wide;

/// Where the agents are now. An agent whose entry is no part can go anywhere without moving.
#[derive(Clone, Copy)]
pub(crate) struct Homes<'a> {
    current: &'a [usize],
    parts: usize,
    /// `max_moves`, or more than there are agents.
    pub most: u32,
}

impl<'a> Homes<'a> {
    /// Checks the two settings.
    #[inline]
    pub fn new(
        near: Option<&'a [usize]>,
        max_moves: Option<u64>,
        agents: usize,
        parts: usize,
    ) -> Result<Option<Self>, Error> {
        let Some(current) = near else {
            let message = "`max_moves` counts moves from the parts that `near` gives; add `near`";
            return max_moves.map_or(Ok(None), |_| Err(Why::Misuse(message).into()));
        };
        expect_length("the list given to `near`", current.len(), agents, "agent")?;
        let most = max_moves.and_then(|most| u32::try_from(most).ok()).unwrap_or(u32::MAX);
        Ok(Some(Self { current, parts, most }))
    }

    pub fn parts(&self) -> usize {
        self.parts
    }

    /// Whether `max_moves` can rule out a partition.
    pub fn are_binding(&self) -> bool {
        (self.most as usize) < self.current.len()
    }

    #[inline]
    pub fn of(&self, agent: usize) -> Option<usize> {
        Some(self.current[agent]).filter(|&part| part < self.parts)
    }

    /// 1 if putting `agent` into `part` is a move.
    #[inline]
    pub fn moves(&self, agent: usize, part: usize) -> u32 {
        u32::from(self.of(agent).is_some_and(|home| home != part))
    }

    pub fn moves_in(&self, assignment: &[usize]) -> u32 {
        assignment.iter().enumerate().map(|(agent, &part)| self.moves(agent, part)).sum()
    }

    pub fn verify(&self, assignment: &[usize]) -> Result<(), Error> {
        match self.moves_in(assignment) {
            moves if moves > self.most => Err(Why::TooManyMoves { moves, most: self.most }.into()),
            _ => Ok(()),
        }
    }
}

/// Whether two costs differ by no more than adding up the terms of `parts` in another order can.
#[inline]
pub(crate) fn is_tie(a: Wide, b: Wide, parts: usize) -> bool {
    a == b
        || matches!((a, b), (Wide::Real(a), Wide::Real(b))
            if (a - b).abs() <= rounding_error(parts, a.abs().min(b.abs())))
}
