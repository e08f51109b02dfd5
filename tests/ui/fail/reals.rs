#![deny(deprecated)]

use vpart::partition_problem;

partition_problem! {
    struct Mean { parts: 2, attributes: 1, separability: separable, minimize: |x, size| x[0] as f64 / size as f64 }
    struct Sizes { parts: 2, attributes: 1, separability: complete, minimize: |size| size * size }
}

fn main() {
    let _ = Sizes.solve([[1.5], [2.5]]);
}
