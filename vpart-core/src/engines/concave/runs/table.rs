//! For a separable cost: the best way to cover the line up to each cut with some of the parts.
//! A *layer* says how many parts of each class those are, as the digits of its index.

use super::blocks::{Blocks, LEAF};
use super::line::{Line, Stretch};
use super::step::{Gain, Step};
use crate::base::error::{Error, Limit};
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::engines::concave::load::loss;
use crate::engines::concave::shapes::Shapes;
use crate::model::Model;
use crate::model::pieces::map_pieces;
use crate::presolve::Presolved;
use crate::problem::Problem;
use crate::problem::checked::Number;
use crate::search::Run;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

/// Blocks pay for themselves from about this many starts, and this many ends.
const FEWEST_FOR_BLOCKS: usize = 4 * LEAF;
/// The ends that a thread takes at a time.
const PIECE: usize = 256;
/// The work of one end, however many starts the blocks skip.
const STEPS_PER_END: usize = 1000;

pub(super) fn solve<Pr: Problem<D>, const D: usize>(
    model: &Model<'_, Pr, D>,
    input: &Presolved,
    shapes: &Shapes,
    line: &Line,
    run: &mut Run<'_>,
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
            meter
                .limits()
                .admit(layers.bytes + (ends.len() * size_of::<Gain<Pr::Cost>>()) as f64)?;
            if blocks.is_none() && starts.len().min(ends.len()) >= FEWEST_FOR_BLOCKS {
                let as_loss = |cost: &Option<_>| cost.map_or(f64::NAN, |c| loss(&Pr::SHAPE, c));
                let losses: Vec<f64> = known.iter().map(as_loss).collect();
                blocks = Some(Blocks::new(line, starts.start, &losses, meter)?);
            }
            let (first, blocks) = (starts.start, blocks.as_ref());
            let pieces: Vec<_> =
                costs[next].chunks(PIECE).zip(ends.clone().step_by(PIECE)).collect();
            let steps = (ends.len() * starts.len().min(STEPS_PER_END)) as f64;
            let gains = map_pieces(model, &pieces, steps, meter, |model, &(costs, end), meter| {
                let step = Step { model, line, part, first, known: &known, blocks };
                step.gains(shapes, end, costs, meter)
            })?;
            for (offset, gain) in gains.into_iter().flatten().enumerate() {
                if let Some((cost, start)) = gain {
                    costs[next][offset] = Some(cost);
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
