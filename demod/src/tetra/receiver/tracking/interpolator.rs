//! Cuts a burst's symbols from the samples at any instant, and detects the error in their timing.

use std::f32::consts::PI;
use std::sync::LazyLock;

use fearless_simd::{f32x16, prelude::*};
use num_complex::Complex32;

use crate::simd::{LANES, Phasors, below, load, splat, vectorised};
use crate::tetra::receiver::signal::{History, PooledWave, SPAN, Symbols, Tuning, vectors};

const TAPS: usize = 8;
/// The instants between two samples that the interpolator tells apart.
const PHASES: usize = 128;
/// The depth of the ripple that the symbol clock puts on the power of the signal: half the roll-off.
const RIPPLE: f32 = 0.175;
/// The slope of the signal at a symbol, against the difference of the samples half a symbol to either side.
const SLOPE_GAIN: f32 = 0.55;
/// The error of the spacing, in samples a symbol, that one filter for sixteen symbols can bear.
const MOST_SKEW: f64 = 1e-3;

/// The samples that a cut reads, from its first symbol on, with room for the filter and the clock error.
pub(crate) const CUT_REACH: i64 = 2 * SPAN as i64 + 2 * TAPS as i64;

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
pub(crate) struct Timing {
    /// The ripple of the power at the symbol rate: about 1 for a clean signal on time, and half a turn round for each
    /// sample that the symbols lie later. It serves at any offset and in heavy noise, but the data make it jitter.
    pub(crate) ripple: Complex32,
    /// How many samples later the symbols' powers would be most even. It is exact for a clean signal nearly on time.
    pub(crate) evenest: f32,
}

impl History {
    /// The samples and the filter for the vector of symbols from `at` on. They share one, which is exact for the middle
    /// of them.
    #[inline(always)]
    fn around(&self, position: f64, spacing: f64, at: usize) -> ([&[f32]; 2], usize) {
        let middle = (LANES - 1) as f64 / 2.0;
        let instant = position + (at as f64 + middle) * spacing - 2.0 * middle;
        let whole = instant.floor();
        let (re, im) = self.from(whole as i64 - (TAPS / 2 - 1) as i64);
        ([&re[..2 * LANES + TAPS], &im[..2 * LANES + TAPS]], ((instant - whole) * PHASES as f64) as usize % PHASES)
    }

    /// The symbols of [`cut`](Self::cut) for a whole slot, and tuned, at half the cost.
    pub(crate) fn cut_without_timing(&self, position: f64, spacing: f64, tuning: Tuning) -> Symbols {
        if (spacing - 2.0).abs() > MOST_SKEW {
            let mut symbols = self.cut(position, spacing, SPAN).0;
            symbols.tune(tuning);
            return symbols;
        }
        let mut symbols = Symbols { wave: PooledWave::new(), len: SPAN, power: 1.0 };
        let (wave, interpolators) = (&mut *symbols.wave, &*INTERPOLATORS);
        let energy = vectorised!(simd => {
            let mut energy = splat(simd, 0.0);
            for at in vectors(SPAN) {
                let ([re, im], phase) = self.around(position, spacing, at);
                let taps = &interpolators[phase];
                let symbols = Phasors { re: every_other(simd, re, taps), im: every_other(simd, im, taps) };
                energy += symbols.power();
                wave.store(at, symbols);
            }
            energy.reduce_sum()
        });
        symbols.power = (energy / SPAN as f32).max(f32::MIN_POSITIVE);
        symbols.tune_and_scale(tuning, symbols.power.sqrt().recip());
        symbols
    }

    /// Interpolates `len` symbols that lie `spacing` samples apart from `position` on.
    pub(crate) fn cut(&self, position: f64, spacing: f64, len: usize) -> (Symbols, Timing) {
        let (mut symbols, mut between) = (Symbols { wave: PooledWave::new(), len, power: 1.0 }, PooledWave::new());
        let (wave, between, interpolators) = (&mut *symbols.wave, &mut *between, &*INTERPOLATORS);
        let (ripple, pull, stiffness) = vectorised!(simd => {
            wave.clear_from(simd, len);
            between.clear_from(simd, len);
            for at in vectors(len) {
                let ([re, im], phase) = self.around(position, spacing, at);
                let (re, im) = (filtered(simd, re, &interpolators[phase]), filtered(simd, im, &interpolators[phase]));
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

/// The first, third and so on of what [`filtered`] gives.
#[inline(always)]
fn every_other<S: Simd>(simd: S, samples: &[f32], taps: &[f32; TAPS]) -> f32x16<S> {
    let (a, b, mut sum) = (load(simd, samples, 0), load(simd, samples, LANES), splat(simd, 0.0));
    let rest = load(simd, samples, LANES + TAPS).slide::<TAPS>(sum);
    let phases = [(a.unzip_low(b), rest.unzip_low(sum)), (a.unzip_high(b), rest.unzip_high(sum))];
    for (first, (near, far)) in phases.into_iter().enumerate() {
        sum = near.mul_add(taps[first], sum);
        sum = near.slide::<1>(far).mul_add(taps[first + 2], sum);
        sum = near.slide::<2>(far).mul_add(taps[first + 4], sum);
        sum = near.slide::<3>(far).mul_add(taps[first + 6], sum);
    }
    sum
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tetra::receiver::tests::twins::{assert_near, noisy_history, on_every_level};

    #[test]
    fn both_cuts_and_the_timing_agree_with_their_scalar_twins() {
        let (history, position) = (noisy_history(3), 510.25);
        let (re, im) = history.from(510 - (TAPS / 2 - 1) as i64);
        let taps = INTERPOLATORS[PHASES / 4];
        let sample =
            |n: usize| (0..TAPS).map(|tap| Complex32::new(re[n + tap], im[n + tap]) * taps[tap]).sum::<Complex32>();
        let power = (0..SPAN).map(|k| sample(2 * k).norm_sqr()).sum::<f32>() / SPAN as f32;
        let dot = |a: Complex32, b: Complex32| (a * b.conj()).re;
        let (mut ripple, mut pull, mut stiffness) = (Complex32::ZERO, 0.0, 0.0);
        for k in 0..SPAN - 2 {
            let [before, this, after, next, last] = [1, 2, 3, 4, 5].map(|n| sample(2 * k + n));
            ripple += Complex32::new(this.norm_sqr() - after.norm_sqr(), dot(after, this - next));
            let slope = dot(this, after - before) - dot(next, last - after);
            pull += slope * (next.norm_sqr() - this.norm_sqr());
            stiffness += slope * slope;
        }
        on_every_level(|| {
            let (mut symbols, timing) = history.cut(position, 2.0, SPAN);
            assert_near(timing.ripple, ripple / (power * RIPPLE * SPAN as f32), 1e-3);
            assert_near(timing.evenest, pull / (2.0 * SLOPE_GAIN * stiffness), 1e-4);
            (0..SPAN).for_each(|k| assert_near(symbols.wave.at(k), sample(2 * k) / power.sqrt(), 1e-4));
            let tuning = Tuning { radians: 0.2, swapped: true };
            let untimed = history.cut_without_timing(position, 2.0, tuning);
            symbols.tune(tuning);
            assert_near(untimed.power, power, 1e-4);
            (0..SPAN).for_each(|k| assert_near(untimed.wave.at(k), symbols.wave.at(k), 1e-4));
        });
    }
}
