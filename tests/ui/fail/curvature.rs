use vpart::partition_problem;

partition_problem! {
    struct Square { parts: 2, attributes: 1, separability: complete, curvature: concave, maximize: |x| x.pow(2) }
    struct Root { parts: 2, attributes: 1, separability: complete, curvature: convex, minimize: |x| -> f64 { (x as f64).sqrt() } }
}

fn main() {}
