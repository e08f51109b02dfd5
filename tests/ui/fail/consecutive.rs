use vpart::partition_problem;

partition_problem! {
    struct Unordered { parts: 2, attributes: 1, separability: separable, minimize: |_x, first| first as i64 }
    struct Counts { parts: 2, types: 3, consecutive: true, separability: complete, minimize: |x| x }
    struct Term { parts: 2, attributes: 1, consecutive: true, separability: complete, minimize: |x, first| x }
}

fn main() {}
