use vpart::partition_problem;

partition_problem! {
    struct NoComma {
        parts: 2
        attributes: 1,
        separability: complete,
        minimize: |x| x,
    }

    struct NoColon { parts = 2, attributes: 1, separability: complete, minimize: |x| x }

    struct NoValue { parts: , attributes: 1, sizes: [1, , 2], separability: complete, minimize: i64::abs }

    struct BadParams { parts: 2, attributes: 1, params: [i64; 3], sizes: 1 |, separability: complete, minimize: |x| x + }

    struct Semicolon { parts: 2;, attributes: 1, separability: complete, minimize: |x| x }

    enum NoStruct {}
}

fn main() {}
