//! The 18 kHz around a peak in one frame, as samples, and the tone that fits them best.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use num_complex::{Complex32, Complex64};
use rustfft::{Fft, FftPlanner};

use crate::band::channeliser::{Frame, Taper};
use crate::band::cleaning::{double, single};
use crate::band::plan::around;

/// The bins of an excerpt. Beyond them a tone's leakage is 85 dB down.
const SPAN: usize = 256;
/// The bins on either side of a tone in which what it lies on is measured: closely, and robustly.
const NEAR: usize = 6;
const WIDE: usize = 24;
const NEWTON_STEPS: usize = 4;

/// A tone whose frequency changes at an even pace.
#[derive(Clone, Copy)]
pub(super) struct Chirp {
    /// Both in the middle of the frame.
    pub(super) amplitude: Complex64,
    pub(super) bin: f64,
    /// The bins that it climbs over the frame.
    pub(super) slope: f64,
}

/// What all excerpts share.
pub(super) struct Transforms {
    size: usize,
    forward: Arc<dyn Fft<f32>>,
    inverse: Arc<dyn Fft<f32>>,
    taper: [f32; SPAN],
}

impl Transforms {
    pub(super) fn new(size: usize, taper: &Taper) -> Self {
        let mut planner = FftPlanner::new();
        let taper = std::array::from_fn(|i| taper.gain_at((i * size) as f64 / SPAN as f64));
        Self { size, forward: planner.plan_fft_forward(SPAN), inverse: planner.plan_fft_inverse(SPAN), taper }
    }
}

pub(super) struct Excerpt<'a> {
    transforms: &'a Transforms,
    /// The bin that comes out as zero. It is even, so that this leaves the phase in the middle of the frame as it is.
    centre: isize,
    bins: [Complex32; SPAN],
    pub(super) samples: [Complex32; SPAN],
    /// The taper, and zero where the frame has no input.
    pub(super) window: [f32; SPAN],
    /// The energy of a tone of unit amplitude.
    pub(super) weight: f64,
}

impl<'a> Excerpt<'a> {
    pub(super) fn new(transforms: &'a Transforms, frame: &Frame, bin: f64) -> Self {
        let (centre, size) = (2 * (bin / 2.0).round() as isize, transforms.size);
        let (mut bins, mut window) = ([Complex32::ZERO; SPAN], transforms.taper);
        places(centre, size).for_each(|(own, in_band)| bins[own] = frame.data[in_band]);
        // Scaled so that an amplitude is the tone's in the input.
        let mut samples = bins.map(|bin| bin / size as f32);
        transforms.inverse.process(&mut samples);
        let [start, end] = [frame.input.start, frame.input.end].map(|sample| (sample * SPAN).div_ceil(size));
        window[..start].fill(0.0);
        window[end..].fill(0.0);
        let weight = window.iter().map(|gain| gain * gain).sum::<f32>().into();
        Self { transforms, centre, bins, samples, window, weight }
    }

    /// The samples of a chirp, under the window.
    pub(super) fn wave(&self, chirp: &Chirp) -> [Complex32; SPAN] {
        const RUN: usize = 8;
        let phase = |i: usize| TAU * (chirp.bin - self.centre as f64) * time(i) + PI * chirp.slope * time(i).powi(2);
        let bend = |step: usize| Complex64::cis(TAU * chirp.slope * step as f64 / (SPAN * SPAN) as f64);
        // Each of a run of samples follows from the one a run before, which vectorises.
        let (mut value, mut step) = (chirp.amplitude * Complex64::cis(phase(0)), Complex64::cis(phase(1) - phase(0)));
        let (mut stride, bends) = (Complex64::cis(phase(RUN) - phase(0)), [1, RUN, RUN * RUN].map(bend));
        let (mut values, mut strides) = ([Complex32::ZERO; RUN], [Complex32::ZERO; RUN]);
        for lane in 0..RUN {
            (values[lane], strides[lane]) = (single(value), single(stride));
            (value, step, stride) = (value * step, step * bends[0], stride * bends[1]);
        }
        let (mut wave, bend) = ([Complex32::ZERO; SPAN], single(bends[2]));
        for (wave, window) in wave.as_chunks_mut::<RUN>().0.iter_mut().zip(self.window.as_chunks::<RUN>().0) {
            *wave = std::array::from_fn(|lane| values[lane] * window[lane]);
            values = std::array::from_fn(|lane| values[lane] * strides[lane]);
            strides = strides.map(|stride| stride * bend);
        }
        wave
    }

