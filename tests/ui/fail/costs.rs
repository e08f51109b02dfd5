use vpart::partition_problem;

partition_problem! {
    struct Lacking { parts: 2, attributes: [weight, volume], separability: complete, minimize: { weight: |x| x } }
    struct Slip { parts: 2, attributes: [weight, volume], separability: complete, minimize: { weight: |x| x, volum: |x| x } }
    struct Coarse { parts: 2, attributes: [weight], separability: separable, minimize: { weight: |x| x } }
    struct Narrow { parts: 2, attributes: 1, separability: complete, minimize: |x| -> i32 { x as i32 } }
    struct Best { parts: 2, attributes: 1, separability: complete, combine: min, minimize: |x| x }
    struct Worst { parts: 2, attributes: 1, separability: complete, combine: max, maximize: |x| x }
    struct Whole { parts: 2, attributes: 1, separability: general, combine: max, minimize: |x| x[0][0] }
    struct Unlimited { parts: 2, attributes: 1, separability: complete, minimize: |x| x, budget: { spend: |x| x[0] } }
    struct Bare { parts: 2, attributes: 1, separability: complete, minimize: |x| x, budget: 100 }
}

fn main() {}
