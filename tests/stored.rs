//! The `serde` form of a solution. The fixtures are a promise: add to them, and never edit one.

#![cfg(feature = "serde")]

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use std::fmt::{Debug, Display};
use vpart::{FixedSolution, Method, Solution, partition_problem};

partition_problem! {
    struct Crates {
        parts: 2,
        attributes: [weight, volume],
        sizes: [2, 1],
        separability: complete,
        minimize: |x| x * x,
    }

    struct FixedCrates {
        parts: 2,
        attributes: [weight, volume],
        agents: 3,
        sizes: [2, 1],
        separability: complete,
        minimize: |x| x * x,
    }

    struct Wards {
        parts: 2,
        types: [low, high],
        params: { cost: f64 },
        separability: separable,
        combine: max,
        minimize: |_x| -> f64 { self.cost },
    }
}

const CRATES: [[i64; 2]; 3] = [[3, 1], [6, 0], [4, -1]];

macro_rules! fixture {
    ($name:literal) => {
        (
            include_str!(concat!("fixtures/", $name, "_v1.json")).trim_end(),
            &include_bytes!(concat!("fixtures/", $name, "_v1.postcard"))[..],
        )
    };
}

/// Reads a fixture in both formats, and checks that writing gives the same bytes.
fn pinned<T: Serialize + DeserializeOwned + PartialEq + Debug>((text, bytes): (&str, &[u8])) -> T {
    let solution: T = serde_json::from_str(text).unwrap();
    assert_eq!(postcard::from_bytes::<T>(bytes).unwrap(), solution);
    assert_eq!(serde_json::to_string(&solution).unwrap(), text);
    assert_eq!(postcard::to_allocvec(&solution).unwrap(), bytes);
    solution
}

fn survives<T: Serialize + DeserializeOwned + PartialEq + Debug + Display>(solution: &T) {
    let copies: [T; 3] = [
        serde_json::from_reader(&serde_json::to_vec(solution).unwrap()[..]).unwrap(),
        serde_json::from_value(serde_json::to_value(solution).unwrap()).unwrap(),
        postcard::from_bytes(&postcard::to_allocvec(solution).unwrap()).unwrap(),
    ];
    for copy in copies {
        assert_eq!((&copy, copy.to_string()), (solution, solution.to_string()));
    }
}

/// The error from reading `fixture` with some fields replaced.
fn refusal<T: DeserializeOwned + Debug>(fixture: &str, changes: &Value) -> String {
    let mut form: Value = serde_json::from_str(fixture).unwrap();
    form.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    serde_json::from_value::<T>(form).unwrap_err().to_string()
}

#[test]
fn version_1_stays_as_it_is() {
    let rows: Solution<i64, 2> = pinned(fixture!("rows"));
    let solved = Crates.instance(CRATES).method(Method::Enumeration).solve().unwrap();
    assert_eq!((&rows, rows.to_string()), (&solved, solved.to_string()));

    let counts: Solution<i128, 1> = pinned(fixture!("counts"));
    assert_eq!((counts.cost(), counts.bound(), counts.is_optimal()), (i128::MIN, None, false));
    assert_eq!(counts.groups(&['a', 'b']).last().unwrap().collect::<String>(), "abb");

    let real: Solution<f64, 1> = pinned(fixture!("real"));
    assert_eq!((real.cost(), real.bound()), (0.1 + 0.2, Some(f64::NEG_INFINITY)));
}

#[test]
fn methods_keep_their_names_and_numbers() {
    let names = "enumeration dense_table hashed_table types_table convex_flow augmentation \
                 subset_search vertices pricing local_search";
    for (name, number) in names.split(' ').zip(0_u8..) {
        let method: Method = serde_json::from_value(json!(name)).unwrap();
        assert_eq!(postcard::to_allocvec(&method).unwrap(), [number], "{name}");
    }
}

#[test]
fn a_fixed_solution_has_the_same_form() {
    let (text, bytes) = fixture!("rows");
    let solved = FixedCrates.solve(&CRATES).unwrap();
    assert_eq!(serde_json::to_string(&solved).unwrap(), text);
    assert_eq!(postcard::to_slice(&solved, &mut [0; 64]).unwrap(), bytes);
    assert_eq!(serde_json::from_str::<FixedSolution<i64, 2, 2, 3>>(text).unwrap(), solved);
    assert_eq!(postcard::from_bytes::<FixedSolution<i64, 2, 2, 3>>(bytes).unwrap(), solved);
}

#[test]
fn every_form_of_input_and_every_float_survives() {
    survives(&Crates.solve(CRATES).unwrap());
    survives(&Crates.counted([([1, 2], 2_u64), ([5, 5], 0), ([3, 4], 1)]).solve().unwrap());
    survives(&Wards { cost: 0.0 }.solve([0, 0]).unwrap());
    let mut rng = fastrand::Rng::with_seed(0);
    let random = (0..200).map(|_| f64::from_bits(rng.u64(..))).filter(|cost| cost.abs() < 1e290);
    for cost in random.chain([f64::INFINITY, f64::NEG_INFINITY, 5e-324, -0.0]) {
        survives(&Wards { cost }.solve([2, 1]).unwrap());
    }
}

