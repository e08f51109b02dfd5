//! The state is the number of placed jobs and the sorted loads. A label is a rank among the loads.

use rpid::prelude::*;

type State = (usize, Vec<i64>);

pub struct Makespan {
    jobs: Vec<i64>,
    parts: usize,
    average: i64,
}

impl Makespan {
    pub fn new(rows: &[&[i64]], parts: usize) -> Self {
        let jobs: Vec<i64> = rows.iter().map(|row| row[0]).collect();
        Self { average: (jobs.iter().sum::<i64>() + parts as i64 - 1) / parts as i64, jobs, parts }
    }

    pub fn parts_of(&self, ranks: &[usize]) -> Vec<usize> {
        let mut loads: Vec<(i64, usize)> = (0..self.parts).map(|part| (0, part)).collect();
        let place = |(job, &rank): (&i64, &usize)| {
            loads[rank].0 += job;
            let part = loads[rank].1;
            loads.sort_unstable();
            part
        };
        self.jobs.iter().zip(ranks).map(place).collect()
    }
}

impl Dp for Makespan {
    type State = State;
    type CostType = i64;
    type Label = usize;

    fn get_target(&self) -> State {
        (0, vec![0; self.parts])
    }

    /// A step costs what it adds to the largest load.
    fn get_successors(
        &self,
        (placed, loads): &State,
    ) -> impl IntoIterator<Item = (State, i64, usize)> {
        let ranks = (0..self.parts).filter(|&rank| rank == 0 || loads[rank] != loads[rank - 1]);
        ranks.map(move |rank| {
            let mut next = loads.clone();
            next[rank] += self.jobs[*placed];
            next.sort_unstable();
            let rise = next[self.parts - 1] - loads[self.parts - 1];
            ((placed + 1, next), rise, rank)
        })
    }

    fn get_base_cost(&self, (placed, _): &State) -> Option<i64> {
        (*placed == self.jobs.len()).then_some(0)
    }
}

impl Dominance for Makespan {
    type State = State;
    type Key = State;

    fn get_key(&self, state: &State) -> State {
        state.clone()
    }
}

impl Bound for Makespan {
    type State = State;
    type CostType = i64;

    fn get_dual_bound(&self, (placed, loads): &State) -> Option<i64> {
        let next = loads[0] + self.jobs.get(*placed).unwrap_or(&0);
        Some((self.average.max(next) - loads[self.parts - 1]).max(0))
    }
}
