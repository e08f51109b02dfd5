use vpart::{Error, Sizes, partition_problem};

/// The sizes that the first of two parts may have, out of nine agents.
macro_rules! first_sizes {
    ($($sizes:tt)*) => {{
        partition_problem! {
            struct Probe {
                parts: 2,
                attributes: 1,
                params: { four: u8, set: Sizes },
                separability: complete,
                minimize: |x| x,
                sizes: $($sizes)*
            }
        }
        let probe = Probe { four: 4, set: Sizes::from(1) | (7..) };
        assert!(probe.set.contains(u64::from(probe.four) + 4));
        let split = |size: usize| (0..9).map(|j| usize::from(j >= size)).collect::<Vec<_>>();
        (0..=9).filter(|&size| probe.evaluate([1; 9], &split(size)).is_ok()).collect::<Vec<_>>()
    }};
}

const THREE: usize = 3;
const MIDDLE: std::ops::Range<i32> = 3..7;

#[test]
fn one_set_for_all_parts() {
    assert_eq!(first_sizes!(any).len(), 10);
    assert_eq!(first_sizes!(even), [4, 5]);
    assert_eq!(first_sizes!(5), [0; 0]);
    assert_eq!(first_sizes!(4..=6), [4, 5]);
    assert_eq!(first_sizes!(THREE..), [3, 4, 5, 6]);
    assert_eq!(first_sizes!(..THREE * 2), [4, 5]);
    assert_eq!(first_sizes!(MIDDLE), [3, 4, 5, 6]);
    assert_eq!(first_sizes!(0 | 3..=12), [0, 3, 4, 5, 6, 9]);
    assert_eq!(first_sizes!(..=1 | even | 8..5_000_000_000), [0, 1, 4, 5, 8, 9]);
    assert_eq!(first_sizes!(self.four..=self.four + 1), [4, 5]);
    assert_eq!(first_sizes!(self.set | 2), [1, 2, 7, 8]);
}

#[test]
fn a_list() {
    assert_eq!(first_sizes!([2 | 6..8, any]), [2, 6, 7]);
    assert_eq!(first_sizes!([even, self.four,]), [5]);
    assert_eq!(first_sizes!([4..; THREE - 1]), [4, 5]);
}

#[test]
fn a_closure() {
    assert_eq!(first_sizes!(|k| 4 + k), [4]);
    assert_eq!(first_sizes!(|n, p| n / p..=n), [4, 5]);
    assert_eq!(first_sizes!(|| &self.set), [1, 8]);
    assert_eq!(first_sizes!(|k| if k == 0 { 1 | 3..=4 } else { .. }), [1, 3, 4]);
    assert_eq!(
        first_sizes!(|k, n| {
            if k == 1 {
                return (..=1) | (8..);
            }
            0..n
        }),
        [0, 1, 8]
    );
    assert_eq!(
        first_sizes!(move |k| -> Sizes {
            match k {
                0 => self.set.clone(),
                _ => (2..).into(),
            }
        }),
        [1, 7]
    );
}

partition_problem! {
    struct Listed { parts: self.p, attributes: 1, params: { p: i32 }, sizes: [1, 1], separability: complete, minimize: |x| x }
    struct Repeated { parts: self.p, attributes: 1, params: { p: i32 }, sizes: [1; self.p], separability: complete, minimize: |x| x }
    struct Faulty { parts: 2, attributes: 1, sizes: |k| k - 1.., separability: complete, minimize: |x| x }
}

#[test]
fn run_time_mistakes_are_errors() {
    assert_eq!(Listed { p: 2 }.evaluate([3, 4], &[0, 1]), Ok(7));
    assert!(matches!(Listed { p: 3 }.evaluate([3, 4], &[0, 1]), Err(Error::Invalid { .. })));
    assert_eq!(Repeated { p: 2 }.evaluate([3, 4], &[0, 1]), Ok(7));
    assert!(matches!(Repeated { p: -1 }.evaluate([3, 4], &[0, 1]), Err(Error::Invalid { .. })));
    assert!(matches!(Faulty.evaluate([3, 4], &[0, 1]), Err(Error::Overflow { .. })));
}
