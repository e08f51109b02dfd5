use vpart::{Error, partition_problem};

const ROWS: [[i64; 2]; 3] = [[1, 10], [2, 20], [4, 40]];
const SPLIT: [usize; 3] = [0, 1, 1];

/// The cost of `SPLIT`, whose parts have the sums `[1, 10]` and `[6, 60]`.
macro_rules! cost {
    ($($clauses:tt)*) => {{
        partition_problem! { struct Probe { attributes: [weight, r#type], parts: 2, $($clauses)* } }
        Probe.evaluate(&ROWS, &SPLIT)
    }};
}

#[test]
fn inputs_are_picked_by_name() {
    let general = cost!(separability: general, minimize: |x, p, total, size, n| {
        assert_eq!((x, size, total, n, p), ([[1, 10], [6, 60]], [1, 2], [7, 70], 3, 2));
        x[1].weight + total.r#type
    });
    assert_eq!(general, Ok(76));
    let separable = cost!(separability: separable, minimize: |x, n, k, total, size, p| {
        assert_eq!((x, size, total, n, p), ([[1, 10], [6, 60]][k], [1, 2][k], [7, 70], 3, 2));
        x.r#type
    });
    assert_eq!(separable, Ok(70));
    let complete = cost!(separability: complete, minimize: |x, i, total, k, n, p| {
        assert_eq!((x, total, n, p), ([[1, 10], [6, 60]][k][i], [7, 70][i], 3, 2));
        x
    });
    assert_eq!(complete, Ok(77));
}

#[test]
fn parameters_may_be_patterns_or_typed() {
    assert_eq!(
        cost!(separability: general, minimize: |[[a, _], rest @ ..]| a + rest[0][1]),
        Ok(61)
    );
    assert_eq!(
        cost!(separability: separable, minimize: |x: &[i64; 2], size: i64, _k| x.weight * size),
        Ok(13)
    );
    assert_eq!(
        cost!(separability: separable, minimize: |&[a, _], _, mut size| { size *= a; size }),
        Ok(13)
    );
    assert_eq!(
        cost!(separability: general, minimize: |x| x.iter().map(|part| part.weight).product()),
        Ok(6)
    );
}

#[test]
fn one_closure_per_attribute() {
    let cost = cost!(separability: complete, maximize: {
        r#type: |x, k| -> f64 { x as f64 * k as f64 },
        weight: |x, total| x as f64 / (total + 7) as f64,
    });
    assert!((cost.unwrap() - 60.5).abs() < 1e-12);
}

#[test]
fn terms_combine() {
    assert_eq!(cost!(separability: complete, combine: sum, minimize: |x| x), Ok(77));
    assert_eq!(cost!(separability: complete, combine: max, minimize: |x| x), Ok(60));
    assert_eq!(cost!(separability: separable, combine: min, maximize: |x| x[1]), Ok(10));
}

#[test]
fn require_holds_in_every_part() {
    assert_eq!(
        cost!(separability: complete, minimize: |x| x, require: |x, size| x.weight >= size),
        Ok(77)
    );
    let broken = cost!(separability: general, minimize: |_| 0, require: |_, k| -> bool { k == 0 });
    assert!(matches!(broken, Err(Error::Inadmissible { .. })));
}

#[test]
fn values_bound_every_attribute() {
    const TENS: std::ops::RangeInclusive<i64> = 1..=40;
    assert_eq!(cost!(separability: complete, minimize: |x| x, values: TENS), Ok(77));
    assert_eq!(cost!(separability: complete, minimize: |x| x, values: -(1 << 40)..), Ok(77));
    let outside = cost!(separability: complete, minimize: |x| x, values: 1..40).unwrap_err();
    assert!(outside.to_string().starts_with("row 2 holds 40, and `values` allows 1..=39"));
}

partition_problem! {
    struct Wards {
        parts: self.wards,
        types: [low, high],
        params: { wards: u8 },
        separability: separable,
        minimize: |x| (x.low + 3 * x.high).pow(2),
    }
}

#[test]
fn a_type_problem_takes_counts() {
    assert_eq!(Wards { wards: 3 }.solve([6, 1]).unwrap().cost(), 27);
    assert_eq!(Wards { wards: 2 }.evaluate([6, 1], &[[6, 0], [0, 1]]), Ok(45));
}
