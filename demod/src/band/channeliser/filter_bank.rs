//! The forward half of the overlap-save filter bank: samples in, the spectra of the last few rounds out.

use std::ops::Range;
use std::sync::Arc;

use num_complex::Complex32;

use super::forward_fft::ForwardFft;
use crate::band::cleaning::{Cleaner, Inspection};
use crate::band::kernels;
use crate::band::plan::{CELL, HISTORY, Plan, ROUND};
use crate::band::workers::Workers;
use crate::simd::aligned::Aligned;

/// Frames of fewer samples than this are not worth handing to other threads.
pub(crate) const SPREAD_SIZE: usize = 16_384;

/// One FFT's worth of input.
#[derive(Default)]
pub(crate) struct Frame {
    /// Samples until it is transformed. Then bins, followed by the first ones again so that any cell is a slice.
    pub(crate) data: Aligned,
    /// Whether zeros stand in for some of its samples.
    pub(crate) padded: bool,
    /// The last unbroken run of its samples that is real input.
    pub(crate) input: Range<usize>,
    pub(crate) inspection: Inspection,
    /// The cell of each tone that was subtracted from it, and its power relative to full scale.
    pub(crate) tones: Vec<(usize, f64)>,
}

/// Gathers samples into frames and transforms them a round at a time.
pub(crate) struct FilterBank {
    plan: Plan,
    forward: Arc<ForwardFft>,
    pub(crate) cleaner: Cleaner,
    frames: Vec<Frame>,
    /// The end of the last complete frame, which is also the start of the next.
    overlap: Vec<Complex32>,
    /// The part of that which is real input.
    overlap_input: Range<usize>,
    /// The number of the frame being filled, and the samples in it; none until its overlap is copied in.
    frame: u64,
    filled: usize,
    /// The number of input samples before the first frame's own.
    origin: u64,
}

impl FilterBank {
    pub(crate) fn new(plan: Plan) -> Self {
        let forward = ForwardFft::new(&plan);
        // Allocators keep what a thread frees for that thread, so the next receiver made here takes this one's memory.
        let mut frames: Vec<_> = std::iter::repeat_with(Frame::default).take(HISTORY * ROUND).collect();
        frames.iter_mut().for_each(|frame| frame.data.grow_to(plan.size + CELL));
        Self {
            plan,
            cleaner: Cleaner::new(plan, &forward.taper, &forward.window()),
            forward,
            frames,
            overlap: vec![Complex32::ZERO; plan.lead()],
            overlap_input: 0..0,
            frame: 0,
            filled: 0,
            origin: 0,
        }
    }

    /// Forgets the history and carries on after `origin` samples of input.
    pub(crate) fn restart(&mut self, origin: u64) {
        self.overlap.clear();
        self.overlap.resize(self.plan.lead(), Complex32::ZERO);
        (self.overlap_input, self.frame, self.filled, self.origin) = (0..0, 0, 0, origin);
    }

    /// Takes up to a frame of `count` samples, or of zeros if there are none, and says how many it took and whether
    /// they filled a round, which must then be completed.
    pub(crate) fn fill(&mut self, samples: Option<&[Complex32]>, count: usize, workers: &Workers) -> (usize, bool) {
        let (size, place) = (self.plan.size, (self.frame % (HISTORY * ROUND) as u64) as usize);
        let frame = &mut self.frames[place];
        if self.filled == 0 {
            self.filled = self.overlap.len();
            frame.data[..self.filled].copy_from_slice(&self.overlap);
            frame.padded = self.frame == 0;
            frame.input = self.overlap_input.clone();
            frame.inspection.is_thorough = self.cleaner.suspects(self.frame);
        }
        let taken = count.min(size - self.filled);
        let room = &mut frame.data[self.filled..][..taken];
        match samples {
            Some(samples) => {
                kernels::copy_sane(&samples[..taken], room);
                let start = if frame.input.end == self.filled { frame.input.start } else { self.filled };
                frame.input = start..self.filled + taken;
            }
            None => {
                room.fill(Complex32::ZERO);
                frame.padded = true;
            }
        }
        self.filled += taken;
        if self.filled < size {
            return (taken, false);
        }
        self.overlap.clear();
        self.overlap.extend_from_slice(&frame.data[self.plan.hop()..size]);
        let [start, end] = [frame.input.start, frame.input.end].map(|sample| sample.saturating_sub(self.plan.hop()));
        self.overlap_input = start..end;
        match (size >= SPREAD_SIZE).then(|| workers.pool()).flatten() {
            Some(pool) => self.forward.begin((place, std::mem::take(frame)), pool),
            None => self.forward.clean_and_transform(frame),
        }
        (self.frame, self.filled) = (self.frame + 1, 0);
        (taken, self.frame.is_multiple_of(ROUND as u64))
    }

    /// Finishes the spectra of the round whose frames are all filled, and gives its number.
    pub(crate) fn complete_round(&mut self) -> u64 {
        let (round, size) = (self.frame / ROUND as u64 - 1, self.plan.size);
        self.forward.finish().into_iter().for_each(|(place, frame)| self.frames[place] = frame);
        let frames = &mut self.frames[first_frame(round)..][..ROUND];
        self.cleaner.clean(frames);
        frames.iter_mut().for_each(|frame| frame.data.copy_within(..CELL, size));
        round
    }

    /// The spectra of one of the last [`HISTORY`] rounds.
    pub(crate) fn round(&self, round: u64) -> &[Frame] {
        &self.frames[first_frame(round)..][..ROUND]
    }

    /// Seconds from the start of the input to the start of a round.
    pub(crate) fn round_time(&self, round: u64) -> f64 {
        self.origin as f64 / self.plan.rate + round as f64 * self.plan.round_seconds()
    }

    pub(crate) fn plan(&self) -> &Plan {
        &self.plan
    }
}

fn first_frame(round: u64) -> usize {
    (round % HISTORY as u64) as usize * ROUND
}
