use vpart::partition_problem;

const NONE: usize = 0;

partition_problem! {
    struct NoParts { parts: NONE, attributes: 1, sizes: [1, 2], separability: general, minimize: |x| x[1][0] }
    struct NoAttributes { parts: 2, attributes: 0, separability: complete, minimize: |x| x }
    struct NoNames { parts: 2, types: [], separability: complete, minimize: |x| x }
    struct Negative { parts: -1, attributes: 1, agents: 3, separability: complete, minimize: |x| x }
    struct Fraction { parts: 2.5, attributes: 1, separability: complete, minimize: |x| x }
    struct Crowd { parts: 2, attributes: 1, agents: 5000, separability: complete, minimize: |x| x }
    struct Computed<const P: usize> { parts: P + 1, attributes: 1, separability: complete, minimize: |x| x }
    struct Stacked { parts: 200, attributes: 100, separability: general, minimize: |x| x[0][0] }
    struct Fixed { parts: 20_000, attributes: 1, agents: 2, separability: complete, minimize: |x| x }
    struct Broad { parts: 3, attributes: 1000, agents: 2, separability: complete, minimize: |x| x }
}

fn main() {}
