use vpart::partition_problem;

partition_problem! {
    struct FortyPlayers { parts: 2, attributes: 3, agents: 40, sizes: even, separability: complete, minimize: |x| x * x }
    struct SavedByTheTable { parts: 2, attributes: 1, agents: 4096, values: 0..=99, separability: complete, minimize: |x| x * x }
    struct FewChoices { parts: 2, attributes: 1, agents: 500, sizes: [2, any], separability: complete, minimize: |x| x * x }
    struct Singletons { parts: 200, attributes: 1, agents: 200, sizes: 1, separability: complete, minimize: |x| x * x }
    struct Kinked { parts: 2, attributes: 1, separability: complete, curvature: concave, minimize: |x| x.abs() }
}

fn main() {
    assert!(FortyPlayers::DESCRIPTION.contains("agents 40"));
}
