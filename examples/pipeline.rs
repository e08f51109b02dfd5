//! Cuts the layers of a network into pipeline stages, and sorted sequences into padded batches.
//!
//!     cargo run --release --example pipeline -- [STAGES]
//!
//! The layers and the sequences are generated.

use std::error::Error;
use vpart::partition_problem;

partition_problem! {
    /// Each device runs the next layers that fit its memory, and the slowest sets the pace.
    struct Pipeline {
        parts: self.devices,
        attributes: [microseconds, megabytes],
        params: { devices: usize, memory: i64 },
        sizes: 1..,
        consecutive: true,
        separability: separable,
        require: |x| x.megabytes <= self.memory,
        combine: max,
        minimize: |x| x.microseconds,
    }

    /// Batches of sequences, longest first, each padded to its longest.
    struct Padded<'a> {
        parts: self.ranks,
        attributes: [tokens],
        params: { ranks: usize, lengths: &'a [i64] },
        sizes: 1..,
        consecutive: true,
        separability: separable,
        combine: max,
        minimize: |_x, size, first| size * self.lengths[first],
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let devices = match std::env::args().nth(1) {
        Some(text) => {
            text.parse().map_err(|_| format!("`{text}` is not a number of stages, such as 8"))?
        }
        None => 8,
    };
    let mut rng = fastrand::Rng::with_seed(1);

    let layers: Vec<[i64; 2]> = (0..96).map(|_| [rng.i64(200..900), rng.i64(300..1500)]).collect();
    let megabytes: i64 = layers.iter().map(|layer| layer[1]).sum();
    let memory = megabytes / devices.max(1) as i64 + 1500;
    // Layers 10 and 11 share their weights, so no cut may fall between them.
    let best = Pipeline { devices, memory }.instance(&layers).together(10, 11).solve()?;
    println!("96 layers on {devices} devices of {memory} megabytes\n\n{best}\n");

    let mut lengths: Vec<i64> = (0..100_000).map(|_| (rng.f64() * 8.0).exp() as i64).collect();
    lengths.sort_unstable_by(|a, b| b.cmp(a));
    let best = Padded { ranks: 64, lengths: &lengths }.solve(&lengths)?;
    let by_count = lengths.chunks(lengths.len().div_ceil(64));
    let by_count = by_count.map(|batch| batch.len() as i64 * batch[0]).max().unwrap_or(0);
    println!("100000 sequences in 64 batches: the largest is padded to {} tokens,", best.cost());
    println!("and with as many sequences in each it would be {by_count}");
    Ok(())
}