/// Serde's buffer claims to be a text format, and holds the numbers that a binary one gave it.
#[test]
fn a_buffered_solution_reads_a_cost_in_either_form() {
    #[derive(serde::Deserialize)]
    #[serde(tag = "kind")]
    enum Message<S> {
        Solved {
            #[serde(flatten)]
            solution: S,
        },
    }

    fn read<S: DeserializeOwned>(fixture: &str, cost: Value) -> Option<S> {
        let mut form: Value = serde_json::from_str(fixture).unwrap();
        (form["kind"], form["cost"]) = (json!("Solved"), cost);
        serde_json::from_value(form).ok().map(|Message::Solved { solution }| solution)
    }

    let narrow = |cost| read::<Solution<i64, 2>>(fixture!("rows").0, cost).map(|read| read.cost());
    let wide = |cost| read::<Solution<i128, 1>>(fixture!("counts").0, cost).map(|read| read.cost());
    let real = |cost| read::<Solution<f64, 1>>(fixture!("real").0, cost).map(|read| read.cost());
    assert_eq!([json!({"i64": 85}), json!({"i64": "85"})].map(narrow), [Some(85); 2]);
    assert_eq!([json!({"i64": 85.0}), json!({"i64": u64::MAX})].map(narrow), [None; 2]);
    assert_eq!(wide(json!({"i128": u64::MAX})), Some(u64::MAX.into()));
    assert_eq!(wide(json!({"i128": -7})), Some(-7));
    assert_eq!([json!({"f64": 0.1}), json!({"f64": "0.1"})].map(real), [Some(0.1); 2]);
}

#[test]
fn an_unknown_version_is_named_before_anything_else_is_read() {
    let error = serde_json::from_str::<Solution<i64, 2>>(r#"{"version":2,"cost":[]}"#).unwrap_err();
    assert!(error.to_string().contains("version 2 and this vpart reads version 1"), "{error}");
    let later = [&[2], &fixture!("rows").1[1..]].concat();
    assert!(postcard::from_bytes::<Solution<i64, 2>>(&later).is_err());
}

#[test]
fn an_inconsistent_solution_is_refused() {
    let (rows, counts) = (fixture!("rows").0, fixture!("counts").0);
    for (changes, expected) in [
        (json!({"assignment": [0, 2, 0]}), "agent 1 is in part 2, and there are 2 parts"),
        (json!({"assignment": [0, 1, 1]}), "part 0 holds 1 agents and has size 2"),
        (json!({"assignment": [0, 0, 0], "sizes": [3, 0]}), "part 1 is empty"),
        (json!({"sums": [[7], [6]]}), "invalid length 1, expected a list of 2"),
        (json!({"sums": [[7, 0]]}), "2"),
        (json!({"names": ["weight"]}), "`names` has 1 entries and needs 2"),
        (json!({"bound": null}), "marked optimal"),
        (json!({"cost": {"f64": "85.0"}}), "is an f64 and is read as an i64"),
        (json!({"cost": {"i64": "9223372036854775808"}}), "a string that holds an i64"),
        (json!({"method": "guess"}), "unknown variant"),
    ] {
        let heap = refusal::<Solution<i64, 2>>(rows, &changes);
        let fixed = refusal::<FixedSolution<i64, 2, 2, 3>>(rows, &changes);
        assert!(heap.contains(expected) && fixed.contains(expected), "{heap}\n{fixed}");
    }
    for (changes, expected) in [
        (json!({"assignment": [0]}), "both"),
        (json!({"counts": [[1], [2]]}), "`counts` has 2 entries and needs 3"),
        (json!({"counts": [[5_000_000_000_u64, 0], [0], [1, 2]]}), "has 1 entries and needs 2"),
        (json!({"counts": [[u64::MAX, 9], [0, 0], [1, 2]]}), "part 0 holds"),
        (json!({"sizes": [u64::MAX, 0, 3]}), "add up to more"),
        (json!({"sizes": [], "sums": [], "counts": []}), "at least one part"),
    ] {
        let error = refusal::<Solution<i128, 1>>(counts, &changes);
        assert!(error.contains(expected), "{error}");
    }
    let nan = json!({"cost": {"f64": "NaN"}});
    assert!(refusal::<Solution<f64, 1>>(fixture!("real").0, &nan).contains("NaN"));
    assert!(refusal::<FixedSolution<i64, 2, 2, 4>>(rows, &json!({})).contains("a list of 4"));
}

#[test]
fn damaged_bytes_give_an_error_or_a_usable_solution() {
    let bytes = fixture!("rows").1;
    for index in 0..bytes.len() {
        assert!(postcard::from_bytes::<Solution<i64, 2>>(&bytes[..index]).is_err());
        for byte in 0..=u8::MAX {
            let damaged = [&bytes[..index], &[byte], &bytes[index + 1..]].concat();
            if let Ok(solution) = postcard::from_bytes::<Solution<i64, 2>>(&damaged) {
                assert_eq!(solution.groups(&CRATES).flatten().count(), solution.assignment().len());
                assert!(solution.to_string().starts_with("part"));
            }
        }
    }
}
