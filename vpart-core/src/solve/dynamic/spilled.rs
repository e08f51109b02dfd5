//! A constant p that is too large for arrays on the stack is solved as a run-time p.

use crate::problem::checked::Fault;
use crate::problem::parts::{PartCount, RunTime};
use crate::problem::sharing::Sharing;
use crate::problem::sizes::SizeSink;
use crate::problem::{Problem, Shape, Whole};

/// The sums and sizes of a state that stays on the stack, where a solve holds dozens of copies.
const MOST_INLINE_NUMBERS: usize = 512;

pub(crate) const fn is_too_large<Pr: Problem<D>, const D: usize>() -> bool {
    matches!(Pr::Parts::CONSTANT, Some(p) if p.saturating_mul(D + 1) > MOST_INLINE_NUMBERS)
}

/// Evaluates `$work` on the problem or on its [`Spilled`] form. Only one of the two is compiled.
macro_rules! within_stack {
    ($Pr:ty, $D:ident, |$problem:ident| $work:expr) => {
        if const { $crate::solve::dynamic::spilled::is_too_large::<$Pr, $D>() } {
            let $problem = &$crate::solve::dynamic::spilled::Spilled($problem);
            $work
        } else {
            $work
        }
    };
}
pub(crate) use within_stack;

pub(crate) struct Spilled<'a, Pr>(pub &'a Pr);

impl<Pr: Problem<D>, const D: usize> Problem<D> for Spilled<'_, Pr> {
    type Cost = Pr::Cost;
    type Spend = Pr::Spend;
    type Parts = RunTime;
    const SHAPE: Shape = Pr::SHAPE;

    fn parts(&self) -> Result<i128, Fault> {
        self.0.parts()
    }

    fn source(&self) -> Option<&dyn crate::problem::source::Source> {
        self.0.source()
    }

    fn sizes(&self, k: usize, whole: &Whole<D>, sink: &mut impl SizeSink) -> Result<(), Fault> {
        self.0.sizes(k, whole, sink)
    }

    fn share<W: Sharing<Self>>(&self, work: W) -> W::Output {
        self.0.share(Forwarded(self, work))
    }

    #[inline(always)]
    fn allows(&self, x: &[i64; D], size: i64, k: usize, whole: &Whole<D>) -> Result<bool, Fault> {
        self.0.allows(x, size, k, whole)
    }

    #[inline(always)]
    fn spend(
        &self,
        x: &[i64; D],
        size: i64,
        k: usize,
        whole: &Whole<D>,
    ) -> Result<Pr::Spend, Fault> {
        self.0.spend(x, size, k, whole)
    }

    #[inline(always)]
    fn spend_limit(&self) -> Result<Pr::Spend, Fault> {
        self.0.spend_limit()
    }

    #[inline(always)]
    fn term(&self, x: i64, k: usize, i: usize, whole: &Whole<D>) -> Result<Pr::Cost, Fault> {
        self.0.term(x, k, i, whole)
    }

    #[inline(always)]
    fn part_cost(
        &self,
        x: &[i64; D],
        size: i64,
        k: usize,
        whole: &Whole<D>,
    ) -> Result<Pr::Cost, Fault> {
        self.0.part_cost(x, size, k, whole)
    }

    // Out of line, so that the closure's copy of all sums is on the stack only once.
    #[inline(never)]
    fn cost(
        &self,
        x: &<RunTime as PartCount>::Array<[i64; D]>,
        sizes: &<RunTime as PartCount>::Array<i64>,
        whole: &Whole<D>,
    ) -> Result<Pr::Cost, Fault> {
        let (x, sizes) = Pr::Parts::view(x).zip(Pr::Parts::view(sizes)).expect("there are p parts");
        self.0.cost(x, sizes, whole)
    }
}

/// Work on the spilled form, which may be shared if the problem itself may.
struct Forwarded<'a, 'p, Pr, W>(&'a Spilled<'p, Pr>, W);

impl<'p, Pr, W: Sharing<Spilled<'p, Pr>>> Sharing<Pr> for Forwarded<'_, 'p, Pr, W> {
    type Output = W::Output;

    fn alone(self) -> W::Output {
        self.1.alone()
    }

    fn shared(self, _: &Pr) -> W::Output
    where
        Pr: Sync,
    {
        self.1.shared(self.0)
    }
}