    /// The samples' correlation with a chirp of unit amplitude, and its first two moments in time.
    fn moments(&self, bin: f64, slope: f64) -> [Complex64; 3] {
        let wave = self.wave(&Chirp { amplitude: Complex64::ONE, bin, slope });
        let mut sums = [Complex32::ZERO; 3];
        for (i, (sample, wave)) in self.samples.iter().zip(wave).enumerate() {
            let (product, time) = (sample * wave.conj(), time(i) as f32);
            sums = [sums[0] + product, sums[1] + product * time, sums[2] + product * (time * time)];
        }
        sums.map(double)
    }

    /// The amplitude of the steady tone at `bin`.
    pub(super) fn amplitude_at(&self, bin: f64) -> Complex64 {
        self.moments(bin, 0.0)[0] / self.weight
    }

    /// The chirp near this one that fits best, by the Gauss-Newton method.
    pub(super) fn fit(&self, mut bin: f64, mut slope: f64) -> Chirp {
        let mut means = [0.0; 5];
        for (i, gain) in self.window.iter().enumerate() {
            let (share, time) = (f64::from(gain * gain) / self.weight, time(i));
            let square = time * time;
            let terms = [1.0, time, square, square * time, square * square];
            means = std::array::from_fn(|power| means[power] + share * terms[power]);
        }
        let covariance = |a: usize, b: usize| means[a + b] - means[a] * means[b];
        let determinant = covariance(1, 1) * covariance(2, 2) - covariance(1, 2).powi(2);
        let mut sums = self.moments(bin, slope);
        for _ in 0..NEWTON_STEPS {
            let [first, second] = [1, 2].map(|power| (sums[power] / sums[0]).im);
            let bin_step = (first * covariance(2, 2) - second * covariance(1, 2)) / determinant / TAU;
            let slope_step = (second * covariance(1, 1) - first * covariance(1, 2)) / determinant / PI;
            // A step that gains nothing, or is no number, ends the search.
            let bin_step = bin_step.clamp(-1.0, 1.0);
            let next = self.moments(bin + bin_step, slope + slope_step);
            if next[0].norm_sqr().partial_cmp(&(sums[0].norm_sqr() * (1.0 - 1e-5))).is_none_or(|order| order.is_le()) {
                break;
            }
            (bin, slope, sums) = (bin + bin_step, slope + slope_step, next);
            if bin_step.abs() < 0.05 && slope_step.abs() < 0.4 {
                break;
            }
        }
        Chirp { amplitude: sums[0] / self.weight, bin, slope }
    }

    /// The bins that are left without these samples.
    pub(super) fn without(&self, mut wave: [Complex32; SPAN]) -> Remainder {
        self.transforms.forward.process(&mut wave);
        let (size, scale) = (self.transforms.size, self.transforms.size as f32 / SPAN as f32);
        Remainder { centre: self.centre, size, bins: std::array::from_fn(|i| self.bins[i] - wave[i] * scale) }
    }

    /// The variance that the `remainder` around `bin` gives a tone's amplitude. The bins near the tone show its own
    /// modulation, and the median of more keeps chance from making it too low.
    pub(super) fn variance(&self, remainder: &Remainder, bin: f64) -> f64 {
        let first = bin.round() as isize - self.centre - WIDE as isize;
        let mut powers: [f32; 2 * WIDE + 1] =
            std::array::from_fn(|i| remainder.bins[around(first + i as isize, SPAN)].norm_sqr());
        // The fit has taken away the power of two bins.
        let near = powers[WIDE - NEAR..=WIDE + NEAR].iter().sum::<f32>() / (2 * NEAR - 1) as f32;
        let wide = *powers.select_nth_unstable_by(WIDE, f32::total_cmp).1 / std::f32::consts::LN_2;
        f64::from(near.max(wide).max(f32::MIN_POSITIVE)) * (SPAN as f64 / remainder.size as f64 / self.weight).powi(2)
    }
}

/// An excerpt's bins without its tone.
pub(super) struct Remainder {
    centre: isize,
    size: usize,
    bins: [Complex32; SPAN],
}

impl Remainder {
    pub(super) fn put_into(&self, frame: &mut Frame) {
        places(self.centre, self.size).for_each(|(own, in_band)| frame.data[in_band] = self.bins[own]);
    }
}

/// From the middle of the frame, in its length.
fn time(sample: usize) -> f64 {
    sample as f64 / SPAN as f64 - 0.5
}

/// Where each bin lies in an excerpt, and in the band.
fn places(centre: isize, size: usize) -> impl Iterator<Item = (usize, usize)> {
    let first = around(centre - SPAN as isize / 2, size);
    (SPAN / 2..SPAN).chain(0..SPAN / 2).zip((first..size).chain(0..))
}
