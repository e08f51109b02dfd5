use vpart::partition_problem;

partition_problem! {
    struct Misspelled {
        prats: 2,
        attributes: 1,
        separability: seperable,
        minimise: |x| x[0],
        colour: 3,
    }

    struct Repeated { parts: 2, parts: 3, attributes: [a, a], separability: complete, minimize: |x| x }

    struct Missing { attributes: 1 }

    struct Conflicting {
        parts: 2,
        attributes: 1,
        types: 2,
        separability: complete,
        minimize: |x| x,
        maximize: |x| x,
        symmetric: true,
    }

    struct Counted { parts: 2, types: 2, agents: 4, values: 0..=1, separability: complete, minimize: |x| x }
}

fn main() -> Result<(), vpart::Error> {
    let best = Misspelled.instance([1, 2]).work_limit(5).solve()?;
    println!("{} {}", best.cost(), Missing::DESCRIPTION);
    Ok(())
}
