//! Divides an estate so that the product of the heirs' values is greatest: the Nash welfare. When
//! everyone gets something of value, no heir envies another by more than one item.
//!
//! The valuations are illustrative. Each heir spreads 1000 points over the items.

use vpart::partition_problem;

partition_problem! {
    /// Attribute i is the value to heir i, and only part i enjoys it.
    struct Estate<const HEIRS: usize> {
        parts: HEIRS,
        attributes: HEIRS,
        separability: complete,
        curvature: concave,
        maximize: |x, k, i| -> f64 { if k == i { (x as f64).ln() } else { 0.0 } },
    }
}

const ITEMS: [(&str, [i64; 3]); 12] = [
    ("cabin", [260, 300, 210]),
    ("boat", [150, 60, 190]),
    ("piano", [40, 170, 60]),
    ("car", [140, 110, 150]),
    ("painting", [90, 120, 30]),
    ("library", [70, 80, 20]),
    ("workshop", [100, 10, 140]),
    ("ring", [30, 70, 80]),
    ("clock", [50, 30, 30]),
    ("rug", [20, 25, 45]),
    ("telescope", [45, 5, 25]),
    ("letters", [5, 20, 20]),
];

fn main() -> Result<(), vpart::Error> {
    let best = Estate::<3>.solve(ITEMS.map(|(_, values)| values))?;
    for (heir, items) in best.groups(&ITEMS).enumerate() {
        let names: Vec<&str> = items.map(|(name, _)| *name).collect();
        println!(
            "heir {heir} gets {} of their 1000 points: {}",
            best.sums()[heir][heir],
            names.join(", ")
        );
    }
    println!("\nEach bundle as each heir values it\n\n{best}");
    Ok(())
}
