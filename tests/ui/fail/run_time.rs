use vpart::partition_problem;

partition_problem! {
    struct General {
        parts: self.p,
        attributes: self.p,
        params: { p: usize },
        separability: general,
        minimize: |x| x[0][0],
    }

    struct Fixed {
        parts: self.p,
        attributes: 1,
        agents: 4,
        params: { p: usize },
        sizes: [1..; self.p + 1],
        separability: complete,
        minimize: |x| x,
    }
}

fn main() {}
