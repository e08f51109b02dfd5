//! The solve of a declaration with `consecutive: true`: analyse the cost, cut the rows in their own
//! order, verify. Rows are neither merged nor contracted, since their order is the problem.

mod facts;
mod monotonicity;
mod rules;
mod trend;

use super::dynamic::{Answer, Request};
use super::{Settings, Start};
use crate::base::error::{Error, Why};
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::base::tolerance::agree;
use crate::base::wide::Wide;
use crate::engines::cuts::{
    self, Chain, Closures, Incumbent, Loss, Node, Path, Prefix, Prefixed, Prospect, Search, Tables,
};
use crate::model::Model;
use crate::model::moves::Homes;
use crate::model::verify::Verified;
use crate::planner::{Goal, Plan};
use crate::presolve::structure::{Analysis, analyze};
use crate::presolve::{Presolved, SizeSets, audit};
use crate::problem::cost::Cost;
use crate::problem::sizes::Sizes;
use crate::problem::source::Source;
use crate::problem::{Problem, Shape};
use crate::search::Estimate;
use alloc::boxed::Box;
use alloc::vec;
use alloc::vec::Vec;
use rules::LineRules;

/// The table of best ends takes at most this many bytes. With more, fewer passes are repeated on
/// the largest inputs.
const MOST_TABLE_BYTES: u64 = 1 << 28;
/// Writing out one agent of the answer and checking it, beside its attributes.
const STEPS_PER_AGENT: usize = 10;

/// What is compiled for each declaration.
trait Declared {
    /// The shape, p and d.
    fn outline(&self) -> (Shape, usize, usize);
    fn sizes(&self, k: usize) -> Result<Sizes, Error>;
    fn analyze(&self, input: &Presolved, meter: &mut Meter<'_>) -> Result<Analysis<'_>, Error>;
    fn source(&self) -> Option<&dyn Source>;
    fn audit(&self, input: &Presolved) -> Result<(), Error>;
    fn closures<'a>(&'a self, prefix: &'a [i64]) -> Box<dyn Closures + 'a>;
    /// The cost, and the sums part after part.
    fn verify(&self, values: &[i64], assignment: &[usize]) -> Result<(Wide, Vec<i64>), Error>;
}

impl<Pr: Problem<D>, const D: usize> Declared for Model<'_, Pr, D> {
    fn outline(&self) -> (Shape, usize, usize) {
        (Pr::SHAPE, self.parts(), D)
    }

    fn sizes(&self, k: usize) -> Result<Sizes, Error> {
        let mut set = Sizes::default();
        self.read_sizes(k, &mut set).map(|()| set)
    }

    fn analyze(&self, input: &Presolved, meter: &mut Meter<'_>) -> Result<Analysis<'_>, Error> {
        analyze(self, input, meter)
    }

    fn source(&self) -> Option<&dyn Source> {
        self.problem.source()
    }

    fn audit(&self, input: &Presolved) -> Result<(), Error> {
        // The audit knows nothing of `first`, and no curvature is used where that is read.
        if const { Pr::SHAPE.reads_first } { Ok(()) } else { audit::heap(self, input) }
    }

    fn closures<'a>(&'a self, prefix: &'a [i64]) -> Box<dyn Closures + 'a> {
        Box::new(Prefixed { model: self, prefix: prefix.as_chunks().0 })
    }

    fn verify(&self, values: &[i64], assignment: &[usize]) -> Result<(Wide, Vec<i64>), Error> {
        let Verified { state, cost } =
            Verified::assignment(self, values.as_chunks().0, assignment)?;
        Ok((cost.widen(), state.sums.as_ref().as_flattened().to_vec()))
    }
}

pub(crate) fn plan<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    request: Request<'_>,
) -> Result<Plan, Error> {
    plan_declared(model, request)
}

pub(crate) fn solve<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    request: Request<'_>,
) -> Result<Answer, Error> {
    solve_declared(model, request)
}

fn plan_declared(declared: &dyn Declared, mut request: Request<'_>) -> Result<Plan, Error> {
    with_chain(declared, &mut request, |chain, analysis, request| {
        let bytes = 4.0 * table_len(chain, request.settings) as f64;
        let plan =
            Plan::new(Method::Cuts, cuts::STRENGTH, Estimate { steps: chain.steps(), bytes });
        Ok(Plan { structure: analysis.summary.clone(), ..plan })
    })
}

