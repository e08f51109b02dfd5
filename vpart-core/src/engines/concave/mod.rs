//! Vertex enumeration for concave minimization (Section 4 of the paper).
//!
//! A concave cost is least at a vertex of the polytope of the parts' sizes and sums, and at a vertex
//! a hyperplane separates every two parts. So only partitions that hyperplanes cut out are tried.
//! The proofs evaluate the cost inside the convex hull of what a part can hold, except at the
//! corners of `subset::cells`.

pub(crate) mod entry;
mod loss;
mod route;
mod runs;
mod search;
mod shapes;
mod subset;
mod sweep;
mod two_parts;

use crate::base::error::Error;
use crate::base::method::Method;
use crate::search::Run;
use crate::search::engine::{Engine, Forecast, Task};
use alloc::boxed::Box;
use route::Route;
use shapes::Shapes;

/// One way to a proof. It ends as [`Engine::resume`] does.
trait Path {
    fn resume(&mut self, shapes: &Shapes, run: &mut Run<'_>) -> Result<(), Error>;
}

struct Vertices<'a> {
    task: Task<'a>,
    route: Route,
    forecast: Forecast,
    started: Option<(Shapes, Box<dyn Path + 'a>)>,
}

impl Engine for Vertices<'_> {
    fn forecast(&self) -> Forecast {
        self.forecast
    }

    fn resume(&mut self, run: &mut Run<'_>) -> Result<(), Error> {
        let (task, input) = (self.task, self.task.input);
        let (shapes, path) = match &mut self.started {
            Some(started) => started,
            None => {
                let Some(shapes) = Shapes::new(input, &mut run.meter)? else { return Ok(()) };
                // On a line these are runs, and often near the optimum.
                match run.offer(task.oracle, input, &shapes.in_order(input), Method::Vertices) {
                    Err(Error::Overflow { .. }) if !matches!(self.route, Route::Only) => {}
                    offered => drop(offered?),
                }
                let path: Box<dyn Path> = match self.route {
                    Route::Only => return Ok(()),
                    Route::Runs(axis, walk) => runs::start(task, axis, walk, &shapes, run)?,
                    Route::TwoParts => Box::new(two_parts::TwoParts::new(task, &shapes)),
                    Route::Search => Box::new(search::Search::new(task)),
                };
                self.started.insert((shapes, path))
            }
        };
        path.resume(shapes, run)
    }
}
