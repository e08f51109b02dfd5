//! Rounds the configuration program: fixes some parts, solves for the rest, and repeats.

use super::master::Master;
use super::oracle::Oracle;
use super::setup::Setup;
use crate::base::error::Error;
use crate::base::random::Rng;
use crate::model::Share;
use alloc::vec::Vec;

/// Most of a partition. It may leave agents out, and may break the budget a little. The search for
/// new loads takes about `effort` in all.
pub(super) fn dive(
    setup: &Setup<'_>,
    oracle: &mut dyn Oracle,
    rng: &mut Rng,
    mut master: Master<'_>,
    effort: u64,
) -> Result<Vec<Share>, Error> {
    let (mut shares, deadline) = (Vec::new(), oracle.worked() + effort);
    oracle.work(200 * master.patterns.len() as u64)?;
    loop {
        let mut choices: Vec<_> = master.simplex.solution().collect();
        choices.retain(|&(column, value)| master.patterns[column].is_some() && value > 1e-6);
        let whole = |value: f64| (value + 1e-6) as usize;
        let mut fixed = 0;
        for &(column, value) in &choices {
            // Holding some back leaves the last steps room to fit together.
            let copies = whole(value).saturating_sub(rng.u8(..3).into());
            fixed += fix(setup, &mut master, column, copies, &mut shares);
        }
        if fixed == 0 {
            choices.iter_mut().for_each(|(_, value)| *value = value.min(1.0) + 0.5 * rng.f64());
            let likeliest = choices.iter().max_by(|a, b| a.1.total_cmp(&b.1));
            if likeliest.is_none_or(|c| fix(setup, &mut master, c.0, 1, &mut shares) == 0) {
                return Ok(shares);
            }
        }
        master.retarget();
        oracle.work(20 * master.patterns.len() as u64)?;
        let now = oracle.worked();
        master.generate(oracle, rng, 2, now + deadline.saturating_sub(now) / 8)?;
    }
}

/// Gives a column's load to as many parts as possible, up to `copies`, and returns how many.
fn fix(
    setup: &Setup<'_>,
    master: &mut Master<'_>,
    column: usize,
    copies: usize,
    shares: &mut Vec<Share>,
) -> usize {
    let (Some(pattern), left) = (&master.patterns[column], &mut master.left) else { return 0 };
    let (parts, mut fixed) = (&setup.classes[pattern.class], 0);
    while fixed < copies && left.parts[pattern.class] > 0 && pattern.load.fits(&left.agents) {
        let part = parts[parts.len() - left.parts[pattern.class]];
        for &(kind, agents) in &pattern.load.entries {
            left.agents[kind] -= agents;
            shares.push(Share { kind, part, agents });
        }
        left.parts[pattern.class] -= 1;
        left.budget -= pattern.quote.spend;
        fixed += 1;
    }
    fixed
}