fn solve_declared(declared: &dyn Declared, mut request: Request<'_>) -> Result<Answer, Error> {
    with_chain(declared, &mut request, |chain, analysis, request| {
        let Request { agents, settings, goal, ref mut meter } = *request;
        let verify = |assignment: &[usize]| {
            let verified = declared.verify(&agents.values, assignment)?;
            agents.rules.verify(|agent| assignment[agent])?;
            chain.homes.map_or(Ok(()), |homes| homes.verify(assignment)).map(|()| verified)
        };
        let (n, p) = (chain.agents(), chain.parts());
        meter.expect_to_verify((n * STEPS_PER_AGENT + agents.values.len()) as f64);
        let report = |meter: &Meter<'_>, cost: Option<Wide>, bound: Option<Wide>| {
            cost.inspect(|&cost| meter.post(cost));
            bound.inspect(|&bound| meter.post_bound(bound));
        };
        let (limits, mut ends) = (&settings.limits, vec![0; p]);
        let mut search = Search {
            chain,
            best: Incumbent::new(chain, &mut ends, &report),
            ends: &mut vec![0; p],
            sizes: &mut vec![0; p],
            tables: Tables {
                nodes: &mut vec![Node::UNREACHED; 2 * (n + 1)],
                indices: &mut vec![0; 3 * (n + 1)],
                choices: &mut limits.zeroed(table_len(chain, settings))?,
            },
        };
        analysis.bound.inspect(|&bound| search.best.tighten_to_cost(bound, meter));
        match settings.start {
            Some(Start::Assignment(start)) => {
                verify(start)?;
                search.start_from(start, meter)?;
            }
            Some(_) => return Err(Why::StartForm { expected: "a part per agent" }.into()),
            None => {}
        }
        let ended = run(&mut search, meter);
        let best = &search.best;
        let optimal = match best.conclude(ended) {
            Ok(()) => true,
            Err(Error::Limit { .. }) if goal == Goal::BestEffort && best.cost().is_some() => false,
            Err(error) => return Err(error),
        };
        let claimed = best.cost().ok_or_else(|| {
            let message = "no way to cut the agents into consecutive parts keeps `sizes`, \
                           `require`, `budget` and the rules about agents; loosen one of them";
            Why::Infeasible(message.into())
        })?;
        let mut assignment = vec![0; n];
        cuts::stretches(best.ends).enumerate().for_each(|(k, agents)| assignment[agents].fill(k));
        let (cost, sums) = verify(&assignment)?;
        if !agree(cost, claimed) {
            return Err(Why::UnstableCost.into());
        }
        Ok(Answer {
            cost,
            bound: if optimal { Some(cost) } else { best.bound() },
            optimal,
            method: Method::Cuts,
            assignment,
            counts: Vec::new(),
            sums,
            sizes: cuts::stretches(best.ends).map(|agents| agents.len() as u64).collect(),
            effort: meter.effort(),
        })
    })
}

/// One layer is in proportion to the input, and so is had whatever the memory limit.
fn table_len(chain: &Chain<'_>, settings: &Settings<'_>) -> usize {
    let room = (settings.limits.memory / 2).min(MOST_TABLE_BYTES) as usize / size_of::<u32>();
    (room / chain.width()).clamp(1, chain.parts()) * chain.width()
}

fn run(search: &mut Search<'_>, meter: &mut Meter<'_>) -> Result<(), Error> {
    let (chain, table) = (search.chain, size_of_val(search.tables.choices) as f64);
    meter.expect_to_hold(table);
    if search.relax(meter)? {
        return Ok(());
    }
    let held = table + chain.prospects() as f64 * size_of::<Prospect>() as f64;
    let mut prospects = Vec::new();
    if meter.limits().admit(held).is_ok() {
        meter.expect_to_hold(held);
        prospects = meter.filled(chain.prospects(), Prospect::UNREACHED)?;
    }
    let ranges = if chain.shape.spread_of.is_some() { chain.parts() * chain.attributes } else { 0 };
    let path = Path {
        prefixes: &mut vec![Prefix::default(); chain.parts()],
        ranges: &mut vec![[Loss::default(); 2]; ranges],
    };
    search.finish(&mut prospects, path, Some(held), meter)
}

fn with_chain<T>(
    declared: &dyn Declared,
    request: &mut Request<'_>,
    work: impl FnOnce(&Chain<'_>, &Analysis<'_>, &mut Request<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    let (agents, settings, (shape, p, d)) = (request.agents, request.settings, declared.outline());
    if agents.counts.is_some() {
        let message = "`consecutive` needs plain rows, since it cuts them in their order; give a \
                       row for each agent";
        return Err(Why::Misuse(message).into());
    }
    cuts::check_method(settings.method)?;
    let (values, n) = (&agents.values[..], agents.rows(d));
    let sizes = SizeSets::new(p, n as u64, &|_| shape.symmetric, &mut |k| declared.sizes(k))?;
    let homes = Homes::new(settings.near, settings.max_moves, n, p)?;
    let rules = LineRules::new(&agents.rules, n, p)?;

    let mut input = Presolved::new(shape, sizes, values, d, None).0;
    let analysis = declared.analyze(&input, &mut request.meter)?;
    input.shape = analysis.shape;
    declared.audit(&input)?;

    let mut prefix = vec![0; (n + 1) * d];
    cuts::accumulate(values, d, &mut prefix);
    let permits = |agent, k| rules.permits(agent, k);
    let bound = facts::PrefixBound::new(&analysis.structure, &input, values, &prefix);
    let prefix_bound = bound.as_ref().map(|bound| move |ends: &[u32]| bound.after(ends));
    // The narrowed set may be one range while the part's largest size still lies in a gap.
    let has_gaps =
        |k| input.sizes.declared(k).ranges().iter().filter(|range| range.1 > 0).count() > 1;
    let chain = Chain {
        closures: &*declared.closures(&prefix),
        shape: &shape,
        values,
        attributes: d,
        sizes: &input.sizes,
        has_gaps: (0..p).any(has_gaps),
        positions: &rules.positions,
        permits: rules.confines().then_some(&permits),
        homes,
        facts: facts::along_the_rows(&analysis.structure, declared.source(), &input),
        prefix_bound: prefix_bound.as_ref().map(|bound| bound as _),
    };
    work(&chain, &analysis, request)
}
