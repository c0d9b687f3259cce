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
/// The phase is averaged over so many of them to either side.
const SMOOTHING: usize = 2;
/// More boost has to give so much more weight, so that it is not taken by chance.
const BETTER: f64 = 1.15;
/// The gains that are tried are multiples of this share of the one that the window's level suggests.
const GAIN_STEP: f32 = 1.0 / 16.0;
const GAINS: std::ops::Range<usize> = 10..24;
/// An eye is 1 when it is wide open. Noise passes this in about one window of a hundred.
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
    /// The symbols that a step spans, and its RMS value in radians over all timings.
    span: usize,
    step_rms: f32,
    /// Without the receiver's matched filter they seem this much larger than they are.
    overshoot: f32,
    /// This share of the phase's curvature is taken off, and one of the boosts more where the audio has lost treble.
    sharpening: f32,
    boosts: &'static [f64],
    /// A window reaches so many hops to either side of its middle, and is heeded for so many.
    pub(super) half_window: i64,
    pub(super) neighbourhood: i64,
    /// The phase is held to the lattice over so many symbols to either side, if the receiver needs that.
    pub(super) tracking: Option<usize>,
}

/// Steps of ±π/4 and ±3π/4 (TS 100 392-2 table 5.1). A window fits into the shortest burst.
pub(super) static TETRA: Eye = Eye {
    symbol_rate: 18e3,
    order: 4.0,
    span: 1,
    step_rms: 0.5 * PI,
    overshoot: 1.05,
    sharpening: 0.0,
    boosts: &[0.0, 0.12, 0.3, 0.6],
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
    overshoot: 1.0,
    sharpening: 0.35,
    boosts: &[0.0, 0.25],
    half_window: 2,
    neighbourhood: 12,
    tracking: Some(6),
};

/// A window of audio that may be a radio signal or noise.
#[derive(Debug, Clone, Copy)]
pub(super) struct Window {
    pub(super) mean: f64,
    /// The RMS value of its steps.
    pub(super) level: f64,
    pub(super) opening: Option<Opening>,
}

/// What an open eye shows.
#[derive(Debug, Clone, Copy)]
pub(super) struct Opening {
    /// How far it can be trusted, up to about 1.
    pub(super) weight: f64,
    /// The one of the eye's boosts that opens it most.
    pub(super) boost: f64,
    /// Radians for each unit of the integral.
    pub(super) gain: f64,
    /// The audio's offset, which is known only up to a multiple of `ambiguity`.
    pub(super) offset: f64,
    pub(super) ambiguity: f64,
    /// How far the symbol instants lie behind the start of a hop, in symbols.
    pub(super) timing: f64,
    /// From when to when, in samples, the signal is there in and around the window.
    pub(super) extent: [f64; 2],
}

/// One value for each timing.
type Symbol = [f32; TIMINGS];

impl Eye {
    pub(super) fn hop_symbols(&self) -> usize {
        (self.symbol_rate * HOP_SECONDS).round() as usize
    }

    /// The gain of a signal whose steps have this `level`.
    pub(super) fn gain_at(&self, level: f64) -> f64 {
        f64::from(self.step_rms * self.overshoot) / level
    }

    /// The smoothed integral of the audio less `offset`, for `count` symbols from the sample `start` and one either side.
    pub(super) fn phases(&self, audio: &Integral, start: f64, count: usize, offset: f64) -> Vec<Symbol> {
        let (spacing, reach) = (audio.rate() / self.symbol_rate / TIMINGS as f64, TIMINGS + SMOOTHING);
        let origin = audio.at(start);
        let sampled = |index: usize| {
            let elapsed = (index as f64 - reach as f64) * spacing;
            (audio.at(start + elapsed) - origin - offset * elapsed) as f32
        };
        let raw: Vec<f32> = (0..count * TIMINGS + 2 * reach).map(sampled).collect();
        let mean = |near: &[f32]| near.iter().sum::<f32>() / near.len() as f32;
        Vec::from_iter(raw.windows(2 * SMOOTHING + 1).map(mean)).as_chunks().0.to_vec()
    }

    /// Sharpens `phases`, which uses up the symbol at either end.
    pub(super) fn equalise(&self, phases: &[Symbol], boost: f64) -> Vec<Symbol> {
        let share = self.sharpening + boost as f32;
        let sharpened = |three: &[Symbol]| {
            std::array::from_fn(|i| three[1][i] - share * (three[0][i] + three[2][i] - 2.0 * three[1][i]))
        };
        phases.windows(3).map(sharpened).collect()
    }

