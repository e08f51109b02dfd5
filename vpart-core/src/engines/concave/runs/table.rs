//! The dynamic programme for a separable cost: the best way to cover the line up to each cut with
//! some of the parts. A *layer* says how many parts of each class those are, as the digits of its
//! index.

use super::blocks::{Blocks, LEAF};
use super::line::{Line, Stretch};
use super::step::Step;
use crate::base::error::{Error, Limit};
use crate::base::meter::Meter;
use crate::base::method::Method;
use crate::base::wide::Wide;
use crate::engines::concave::Path;
use crate::engines::concave::loss::Losses;
use crate::engines::concave::shapes::Shapes;
use crate::model::oracle::Oracle;
use crate::search::Run;
use crate::search::engine::Task;
use crate::search::rounds::round;
use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

/// Blocks pay for themselves from about this many starts, and this many ends.
const FEWEST_FOR_BLOCKS: usize = 4 * LEAF;
/// The ends that a thread takes at a time. Each piece begins without a hint.
const PIECE: usize = 256;
/// The pieces of a round. More keep more threads busy, and run further past the end of a slice.
const PIECES_PER_ROUND: usize = 16;
/// For a loss, its rounded copy and its share of the blocks.
const BYTES_PER_LOSS: usize = size_of::<Option<Wide>>() + 24;

pub(super) struct Table<'a> {
    task: Task<'a>,
    line: Line,
    layers: Layers,
    /// For each layer that is still needed, the least loss at each cut of its window.
    losses: Vec<Vec<Option<Wide>>>,
    /// The layer that is being extended, the class of the part that is added, and the ends done.
    at: (usize, usize, usize),
    blocks: Blocks,
}

impl<'a> Table<'a> {
    pub fn new(
        task: Task<'a>,
        line: Line,
        shapes: &Shapes,
        meter: &Meter<'_>,
    ) -> Result<Self, Limit> {
        let layers = Layers::new(shapes, &line, meter)?;
        let mut losses = vec![Vec::new(); layers.trails.len()];
        losses[0].push(Some(Losses::new(task).number(0.0)));
        Ok(Self { task, line, layers, losses, at: (0, 0, 0), blocks: Blocks::default() })
    }

    /// Adds a part to the present layer at some more ends, and says whether all are done.
    fn extend(&mut self, shapes: &Shapes, meter: &mut Meter<'_>) -> Result<bool, Error> {
        let ((layer, class, done), line) = (self.at, &self.line);
        let Some((part, next)) = self.layers.successor(shapes, layer, class) else {
            return Ok(true);
        };
        let (starts, ends) =
            (self.layers.window(shapes, line, layer), self.layers.open(shapes, line, next, meter)?);
        let (earlier, later) = self.losses.split_at_mut(next);
        let (known, losses) = (&earlier[layer][..], &mut later[0]);
        losses.resize(ends.len(), None);
        let has_blocks = starts.len().min(ends.len()) >= FEWEST_FOR_BLOCKS;
        if has_blocks && done == 0 {
            let values: Vec<f64> =
                known.iter().map(|loss| loss.map_or(f64::NAN, Wide::to_f64)).collect();
            self.blocks.extend(line, starts.start, &values, meter)?;
        }
        let (blocks, maximize) =
            (has_blocks.then_some(&self.blocks), self.task.input.shape.maximize);
        let more = done..ends.len().min(done + PIECES_PER_ROUND * PIECE);
        let cells = losses[more.clone()]
            .chunks_mut(PIECE)
            .zip(self.layers.trails[next][more.clone()].chunks_mut(PIECE));
        let mut pieces: Vec<_> = cells.zip((ends.start + done..).step_by(PIECE)).collect();
        let fill = |oracle: &dyn Oracle,
                    ((cells, trails), first_end): &mut Piece<'_>,
                    meter: &mut Meter<'_>| {
            let (losses, sizes) = (Losses { oracle, maximize }, shapes.set(part));
            let (step, mut hint) =
                (Step { losses, line, part, sizes, known, first: starts.start, blocks }, None);
            for ((best, trail), end) in cells.iter_mut().zip(trails.iter_mut()).zip(*first_end..) {
                let mut least = *best;
                if let Some(start) = step.improve(end, hint, &mut least, meter)? {
                    (*best, *trail, hint) = (least, (start as u32, part as u32), Some(start));
                }
            }
            Ok(())
        };
        if !has_blocks || pieces.len() == 1 {
            pieces.iter_mut().try_for_each(|piece| fill(self.task.oracle, piece, meter))?;
            self.at.2 = more.end;
            return Ok(more.end == ends.len());
        }
        let mut pieces: Vec<_> = pieces.into_iter().map(|piece| (piece, false)).collect();
        let ended = round(
            self.task.oracle,
            &mut pieces,
            1 << 48,
            meter,
            &|oracle, (piece, is_done), mut meter| {
                let ended = fill(oracle, piece, &mut meter);
                *is_done = ended.is_ok();
                (meter.spent(), ended)
            },
        );
        self.at.2 = more.end.min(done + PIECE * pieces.iter().take_while(|piece| piece.1).count());
        ended.map(|()| self.at.2 == ends.len())
    }
}

