//! Adaptive operator selection by stride scheduling: each operator gets a share of the work that
//! follows its recent gain per step, and none is starved.

#[derive(Clone, Copy)]
struct Arm {
    /// Its work so far, divided by its share at the time. The arm that is furthest behind is next.
    clock: f64,
    gain: f64,
    steps: f64,
    /// Its share while it gains nothing. The most gainful arm gets one more.
    least_share: f64,
}

#[derive(Clone)]
pub(super) struct Bandit<const N: usize> {
    arms: [Arm; N],
    /// The weight of the past at each use. More is steadier, and slower to notice a change.
    memory: f64,
}

impl<const N: usize> Bandit<N> {
    /// An arm with a share of zero is never chosen.
    pub fn new(least_shares: [f64; N], memory: f64) -> Self {
        let arm = |least_share| {
            let clock = if least_share > 0.0 { 0.0 } else { f64::INFINITY };
            Arm { clock, gain: 0.0, steps: 1.0, least_share }
        };
        Self { arms: least_shares.map(arm), memory }
    }

    /// Lets an arm wait until those with a share of one have worked for `steps`.
    pub fn delay(&mut self, arm: usize, steps: f64) {
        self.arms[arm].clock += steps;
    }

    #[inline]
    pub fn next(&self) -> usize {
        (1..N).fold(0, |a, b| if self.arms[b].clock < self.arms[a].clock { b } else { a })
    }

    #[inline]
    pub fn report(&mut self, arm: usize, gain: f64, steps: u64) {
        let own = &mut self.arms[arm];
        // The floor keeps the gain from decaying into slow subnormal numbers.
        own.gain = (own.gain * self.memory + gain).max(1e-100);
        own.steps = own.steps * self.memory + steps as f64;
        let rate = own.gain / own.steps;
        let best = self.arms.iter().map(|arm| arm.gain / arm.steps).fold(1e-90, f64::max);
        self.arms[arm].clock += steps as f64 / (self.arms[arm].least_share + rate / best);
    }
}
