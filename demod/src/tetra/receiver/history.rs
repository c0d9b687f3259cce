//! The recent samples of a carrier, from which bursts are cut at any instant.

use std::f32::consts::PI;
use std::sync::LazyLock;

use fearless_simd::f32x16;
use fearless_simd::prelude::*;
use num_complex::Complex32;

use super::lanes::{LANES, Phasors, below, load, splat, vectorised};
use super::spare::SpareWave;
use super::symbols::{SPAN, Symbols, vectors};

const TAPS: usize = 8;
/// The instants between two samples that the interpolator tells apart.
const PHASES: usize = 128;
/// The zeros before the first sample, for a burst that began before it.
const LEAD_IN: usize = 1024;
/// Samples beyond this are faults of the source, and their fourth powers would overflow.
const LARGEST: f32 = 1e7;
/// The depth of the ripple that the symbol clock puts on the power of the signal: half the roll-off.
const RIPPLE: f32 = 0.175;
/// The slope of the signal at a symbol, against the difference of the samples half a symbol to either side.
const SLOPE_GAIN: f32 = 0.55;
/// The error of the spacing, in samples a symbol, that one filter for sixteen symbols can bear.
const MOST_SKEW: f64 = 1e-3;

/// The samples that a cut reads, from its first symbol on, with room for the filter and the clock error.
pub(super) const CUT_REACH: i64 = 2 * SPAN as i64 + 2 * TAPS as i64;

/// A windowed sinc for each phase. Its error on the matched filter's output is below -50 dB.
static INTERPOLATORS: LazyLock<[[f32; TAPS]; PHASES]> = LazyLock::new(|| {
    std::array::from_fn(|phase| {
        std::array::from_fn(|tap| {
            let t = tap as f32 - (TAPS / 2 - 1) as f32 - (phase as f32 + 0.5) / PHASES as f32;
            (PI * t).sin() / (PI * t) * (1.0 - (t / 5.0).powi(2)).powi(3)
        })
    })
});

/// What a cut says of where the symbols really lie.
#[derive(Debug, Clone, Copy)]
pub(super) struct Timing {
    /// The ripple of the power at the symbol rate: about 1 for a clean signal on time, and half a turn round for each
    /// sample that the symbols lie later. It serves at any offset and in heavy noise, but the data make it jitter.
    pub(super) ripple: Complex32,
    /// How many samples later the symbols' powers would be most even. It is exact for a clean signal nearly on time.
    pub(super) evenest: f32,
}

/// Samples by their number since the start.
pub(super) struct History {
    re: Vec<f32>,
    im: Vec<f32>,
    first: i64,
}

impl History {
    pub(super) fn new() -> Self {
        Self { re: vec![0.0; LEAD_IN], im: vec![0.0; LEAD_IN], first: -(LEAD_IN as i64) }
    }

    /// The number of the next sample to come.
    pub(super) fn end(&self) -> i64 {
        self.first + self.re.len() as i64
    }

    pub(super) fn extend(&mut self, samples: &[Complex32]) {
        let sane = |value: f32| if value.abs() < LARGEST { value } else { 0.0 };
        vectorised!(_simd => {
            self.re.extend(samples.iter().map(|sample| sane(sample.re)));
            self.im.extend(samples.iter().map(|sample| sane(sample.im)));
        });
    }

    pub(super) fn extend_with_silence(&mut self, count: usize) {
        self.re.resize(self.re.len() + count, 0.0);
        self.im.resize(self.im.len() + count, 0.0);
    }

    /// Lets go of samples that lie well before `position`.
    pub(super) fn forget_before(&mut self, position: i64) {
        let spare = usize::try_from(position - LEAD_IN as i64 - self.first).unwrap_or(0).min(self.re.len());
        if spare > self.re.len() / 2 {
            self.re.drain(..spare);
            self.im.drain(..spare);
            self.first += spare as i64;
        }
    }

    /// The real and imaginary parts from sample `position` on.
    #[inline(always)]
    pub(super) fn from(&self, position: i64) -> (&[f32], &[f32]) {
        let at = (position - self.first) as usize;
        (&self.re[at..], &self.im[at..])
    }

    /// The phase step over the symbol period that ends at sample `position`, times the power.
    pub(super) fn step(&self, position: i64) -> Complex32 {
        let (re, im) = self.from(position - 2);
        Complex32::new(re[2], im[2]) * Complex32::new(re[0], -im[0])
    }

