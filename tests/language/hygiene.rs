//! The macro inside functions and other macros, and beside names that could collide with its own.

use vpart::partition_problem;

macro_rules! doubled {
    ($visibility:vis $name:ident, $count:expr, $level:ident, [$($attribute:ident),*], $type:ty) => {
        partition_problem! {
            $visibility struct $name {
                parts: $count * 2,
                attributes: [$($attribute),*],
                params: { pad: [$type; $count * 2] },
                sizes: 0 | $count * 2,
                values: 0..=$count * 2,
                separability: $level,
                minimize: |x| $count * 2 * ($(x.$attribute +)* vec![$count * 2].len() as i64 - 1),
            }
        }
    };
}

doubled!(pub(super) Doubled, 1 + 2, separable, [a, b], u8);

#[test]
fn a_fragment_keeps_its_grouping() {
    let problem = Doubled { pad: [0; 6] };
    assert_eq!(problem.evaluate([[6, 0]; 6], &[5; 6]), Ok(6 * 36));
    assert_eq!(problem.pad.len(), 6);
}

#[test]
fn self_may_come_from_any_macro() {
    macro_rules! wrapped {
        ($cost:expr) => {
            partition_problem! {
                struct Wrapped {
                    parts: self.p,
                    attributes: 1,
                    params: { p: i64 },
                    separability: complete,
                    minimize: $cost,
                }
            }
        };
    }
    wrapped!(|x| x * self.p + self::OFFSET);
    assert_eq!(Wrapped { p: 2 }.evaluate([5], &[1]), Ok(12));
}

const OFFSET: i64 = 1;

#[test]
fn items_of_the_enclosing_function_are_in_scope() {
    const P: usize = 2;
    struct Rate(i64);
    fn fee(sum: i64) -> i64 {
        sum + 100
    }
    partition_problem! {
        struct Local {
            parts: P,
            attributes: 1,
            params: { rate: Rate },
            separability: complete,
            minimize: |x| fee(x * self.rate.0),
        }
    }
    assert_eq!(Local { rate: Rate(2) }.evaluate([5], &[1]), Ok(210));
}

#[test]
#[expect(non_upper_case_globals, dead_code)]
fn the_users_names_capture_nothing() {
    const guard: u8 = 0;
    const sums: u8 = 0;
    const whole: u8 = 0;
    const k: u8 = 0;
    const value: u8 = 0;
    const input: u8 = 0;
    const sink: u8 = 0;
    struct Result;
    struct Option;
    struct Ok;
    struct Some;
    struct Guard;
    struct PlainOperands(i64);
    mod core {}
    partition_problem! {
        struct Problem {
            parts: 2,
            attributes: [row],
            sizes: [1, 0..],
            values: 0..9,
            separability: separable,
            minimize: |x| x.row * PlainOperands(2).0,
        }
    }
    assert_eq!(Problem.evaluate([5], &[0]).unwrap(), 10);
}

#[test]
fn equal_names_from_different_macros_stay_apart() {
    macro_rules! shadowing {
        ($x:ident) => {
            partition_problem! {
                struct Shadowing {
                    parts: 1,
                    attributes: 1,
                    separability: complete,
                    minimize: |$x| { let x = 1; $x / 2 + x },
                }
            }
        };
    }
    shadowing!(x);
    assert_eq!(Shadowing.evaluate([9], &[0]), Ok(5));
    assert!(Shadowing::DESCRIPTION.contains("curvature: unknown"));
}
