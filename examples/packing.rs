//! Packs virtual machines onto as few hosts as their cores and memory allow, and draws the hosts.
//!
//!     cargo run --release --example packing [-- DRAWING.svg]

use std::error::Error;
use std::fmt::Write;
use std::path::PathBuf;
use std::time::Duration;
use vpart::partition_problem;

const HOST: [i64; 2] = [64, 256];
const MACHINES: usize = 60;

partition_problem! {
    /// There is a host for each machine, and only those in use cost anything.
    struct Hosts {
        parts: self.hosts,
        attributes: [cores, memory],
        params: { hosts: usize, cores: i64, memory: i64 },
        separability: separable,
        require: |x| x.cores <= self.cores && x.memory <= self.memory,
        minimize: |_x, size| if size > 0 { 1 } else { 0 },
    }
}

/// Each host is a box, with cores across and memory upwards. Its machines form a staircase from one
/// corner, which reaches the opposite corner if the host is full.
fn draw(hosts: &[Vec<[i64; 2]>]) -> Result<String, std::fmt::Error> {
    const COLUMNS: usize = 6;
    const SIDE: f64 = 110.0;
    const PITCH: usize = 130;
    const COLOURS: [&str; 4] = ["#0072b2", "#e69f00", "#009e73", "#cc79a7"];
    let (width, height) = (COLUMNS * PITCH + 20, hosts.len().div_ceil(COLUMNS) * PITCH + 50);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}'>\n\
         <rect width='100%' height='100%' fill='white'/>\n\
         <text x='20' y='30' font-family='sans-serif' font-size='16'>\
         {} hosts, with {} cores across and {} GiB upwards</text>\n",
        hosts.len(),
        HOST[0],
        HOST[1]
    );
    for (index, machines) in hosts.iter().enumerate() {
        let (left, top) = (20 + index % COLUMNS * PITCH, 50 + index / COLUMNS * PITCH);
        let (mut x, mut y) = (left as f64, top as f64 + SIDE);
        for (machine, colour) in machines.iter().zip(COLOURS.iter().cycle()) {
            let [w, h] = [0, 1].map(|i| SIDE * machine[i] as f64 / HOST[i] as f64);
            y -= h;
            writeln!(
                svg,
                "<rect x='{x:.1}' y='{y:.1}' width='{w:.1}' height='{h:.1}' fill='{colour}'/>"
            )?;
            x += w;
        }
        let outline = "fill='none' stroke='#444'";
        writeln!(svg, "<rect x='{left}' y='{top}' width='{SIDE}' height='{SIDE}' {outline}/>")?;
    }
    Ok(svg + "</svg>\n")
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut rng = fastrand::Rng::with_seed(7);
    let machines: Vec<[i64; 2]> =
        (0..MACHINES).map(|_| [rng.i64(6..=30), rng.i64(24..=120)]).collect();
    let problem = Hosts { hosts: machines.len(), cores: HOST[0], memory: HOST[1] };
    let best = problem.instance(&machines).time_limit(Duration::from_secs(10)).best_effort()?;

    let mut hosts = vec![Vec::new(); machines.len()];
    for (&machine, &host) in machines.iter().zip(best.assignment()) {
        hosts[host].push(machine);
    }
    hosts.retain(|machines| !machines.is_empty());
    println!("host  cores  memory  machines");
    for (number, machines) in (1..).zip(&hosts) {
        let [cores, memory] = [0, 1].map(|i| machines.iter().map(|m| m[i]).sum::<i64>());
        println!("{number:>4}{cores:>7}{memory:>8}  {machines:?}");
    }
    match best.bound() {
        _ if best.is_optimal() => println!("\n{} hosts, and no fewer will do", best.cost()),
        Some(bound) => println!("\n{} hosts, and at least {bound} are needed", best.cost()),
        None => println!("\n{} hosts", best.cost()),
    }

    let path = PathBuf::from(std::env::args_os().nth(1).unwrap_or("target/packing.svg".into()));
    path.parent().map(std::fs::create_dir_all).transpose()?;
    std::fs::write(&path, draw(&hosts)?)?;
    println!("the hosts are drawn in {}", path.display());
    Ok(())
}
