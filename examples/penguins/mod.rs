//! The measured Palmer penguins, as integer rows. `data/README.md` credits their collectors.

use std::error::Error;

/// Bill length and bill depth in 0.1 mm, flipper length in mm, and body mass in grams.
pub fn measurements() -> Result<Vec<[i64; 4]>, Box<dyn Error>> {
    let mut table = csv::Reader::from_reader(include_str!("../data/penguins.csv").as_bytes());
    let mut rows = Vec::new();
    for record in table.deserialize() {
        let (_species, length, depth, flipper, mass): (String, f64, f64, i64, i64) = record?;
        rows.push([vpart::fixed(length, 1)?, vpart::fixed(depth, 1)?, flipper, mass]);
    }
    Ok(rows)
}