    /// Examines the window around the start of `hop`. It gives nothing for silence, tones, music and speech.
    pub(super) fn examine(&self, audio: &Integral, hop: i64) -> Option<Window> {
        let [start, end] = [-1, 1].map(|side| (hop + side * self.half_window) as f64 * HOP_SECONDS * audio.rate());
        let mean = (audio.at(end) - audio.at(start)) / (end - start);
        // The edge of a burst may lie in the next window, and leave too little there to open its eye.
        let (margin, symbol) = (self.half_window as usize * self.hop_symbols(), audio.rate() / self.symbol_rate);
        let first = start - margin as f64 * symbol;
        let phases = self.phases(audio, first, 4 * margin + self.span, mean);
        let steps = |boost: f64| -> Vec<Symbol> {
            let step = |near: &[Symbol]| std::array::from_fn(|i| near[self.span][i] - near[0][i]);
            self.equalise(&phases, boost).windows(self.span + 1).map(step).collect()
        };
        let plain = &steps(0.0)[margin..3 * margin];
        let power = covariance(plain, 0);
        let is_independent = |lag| covariance(plain, self.span + lag).abs() < MOST_CORRELATION * power;
        if !(power.is_normal() && (1..5).all(is_independent)) {
            return None;
        }
        let mut opening = None::<Opening>;
        for &boost in self.boosts {
            match (self.open(&steps(boost), boost, mean, [first, symbol]), opening) {
                (None, None) => {}
                (Some(new), _) if opening.is_none_or(|old| new.weight > BETTER * old.weight) => opening = Some(new),
                _ => break,
            }
        }
        Some(Window { mean, level: power.sqrt().into(), opening })
    }

    /// Looks for the eye in the middle half of `all_steps`, which start at the sample `first` and lie `symbol` apart.
    fn open(&self, all_steps: &[Symbol], boost: f64, mean: f64, [first, symbol]: [f64; 2]) -> Option<Opening> {
        let steps = &all_steps[all_steps.len() / 4..][..all_steps.len() / 2];
        let unit_gain = GAIN_STEP * self.step_rms / covariance(steps, 0).sqrt();
        let sums = mean_phasors(steps, self.order * unit_gain);
        // Steps that are merely few in kind would gather at any timing.
        let contrast = |(gain, timing): (usize, usize)| {
            let [on, off] = [timing, (timing + TIMINGS / 2) % TIMINGS].map(|timing| sums[gain][timing].norm_sqr());
            (on - off, gain, timing)
        };
        let tried = GAINS.flat_map(|gain| (0..TIMINGS).map(move |timing| (gain, timing))).map(contrast);
        let (contrast, gain, timing) =
            tried.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|best| best.0 > LEAST_OPENING.powi(2))?;
        let [low, middle, high] = [gain - 1, gain, gain + 1].map(|gain| sums[gain][timing].norm_sqr().sqrt());
        let between = ((high - low) / (4.0 * middle - 2.0 * (low + high)).max(f32::EPSILON)).clamp(-1.0, 1.0);
        let (peak, angle) = ((gain as f32 + between) * unit_gain, sums[gain][timing].arg());
        let fits = all_steps.iter().map(|step| (self.order * peak * step[timing] - angle).cos());
        let [from, to] = best_stretch(fits, middle / 2.0)?;
        // Noise closes the eye less at a lower gain, which pulls the peak down by this much.
        let shrinkage = 1.0 + 2.0 * middle.ln() / (self.order * self.step_rms).powi(2);
        let turn = f64::from(self.order * peak) * self.span as f64 * symbol;
        let residue = (sums[gain][timing] * (-1.0_f32).powi(self.span as i32)).arg();
        Some(Opening {
            weight: f64::from(contrast).powi(2),
            boost,
            gain: f64::from(peak / shrinkage * self.overshoot),
            offset: mean + f64::from(residue) / turn,
            ambiguity: std::f64::consts::TAU / turn,
            timing: timing as f64 / TIMINGS as f64,
            extent: [from, to + self.span].map(|step| first + step as f64 * symbol),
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
fn covariance(steps: &[Symbol], lag: usize) -> f32 {
    let pairs = steps.iter().zip(&steps[lag..]);
    let sums = pairs.fold([0.0; TIMINGS], |sums, (a, b)| std::array::from_fn(|i| sums[i] + a[i] * b[i]));
    sums.iter().sum::<f32>() / ((steps.len() - lag) * TIMINGS) as f32
}

/// For each multiple of `gain` and each timing, the mean phasor of the steps.
fn mean_phasors(steps: &[Symbol], gain: f32) -> [[Complex32; TIMINGS]; GAINS.end + 1] {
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
