use vpart::partition_problem;

partition_problem! {
    struct Hopeless { parts: 3, attributes: 2, agents: 60, sizes: even, separability: complete, minimize: |x| x * x }
    struct Wide { parts: 4, attributes: 3, agents: 60, values: 0..=1000, separability: complete, minimize: |x| x * x }
    struct Reversed { parts: 2, attributes: 1, values: 9..=0, separability: complete, minimize: |x| x }
    struct Single { parts: 2, attributes: 1, values: 100, separability: complete, minimize: |x| x }
}

fn main() {}
