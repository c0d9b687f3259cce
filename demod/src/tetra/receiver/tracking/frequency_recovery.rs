//! Frequency recovery: the error from the line that the fourth power of the symbols puts in their spectrum.

use std::f32::consts::{FRAC_PI_2, FRAC_PI_4, PI, TAU};
use std::sync::{Arc, LazyLock};

use fearless_simd::prelude::*;
use num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use super::slot_clock::{CLEAN, NEWS, Observation, STEADY_STRIDE, SlotClock};
use crate::simd::{LANES, load, splat, vectorised};
use crate::tetra::receiver::signal::{History, SPAN, Symbols, Tuning};

const BINS: usize = 2 * SPAN;
/// The frequency error from one bin to the next: 8.8 Hz.
const RADIANS_A_BIN: f32 = FRAC_PI_2 / BINS as f32;
/// Half the width of the line under the fastest fading, in bins.
const LINE_REACH: isize = 10;
/// Of clean bursts only a few are asked for the frequency, and each has this weight.
const CLEAN_NEWS: f32 = 0.5;

static FFT: LazyLock<Arc<dyn Fft<f32>>> = LazyLock::new(|| FftPlanner::new().plan_fft_forward(BINS));

/// The power spectrum of the fourth power, summed over bursts. It repeats every 4.5 kHz of frequency error.
#[derive(Clone)]
pub(crate) struct FourthPowerSpectrum(Box<[f32; BINS]>);

impl FourthPowerSpectrum {
    pub(crate) fn new() -> Self {
        Self(Box::new([0.0; BINS]))
    }

    /// Adds a burst that is not yet tuned to the share `kept` of what came before.
    pub(crate) fn absorb(&mut self, symbols: &Symbols, kept: f32) {
        let (mut input, mut output) = ([Complex32::ZERO; BINS], [Complex32::ZERO; BINS]);
        vectorised!(simd => {
            for (at, chunk) in (0..symbols.len).step_by(LANES).zip(input.as_chunks_mut::<LANES>().0) {
                let bare = symbols.wave.load(simd, at).phase_quadrupled();
                for (lane, value) in chunk.iter_mut().enumerate() {
                    *value = Complex32::new(bare.re[lane], bare.im[lane]);
                }
            }
        });
        FFT.process_with_scratch(&mut input, &mut output);
        vectorised!(_simd => {
            for (power, bin) in self.0.iter_mut().zip(&input) {
                *power = *power * kept + bin.norm_sqr();
            }
        });
    }

    /// Absorbs a single burst, and tunes it to the frequency nearest to that of `guess`.
    pub(crate) fn tune(&mut self, symbols: &mut Symbols, guess: Tuning, kept: f32) -> Tuning {
        self.absorb(symbols, kept);
        let tuning = Tuning { radians: self.frequency(guess.radians), ..guess };
        symbols.tune(tuning);
        tuning
    }

    /// The frequency error in radians a symbol: of those that fit the line, the one nearest to `guess`.
    pub(crate) fn frequency(&self, guess: f32) -> f32 {
        let (peak, floor) = vectorised!(simd => {
            let (mut highest, mut total) = (splat(simd, 0.0), splat(simd, 0.0));
            for at in (0..BINS).step_by(LANES) {
                highest = highest.max(load(simd, &*self.0, at));
                total += load(simd, &*self.0, at);
            }
            (highest.reduce_max(), total.reduce_sum() / BINS as f32)
        });
        let Some(top) = self.0.iter().position(|&power| power == peak && peak > floor) else { return guess };
        let (mut moment, mut total) = (0.0, 0.0);
        for offset in -LINE_REACH..=LINE_REACH {
            let weight = ((self.0[top.wrapping_add_signed(offset) % BINS] - floor).max(0.0) / peak).powi(2);
            moment += weight * offset as f32;
            total += weight;
        }
        let radians = (top as f32 + moment / total) * RADIANS_A_BIN - FRAC_PI_4;
        radians + ((guess - radians) / FRAC_PI_2).round() * FRAC_PI_2
    }
}

impl SlotClock {
    /// The frequency loop of a downlink.
    pub(super) fn follow_frequency(&mut self, history: &History, slot: &Observation) {
        self.bursts = self.bursts.wrapping_add(1);
        let (stride, news) = match slot.noise < CLEAN {
            true if self.steady_noise.is_some() => (2 * STEADY_STRIDE, CLEAN_NEWS),
            true => (STEADY_STRIDE, CLEAN_NEWS),
            false => (1, NEWS),
        };
        if self.bursts.is_multiple_of(stride) {
            let (untuned, _) = history.cut(self.position, self.window(1).spacing(), SPAN);
            self.spectrum.absorb(&untuned, 1.0 - news);
            let radians = self.spectrum.frequency(self.tuning.radians);
            self.tuning.radians = (radians + PI).rem_euclid(TAU) - PI;
        }
    }
}
