//! The one list of engines, which the schedule, `plan` and `DESCRIPTION` all read.

use crate::base::method::Method;
use crate::engines::*;
use crate::model::Model;
use crate::problem::{Problem, Shape};
use crate::search::Profile;
use crate::search::engine::{Listed, Prepared, Task};

macro_rules! engines {
    ($($method:ident => $($module:ident)::+,)*) => {
        pub(crate) const PROFILES: &[Profile] = &[$($($module)::+::entry::Entry::PROFILE),*];

        /// Whether the shape suits an engine. `attributes` is 0 if it is generic.
        pub(crate) const fn applies(method: Method, shape: &Shape, attributes: usize) -> bool {
            match method {
                $(Method::$method => $($module)::+::entry::applies(shape, attributes),)*
            }
        }

        pub(crate) const fn profile(method: Method) -> Profile {
            match method {
                $(Method::$method => $($module)::+::entry::Entry::PROFILE,)*
            }
        }

        pub(crate) fn prepare(method: Method, task: Task<'_>) -> Prepared<'_> {
            match method {
                $(Method::$method => $($module)::+::entry::Entry::prepare(task),)*
            }
        }

        /// `model` is the task's oracle.
        pub(crate) fn prepare_inlined<'a, Pr: Problem<D>, const D: usize>(
            method: Method,
            model: &'a Model<'a, Pr, D>,
            task: Task<'a>,
        ) -> Prepared<'a> {
            match method {
                $(Method::$method => $($module)::+::entry::Entry::prepare_inlined(model, task),)*
            }
        }
    };
}

// Searches take their turns in this order, and the quicker estimates of tables come first.
engines! {
    Enumeration => enumeration,
    Cuts => cuts,
    ConvexFlow => convex::flow,
    SubsetSearch => convex::subsets,
    Augmentation => convex::augment,
    MeetInTheMiddle => meet_in_the_middle,
    Vertices => concave,
    Pricing => branch_and_price,
    TypesTable => types_dp,
    DenseTable => sums_dp::dense,
    HashedTable => sums_dp::hashed,
    LocalSearch => local_search,
}
