//! The inverse half of the filter bank: one carrier's bins, through its matched filter, back to samples.

use std::f32::consts::TAU;
use std::sync::Arc;

use num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::filter_bank::FilterBank;
use crate::band::kernels;
use crate::band::plan::{CHANNEL_RATE, OVERLAP_PARTS, Plan, ROUND, around};
use crate::band::systems::Waveform;
use crate::simd::aligned::Aligned;

/// The filter stays where it is until the signal is this far from its centre, which costs under 0.01 dB.
const SLACK_HZ: f64 = 60.0;

/// The rate and the filter that a waveform's receivers want.
#[derive(Clone)]
pub(crate) struct ChannelShape {
    inverse: Arc<dyn Fft<f32>>,
    waveform: &'static Waveform,
}

impl ChannelShape {
    /// The planner keeps its transforms, so that all the tuners of a waveform share one.
    pub(crate) fn new(plan: &Plan, waveform: &'static Waveform, planner: &mut FftPlanner<f32>) -> Self {
        let parts = waveform.rate / CHANNEL_RATE * (plan.channel_size / OVERLAP_PARTS) as f64;
        Self { inverse: planner.plan_fft_inverse(parts.round() as usize * OVERLAP_PARTS), waveform }
    }
}

/// Mixes one carrier down by a whole number of bins, filters it and lowers its rate.
pub(crate) struct DownConverter {
    plan: Plan,
    shape: ChannelShape,
    mixer_bin: isize,
    /// Each FFT starts the mixer afresh, so its phase is carried over by these. A round holds whole turns of it.
    turns: [Complex32; ROUND],
    /// The filter's centre, from the mixer's frequency.
    filter_hz: f64,
    /// The filter's gains, from `first_bin` (counted from the mixer's) up.
    gains: Vec<f32>,
    first_bin: isize,
}

/// The memory that tuning needs, shared by the tuners of one thread so that it stays in the cache.
#[derive(Default)]
pub(crate) struct Workspace {
    covered: Vec<Complex32>,
    scratch: Aligned,
    samples: Aligned,
}

impl DownConverter {
    pub(crate) fn new(plan: Plan, shape: ChannelShape, hz: f64) -> Self {
        let mixer_bin = (hz / plan.bin_hz()).round() as isize;
        let parts = |frame: usize| around(mixer_bin * frame as isize, OVERLAP_PARTS) as f32;
        let turns = std::array::from_fn(|frame| Complex32::cis(TAU * parts(frame) / OVERLAP_PARTS as f32));
        let mut converter =
            Self { plan, shape, mixer_bin, turns, filter_hz: f64::INFINITY, gains: Vec::new(), first_bin: 0 };
        converter.follow(hz - converter.mixer_hz());
        converter
    }

    /// The frequency that comes out as zero.
    pub(crate) fn mixer_hz(&self) -> f64 {
        self.mixer_bin as f64 * self.plan.bin_hz()
    }

    /// Where the signal is thought to be.
    pub(crate) fn hz(&self) -> f64 {
        self.plan.wrap(self.mixer_hz() + self.filter_hz)
    }

    pub(crate) fn rate(&self) -> f64 {
        self.plan.bin_hz() * self.shape.inverse.len() as f64
    }

    /// The time of the first sample of a round. The filter has zero phase, and so no delay.
    pub(crate) fn start_time(&self, bank: &FilterBank, round: u64) -> f64 {
        bank.round_time(round) + self.lead() as f64 / self.rate() - self.plan.lead() as f64 / self.plan.rate
    }

    fn lead(&self) -> usize {
        self.shape.inverse.len() / OVERLAP_PARTS / 2
    }

    /// Centres the filter on a signal that lies `hz` above the mixer's frequency. The mixer stays as it is.
    pub(crate) fn follow(&mut self, hz: f64) {
        if !hz.is_finite() || (hz - self.filter_hz).abs() < SLACK_HZ {
            return;
        }
        let (bin_hz, waveform) = (self.plan.bin_hz(), self.shape.waveform);
        self.filter_hz = hz;
        self.first_bin = ((hz - waveform.half_width_hz) / bin_hz).ceil() as isize;
        let bins = self.first_bin..=((hz + waveform.half_width_hz) / bin_hz).floor() as isize;
        self.gains.clear();
        self.gains
            .extend(bins.map(|bin| ((waveform.response)(bin as f64 * bin_hz - hz) / self.plan.size as f64) as f32));
    }

    /// The samples of a round.
    pub(crate) fn tune<'a>(&self, bank: &FilterBank, round: u64, space: &'a mut Workspace) -> &'a [Complex32] {
        let (inverse, lead) = (&self.shape.inverse, self.lead());
        let size = inverse.len();
        let hop = size - size / OVERLAP_PARTS;
        space.scratch.grow_to(inverse.get_inplace_scratch_len());
        space.samples.grow_to(ROUND * hop + size);
        let (from, to) = (around(self.mixer_bin + self.first_bin, self.plan.size), around(self.first_bin, size));
        let below_zero = self.gains.len().min(size - to);
        for (index, frame) in bank.round(round).iter().enumerate() {
            // A frame is transformed where its samples belong, so its lead covers the end of the last for a while.
            let room = &mut space.samples[index * hop..][..size];
            space.covered.clear();
            space.covered.extend_from_slice(&room[..lead]);
            room[(self.gains.len() - below_zero).min(to)..to].fill(Complex32::ZERO);
            room[to + below_zero..].fill(Complex32::ZERO);
            // The band's bins and the carrier's may each come round to their start.
            let (mut gains, mut from, mut to) = (&self.gains[..], from, to);
            while !gains.is_empty() {
                let (run, rest) = gains.split_at(gains.len().min(self.plan.size - from).min(size - to));
                kernels::shape(&frame.data[from..], run, self.turns[index], &mut room[to..]);
                (gains, from, to) = (
                    rest,
                    around((from + run.len()) as isize, self.plan.size),
                    around((to + run.len()) as isize, size),
                );
            }
            inverse.process_with_scratch(room, &mut space.scratch);
            room[..lead].copy_from_slice(&space.covered);
        }
        &space.samples[lead..][..ROUND * hop]
    }
}
