//! A problem's closures, as nodes of the graph.

use super::graph::{Bend, Graph, Id};
use super::per_part::PerPart;
use super::separation::Terms;
use crate::problem::Separability;
use alloc::vec::Vec;

/// The declared problem, or an equivalent one.
#[derive(Clone)]
pub(super) struct Functions {
    /// Over the variables of all parts, if the cost is declared general.
    pub general: Option<Id>,
    /// The cost again, if it is separable.
    pub terms: Option<Terms>,
    /// The term of each attribute, if it is completely separable.
    pub cells: Option<PerPart<Vec<Id>>>,
    pub require: PerPart<Id>,
    pub spend: PerPart<Id>,
}

impl Functions {
    /// The distinct terms, or else the general cost.
    pub fn costs(&self) -> &[Id] {
        self.terms.as_ref().map_or(self.general.as_slice(), |terms| terms.of_parts.distinct())
    }

    /// The curvature of the cost, or of all its terms, at one level.
    pub fn bend(&self, graph: &Graph<'_>, level: Separability) -> Bend {
        let common =
            |ids: &[Id]| ids.iter().fold(Bend::AFFINE, |bend, &id| bend.and(graph.of(id).bend));
        match (level, &self.cells) {
            (Separability::General, _) => common(self.general.as_slice()),
            (Separability::Complete, Some(cells)) => {
                cells.distinct().iter().fold(Bend::AFFINE, |bend, row| bend.and(common(row)))
            }
            _ => common(self.costs()),
        }
    }
}
