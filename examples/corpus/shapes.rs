//! The numbers of parts and attributes for which the declarations are compiled.

use crate::case::{Answer, Case, Failure};
use crate::families::*;
use crate::pools;
use std::time::Duration;

/// Calls `$solve` with each listed tuple of constants in turn, until one is the instance's shape.
macro_rules! with_constants {
    ($shape:expr, $solve:ident $arguments:tt, [$(($($constant:literal),+)),+]) => {
        match $shape {
            $([$($constant),+] => $solve::<$($constant),+> $arguments,)+
            shape => Err(format!("the runner has no declaration for the shape {shape:?}").into()),
        }
    };
}

pub fn solve(case: &Case, limit: Duration) -> Result<Answer, Failure> {
    let (p, d, n) = (case.parts, case.attributes(), case.agents.len());
    match case.family.as_str() {
        "rugged" => with_constants!(
            [p, d],
            rugged(case, limit),
            [(2, 1), (2, 2), (3, 1), (3, 2), (4, 1), (4, 2)]
        ),
        "teams" if case.is_even() && p == 2 && matches!(n, 10 | 24) => {
            with_constants!([n], fixed_teams(case, limit), [(10), (24)])
        }
        "teams" => teams(case, limit),
        "freight" => freight(case, limit),
        "makespan" => makespan(case, limit),
        "balance" => with_constants!([d], balance(case, limit), [(1), (2), (3), (4), (13)]),
        "targets" => with_constants!([d], targets(case, limit), [(2), (3)]),
        "nash" => with_constants!([d], nash(case, limit), [(2), (3), (4)]),
        "quota" => with_constants!([d], quota(case, limit), [(4), (50), (100)]),
        "kmeans" => with_constants!([d], kmeans(case, limit), [(1), (2), (4)]),
        "replenish" => replenish(case, limit),
        "contrast" => contrast(case, limit),
        "bins" => with_constants!([d], bins(case, limit), [(1), (2), (3)]),
        "assign" if d != 2 * p => Err(format!("a row needs {} entries and has {d}", 2 * p).into()),
        "assign" => with_constants!([d], assign(case, limit), [(10), (20), (40)]),
        "spread" => with_constants!([d], spread(case, limit), [(2), (3), (5), (10), (20)]),
        "pools" => pools::pools(case, limit),
        family => Err(format!("the runner has no declaration for the family `{family}`").into()),
    }
}
