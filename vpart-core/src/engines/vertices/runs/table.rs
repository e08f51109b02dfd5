//! For a separable cost: the best way to cover the line up to each cut with some of the parts.
//! A *layer* says how many parts of each class those are, as the digits of its index.

use super::blocks::{Block, Blocks, LEAF, ROUNDING, is_in_hull};
use super::line::{Line, Stretch};
use crate::checked::Number;
use crate::engines::vertices::load::{is_integer, loss, part_loss, with_part};
use crate::engines::vertices::shapes::Shapes;
use crate::error::{Error, Limit};
use crate::heap::Run;
use crate::meter::Meter;
use crate::model::Model;
use crate::plan::Method;
use crate::presolve::Presolved;
use crate::problem::Problem;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

/// Blocks pay for themselves from about this many starts, and this many ends.
const FEWEST_FOR_BLOCKS: usize = 4 * LEAF;

pub(super) fn solve<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    input: &Presolved,
    shapes: &Shapes,
    line: &Line,
    run: &mut Run<'_, Pr::Cost>,
) -> Result<(), Error> {
    let meter = &mut run.meter;
    let mut layers = Layers::new(shapes, line, meter)?;
    let mut costs: Vec<Vec<Option<Pr::Cost>>> = vec![Vec::new(); layers.trails.len()];
    costs[0].push(Some(Pr::Cost::ZERO));
    for layer in 0..costs.len() - 1 {
        let (known, starts) = (core::mem::take(&mut costs[layer]), layers.window(layer));
        let mut blocks = None;
        for class in 0..shapes.classes.len() {
            meter.spend(50 + 10 * shapes.classes.len() as u64)?;
            let Some((part, next)) = layers.successor(layer, class) else { continue };
            let ends = layers.open(next, size_of::<Option<Pr::Cost>>(), meter)?;
            costs[next].resize(ends.len(), None);
            if blocks.is_none() && starts.len().min(ends.len()) >= FEWEST_FOR_BLOCKS {
                let as_loss = |cost: &Option<_>| cost.map_or(f64::NAN, |c| loss(&Pr::SHAPE, c));
                let losses: Vec<f64> = known.iter().map(as_loss).collect();
                blocks = Some(Blocks::new(line, starts.start, &losses, meter)?);
            }
            let (first, blocks) = (starts.start, blocks.as_ref());
            let mut step = Step { model, line, part, first, known: &known, blocks, hint: first };
            for (offset, end) in ends.enumerate() {
                let cost = &mut costs[next][offset];
                if let Some(start) = step.improve(shapes, end, cost, meter)? {
                    layers.trails[next][offset] = (start as u32, part as u32);
                }
            }
        }
        layers.bytes -= size_of_val(&known[..]) as f64;
    }
    if let Some([Some(_)]) = costs.last().map(Vec::as_slice) {
        run.offer(model, input, &line.shares(input, &layers.trace()), Method::Vertices)?;
    }
    Ok(())
}

/// The addition of one part to one layer.
struct Step<'a, Pr: Problem<D>, const D: usize> {
    model: &'a Model<'a, Pr, D>,
    line: &'a Line,
    part: usize,
    /// The layer's costs, at the cuts from `first` on.
    known: &'a [Option<Pr::Cost>],
    first: usize,
    blocks: Option<&'a Blocks>,
    /// The best start for the end before. It is often as good for the next.
    hint: usize,
}

impl<Pr: Problem<D>, const D: usize> Step<'_, Pr, D> {
    /// Lowers `best` by a run that ends at `end`, if one can, and returns its start.
    fn improve(
        &mut self,
        shapes: &Shapes,
        end: usize,
        best: &mut Option<Pr::Cost>,
        meter: &mut Meter<'_>,
    ) -> Result<Option<usize>, Error> {
        let (agents, mut chosen) = (self.line.cuts[end], None);
        for &(least, most) in shapes.set(self.part).0.iter().take_while(|range| range.0 <= agents) {
            meter.spend(20)?;
            let allowed = self.line.between(agents.saturating_sub(most), agents - least);
            let mut start = allowed.start.max(self.first);
            let stop = allowed.end.min(self.first + self.known.len());
            if self.blocks.is_some() && start + LEAF < stop {
                let hint = self.hint.clamp(start, stop - 1);
                chosen = self.scan(hint..hint + 1, end, best)?.or(chosen);
            }
            while start < stop {
                let (skipped, tried) = self.skip(start, stop, end, *best);
                meter.spend(30 * tried + if skipped == 0 { 5 * LEAF as u64 } else { 0 })?;
                if skipped > 0 {
                    start += skipped;
                } else {
                    let next = stop.min(start + LEAF - (start - self.first) % LEAF);
                    chosen = self.scan(start..next, end, best)?.or(chosen);
                    start = next;
                }
            }
        }
        self.hint = chosen.unwrap_or(self.hint);
        Ok(chosen)
    }

    #[inline]
    fn scan(
        &self,
        starts: Range<usize>,
        end: usize,
        best: &mut Option<Pr::Cost>,
    ) -> Result<Option<usize>, Error> {
        let mut chosen = None;
        for start in starts {
            let Some(before) = self.known[start - self.first] else { continue };
            let cost = with_part(self.model, before, self.part, &self.line.load(start, end, 0))?;
            if Model::<Pr, D>::improves(cost, *best) {
                (*best, chosen) = (Some(cost), Some(start));
            }
        }
        Ok(chosen)
    }

    /// How many starts from `start` on cannot beat `best`, and how many blocks it took to see.
    #[inline]
    fn skip(&self, start: usize, stop: usize, end: usize, best: Option<Pr::Cost>) -> (usize, u64) {
        let Some(blocks) = self.blocks.filter(|_| start + LEAF < stop) else { return (0, 0) };
        let offset = start - self.first;
        let (mut len, mut tried) =
            (1 << offset.trailing_zeros().min((stop - 1 - start).ilog2()), 0);
        // A block that holds the hint will hardly be beaten by it.
        while len >= LEAF && (start..=start + len).contains(&self.hint) {
            len /= 2;
        }
        while len >= LEAF {
            tried += 1;
            let is_beaten = match (blocks.get(offset, len), best) {
                (Block::Empty, _) => true,
                (Block::Bounded { lift, longest, shortest, apex }, Some(best)) => {
                    let clears = |floor, start, lift| self.clears(floor, start, end, lift, best);
                    clears(shortest, start + len, 0)
                        && clears(longest, start, 0)
                        && is_in_hull(self.line, start, end, lift)
                        && clears(apex, start, lift)
                }
                _ => false,
            };
            if is_beaten {
                return (len, tried);
            }
            len /= 2;
        }
        (0, tried)
    }

    /// Whether a corner is certainly no better than `best`. One that cannot be evaluated is not.
    #[inline(always)]
    fn clears(&self, floor: f64, start: usize, end: usize, lift: i64, best: Pr::Cost) -> bool {
        let to_beat = loss(&Pr::SHAPE, best) - if is_integer(best) { 0.5 } else { 0.0 };
        part_loss(self.model, self.part, &self.line.load(start, end, lift)).is_ok_and(|cost| {
            floor + cost - ROUNDING * (floor.abs() + cost.abs() + to_beat.abs()) >= to_beat
        })
    }
}