    /// Interpolates `len` symbols that lie `spacing` samples apart from `position` on.
    pub(super) fn cut(&self, position: f64, spacing: f64, len: usize) -> (Symbols, Timing) {
        let (mut symbols, mut between) = (Symbols { wave: SpareWave::new(), len, power: 1.0 }, SpareWave::new());
        let (wave, between, interpolators) = (&mut *symbols.wave, &mut *between, &*INTERPOLATORS);
        let (ripple, pull, stiffness) = vectorised!(simd => {
            wave.clear_from(simd, len);
            between.clear_from(simd, len);
            for at in vectors(len) {
                // A vector's symbols share one filter, which is exact for the middle of them.
                let middle = (LANES - 1) as f64 / 2.0;
                let instant = position + (at as f64 + middle) * spacing - 2.0 * middle;
                let whole = instant.floor();
                let taps = &interpolators[((instant - whole) * PHASES as f64) as usize % PHASES];
                let (re, im) = self.from(whole as i64 - (TAPS / 2 - 1) as i64);
                let (re, im) = (&re[..2 * LANES + TAPS], &im[..2 * LANES + TAPS]);
                let (re, im) = (filtered(simd, re, taps), filtered(simd, im, taps));
                wave.store(at, Phasors { re: re[0].unzip_low(re[1]), im: im[0].unzip_low(im[1]) });
                between.store(at, Phasors { re: re[0].unzip_high(re[1]), im: im[0].unzip_high(im[1]) });
            }
            if (spacing - 2.0).abs() > MOST_SKEW {
                // Slide the symbols to either side of a vector's middle along their slopes.
                let slide = (spacing - 2.0) as f32 * SLOPE_GAIN;
                let slide = f32x16::from_fn(simd, |lane| slide * (lane as f32 - (LANES - 1) as f32 / 2.0));
                for at in vectors(len) {
                    let slope = between.load(simd, at) - between.delayed(simd, at, 1);
                    wave.store(at, wave.load(simd, at).plus_scaled(slope, slide));
                }
            }
            let (mut ripple, mut pull, mut stiffness) = (Phasors::zero(simd), splat(simd, 0.0), splat(simd, 0.0));
            for at in vectors(len) {
                let (this, next) = (wave.delayed(simd, at, -1), wave.delayed(simd, at, -2));
                let (before, after) = (between.load(simd, at), between.delayed(simd, at, -1));
                let inside = below(simd, at, len - 2);
                let both = Phasors { re: this.power() - after.power(), im: after.dot(this - next) };
                ripple = ripple.plus_scaled(both, inside);
                let slope = (this.dot(after - before) - next.dot(between.delayed(simd, at, -2) - after)) * inside;
                pull = slope.mul_add(next.power() - this.power(), pull);
                stiffness = slope.mul_add(slope, stiffness);
            }
            (ripple.sum(), pull.reduce_sum(), stiffness.reduce_sum())
        });
        symbols.trim(0..len);
        let timing = Timing {
            ripple: ripple / (symbols.power * RIPPLE * len as f32),
            evenest: (pull / (2.0 * SLOPE_GAIN * stiffness).max(f32::MIN_POSITIVE)).clamp(-0.5, 0.5),
        };
        (symbols, timing)
    }
}

/// Two vectors of samples through the interpolator.
#[inline(always)]
fn filtered<S: Simd>(simd: S, samples: &[f32], taps: &[f32; TAPS]) -> [f32x16<S>; 2] {
    let mut sums = [splat(simd, 0.0); 2];
    for (first, sum) in [0, LANES].into_iter().zip(&mut sums) {
        if size_of::<S::f32s>() == size_of::<f32x16<S>>() {
            // Nearly every load of so wide a vector straddles two cache lines, and a shift is quicker.
            let (a, b) = (load(simd, samples, first), load(simd, samples, first + TAPS).slide::<TAPS>(*sum));
            let shifted = [
                a,
                a.slide::<1>(b),
                a.slide::<2>(b),
                a.slide::<3>(b),
                a.slide::<4>(b),
                a.slide::<5>(b),
                a.slide::<6>(b),
                a.slide::<7>(b),
            ];
            for (shifted, &weight) in shifted.iter().zip(taps) {
                *sum = shifted.mul_add(weight, *sum);
            }
        } else {
            for (tap, &weight) in taps.iter().enumerate() {
                *sum = load(simd, samples, first + tap).mul_add(weight, *sum);
            }
        }
    }
    sums
}
