//! What carries over to the struct, and its `DESCRIPTION`.

use vpart::partition_problem;

const PARTS: u8 = 2;

partition_problem! {
    /// Documented.
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    pub(crate) struct Generic<'a, T: Copy, const P: usize, const D: usize = 1>
    where
        T: Into<i64>,
    {
        /// Clauses may have comments too.
        parts: P,
        attributes: D,
        params: {
            /// One per part.
            rate: &'a [T],
        },
        separability: separable,
        minimize: |x, k| self.rate[k].into() * if D > 1 { x[1] } else { x[0] },
    }

    #[cfg(any())]
    struct Twice { parts: 0, attributes: MISSING, separability: complete, minimize: |x| x }

    #[cfg(test)]
    struct Twice {
        parts: PARTS + 1,
        attributes: [mass],
        separability: complete,
        minimize: |x, total, p| (p * x - total).pow(2),
    }

    struct Teams {
        parts: Self::TEAMS,
        attributes: 1,
        agents: 40,
        separability: complete,
        minimize: |x| self.penalty(x),
    }

    struct Tabled {
        parts: 2,
        attributes: 1,
        agents: 100,
        values: 0..=9,
        separability: complete,
        combine: min,
        maximize: |x| x,
    }
}

impl Teams {
    const TEAMS: usize = 2;

    fn penalty(&self, sum: i64) -> i64 {
        sum * sum
    }
}

#[test]
fn generics_lifetimes_and_derives() {
    let problem = Generic::<u8, 2> { rate: &[2, 3] };
    assert_eq!(problem.evaluate([1, 10], &[0, 1]), Ok(32));
    assert_ne!(problem, Generic::default());
    assert_eq!(Generic::<i32, 1, 2> { rate: &[-1] }.evaluate([[1, 10]], &[0]), Ok(-10));
}

#[test]
fn the_struct_may_have_items_of_its_own() {
    assert_eq!(Teams.evaluate(&[1; 40], &[1; 40]), Ok(1600));
}

#[test]
fn a_description_has_numbers_where_they_are_known() {
    let head = "Twice: parts 3, attributes 1, agents any\nminimizes a completely separable cost\n";
    assert!(Twice::DESCRIPTION.starts_with(head), "{}", Twice::DESCRIPTION);
    assert!(Generic::<u8, 2>::DESCRIPTION.starts_with("Generic: parts P, attributes D,"));
    assert_eq!(
        Tabled::DESCRIPTION,
        "Tabled: parts 2, attributes 1, agents 100, values 0..=9\n\
         maximizes a completely separable cost, by its worst term\n\
         curvature: affine (derived)\n\
         parts with equal size sets are interchangeable\n\
         engines:\n\
         - enumeration: O(p^n) partitions, with no table\n\
         - local search, in `best_effort`: proves nothing\n\
         - dense table, by `solve_in`: O(n p) passes over at most 901 states with keys of 10 bits, in 30 words"
    );
}

#[test]
fn a_description_lists_only_engines_that_apply() {
    assert!(Twice::DESCRIPTION.contains("augmentation") && !Twice::DESCRIPTION.contains("vertex"));
    assert!(!Teams::DESCRIPTION.contains("hashed table"));
}
