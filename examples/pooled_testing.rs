//! Plans the testing of a population when tests are scarce, and plots what more tests would buy.
//!
//!     cargo run --release --example pooled_testing [-- PLOT.svg]
//!
//! Each person goes untested, is tested alone, or joins a Dorfman pool: one test for all, and one
//! more for each member if that is positive. The parameters are illustrative, not clinical data.

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use vpart::{Sizes, Solution, partition_problem};

/// Three levels of risk, each with three levels of harm.
const TYPES: usize = 9;
const PEOPLE: [u64; TYPES] = [16, 11, 6, 8, 7, 4, 4, 2, 2];
const RISK: [f64; 3] = [0.02, 0.06, 0.17];
const HARM_IF_MISSED: [f64; 3] = [2.1, 3.7, 6.9];
const HARM_IF_FOUND: [f64; 3] = [0.3, 0.4, 0.6];
const SENSITIVITY: f64 = 0.9;
const SPECIFICITY: f64 = 0.95;

const LARGEST_POOL: u64 = 8;
const POOLS: usize = 12;
const TESTS_AT_HAND: u64 = 18;

/// The steps for one plan, about a third of a second.
const WORK: u64 = 300_000_000;

/// A tenth type, which marks a part as tested.
const TUBE: usize = TYPES;

partition_problem! {
    /// The first parts are pools, each a tube and its people. The others are seats for one person,
    /// who is tested if the seat has a tube. Thus every part is small and no closure asks which
    /// part it is in, and that is what lets the engine certify a bound.
    struct Screening {
        parts: self.pools + self.seats,
        types: 10,
        params: { pools: usize, seats: usize, tests: u64 },
        sizes: |k| if k < self.pools { Sizes::from(0) | (3..=LARGEST_POOL + 1) } else { Sizes::from(0..=2) },
        separability: separable,
        require: |x, size| size <= 1 || x[TUBE] == 1,
        minimize: |x, size| -> f64 { expected_harm(&x, size) },
        budget: { spend: |x, size| -> f64 { expected_tests(&x, size) }, limit: self.tests as f64 },
    }
}

type Plan = Solution<f64, { TYPES + 1 }>;

fn expected_harm(part: &[i64; TYPES + 1], size: i64) -> f64 {
    // A pooled case is found only if two tests in a row are positive.
    let found = match size {
        ..=1 => 0.0,
        2 => SENSITIVITY,
        _ => SENSITIVITY * SENSITIVITY,
    };
    let harm = |level: usize| found * HARM_IF_FOUND[level] + (1.0 - found) * HARM_IF_MISSED[level];
    (0..TYPES).map(|t| part[t] as f64 * RISK[t / 3] * harm(t % 3)).sum()
}

fn expected_tests(part: &[i64; TYPES + 1], size: i64) -> f64 {
    let people = (size - 1).max(0) as f64;
    if size <= 2 {
        return people;
    }
    let clean: f64 = (0..TYPES).map(|t| (1.0 - RISK[t / 3]).powi(part[t] as i32)).product();
    1.0 + people * (SENSITIVITY * (1.0 - clean) + (1.0 - SPECIFICITY) * clean)
}

fn plan(tests: u64, pools: usize) -> Result<Plan, vpart::Error> {
    // A tube for each test is always enough, and spare ones take a seat.
    let counts = [&PEOPLE[..], &[tests]].concat();
    let seats = counts.iter().sum::<u64>() as usize;
    Screening { pools, seats, tests }.instance(&counts[..]).work_limit(WORK).best_effort()
}

