//! The analysis compiles a second copy of a closure and runs it. Neither may show.

#![deny(warnings)]

use std::collections::{BTreeSet, HashMap};
use vpart::partition_problem;

#[derive(Default, PartialEq)]
struct Name(String);

struct Truck {
    a: i64,
    name: Name,
    stops: Vec<i64>,
}

fn truck(a: usize) -> Truck {
    Truck { a: a as i64, name: Name::default(), stops: vec![1, 2] }
}

fn any<T: From<u8>>() -> T {
    T::from(2)
}

/// Each closure gives `$value` for one agent with the attributes 7 and 9.
macro_rules! compiles {
    ($($value:expr => $closure:expr;)*) => {$({
        partition_problem! {
            #[allow(dead_code)]
            struct Probe {
                parts: 1, attributes: [a, b], separability: separable,
                params: { trucks: Vec<Truck>, rates: HashMap<usize, i64>, small: u8, row: [i64; 2], cap: Option<i64> },
                minimize: $closure,
            }
        }
        let probe = Probe { trucks: vec![truck(3)], rates: [(0, 5)].into(), small: 2, row: [4, 6], cap: Some(8) };
        assert_eq!(probe.evaluate([[7, 9]], &[0]), Ok($value), "{}", stringify!($closure));
    })*};
}

#[test]
fn native_expressions_keep_their_types() {
    compiles! {
        14 => |x| x.a * any::<i64>();
        7 => |x| x.a.max(any());
        7 => |x| x.a.max(self.small.into());
        7 => |x| { let name = Default::default(); if truck(0).name == name { x.a } else { 0 } };
        8 => |x| { let name: Name = Default::default(); x.a + i64::from(name == Name::default()) };
        9 => |x| { let set: BTreeSet<_> = x.iter().collect(); x.a + set.len() as i64 };
        14 => |x| { let double: fn(i64) -> i64 = |v| v.wrapping_mul(2); double(x.a) };
        9 => |x| { let zeros = [truck(0).stops.len(); 2]; x.a + zeros[1] as i64 };
        3_000_000_007 => |x, k| { let large = 3_000_000_000; x.a + large + truck(k).a };
        7 => |x| -> i64 { if x.a > 0 { x.a } else { Default::default() } };
    }
}

#[test]
fn native_expressions_move_and_borrow_as_written() {
    compiles! {
        10 => |x, k| { let own = truck(k); x.a + own.stops.into_iter().sum::<i64>() };
        10 => |x, k| { let own = truck(k); let stops = own.stops; x.a + stops.iter().sum::<i64>() };
        25 => |x, k| { let stops = &truck(k).stops; x.iter().zip(stops).map(|(x, s)| x * s).sum() };
        10 => |x, k| { let Truck { a, .. } = self.trucks[k]; x.a + a };
        10 => |x, k| { let Truck { ref stops, .. } = self.trucks[k]; x.a + stops[0] + stops[1] };
        21 => |x| self.trucks.iter().map(|truck| truck.a * x.a).sum();
        7 => |x, k| if self.trucks[k].name == truck(k).name { x.a } else { x.b };
        35 => |x, k| x.a * self.rates[&k];
        13 => |x| { let b = &self.row.b; x.a + b };
        9 => |x, k| { let rest = &self.trucks[k].stops[1..]; x.a + rest[0] };
        7 => |x, k| match truck(k).name { Name(text) if text.is_empty() => x.a, _ => x.b };
        8 => |x| { let mut most = x.b; if let Some(cap) = self.cap { most = most.min(cap); } most };
        8 => |x| if let Some(cap) = self.cap && cap < x.b { cap } else { x.b };
        16 => |x, k| { let mut sum = truck(k).a; x.iter().for_each(|v| sum += v); sum };
    }
}

partition_problem! {
    struct Guarded {
        parts: 3,
        attributes: 1,
        params: { setup: Vec<Truck>, price: Vec<i64> },
        sizes: [1.., 1.., 0],
        separability: separable,
        require: |x| x[0] < self.price.len() as i64,
        minimize: |x, size, k| {
            let setup = if size > 0 { self.setup[k].a } else { 0 };
            setup + self.price[x[0] as usize]
        },
    }
}

#[test]
fn nothing_is_evaluated_that_the_closure_would_not_evaluate() {
    let problem = Guarded { setup: vec![truck(1), truck(2)], price: vec![0, 9, 9, 4, 1, 9] };
    assert_eq!(problem.solve([1, 2, 4]).unwrap().cost(), 8);
}

#[test]
fn a_name_with_another_meaning_makes_a_black_box() {
    trait Remainders {
        fn iter(self) -> std::array::IntoIter<i64, 1>;
    }
    impl Remainders for [i64; 1] {
        fn iter(self) -> std::array::IntoIter<i64, 1> {
            self.map(|sum| sum % 4).into_iter()
        }
    }
    macro_rules! shadowing {
        ($x:ident) => {
            partition_problem! {
                struct Own { parts: 2, attributes: 1, separability: separable, minimize: |x| x.iter().sum() }
                struct Shadowing { parts: 2, attributes: 1, separability: complete, minimize: |$x| { let x = 4; $x % x } }
            }
        };
    }
    shadowing!(x);
    assert_eq!(Own.solve([3, 5, 6, 2]).unwrap().cost(), 0);
    assert_eq!(Shadowing.solve([3, 5, 7, 2]).unwrap().cost(), 1);
}
