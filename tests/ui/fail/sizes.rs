use vpart::partition_problem;

const TEAMS: usize = 3;
const MOST: u8 = 4;

partition_problem! {
    struct ShortList { parts: TEAMS, attributes: 1, sizes: [2, 4], separability: complete, minimize: |x| x }
    struct LongList { parts: TEAMS, attributes: 1, sizes: [2; 4], separability: complete, minimize: |x| x }
    struct Reversed { parts: 2, attributes: 1, agents: 9, sizes: 6..=MOST, separability: complete, minimize: |x| x }
    struct Empty { parts: 2, attributes: 1, sizes: 0 | 3..3, separability: complete, minimize: |x| x }
    struct Tight { parts: TEAMS, attributes: 1, agents: 13, sizes: ..=MOST, separability: complete, minimize: |x| x }
    struct Gaps { parts: 2, attributes: 1, agents: 7, sizes: 2 | 4 | 6, separability: complete, minimize: |x| x }
    struct Mixed { parts: 2, attributes: 1, agents: 10, sizes: [even, 3], separability: complete, minimize: |x| x }
    struct Text { parts: 2, attributes: 1, sizes: "even", separability: complete, minimize: |x| x }
}

fn main() {}
