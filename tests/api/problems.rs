//! The declarations that several tests share. Each one takes seconds to compile.

use vpart::{Sizes, partition_problem};

partition_problem! {
    /// The largest sum.
    pub struct Makespan {
        parts: self.parts,
        attributes: [load],
        params: { parts: usize, sizes: Sizes },
        sizes: self.sizes,
        separability: complete,
        combine: max,
        curvature: convex,
        minimize: |x| x,
    }

    /// The largest sum less the smallest.
    pub struct Spread {
        parts: 2,
        attributes: 1,
        params: { sizes: Sizes },
        sizes: self.sizes,
        separability: general,
        symmetric: true,
        minimize: |[[a], [b]]| (a - b).abs(),
    }

    /// A cost with no structure.
    pub struct Rugged {
        parts: 3,
        attributes: 1,
        separability: general,
        minimize: |[[a], [b], _]| (a % 1009 * 868 + b % 997 * 309).pow(2) % 1_000_003,
    }

    pub struct LookAlike {
        parts: self.parts,
        attributes: [length, depth, flipper, mass],
        params: { parts: usize },
        sizes: even,
        separability: complete,
        curvature: convex,
        minimize: |x, i, total, p| [216, 1649, 3253, 1][i] * (p * x - total).pow(2),
    }

    pub struct Wards {
        parts: self.wards,
        types: [nurses, doctors],
        params: { wards: usize },
        sizes: even,
        separability: complete,
        curvature: convex,
        minimize: |x, total, p| -> i128 { i128::from(p * x - total).pow(2) },
    }

    pub struct Teams<const N: usize> {
        parts: 2,
        attributes: [rating],
        agents: N,
        sizes: even,
        separability: complete,
        minimize: |x, total| (2 * x - total).abs(),
    }
}

pub fn makespan(parts: usize) -> Makespan {
    Makespan { parts, sizes: Sizes::from(..) }
}

pub fn values(count: usize, largest: i64) -> Vec<i64> {
    let mut rng = fastrand::Rng::with_seed(count as u64);
    (0..count).map(|_| rng.i64(1..=largest)).collect()
}

/// Asserts the variant of an error, and that its message has each of some words.
macro_rules! fails {
    ($result:expr, $Variant:ident $(, $words:literal)*) => {{
        let error = $result.expect_err(stringify!($result));
        assert!(matches!(error, vpart::Error::$Variant { .. }), "{error:?}");
        $(assert!(error.to_string().contains($words), "`{}` is not in: {error}", $words);)*
    }};
}
pub(crate) use fails;
