//! Known answers here, and random expressions against their own values in `numeric`.

mod numeric;

use crate::errors::Errors;
use crate::model::Curvature::{self, Affine, Concave, Convex};
use crate::{check, parse};

/// What is derived for a cost, or `Err` if the declaration is refused.
fn derived(level: &str, clauses: &str, cost: &str) -> Result<Option<Curvature>, ()> {
    let text = format!(
        "struct S {{ parts: 2, attributes: [a, b], separability: {level}, {clauses} minimize: {cost} }}"
    );
    let declaration = parse::declarations(text.parse().unwrap(), &mut Errors::default()).remove(0);
    Ok(check::problem(declaration).map_err(drop)?.derived.map(|derived| derived.curvature))
}

fn all(level: &str, expected: Option<Curvature>, costs: &[&str]) {
    for cost in costs {
        assert_eq!(derived(level, "", cost), Ok(expected), "{cost}");
    }
}

#[test]
fn common_costs_need_no_clause() {
    all(
        "complete",
        Some(Affine),
        &["|x| x", "|x, i| self.w[i] * x - f(i)", "|_| 7", "|x| x as f64 / self.c"],
    );
    all(
        "complete",
        Some(Convex),
        &[
            "|x, total, p| (p * x - total).pow(2)",
            "|x, total, p| -> i128 { i128::from(p * x - total).pow(2) }",
            "|x, k, i| (x - self.target[k][i]).abs()",
            "|x, i| (self.w[i] as i64).abs() * x.abs()",
            "|x, n| { let over = (x - self.cap).max(0); n * over * 3 + over.pow(3) }",
            "|x| x * x",
            "|x, k| match k { 0 => x, _ => i64::abs(x) }",
            "|x, p| -> f64 { (x as f64 / p as f64).exp() - (x as f64).sqrt() }",
            "{ a: |x| x, b: |x| x.abs() }",
        ],
    );
    all(
        "complete",
        Some(Concave),
        &[
            "|x, k, i| -> f64 { if k == i { (1.0 + x as f64).ln() } else { 0.0 } }",
            "|x| x.min(self.cap) - x.pow(4)",
            "|x| -> f64 { (x as f64).powf(0.7) }",
        ],
    );
    all(
        "separable",
        Some(Convex),
        &[
            "|x, size| (x.a - x[1]).abs() + size.pow(3)",
            "|[a, b]| a.max(b)",
            "|x| x.iter().zip(self.t).map(|(v, t)| (v - t).pow(2)).sum::<i64>()",
            "|x, total| (0..2).map(|j| (x[j] - total[j]).abs()).sum()",
            "|x| x.into_iter().enumerate().map(|(j, v)| (v * self.w[j]).abs()).sum()",
        ],
    );
    all(
        "general",
        Some(Convex),
        &[
            "|x| x.iter().map(|r| r.a).max().unwrap() - x.iter().map(|r| r.a).min().unwrap()",
            "|[u, v], size| (u[0] - v[0]).pow(2) + size[0]",
            "|x| x.as_flattened().iter().copied().map(i64::abs).sum()",
        ],
    );
}

#[test]
fn traps_prove_nothing() {
    all(
        "complete",
        None,
        &[
            "|x| x / 2",
            "|x| x % 2",
            "|x| x >> 1",
            "|x| x as i32 as i64",
            "|x| x as u64 as i64",
            "|x| x as usize as i64",
            "|x| (x as i128 * 3) as i64",
            "|x| (x as f64 * 0.5) as i64",
            "|x| x as f32 as f64",
            "|x| x.pow(3)",
            "|x| x.pow(self.e)",
            "|x, i| self.weight[i] * x.abs()",
            "|x| self.w.abs() * x.abs()",
            "|x, total| total * x.abs()",
            "|x, p| (p - 2) * x.abs()",
            "|x| (200 as i8) as i64 * x.abs()",
            "|x| (x.abs() - 1).abs()",
            "|x| (x.abs() - 1).pow(2)",
            "|x| abs(x)",
            "|x| Mine(x).abs()",
            "|x| Mine::abs(x)",
            "|x| x.sqrt()",
            "|x| self.table[x as usize]",
            "|x| if x > 0 { x } else { 0 }",
            "|x, k| if k == 0 { x.abs() } else { -x.abs() }",
            "|x, p| { let p = -1; p * x.abs() }",
            "|x| { let x = x / 2; x }",
            "|x| { let mut c = 1; c = -1; c * x.abs() }",
            "|x| { let c = Cell::new(0); let _ = c.set(x); c.get() }",
            "|x| { #[cfg(any())] let c = 1; c * x.abs() }",
            "|x, p| if let Some(p) = self.p { p * x.abs() } else { 0 }",
            "|x, k| match k { _ if x > 0 => 1, _ => 0 }",
            "|x| format!(\"{x}\").len() as i64",
            "|x| (|| x / 2)()",
            "|x| (x as f64).sqrt().min(5.0)",
            "|x: &i64| x.max(0)",
            "{ a: |x| -x.abs(), b: |x| x.abs() }",
        ],
    );
    all(
        "separable",
        None,
        &[
            "|x| x.a * x.b",
            "|x, size| x.a as f64 / size as f64",
            "|x, size| x[size as usize]",
            "|x| x[LARGEST]",
            "|x| x.iter().filter(|v| **v > 0).sum()",
            "|x| x.iter().product()",
            "|_, size| (0..size).map(|j| j).sum()",
            "|x| self.own.iter().zip(x).map(|(_, v)| v).sum()",
            "|_, size, k| (k as f64 * (size as f64).ln()).min(5.0)",
        ],
    );
}

#[test]
fn only_what_is_surely_wrong_is_refuted() {
    let declared = |word, cost| derived("complete", &format!("curvature: {word},"), cost);
    assert_eq!(declared("concave", "|x| x.pow(2)"), Err(()));
    assert_eq!(declared("concave", "|x, p, total| (p * x - total).pow(2) + x"), Err(()));
    assert_eq!(declared("convex", "|x| (x as f64).sqrt()"), Err(()));
    assert_eq!(declared("convex", "{ a: |x| x * x, b: |x| -x * 1 - x * x }"), Err(()));
    for cost in [
        "|x| x.abs()",
        "|x| (x - x).pow(2)",
        "|x, k| k as i64 * x.pow(2)",
        "|x| (self.c * x).pow(2)",
    ] {
        assert_eq!(declared("concave", cost), Ok(None), "{cost}");
    }
    assert_eq!(declared("concave", "|x| 2 * x"), Ok(Some(Affine)));
}
