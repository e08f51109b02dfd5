use vpart::partition_problem;

partition_problem! {
    struct Real { parts: 2, attributes: 1, separability: complete, minimize: |x| (x as f64).sqrt() }
    struct Mixed { parts: 2, attributes: 1, separability: complete, minimize: |x, k| k * x }
    struct Unknown { parts: 2, attributes: 1, separability: complete, minimize: |x| (p * x).abs() }
}

fn main() {}
