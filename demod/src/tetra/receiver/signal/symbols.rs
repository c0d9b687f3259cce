//! The symbols of one burst, and what is believed of the phase steps between them.

use std::f32::consts::FRAC_PI_4;
use std::ops::Range;

use fearless_simd::{f32x16, prelude::*};
use num_complex::Complex32;

use super::wave_pool::PooledWave;
use crate::simd::{LANES, Phasors, below, exp, load, splat, store, vectorised};

/// The most symbols in a burst: those of a slot, and the phase reference before them.
pub(crate) const SPAN: usize = 256;
/// The zeros on either side of a row, so that it can be read shifted.
const MARGIN: usize = LANES;

/// The four phase steps less π/4 (clause 5.4), which are also the four symbols of a tuned burst.
pub(crate) const QUADRANTS: [Complex32; 4] =
    [Complex32::new(1.0, 0.0), Complex32::new(0.0, 1.0), Complex32::new(-1.0, 0.0), Complex32::new(0.0, -1.0)];

/// The index in [`QUADRANTS`] of the step that two bits give.
pub(crate) const fn quadrant(first: u8, second: u8) -> u8 {
    2 * first + (first ^ second)
}

/// Where each vector of the first `len` symbols starts. The compiler sees that these lie within a row.
#[inline(always)]
pub(crate) fn vectors(len: usize) -> impl Iterator<Item = usize> {
    (0..len.min(SPAN).div_ceil(LANES)).map(|vector| vector % (SPAN / LANES) * LANES)
}

/// A real number for each symbol.
#[derive(Clone)]
#[repr(align(64))]
pub(crate) struct Row([f32; MARGIN + SPAN + MARGIN]);

impl Row {
    pub(crate) const ZERO: Self = Self([0.0; _]);

    #[inline(always)]
    pub(crate) fn load<S: Simd>(&self, simd: S, at: usize) -> f32x16<S> {
        self.delayed(simd, at, 0)
    }

    /// The values `delay` symbols before those from `at` on.
    #[inline(always)]
    pub(crate) fn delayed<S: Simd>(&self, simd: S, at: usize, delay: isize) -> f32x16<S> {
        load(simd, &self.0, (MARGIN + at).wrapping_add_signed(-delay))
    }

    #[inline(always)]
    pub(crate) fn store<S: Simd>(&mut self, at: usize, values: f32x16<S>) {
        store(values, &mut self.0, MARGIN + at);
    }

    /// The mean of the values within `reach` of each of the first `len`. The others must be zero.
    pub(crate) fn smoothed(&self, len: usize, reach: usize) -> Self {
        let mut totals = [0.0; SPAN + 1];
        for (k, value) in self[..len].iter().enumerate() {
            totals[k + 1] = totals[k] + value;
        }
        let mut means = Self::ZERO;
        for (k, mean) in means[..len].iter_mut().enumerate() {
            let (from, to) = (k.saturating_sub(reach), (k + reach + 1).min(len));
            *mean = (totals[to] - totals[from]) / (to - from) as f32;
        }
        means
    }
}

impl std::ops::Deref for Row {
    type Target = [f32];

    #[inline(always)]
    fn deref(&self) -> &[f32] {
        &self.0[MARGIN..MARGIN + SPAN]
    }
}

impl std::ops::DerefMut for Row {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.0[MARGIN..MARGIN + SPAN]
    }
}

/// A complex number for each symbol.
#[derive(Clone)]
pub(crate) struct Wave {
    pub(crate) re: Row,
    pub(crate) im: Row,
}

impl Wave {
    pub(crate) const ZERO: Self = Self { re: Row::ZERO, im: Row::ZERO };

    #[inline(always)]
    pub(crate) fn load<S: Simd>(&self, simd: S, at: usize) -> Phasors<S> {
        self.delayed(simd, at, 0)
    }

    #[inline(always)]
    pub(crate) fn delayed<S: Simd>(&self, simd: S, at: usize, delay: isize) -> Phasors<S> {
        Phasors { re: self.re.delayed(simd, at, delay), im: self.im.delayed(simd, at, delay) }
    }

    #[inline(always)]
    pub(crate) fn store<S: Simd>(&mut self, at: usize, values: Phasors<S>) {
        self.re.store(at, values.re);
        self.im.store(at, values.im);
    }

    /// Zeros the vectors that lie wholly behind the first `len` symbols.
    #[inline(always)]
    pub(crate) fn clear_from<S: Simd>(&mut self, simd: S, len: usize) {
        for at in (len.next_multiple_of(LANES)..SPAN).step_by(LANES) {
            self.store(at, Phasors::zero(simd));
        }
    }