/// The losses and the trails of some ends, and the first of those.
type Piece<'a> = ((&'a mut [Option<Wide>], &'a mut [(u32, u32)]), usize);

impl Path for Table<'_> {
    fn resume(&mut self, shapes: &Shapes, run: &mut Run<'_>) -> Result<(), Error> {
        while let (layer, class, _) = self.at
            && layer + 1 < self.losses.len()
        {
            run.meter.spend(50 + 10 * shapes.classes.len() as u64)?;
            if class == shapes.classes.len() {
                self.layers.bytes -=
                    (core::mem::take(&mut self.losses[layer]).len() * BYTES_PER_LOSS) as f64;
                (self.at, self.blocks) = ((layer + 1, 0, 0), Blocks::default());
            } else if self.extend(shapes, &mut run.meter)? {
                self.at = (layer, class + 1, 0);
            }
        }
        if let Some([Some(_)]) = self.losses.last().map(Vec::as_slice) {
            let Task { input, oracle, .. } = self.task;
            let shares = self.line.shares(input, &self.layers.trace(shapes, &self.line));
            run.offer(oracle, input, &shares, Method::Vertices)?;
        }
        Ok(())
    }
}

struct Layers {
    strides: Vec<usize>,
    /// For each layer and cut in its window, the start and the part of the best last run.
    trails: Vec<Vec<(u32, u32)>>,
    bytes: f64,
}

impl Layers {
    fn new(shapes: &Shapes, line: &Line, meter: &Meter<'_>) -> Result<Self, Limit> {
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
        Ok(Self { strides, trails: vec![Vec::new(); layers], bytes })
    }

    fn used(&self, shapes: &Shapes, layer: usize, class: usize) -> usize {
        layer / self.strides[class] % (shapes.classes[class].len() + 1)
    }

    /// The next part of `class`, and the layer that has it too.
    fn successor(&self, shapes: &Shapes, layer: usize, class: usize) -> Option<(usize, usize)> {
        let part = *shapes.classes[class].get(self.used(shapes, layer, class))?;
        Some((part, layer + self.strides[class]))
    }

    /// The cuts that the layer's parts can reach and the others can complete.
    fn window(&self, shapes: &Shapes, line: &Line, layer: usize) -> Range<usize> {
        let (mut behind, mut ahead) = ([0_u64; 2], [0_u64; 2]);
        for (class, parts) in shapes.classes.iter().enumerate() {
            let (set, used) = (shapes.set(parts[0]), self.used(shapes, layer, class));
            for (i, size) in [set.least(), set.most()].into_iter().enumerate() {
                behind[i] = behind[i].saturating_add(size.saturating_mul(used as u64));
                ahead[i] =
                    ahead[i].saturating_add(size.saturating_mul((parts.len() - used) as u64));
            }
        }
        let n = line.cuts[line.cuts.len() - 1];
        let least = behind[0].max(n.saturating_sub(ahead[1]));
        line.between(least, behind[1].min(n.saturating_sub(ahead[0])))
    }

    /// Makes room for a layer, and returns its window.
    fn open(
        &mut self,
        shapes: &Shapes,
        line: &Line,
        layer: usize,
        meter: &Meter<'_>,
    ) -> Result<Range<usize>, Limit> {
        let window = self.window(shapes, line, layer);
        if self.trails[layer].is_empty() {
            self.bytes += window.len() as f64 * (8 + BYTES_PER_LOSS) as f64;
            meter.limits().admit(self.bytes)?;
            self.trails[layer] = vec![(0, 0); window.len()];
        }
        Ok(window)
    }

    fn trace(&self, shapes: &Shapes, line: &Line) -> Vec<Stretch> {
        let (mut layer, mut end) = (self.trails.len() - 1, line.cuts.len() - 1);
        let mut stretches = Vec::new();
        while layer > 0 {
            let (start, part) = self.trails[layer][end - self.window(shapes, line, layer).start];
            let (start, part) = (start as usize, part as usize);
            stretches.push(Stretch { part, start, end });
            (layer, end) = (layer - self.strides[shapes.class_of[part]], start);
        }
        stretches.reverse();
        stretches
    }
}
