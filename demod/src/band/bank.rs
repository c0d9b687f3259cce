//! The forward half of the overlap-save filter bank: samples in, the spectra of the last few rounds out.

use std::cell::RefCell;
use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::aligned::Aligned;
use super::dc::DcCanceller;
use super::kernels;
use super::plan::{HISTORY, Plan, ROUND};
use super::workers::Workers;

/// Frames of fewer samples than this are not worth handing to other threads.
pub(super) const SPREAD_SIZE: usize = 16_384;

thread_local! {
    static SCRATCH: RefCell<Aligned> = RefCell::default();
}

/// One FFT's worth of input.
#[derive(Default)]
pub(super) struct Frame {
    /// Samples until the round is complete. Then bins, followed by the first ones again so that any channel is a slice.
    pub(super) data: Aligned,
    /// Whether zeros stand in for some of its samples.
    pub(super) padded: bool,
}

/// Gathers samples into frames and transforms them a round at a time.
pub(super) struct Bank {
    plan: Plan,
    fft: Arc<dyn Fft<f32>>,
    /// The rising edge of a frame. It lies within the overlap, so channels hardly feel it, and it keeps a strong
    /// carrier from leaking over its neighbours in the spectrum.
    taper: Vec<f32>,
    dc: DcCanceller,
    frames: Vec<Frame>,
    /// The end of the last complete frame, which is also the start of the next.
    overlap: Vec<Complex32>,
    /// The number of the frame being filled, and the samples in it; none until its overlap is copied in.
    frame: u64,
    filled: usize,
    /// The number of input samples before the first frame's own.
    origin: u64,
}

impl Bank {
    pub(super) fn new(plan: Plan) -> Self {
        let fft = FftPlanner::new().plan_fft_forward(plan.size);
        let edge = plan.lead() / 2;
        let taper: Vec<f32> =
            (0..edge).map(|i| (PI / 2.0 * (i as f64 + 0.5) / edge as f64).sin().powi(2) as f32).collect();
        let mut window = vec![Complex32::ONE; plan.size];
        apply_taper(&taper, &mut window);
        fft.process(&mut window);
        Self {
            plan,
            fft,
            taper,
            dc: DcCanceller::new(&window),
            frames: std::iter::repeat_with(Frame::default).take(HISTORY * ROUND).collect(),
            overlap: vec![Complex32::ZERO; plan.lead()],
            frame: 0,
            filled: 0,
            origin: 0,
        }
    }

    /// Forgets the history and carries on after `origin` samples of input.
    pub(super) fn restart(&mut self, origin: u64) {
        self.overlap.clear();
        self.overlap.resize(self.plan.lead(), Complex32::ZERO);
        (self.frame, self.filled, self.origin) = (0, 0, origin);
    }

    /// Takes up to a frame of `count` samples, or of zeros if there are none, and says how many it took and whether
    /// they completed a round, which must then be transformed.
    pub(super) fn fill(&mut self, samples: Option<&[Complex32]>, count: usize) -> (usize, bool) {
        let size = self.plan.size;
        let frame = &mut self.frames[(self.frame % (HISTORY * ROUND) as u64) as usize];
        if self.filled == 0 {
            frame.data.grow_to(size + self.plan.channel_size);
            self.filled = self.overlap.len();
            frame.data[..self.filled].copy_from_slice(&self.overlap);
            frame.padded = self.frame == 0;
        }
        let taken = count.min(size - self.filled);
        let room = &mut frame.data[self.filled..][..taken];
        match samples {
            Some(samples) => kernels::copy_sane(&samples[..taken], room),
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
        (self.frame, self.filled) = (self.frame + 1, 0);
        (taken, self.frame.is_multiple_of(ROUND as u64))
    }

    /// Turns the round just completed into spectra, and gives its number.
    pub(super) fn transform(&mut self, workers: &Workers) -> u64 {
        let round = self.frame / ROUND as u64 - 1;
        let size = self.plan.size;
        let frames = &mut self.frames[first_frame(round)..][..ROUND];
        workers.run(size >= SPREAD_SIZE, frames.iter_mut(), |frame| {
            apply_taper(&self.taper, &mut frame.data[..size]);
            SCRATCH.with_borrow_mut(|scratch| {
                scratch.grow_to(self.fft.get_inplace_scratch_len());
                self.fft.process_with_scratch(&mut frame.data[..size], scratch);
            });
        });
        self.dc.cancel(frames, size);
        for frame in frames {
            for start in (size..frame.data.len()).step_by(size) {
                let repeated = size.min(frame.data.len() - start);
                frame.data.copy_within(..repeated, start);
            }
        }
        round
    }

    /// The spectra of one of the last [`HISTORY`] rounds.
    pub(super) fn round(&self, round: u64) -> &[Frame] {
        &self.frames[first_frame(round)..][..ROUND]
    }

    /// Seconds from the start of the input to the start of a round.
    pub(super) fn round_time(&self, round: u64) -> f64 {
        self.origin as f64 / self.plan.rate + round as f64 * self.plan.round_seconds()
    }

    pub(super) fn plan(&self) -> &Plan {
        &self.plan
    }
}

fn first_frame(round: u64) -> usize {
    (round % HISTORY as u64) as usize * ROUND
}

fn apply_taper(taper: &[f32], samples: &mut [Complex32]) {
    samples.iter_mut().zip(taper).for_each(|(sample, gain)| *sample *= gain);
    samples.iter_mut().rev().zip(taper).for_each(|(sample, gain)| *sample *= gain);
}
