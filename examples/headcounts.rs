//! Deals a workforce to sites, each with a wish per role and limits on its size. The input is a
//! count per role, so the time hardly depends on how many people there are.
//!
//! The numbers are illustrative.

use vpart::partition_problem;

struct Site {
    wish: [i64; 3],
    fewest: u64,
    most: u64,
}

partition_problem! {
    /// A shortfall or surplus costs its square, so it is spread rather than dumped on one site.
    struct Staffing<'a> {
        parts: self.sites.len(),
        types: [nurses, doctors, technicians],
        params: { sites: &'a [Site] },
        sizes: |k| self.sites[k].fewest..=self.sites[k].most,
        separability: complete,
        minimize: |x, k, i| -> i128 { i128::from(x - self.sites[k].wish[i]).pow(2) },
    }
}

fn main() -> Result<(), vpart::Error> {
    for scale in [1, 1_000_000_000] {
        let site = |wish: [i64; 3], fewest: u64, most: u64| Site {
            wish: wish.map(|people| people * scale as i64),
            fewest: fewest * scale,
            most: most * scale,
        };
        let sites = [
            site([620, 180, 140], 700, 860),
            site([240, 90, 30], 340, 400),
            site([95, 20, 25], 60, 150),
            site([310, 60, 110], 300, 520),
        ];
        let staff = [1130, 372, 251].map(|people| people * scale);
        println!(
            "{} people\n\n{}\n",
            staff.iter().sum::<u64>(),
            Staffing { sites: &sites }.solve(staff)?
        );
    }
    Ok(())
}
