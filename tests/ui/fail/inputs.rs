use vpart::partition_problem;

partition_problem! {
    struct Names {
        parts: 2,
        attributes: [weight, volume],
        separability: general,
        sizes: |size| size,
        require: |x, i| x.wieght > 0,
        minimize: |x, k, totl, n, n| x.weight + x[0].mass,
    }

    struct Unnamed { parts: 2, attributes: 2, separability: separable, minimize: |x| x.weight }

    struct Sizeless { parts: 2, attributes: 2, separability: complete, minimize: |x, size| x * size }

    struct Indices {
        parts: 2,
        attributes: 3,
        separability: general,
        minimize: |x, size| x[2][0] + x[1][3] + size[5],
    }
}

fn main() {}
