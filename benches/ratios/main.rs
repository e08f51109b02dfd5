//! Speed as ratios within one run. `cargo bench -- WORD` runs the groups whose name has `WORD`.

mod clusters;
mod construction;
#[path = "../../tests/support/counting.rs"]
mod counting;
mod gaps;
mod limits;
mod measure;
#[path = "../../examples/penguins/mod.rs"]
mod penguins;
mod scaling;
#[cfg(feature = "rayon")]
mod searches;
mod tables;
mod teams;
#[cfg(feature = "rayon")]
mod threads;
mod wordings;

fn main() {
    let groups: [(&str, fn()); _] = [
        ("dense", tables::dense),
        ("hashed", tables::hashed),
        ("fill", tables::fill),
        ("limits", limits::overshoot),
        ("teams", teams::five_a_side),
        ("penguins", scaling::penguins),
        ("clusters", clusters::penguins),
        ("flow", scaling::flow),
        ("counted", scaling::counted),
        ("rows", scaling::plain_rows),
        ("construction", construction::run),
        ("gaps", gaps::after_a_second),
        ("wordings", wordings::run),
        #[cfg(feature = "rayon")]
        ("threads", threads::two_against_one),
        #[cfg(feature = "rayon")]
        ("searches", searches::two_against_one),
    ];
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    for (name, run) in groups {
        if filter.as_ref().is_none_or(|word| name.contains(word)) {
            run();
        }
    }
}