fn print(plan: &Plan) {
    let (pools, seats) = plan.sums().split_at(POOLS);
    let row = |label: &str, part: &[i64]| {
        let cells: String = part[..TYPES].iter().map(|count| format!("{count:>5}")).collect();
        println!("{label:<13}{cells}");
    };
    let heading = |name: &str, values: [f64; TYPES]| {
        println!("{name:<13}{}", values.map(|value| format!("{value:>5}")).concat());
    };
    heading("risk", std::array::from_fn(|t| RISK[t / 3]));
    heading("harm", std::array::from_fn(|t| HARM_IF_MISSED[t % 3]));
    println!();
    for (label, tubes) in [("untested", 0), ("tested alone", 1)] {
        let seated = |t: usize| seats.iter().filter(|x| x[TUBE] == tubes).map(|x| x[t]).sum();
        row(label, &std::array::from_fn::<i64, TYPES, _>(seated));
    }
    for (pool, number) in pools.iter().filter(|pool| pool[TUBE] > 0).zip(1..) {
        row(&format!("pool {number}"), pool);
    }
    let parts = plan.sums().iter().zip(plan.sizes());
    let tests: f64 = parts.map(|(part, &size)| expected_tests(part, size as i64)).sum();
    print!("\nexpected tests {tests:.2}, expected harm {:.4}, ", plan.cost());
    match plan.bound() {
        _ if plan.is_optimal() => println!("proven optimal"),
        Some(bound) => println!("and no plan has less than {bound:.4}"),
        None => println!("with no bound known"),
    }
}

fn plot(path: &Path) -> Result<(), Box<dyn Error>> {
    let everyone: u64 = PEOPLE.iter().sum();
    let curve = |pools| -> Result<Vec<_>, vpart::Error> {
        (0..=everyone).step_by(3).map(|tests| Ok((tests, plan(tests, pools)?.cost()))).collect()
    };
    let curves = [
        ("individual tests only", curve(0)?, "#d55e00"),
        ("with Dorfman pools", curve(POOLS)?, "#0072b2"),
    ];
    let most_harm = curves[0].1[0].1.ceil();
    let x = |tests: u64| 70.0 + 620.0 * tests as f64 / everyone as f64;
    let y = |harm: f64| 380.0 - 320.0 * harm / most_harm;
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='720' height='440' \
         font-family='sans-serif' font-size='14' text-anchor='middle'>\n\
         <rect width='100%' height='100%' fill='white'/>\n\
         <text x='380' y='32' font-size='18'>Testing {everyone} people (illustrative parameters)</text>\n\
         <text x='380' y='428'>limit on the expected number of tests</text>\n\
         <text transform='translate(26 220) rotate(-90)'>expected harm</text>\n"
    );
    for tests in (0..=everyone).step_by(10) {
        let x = x(tests);
        writeln!(svg, "<path d='M{x:.1} 60V380' stroke='#ddd'/>")?;
        writeln!(svg, "<text x='{x:.1}' y='402'>{tests}</text>")?;
    }
    for harm in (0..=most_harm as u32).step_by(2) {
        let y = y(harm.into());
        writeln!(svg, "<path d='M70 {y:.1}H690' stroke='#ddd'/>")?;
        writeln!(svg, "<text x='54' y='{y:.1}' dy='5'>{harm}</text>")?;
    }
    for ((label, points, colour), top) in curves.iter().zip([84, 106]) {
        let point = |&(tests, harm): &(u64, f64)| format!("{:.1},{:.1}", x(tests), y(harm));
        let points = points.iter().map(point).collect::<Vec<_>>().join(" ");
        let stroke = format!("fill='none' stroke='{colour}' stroke-width='2'");
        writeln!(svg, "<polyline points='{points}' {stroke}/>")?;
        writeln!(svg, "<path d='M500 {top}h24' {stroke}/>")?;
        writeln!(svg, "<text x='532' y='{top}' dy='5' text-anchor='start'>{label}</text>")?;
    }
    path.parent().map(std::fs::create_dir_all).transpose()?;
    Ok(std::fs::write(path, svg + "</svg>\n")?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let people: u64 = PEOPLE.iter().sum();
    println!("{people} people and {TESTS_AT_HAND} tests. The parameters are illustrative.\n");
    print(&plan(TESTS_AT_HAND, POOLS)?);
    let path = std::env::args_os().nth(1).unwrap_or("target/pooled_testing.svg".into());
    let path = PathBuf::from(path);
    plot(&path)?;
    println!("\nharm against tests is plotted in {}", path.display());
    Ok(())
}
