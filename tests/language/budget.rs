use vpart::{Error, partition_problem};

partition_problem! {
    struct Crowding {
        parts: 2,
        attributes: [weight],
        separability: separable,
        params: { limit: i64 },
        maximize: |x| x.weight.pow(2),
        budget: { spend: |_, size| size * size, limit: self.limit * 2 },
        agents: 4,
    }

    struct SecondIsCheap {
        parts: 2,
        attributes: 1,
        separability: complete,
        maximize: |x| x * x,
        budget: { limit: 5, spend: |x, k| -> f64 { x[0] as f64 / (k + 1) as f64 } },
        agents: 4,
    }
}

#[test]
fn the_limit_is_read_at_run_time() {
    let best = |limit| Crowding { limit }.solve(&[1, 2, 3, 4]).map(|best| best.cost());
    assert_eq!([8, 5, 4].map(|limit| best(limit).unwrap()), [100, 82, 58]);
    assert!(matches!(best(3), Err(Error::Infeasible { .. })));
    assert!(matches!(best(i64::MAX), Err(Error::Overflow { .. })));
}

#[test]
fn a_spend_that_reads_k_tells_the_parts_apart() {
    assert_eq!(SecondIsCheap.solve(&[1, 2, 3, 4]).unwrap().assignment(), [1; 4]);
}