    #[inline(always)]
    pub(crate) fn at(&self, k: usize) -> Complex32 {
        Complex32::new(self.re[k], self.im[k])
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, k: usize, value: Complex32) {
        (self.re[k], self.im[k]) = (value.re, value.im);
    }
}

/// The log-likelihood ratios of the two bits of the step into each symbol; positive means 0.
#[derive(Clone)]
pub(crate) struct Steps {
    pub(crate) first: Row,
    pub(crate) second: Row,
}

impl Steps {
    pub(crate) const UNKNOWN: Self = Self { first: Row::ZERO, second: Row::ZERO };
    /// The ratio of a bit that is known. No belief is taken to be stronger.
    pub(crate) const CERTAIN: f32 = 11.0;

    /// A bit by its place among those of all the steps.
    pub(crate) fn bit(&mut self, place: usize) -> &mut f32 {
        let row = if place.is_multiple_of(2) { &mut self.first } else { &mut self.second };
        &mut row[place / 2]
    }

    /// The probabilities of 0 and of 1, for the first bits and for the second.
    #[inline(always)]
    pub(crate) fn probabilities<S: Simd>(&self, simd: S, at: usize) -> ([f32x16<S>; 2], [f32x16<S>; 2]) {
        (probabilities(self.first.load(simd, at)), probabilities(self.second.load(simd, at)))
    }
}

#[inline(always)]
fn probabilities<S: Simd>(ratio: f32x16<S>) -> [f32x16<S>; 2] {
    let odds = exp(ratio.max(-Steps::CERTAIN).min(Steps::CERTAIN));
    let one = (odds + 1.0).recip();
    [odds * one, one]
}

/// How the signal lies in the samples.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Tuning {
    /// The frequency error, in radians a symbol.
    pub(crate) radians: f32,
    /// Whether I and Q are exchanged.
    pub(crate) swapped: bool,
}

impl Tuning {
    /// The tuning that also takes off what tuned symbols still turn by.
    pub(crate) fn refined(self, radians: f32) -> Self {
        Self { radians: self.radians + if self.swapped { -radians } else { radians }, ..self }
    }
}

/// One burst at one sample a symbol.
#[derive(Clone)]
pub(crate) struct Symbols {
    /// Of unit mean power, and zero from `len` on.
    pub(crate) wave: PooledWave,
    pub(crate) len: usize,
    /// The mean power in the samples.
    pub(crate) power: f32,
}

impl Symbols {
    /// Takes off the frequency error and the π/4 of each step, which leaves the symbols at [`QUADRANTS`] times the
    /// channel's gain.
    pub(crate) fn tune(&mut self, tuning: Tuning) {
        self.tune_and_scale(tuning, 1.0);
    }

    pub(crate) fn tune_and_scale(&mut self, tuning: Tuning, gain: f32) {
        let (wave, len, sense) = (&mut *self.wave, self.len, if tuning.swapped { -1.0 } else { 1.0 });
        vectorised!(simd => {
            let (mut ramp, onward) = Phasors::ramp(simd, gain.into(), -tuning.radians - sense * FRAC_PI_4);
            for at in vectors(len) {
                let turned = wave.load(simd, at) * ramp;
                wave.store(at, Phasors { re: turned.re, im: turned.im * sense });
                ramp = ramp * onward;
            }
        });
    }

    /// Keeps only the symbols in `range`, and scales them to unit mean power.
    pub(crate) fn trim(&mut self, range: Range<usize>) {
        let (wave, start, len) = (&mut *self.wave, range.start, range.len());
        let power = vectorised!(simd => {
            let mut total = splat(simd, 0.0);
            for at in vectors(len) {
                total += wave.load(simd, start + at).power() * below(simd, at, len);
            }
            let power = (total.reduce_sum() / len as f32).max(f32::MIN_POSITIVE);
            let gain = power.sqrt().recip();
            for at in vectors(len) {
                wave.store(at, wave.load(simd, start + at).scaled(below(simd, at, len) * gain));
            }
            wave.clear_from(simd, len);
            power
        });
        (self.len, self.power) = (len, self.power * power);
    }

    /// The share of the power that is noise or echo.
    ///
    /// The power of neighbouring symbols differs by nothing else, whatever the phase and the fading do.
    pub(crate) fn noise(&self) -> f32 {
        let wave = &*self.wave;
        let flutter = vectorised!(simd => {
            let mut total = splat(simd, 0.0);
            for at in vectors(self.len) {
                let change = wave.delayed(simd, at, -1).power() - wave.load(simd, at).power();
                total = change.mul_add(change * below(simd, at, self.len - 1), total);
            }
            total.reduce_sum() / (2 * self.len - 2) as f32
        });
        if self.power > f32::MIN_POSITIVE { (1.0 - (1.0 - flutter).max(0.0).sqrt()).max(1e-6) } else { 1.0 }
    }
}
