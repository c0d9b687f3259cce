//! Looks for the open eye of a modulation in a discriminator's audio, which gives its gain, offset and timing.
//!
//! At the symbol instants the phase of either system lies on a lattice. So at the right gain and timing a multiple of
//! each phase step is the same angle whatever the data, and what is left of that angle is the offset.

use std::f32::consts::PI;

use num_complex::Complex32;

use super::integral::Integral;

/// Everything about a discriminator is judged this often, in seconds. Both systems have whole symbols in it.
pub(super) const HOP_SECONDS: f64 = 2e-3;
/// The timings that are tried in a symbol.
pub(super) const TIMINGS: usize = 8;
/// The gains that are tried are multiples of this share of the one that the window's level suggests.
const GAIN_STEP: f32 = 1.0 / 16.0;
const GAINS: std::ops::Range<usize> = 10..24;
/// An eye is 1 when it is wide open. Noise passes this in about one window of a hundred, and then weighs little.
const LEAST_OPENING: f32 = 0.33;
/// A stretch is surely signal if its steps gather by so many standard deviations more than those of noise.
const CERTAIN_DEVIATIONS: f32 = 5.3;
/// Steps a few symbols apart are independent. In tones, music and speech they are correlated by more than this.
const MOST_CORRELATION: f32 = 0.5;

/// How the phase of a modulation moves.
pub(super) struct Eye {
    pub(super) symbol_rate: f64,
    /// This multiple of the phase turns by π in each symbol.
    pub(super) order: f32,
    /// The symbols that a step spans, and its RMS value in radians.
    span: usize,
    step_rms: f32,
    /// The phase is averaged over so many timings to either side, and this share of its curvature is taken off.
    smoothing: usize,
    sharpening: f32,
    /// A window reaches so many hops to either side of its middle, and is heeded for so many.
    pub(super) half_window: i64,
    pub(super) neighbourhood: i64,
    /// The phase is held to the lattice over so many symbols to either side, if the receiver needs that.
    pub(super) tracking: Option<usize>,
}

/// Steps of ±π/4 and ±3π/4 (TS 100 392-2 table 5.1). The smoothing stands in for the matched filter, without which they
/// overshoot by 8 %. A window fits into the shortest burst.
pub(super) static TETRA: Eye = Eye {
    symbol_rate: 18e3,
    order: 4.0,
    span: 1,
    step_rms: 0.559 * PI,
    smoothing: 3,
    sharpening: 0.0,
    half_window: 1,
    neighbourhood: 6,
    tracking: None,
};

/// Steps of ±π/2, which the Gaussian filter smears over three bits. Its receiver is coherent.
pub(super) static TETRAPOL: Eye = Eye {
    symbol_rate: 8e3,
    order: 2.0,
    span: 2,
    step_rms: 0.68 * PI,
    smoothing: 2,
    sharpening: 0.35,
    half_window: 2,
    neighbourhood: 12,
    tracking: Some(6),
};

/// What a window with an open eye shows.
#[derive(Debug, Clone, Copy)]
pub(super) struct Opening {
    /// How far it can be trusted, up to a half.
    pub(super) weight: f64,
    /// Radians for each unit of the integral.
    pub(super) gain: f64,
    /// The mean of the audio, and its offset, which is known only up to a multiple of `ambiguity`.
    pub(super) mean: f64,
    pub(super) offset: f64,
    pub(super) ambiguity: f64,
    /// How far the symbol instants lie behind the start of a hop, in symbols.
    pub(super) timing: f64,
    /// From when to when, in samples, there surely is a signal in and around the window.
    pub(super) extent: Option<[f64; 2]>,
}

impl Eye {
    pub(super) fn hop_symbols(&self) -> usize {
        (self.symbol_rate * HOP_SECONDS).round() as usize
    }

    /// The equalised integral of the audio less `offset`, at each timing of `count` symbols from the sample `start`.
    pub(super) fn phases(&self, audio: &Integral, start: f64, count: usize, offset: f64) -> Vec<[f32; TIMINGS]> {
        let (spacing, reach) = (audio.rate() / self.symbol_rate / TIMINGS as f64, TIMINGS + self.smoothing);
        let origin = audio.at(start);
        let sampled = |index: usize| {
            let elapsed = (index as f64 - reach as f64) * spacing;
            (audio.at(start + elapsed) - origin - offset * elapsed) as f32
        };
        let raw: Vec<f32> = (0..count * TIMINGS + 2 * reach).map(sampled).collect();
        let mean = |near: &[f32]| near.iter().sum::<f32>() / near.len() as f32;
        let smooth: Vec<f32> = raw.windows(2 * self.smoothing + 1).map(mean).collect();
        let sharpened = |three: &[[f32; TIMINGS]]| {
            std::array::from_fn(|i| three[1][i] - self.sharpening * (three[0][i] + three[2][i] - 2.0 * three[1][i]))
        };
        smooth.as_chunks().0.windows(3).map(sharpened).collect()
    }

