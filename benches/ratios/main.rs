//! Speed as ratios within one run. `cargo bench -- WORD` runs the groups whose name has `WORD`.

mod measure;
mod tables;
mod teams;

fn main() {
    let groups: [(&str, fn()); 3] =
        [("dense", tables::dense), ("hashed", tables::hashed), ("teams", teams::five_a_side)];
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    for (name, run) in groups {
        if filter.as_ref().is_none_or(|word| name.contains(word)) {
            run();
        }
    }
}
