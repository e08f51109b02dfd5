//! `combine: spread`, and the inputs of `consecutive`.

use vpart::partition_problem;

partition_problem! {
    struct Columns { parts: self.p, attributes: 2, params: { p: usize }, separability: complete, combine: spread, minimize: |x| x }
    struct Loads { parts: 3, attributes: 2, agents: 4, separability: separable, combine: spread, minimize: |x, size, k| x[0] + size * k as i64 }
    struct Padded<'a> {
        parts: 2, attributes: 1, params: { lengths: &'a [i64] }, sizes: 1.., consecutive: true,
        separability: separable, combine: spread, minimize: |_x, size, first| size * self.lengths[first],
    }
}

const ROWS: [[i64; 2]; 4] = [[9, 1], [4, 7], [3, 2], [2, 20]];

#[test]
fn a_spread_is_the_largest_term_less_the_smallest() {
    assert_eq!(Columns { p: 3 }.evaluate(ROWS, &[0, 1, 1, 2]), Ok(19));
    assert_eq!(Columns { p: 2 }.solve(ROWS).unwrap().cost(), 12);
    assert_eq!(Loads.evaluate(&ROWS, &[0, 1, 1, 2]), Ok(5));
    assert_eq!(Loads.solve(&ROWS).unwrap().cost(), 3);
}

#[test]
fn a_spread_sees_where_each_part_starts() {
    let lengths = [9, 4, 3, 2];
    assert_eq!(Padded { lengths: &lengths }.evaluate(lengths, &[0, 1, 1, 1]), Ok(3));
}