struct Layers<'a> {
    shapes: &'a Shapes,
    line: &'a Line,
    strides: Vec<usize>,
    /// For each layer and cut in its window, the start and the part of the best last run.
    trails: Vec<Vec<(u32, u32)>>,
    bytes: f64,
}

impl<'a> Layers<'a> {
    fn new(shapes: &'a Shapes, line: &'a Line, meter: &Meter<'_>) -> Result<Self, Limit> {
        let radices = shapes.classes.iter().map(|class| class.len() + 1);
        let bytes = line.bytes() + 80.0 * radices.clone().map(|r| r as f64).product::<f64>();
        meter.limits().admit(bytes)?;
        if u32::try_from(line.cuts.len()).is_err() {
            return Err(meter.limits().refusal(bytes));
        }
        let (mut strides, mut layers) = (Vec::new(), 1);
        for radix in radices {
            strides.push(layers);
            layers *= radix;
        }
        Ok(Self { shapes, line, strides, trails: vec![Vec::new(); layers], bytes })
    }

    fn used(&self, layer: usize, class: usize) -> usize {
        layer / self.strides[class] % (self.shapes.classes[class].len() + 1)
    }

    /// The next part of `class`, and the layer that has it too.
    fn successor(&self, layer: usize, class: usize) -> Option<(usize, usize)> {
        let part = *self.shapes.classes[class].get(self.used(layer, class))?;
        Some((part, layer + self.strides[class]))
    }

    /// The cuts that the layer's parts can reach and the others can complete.
    fn window(&self, layer: usize) -> Range<usize> {
        let (mut behind, mut ahead) = ([0_u64; 2], [0_u64; 2]);
        for (class, parts) in self.shapes.classes.iter().enumerate() {
            let (set, used) = (self.shapes.set(parts[0]), self.used(layer, class));
            for (i, size) in [set.least(), set.most()].into_iter().enumerate() {
                behind[i] = behind[i].saturating_add(size.saturating_mul(used as u64));
                ahead[i] =
                    ahead[i].saturating_add(size.saturating_mul((parts.len() - used) as u64));
            }
        }
        let n = self.line.cuts[self.line.cuts.len() - 1];
        let least = behind[0].max(n.saturating_sub(ahead[1]));
        self.line.between(least, behind[1].min(n.saturating_sub(ahead[0])))
    }

    /// Makes room for a layer whose costs have `cost_bytes` each, and returns its window.
    fn open(
        &mut self,
        layer: usize,
        cost_bytes: usize,
        meter: &Meter<'_>,
    ) -> Result<Range<usize>, Limit> {
        let window = self.window(layer);
        if self.trails[layer].is_empty() {
            self.bytes += window.len() as f64 * (8 + cost_bytes) as f64;
            meter.limits().admit(self.bytes)?;
            self.trails[layer] = vec![(0, 0); window.len()];
        }
        Ok(window)
    }

    fn trace(&self) -> Vec<Stretch> {
        let (mut layer, mut end) = (self.trails.len() - 1, self.line.cuts.len() - 1);
        let mut stretches = Vec::new();
        while layer > 0 {
            let (start, part) = self.trails[layer][end - self.window(layer).start];
            let (start, part) = (start as usize, part as usize);
            stretches.push(Stretch { part, start, end });
            (layer, end) = (layer - self.strides[self.shapes.class_of[part]], start);
        }
        stretches.reverse();
        stretches
    }
}
