use vpart::partition_problem;

partition_problem! {
    struct Pair<const P: usize> { parts: P, attributes: 1, sizes: [1, 2], separability: complete, minimize: |x| x }
}

fn main() {
    let _ = Pair::<3>.evaluate([1, 2, 3], &[0, 1, 1]);
}
