//! Inputs on which a proof in floating point goes wrong, if it trusts more than it may.

use vpart::{Error, Method, partition_problem};

partition_problem! {
    struct Steep {
        parts: 2,
        types: 2,
        params: { t: [[f64; 2]; 2], most: u64 },
        sizes: ..=self.most,
        separability: complete,
        minimize: |x, k, i| -> f64 { (x as f64 - self.t[k][i]).exp() },
    }

    struct Queues<'a> {
        parts: self.cap.len(),
        attributes: 1,
        params: { cap: &'a [i64] },
        separability: separable,
        curvature: convex,
        require: |[x], k| x < self.cap[k],
        minimize: |[x], k| -> f64 { x as f64 / (self.cap[k] - x) as f64 },
    }

    struct Variance {
        parts: 3,
        attributes: 1,
        separability: complete,
        minimize: |x, total, p| -> f64 { (x as f64 - total as f64 / p as f64).powi(2) },
    }

    struct DeclaredVariance {
        parts: 3,
        attributes: 1,
        separability: complete,
        curvature: convex,
        minimize: |x, total| -> f64 { squared_distance(x, total as f64 / 3.0) },
    }

    struct Coverage {
        parts: 3,
        attributes: 1,
        params: { w: f64, q: f64 },
        separability: complete,
        curvature: concave,
        maximize: |x| -> f64 { self.w * (1.0 - (1.0 - self.q).powf(x as f64)) },
    }
}

fn squared_distance(x: i64, mean: f64) -> f64 {
    (x as f64 - mean).powi(2)
}

#[test]
fn a_steep_cost_does_not_swallow_the_last_steps() {
    let steep = |most| Steep { t: [[75.0, 21.0], [62.0, 4.0]], most };
    let best = steep(161).solve([137, 24]).unwrap();
    assert!((best.cost() - 3.368).abs() < 1e-3, "{best}");
    // With a limit on the sizes, the types cannot be shared out one at a time.
    for most in [161, 94, 90] {
        let [flow, table] = [Method::ConvexFlow, Method::TypesTable]
            .map(|method| steep(most).instance([137, 24]).method(method).solve().unwrap().cost());
        assert!((flow / table - 1.0).abs() < 1e-12, "{most}: {flow} and {table}");
    }
}

#[test]
fn convexity_is_not_assumed_beyond_a_pole() {
    let (queues, rows) = (Queues { cap: &[46, 21, 37] }, [5, 13, 8, 13, 15, 5, 2, 2]);
    for instance in [queues.instance(rows), queues.instance(rows).method(Method::Augmentation)] {
        let best = instance.solve().unwrap();
        assert!((best.cost() - 4.427).abs() < 1e-3, "{best}");
    }
    let best = Queues { cap: &[3, 7] }.instance([2, 1, 3]).method(Method::Augmentation).solve();
    assert_eq!(best.unwrap().cost(), 3.0);
}

#[test]
fn sums_that_round_are_not_taken_for_convex() {
    let rows = [1077, 1611, 1839, 1474, 2718, 968, 2360, 1829, 1089].map(|x| (1_i64 << 59) + x);
    assert_eq!(Variance.solve(rows).unwrap().cost(), 65536.0);
    assert_eq!(DeclaredVariance.solve(rows).unwrap().cost(), 65536.0);
    let forced = DeclaredVariance.instance(rows).method(Method::Augmentation).solve();
    assert!(matches!(forced, Err(Error::Method { .. })), "{forced:?}");
}

#[test]
fn hidden_cancellation_does_not_refute_a_true_curvature() {
    for w in [0.3, 1e-9, 7e11] {
        for q in [1e-3, 1e-7, 1e-9, 3e-10, 1e-11] {
            for scale in [1, 1000, 1_000_000] {
                let best = Coverage { w, q }.solve([5, 8, 13, 21].map(|x| x * scale));
                assert!(best.is_ok(), "{w} {q} {scale}: {best:?}");
            }
        }
    }
}