    /// Examines the window around the start of `hop`.
    pub(super) fn examine(&self, audio: &Integral, hop: i64) -> Option<Opening> {
        let [start, end] = [-1, 1].map(|side| (hop + side * self.half_window) as f64 * HOP_SECONDS * audio.rate());
        let mean = (audio.at(end) - audio.at(start)) / (end - start);
        // The edge of a burst may lie in the next window, and leave too little there to open its eye.
        let (margin, symbol) = (self.half_window as usize * self.hop_symbols(), audio.rate() / self.symbol_rate);
        let first = start - margin as f64 * symbol;
        let phases = self.phases(audio, first, 4 * margin + self.span, mean);
        let step = |near: &[[f32; TIMINGS]]| std::array::from_fn(|i| near[self.span][i] - near[0][i]);
        let all_steps: Vec<[f32; TIMINGS]> = phases.windows(self.span + 1).map(step).collect();
        let steps = &all_steps[margin..3 * margin];
        let power = covariance(steps, 0);
        let is_white =
            || (self.span + 1..self.span + 5).all(|lag| covariance(steps, lag).abs() < MOST_CORRELATION * power);
        if !(power.is_normal() && is_white()) {
            return None;
        }
        let unit_gain = GAIN_STEP * self.step_rms / power.sqrt();
        let sums = mean_phasors(steps, self.order * unit_gain);
        // Steps that are merely few in kind would gather at any timing.
        let contrast = |&(gain, timing): &(usize, usize)| {
            let [on, off] = [timing, (timing + TIMINGS / 2) % TIMINGS].map(|timing| sums[gain][timing].norm_sqr());
            on - off
        };
        let tried = GAINS.flat_map(|gain| (0..TIMINGS).map(move |timing| (gain, timing)));
        let (gain, timing) = tried.max_by(|a, b| contrast(a).total_cmp(&contrast(b)))?;
        let excess = contrast(&(gain, timing)) - LEAST_OPENING.powi(2);
        if excess <= 0.0 {
            return None;
        }
        let [low, middle, high] = [gain - 1, gain, gain + 1].map(|gain| sums[gain][timing].norm_sqr().sqrt());
        let between = ((high - low) / (4.0 * middle - 2.0 * (low + high)).max(f32::EPSILON)).clamp(-1.0, 1.0);
        // Noise closes the eye less at a lower gain, which pulls the peak down by this much.
        let shrinkage = 1.0 + 2.0 * middle.ln() / (self.order * self.step_rms).powi(2);
        let found = f64::from((gain as f32 + between) * unit_gain / shrinkage);
        let turn = f64::from(self.order) * found * self.span as f64 * audio.rate() / self.symbol_rate;
        let angle = (sums[gain][timing] * (-1.0_f32).powi(self.span as i32)).arg();
        let fit = |step: &[f32; TIMINGS]| (self.order * found as f32 * step[timing] - sums[gain][timing].arg()).cos();
        let stretch = best_stretch(all_steps.iter().map(fit), middle / 2.0);
        Some(Opening {
            extent: stretch.map(|[from, to]| [from, to + self.span].map(|step| first + step as f64 * symbol)),
            weight: f64::from(excess).powi(2),
            gain: found,
            mean,
            offset: mean + f64::from(angle) / turn,
            ambiguity: std::f64::consts::TAU / turn,
            timing: timing as f64 / TIMINGS as f64,
        })
    }
}

/// The first and the end of the run of `fits` that exceeds `bar` by most, if noise could not have made it.
fn best_stretch(fits: impl Iterator<Item = f32>, bar: f32) -> Option<[usize; 2]> {
    let (mut from, mut excess, mut best) = (0, 0.0, (0.0, [0, 0]));
    for (index, fit) in fits.enumerate() {
        excess += fit - bar;
        if excess <= 0.0 {
            (from, excess) = (index + 1, 0.0);
        } else if excess > best.0 {
            best = (excess, [from, index + 1]);
        }
    }
    let (excess, [from, to]) = best;
    let count = (to - from) as f32;
    (excess + bar * count > CERTAIN_DEVIATIONS * (count / 2.0).sqrt()).then_some([from, to])
}

/// The mean product of steps that lie `lag` symbols apart.
fn covariance(steps: &[[f32; TIMINGS]], lag: usize) -> f32 {
    let pairs = steps.iter().zip(&steps[lag..]);
    let sums = pairs.fold([0.0; TIMINGS], |sums, (a, b)| std::array::from_fn(|i| sums[i] + a[i] * b[i]));
    sums.iter().sum::<f32>() / ((steps.len() - lag) * TIMINGS) as f32
}

/// For each multiple of `gain` and each timing, the mean phasor of the steps.
fn mean_phasors(steps: &[[f32; TIMINGS]], gain: f32) -> [[Complex32; TIMINGS]; GAINS.end + 1] {
    let mut sums = [[[0.0; TIMINGS]; 2]; GAINS.end + 1];
    for step in steps {
        let unit = step.map(|step| Complex32::cis(gain * step));
        let (cos, sin) = (unit.map(|unit| unit.re), unit.map(|unit| unit.im));
        let (mut re, mut im) = ([1.0; TIMINGS], [0.0; TIMINGS]);
        for [sum_re, sum_im] in &mut sums {
            for i in 0..TIMINGS {
                (sum_re[i], sum_im[i]) = (sum_re[i] + re[i], sum_im[i] + im[i]);
                (re[i], im[i]) = (re[i] * cos[i] - im[i] * sin[i], re[i] * sin[i] + im[i] * cos[i]);
            }
        }
    }
    sums.map(|[re, im]| std::array::from_fn(|i| Complex32::new(re[i], im[i]) / steps.len() as f32))
}
