use vpart::partition_problem;

partition_problem! {
    struct Widest { parts: 2, attributes: 1, separability: complete, combine: spread, maximize: |x| x }
    struct General { parts: 2, attributes: 1, separability: general, combine: spread, minimize: |x| x[0][0] }
    struct Curved { parts: 2, attributes: 1, separability: complete, combine: spread, curvature: convex, minimize: |x| x * x }
}

fn main() {}
