//! Exact k-means with size limits: sorts the Palmer penguins into three groups by the shape of
//! their bills, and draws them.
//!
//!     cargo run --release --example clusters [-- PICTURE.svg]

mod penguins;

use plotters::prelude::*;
use std::error::Error;
use std::path::{Path, PathBuf};
use vpart::partition_problem;

partition_problem! {
    /// Three groups of similar size, with the least squared distance to their centres.
    struct Clusters {
        parts: 3,
        attributes: [length, depth],
        params: { sum_of_squares: f64 },
        sizes: 100..=120,
        separability: separable,
        curvature: concave,
        // The squares of all measurements are a constant, so each part carries an equal share.
        minimize: |x, size, p| -> f64 {
            let squared_sum = (x.length as f64).powi(2) + (x.depth as f64).powi(2);
            self.sum_of_squares / p as f64 - squared_sum / size as f64
        },
    }
}

const COLOURS: [RGBColor; 3] =
    [RGBColor(0, 114, 178), RGBColor(230, 159, 0), RGBColor(0, 158, 115)];

fn main() -> Result<(), Box<dyn Error>> {
    let default_path = || Path::new(env!("CARGO_MANIFEST_DIR")).join("target/clusters.svg");
    let path = std::env::args_os().nth(1).map_or_else(default_path, PathBuf::from);
    let bills: Vec<[i64; 2]> =
        penguins::measurements()?.iter().map(|&[length, depth, ..]| [length, depth]).collect();
    let sum_of_squares = bills.as_flattened().iter().map(|&value| (value * value) as f64).sum();

    let best = Clusters { sum_of_squares }.solve(&bills)?;
    println!("{} penguins, bills in 0.1 mm\n\n{best}", bills.len());

    let in_mm = |&[length, depth]: &[i64; 2]| (length as f64 / 10.0, depth as f64 / 10.0);
    let groups: Vec<Vec<_>> = best.groups(&bills).map(|group| group.map(in_mm).collect()).collect();
    draw(&groups, &path).map_err(|error| format!("cannot write {}: {error}", path.display()))?;
    println!("\nwrote {}", path.display());
    Ok(())
}

fn draw(groups: &[Vec<(f64, f64)>], path: &Path) -> Result<(), Box<dyn Error>> {
    if let Some(directory) = path.parent() {
        std::fs::create_dir_all(directory)?;
    }
    // A millimetre is as long on both axes, so that the distances look as the cost sees them.
    let canvas = SVGBackend::new(path, (900, 432)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&canvas)
        .caption("The best three clusters of 100 to 120 penguins", ("sans-serif", 22))
        .margin(15)
        .x_label_area_size(45)
        .y_label_area_size(55)
        .build_cartesian_2d(31.0..61.0, 12.0..24.0)?;
    chart
        .configure_mesh()
        .disable_mesh()
        .label_style(("sans-serif", 16))
        .x_label_formatter(&|mm| format!("{mm:.0}"))
        .y_label_formatter(&|mm| format!("{mm:.0}"))
        .x_desc("bill length (mm)")
        .y_desc("bill depth (mm)")
        .draw()?;
    for (group, colour) in groups.iter().zip(COLOURS) {
        let dot = move |at| Circle::new(at, 3, colour.mix(0.8).filled());
        chart
            .draw_series(group.iter().map(|&bill| Circle::new(bill, 3, colour.mix(0.8).filled())))?
            .label(format!("{} penguins", group.len()))
            .legend(dot);
        let size = group.len() as f64;
        let centre =
            group.iter().fold((0.0, 0.0), |(x, y), bill| (x + bill.0 / size, y + bill.1 / size));
        chart.draw_series([Cross::new(centre, 6, BLACK.stroke_width(2))])?;
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperRight)
        .label_font(("sans-serif", 16))
        .draw()?;
    Ok(canvas.present()?)
}
