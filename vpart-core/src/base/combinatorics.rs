//! Binomial coefficients, in floats, since the counts pass every integer type.

/// The ways to choose `a` of `a + b` things. Infinite when too large.
pub(crate) fn binomial(a: f64, b: f64) -> f64 {
    let (few, many) = (a.min(b), a.max(b));
    let (mut ways, mut chosen) = (1.0_f64, 1.0);
    while chosen <= few && ways.is_finite() {
        ways *= (many + chosen) / chosen;
        chosen += 1.0;
    }
    ways
}

/// The same for `k` of `n`, of which there may be too few.
#[cfg(feature = "alloc")]
pub(crate) fn choose(n: f64, k: f64) -> f64 {
    if (0.0..=n).contains(&k) { binomial(k, n - k) } else { 0.0 }
}
