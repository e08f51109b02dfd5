//! The largest shapes, on the stack of an ordinary thread.

use vpart::{Method, partition_problem};

partition_problem! {
    struct Sites<const P: usize, const T: usize> {
        parts: P,
        types: T,
        separability: complete,
        minimize: |x| x * x,
    }

    struct Bins {
        parts: 1 << 20,
        attributes: 1,
        separability: separable,
        require: |[x]| x <= 9,
        budget: { spend: |_, size| size.min(1), limit: 2 },
        minimize: |[x]| x * x,
    }

    struct Wide {
        parts: self.parts,
        attributes: 1024,
        params: { parts: usize },
        separability: complete,
        minimize: |x| x * x,
    }

    struct Stacked {
        parts: 256,
        attributes: 8,
        agents: 3,
        separability: complete,
        minimize: |x| x * x,
    }

    struct Coupled {
        parts: 128,
        attributes: 128,
        separability: general,
        maximize: |x, size| x[5][0] * x[127][127] - size[5],
    }
}

#[test]
fn a_constant_p_may_be_as_large_as_a_run_time_one() {
    let best = Sites::<5000, 40>.solve([3; 40]).unwrap();
    assert_eq!(best.cost(), 3 * 40);
    assert_eq!(Sites::<5000, 40>.evaluate([3; 40], best.counts()), Ok(best.cost()));
    assert_eq!(Sites::<5000, 40>.instance([3; 40]).plan().unwrap().method(), Method::ConvexFlow);

    assert_eq!(Bins.evaluate([4, 5, 6], &[7, 7, 1_000_000]), Ok(81 + 36));
    assert!(Bins.evaluate([4, 5, 6], &[7, 8, 9]).is_err());
    assert!(Bins.evaluate([4, 5, 6], &[7, 8, 8]).is_err());
}

#[test]
fn the_most_attributes() {
    let rows = vec![[1; 1024], [2; 1024], [3; 1024]];
    for method in [Method::Enumeration, Method::TypesTable, Method::Augmentation] {
        let best = Wide { parts: 2 }.instance(&rows).method(method).best_effort().unwrap();
        assert_eq!((best.cost(), best.is_optimal()), (18 * 1024, true));
    }
}

#[test]
fn the_widest_general_cost() {
    let best = Coupled.instance([[3; 128], [4; 128]]).work_limit(1 << 40).best_effort().unwrap();
    assert_eq!((best.cost(), best.is_optimal()), (11, true));
}

#[test]
fn the_widest_fixed_size() {
    assert_eq!(Stacked.instance(&[[2; 8]; 3]).best_effort().unwrap().cost(), 3 * 8 * 4);
}
