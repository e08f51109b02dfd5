//! Jobs whose costs are neither convex nor a count of bins.

vpart::partition_problem! {
    pub struct Rooms { parts: self.parts, attributes: [minutes], params: { parts: usize }, separability: separable,
        minimize: |x, size| if size > 0 { 300 + 2 * (x.minutes - 480).max(0) } else { 0 } }
    pub struct Pallets { parts: self.parts, attributes: [boxes, weight], params: { parts: usize }, separability: separable,
        require: |x| x.weight <= 2000, minimize: |x| (x.boxes + 99) / 100 }
    pub struct Cover { parts: self.parts, attributes: 1, params: { parts: usize }, separability: complete,
        maximize: |x| i64::from(x >= 1000) }
    pub struct Knapsacks { parts: 4, attributes: [weight, profit], params: { room: i64, left_over: usize }, separability: separable,
        require: |x, k| k == self.left_over || x.weight <= self.room,
        maximize: |x, k| if k == self.left_over { 0 } else { x.profit } }
    pub struct Unrelated { parts: 8, attributes: 8, separability: separable, combine: max, minimize: |x, k| x[k] }
}

pub fn rows<const D: usize>(n: usize, least: i64, most: i64) -> Vec<[i64; D]> {
    let mut rng = fastrand::Rng::with_seed(n as u64);
    (0..n).map(|_| [0; D].map(|_| rng.i64(least..=most))).collect()
}
