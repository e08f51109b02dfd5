//! Makes two even teams of five without allocating, as a game server's inner loop would.

use vpart::partition_problem;

partition_problem! {
    /// Even in rating above all, then in latency, with a healer on each side.
    struct Teams {
        parts: 2,
        attributes: [rating, latency, healers],
        agents: 10,
        sizes: 5,
        separability: complete,
        require: |x| x.healers >= 1,
        minimize: {
            rating: |x, total| (2 * x - total).abs(),
            latency: |x, total| (2 * x - total).abs() / 2,
            healers: |_| 0,
        },
    }
}

const LOBBY: [[i64; 3]; 10] = [
    [1306, 74, 0],
    [1805, 32, 1],
    [1513, 43, 0],
    [1751, 38, 0],
    [1358, 80, 0],
    [1617, 47, 1],
    [1120, 50, 0],
    [1471, 66, 0],
    [2111, 61, 0],
    [1358, 69, 1],
];

fn main() -> Result<(), vpart::Error> {
    let seats = ['A', 'B', 'C', 'D', 'E', 'F', 'G', 'H', 'I', 'J'];
    let free = Teams.solve(&LOBBY)?;
    println!("{:?}\n\n{free}\n", free.groups(&seats));

    let with_party = Teams.instance(&LOBBY).together(1, 8).solve()?;
    println!("With B and I queued together: {:?}\n\n{with_party}", with_party.groups(&seats));
    Ok(())
}
