//! The table of cuts for a declaration with `agents`, in arrays.

use super::FixedRows;
use crate::base::error::Error;
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::base::wide::Wide;
use crate::engines::cuts::{
    Chain, Closures, Facts, Incumbent, Loss, Node, Path, Position, Prefix, Prospect, Report,
    Search, Tables, mark_links, stretches,
};
use crate::model::FixedSizes;
use crate::model::evaluator::Best;
use crate::model::fixed_rules::GroupRoom;
use crate::model::moves::Homes;
use crate::problem::Shape;

/// The parts whose cuts one pass recovers. More take more stack, and fewer passes.
const STORED_LAYERS: usize = 8;
/// The most parts times agents for which a search keeps bounds, at 56 bytes of stack each.
const MOST_PROSPECTS: usize = 2048;

/// An array cannot have `N + 1` entries, so each of those here has `2 N`, and `N` is not 0.
pub(crate) struct FixedChain<'a, const P: usize, const D: usize, const N: usize> {
    pub closures: &'a dyn Closures,
    pub shape: &'a Shape,
    pub input: &'a FixedRows<P, D, N>,
    pub sizes: &'a FixedSizes<P, N>,
    pub homes: Option<Homes<'a>>,
}

impl<const P: usize, const D: usize, const N: usize> FixedChain<'_, P, D, N> {
    pub fn with_chain<T>(
        &self,
        work: impl FnOnce(&Chain<'_>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let Self { closures, shape, input, sizes, homes } = *self;
        // Large arrays get a statement each, since a debug build would copy them out of a tuple.
        let mut room = GroupRoom::<N>::EMPTY;
        let mut positions = [[Position::default(); 2]; N];
        let groups = room.join(input.rule_list()?, P)?;
        let positions = &mut positions.as_flattened_mut()[..=N];
        mark_links(&mut groups.rules.links(), positions);
        let permits = |agent, k| groups.allowed(groups.leader(agent)).contains(k);
        work(&Chain {
            closures,
            shape,
            values: input.rows.as_flattened(),
            attributes: D,
            sizes,
            has_gaps: sizes.has_gaps_above_zero(),
            positions,
            permits: input.rules.as_ref().map(|_| &permits as _),
            homes,
            facts: Facts::default(),
            prefix_bound: None,
        })
    }

    /// Starts from `best`, if there is one, and leaves the result there and in `bound`.
    #[inline(never)]
    pub fn solve(
        &self,
        best: &mut Best<'_>,
        bound: &mut Option<Wide>,
        report: &Report<'_>,
        meter: &mut Meter<'_>,
    ) -> Result<(), Error> {
        self.with_chain(|chain| {
            let mut nodes = [[Node::UNREACHED; 4]; N];
            let mut indices = [[0; 6]; N];
            let mut choices = [[0; STORED_LAYERS + 1]; N];
            let mut ends = [0; P];
            let mut search = Search {
                chain,
                best: Incumbent::new(chain, &mut ends, report),
                ends: &mut [0; P],
                sizes: &mut [0; P],
                tables: Tables {
                    nodes: nodes.as_flattened_mut(),
                    indices: indices.as_flattened_mut(),
                    choices: choices.as_flattened_mut(),
                },
            };
            if best.cost.is_some() {
                search.start_from(best.assignment, meter)?;
            }
            let ended = search.relax(meter).and_then(|is_settled| match is_settled {
                true => Ok(()),
                false => Self::finish(&mut search, meter),
            });
            (best.cost, best.method, *bound) =
                (search.best.cost(), Method::Cuts, search.best.bound());
            for (k, agents) in stretches(search.best.ends).enumerate() {
                best.assignment[agents].fill(k);
            }
            search.best.conclude(ended)
        })
    }

    #[inline(never)]
    fn finish(search: &mut Search<'_>, meter: &mut Meter<'_>) -> Result<(), Error> {
        let mut ranges = [[[Loss::default(); 2]; D]; P];
        let path =
            Path { prefixes: &mut [Prefix::default(); P], ranges: ranges.as_flattened_mut() };
        if const { P * N <= MOST_PROSPECTS } {
            search.finish([[Prospect::UNREACHED; N]; P].as_flattened_mut(), path, None, meter)
        } else {
            search.finish(&mut [], path, None, meter)
        }
    }
}
