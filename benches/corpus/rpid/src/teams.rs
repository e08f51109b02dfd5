//! Two equal teams. The state is the number of placed players, and the first team's size and sums.

use rpid::prelude::*;

type State = (usize, usize, [i64; 3]);

pub struct Teams {
    players: Vec<[i64; 3]>,
    weight: [i64; 3],
    /// For the players from each one on, and each attribute: the running sums in ascending order.
    running: Vec<[Vec<i64>; 3]>,
}

impl Teams {
    pub fn new(rows: &[&[i64]], weight: [i64; 3]) -> Self {
        let running = |from: usize, i: usize| {
            let mut values: Vec<i64> = rows[from..].iter().map(|row| row[i]).collect();
            values.sort_unstable();
            (0..=values.len()).map(|count| values[..count].iter().sum()).collect()
        };
        Self {
            players: rows.iter().map(|row| [row[0], row[1], row[2]]).collect(),
            running: (0..=rows.len()).map(|from| [0, 1, 2].map(|i| running(from, i))).collect(),
            weight,
        }
    }

    /// Each attribute as near to half as the seats that are left allow. At the end it is the cost.
    fn floor(&self, &(placed, size, sums): &State) -> i64 {
        let (n, seats) = (self.players.len(), self.players.len() / 2 - size);
        let term = |i: usize| {
            let (running, total) = (&self.running[placed][i], self.running[0][i][n]);
            let (low, high) = (
                sums[i] + running[seats],
                sums[i] + running[n - placed] - running[n - placed - seats],
            );
            2 * self.weight[i] * (2 * (total / 2).clamp(low, high) - total).abs()
        };
        (0..3).map(term).sum()
    }
}

impl Dp for Teams {
    type State = State;
    type CostType = i64;
    type Label = usize;

    fn get_target(&self) -> State {
        (0, 0, [0; 3])
    }

    fn get_successors(
        &self,
        &(placed, size, sums): &State,
    ) -> impl IntoIterator<Item = (State, i64, usize)> {
        let (half, joined) =
            (self.players.len() / 2, [0, 1, 2].map(|i| sums[i] + self.players[placed][i]));
        let first = (size < half).then_some(((placed + 1, size + 1, joined), 0, 0));
        let second =
            (placed > 0 && placed - size < half).then_some(((placed + 1, size, sums), 0, 1));
        first.into_iter().chain(second)
    }

    fn get_base_cost(&self, state: &State) -> Option<i64> {
        (state.0 == self.players.len()).then(|| self.floor(state))
    }
}

impl Dominance for Teams {
    type State = State;
    type Key = State;

    fn get_key(&self, state: &State) -> State {
        *state
    }
}

impl Bound for Teams {
    type State = State;
    type CostType = i64;

    fn get_dual_bound(&self, state: &State) -> Option<i64> {
        Some(self.floor(state))
    }
}
