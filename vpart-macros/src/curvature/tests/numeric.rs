use super::derived;
use crate::model::Curvature::{Affine, Concave, Convex};
use fastrand::Rng;
use std::rc::Rc;

/// `x[0]`, `x[1]` and `size`, and then the constants `self.c`, `p` and `k`.
type Point = [f64; 6];

/// Source text and its value. Integers stay small enough to be exact in `f64`.
#[derive(Clone)]
struct Sample(String, Rc<dyn Fn(Point) -> f64>);

impl Sample {
    fn map(self, form: &str, rule: fn(f64) -> f64) -> Self {
        Self(form.replace('A', &self.0), Rc::new(move |at| rule(self.1(at))))
    }

    fn zip(self, other: Self, form: &str, rule: fn(f64, f64, Point) -> f64) -> Self {
        let text = form.replace('A', &self.0).replace('B', &other.0);
        Self(text, Rc::new(move |at| rule(self.1(at), other.1(at), at)))
    }
}

fn leaf(rng: &mut Rng, is_real: bool) -> Sample {
    let names = ["x[0]", "x.b", "size", "self.c", "p", "(k as i64)"];
    let (index, literal) = (rng.usize(0..8), f64::from(rng.i8(-2..=3)));
    let integer = match names.get(index) {
        Some(name) => Sample((*name).to_owned(), Rc::new(move |at| at[index])),
        None => Sample(format!("({literal})"), Rc::new(move |_| literal)),
    };
    if is_real { integer.map("(A as f64)", |a| a) } else { integer }
}

fn sample(rng: &mut Rng, depth: u32, is_real: bool) -> Sample {
    if depth == 0 || rng.u8(0..6) == 0 {
        return leaf(rng, is_real);
    }
    let (a, b) = (sample(rng, depth - 1, is_real), sample(rng, depth - 1, is_real));
    match (rng.u8(0..18), is_real) {
        (0, _) => a.zip(b, "(A + B)", |a, b, _| a + b),
        (1, _) => a.zip(b, "(A - B)", |a, b, _| a - b),
        (2 | 3, _) => a.zip(b, "(A * B)", |a, b, _| a * b),
        (4, _) => a.zip(b, "A.max(B)", |a, b, _| a.max(b)),
        (5, _) => a.zip(b, "A.min(B)", |a, b, _| a.min(b)),
        (6, _) => {
            a.zip(b, "(if k == 0 { A } else { B })", |a, b, at| if at[5] == 0.0 { a } else { b })
        }
        (7, _) => a.map("(-A)", |a| -a),
        (8, _) => a.map("A.abs()", f64::abs),
        (9, _) => a.map("(A * A)", |a| a * a),
        (10, true) => a.zip(b, "(A / B)", |a, b, _| if b == 0.0 { f64::NAN } else { a / b }),
        (11, true) => a.map("A.sqrt()", f64::sqrt),
        (12, true) => a.map("A.ln()", f64::ln),
        (13, true) => a.map("(A / 9.0).exp()", |a| (a / 9.0).exp()),
        (14, true) => a.map("A.powi(3)", |a| a.powi(3)),
        (15, true) => a.map("A.powf(0.25)", |a| a.powf(0.25)),
        (16, true) => a.map("A.powf(1.5)", |a| a.powf(1.5)),
        (_, true) => sample(rng, depth - 1, false).map("(A as f64)", |a| a),
        (10 | 11, _) => {
            a.zip(b, "(A / B)", |a, b, _| if b == 0.0 { f64::NAN } else { (a / b).trunc() })
        }
        (12, _) => a.zip(b, "(A % B)", |a, b, _| a % b),
        (13, _) => a.map("A.pow(3)", |a| a.powi(3)),
        (14, _) => a.map("(A as i8 as i64)", |a| f64::from(a as i64 as i8)),
        (15, _) => sample(rng, depth - 1, true).map("(A as i64)", |a| a as i64 as f64),
        _ => a.map("A.pow(2)", |a| a * a),
    }
}

/// How far the middle of a random chord lies above its ends, in units of the rounding allowed.
fn bulge(rng: &mut Rng, cost: &Sample) -> Option<f64> {
    let mut draw = |low, high| f64::from(rng.i8(low..=high));
    let middle = [draw(-5, 5), draw(-5, 5), draw(3, 6), draw(-3, 3), draw(1, 3), draw(0, 2)];
    let step = [draw(-3, 3), draw(-3, 3), draw(-3, 3), 0.0, 0.0, 0.0];
    let [a, b, c] =
        [-1.0, 0.0, 1.0].map(|t| cost.1(std::array::from_fn(|j| middle[j] + t * step[j])));
    let scale = 1.0 + a.abs() + b.abs() + c.abs();
    (scale < 1e12).then(|| (2.0 * b - a - c) / (1e-9 * scale))
}

#[test]
fn what_is_derived_or_refuted_agrees_with_the_values() {
    let mut seen = [0; 4];
    for seed in 0..20_000 {
        let rng = &mut Rng::with_seed(seed);
        let cost = sample(rng, 2 + seed as u32 % 3, seed % 2 == 0);
        let closure = format!("|x, size, p, k| {}", cost.0);
        let Some(curvature) = derived("separable", "", &closure).unwrap() else { continue };
        let bulges: Vec<f64> = (0..200).filter_map(|_| bulge(rng, &cost)).collect();
        assert!(curvature == Concave || bulges.iter().all(|&b| b <= 1.0), "not convex: {closure}");
        assert!(curvature == Convex || bulges.iter().all(|&b| b >= -1.0), "not concave: {closure}");
        seen[curvature as usize] += 1;
        let opposite =
            if curvature == Convex { "curvature: concave," } else { "curvature: convex," };
        if derived("separable", opposite, &closure).is_err() {
            let bends = bulges.len() < 20 || bulges.iter().any(|&b| b != 0.0);
            assert!(curvature != Affine && bends, "wrongly refuted: {closure}");
            seen[3] += 1;
        }
    }
    assert!(seen.iter().all(|&count| count >= 300), "{seen:?}");
}
