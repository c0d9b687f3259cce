//! The measurements of one burst.

mod vector_error;

use std::f32::consts::{FRAC_PI_4, TAU};

use num_complex::Complex32;
use tetrascope_dissect::Quality;

use self::vector_error::{carrier, vector_error};
use super::SYMBOL_RATE;
use super::signal::{Symbols, Tuning};

/// The lowest signal-to-noise ratio that a burst is long enough to tell from none.
const LEAST_SNR: f32 = 0.1;

pub(crate) fn hertz(radians_a_symbol: f32) -> f32 {
    radians_a_symbol * SYMBOL_RATE as f32 / TAU
}

/// The level and the signal-to-noise ratio of a burst whose share of noise is `noise`, which cost next to nothing.
pub(crate) fn level_and_snr(symbols: &Symbols, noise: f32) -> Quality {
    let mut quality = Quality::default();
    quality.level_dbfs = Some(10.0 * symbols.power.max(f32::MIN_POSITIVE).log10());
    quality.snr_db = Some(10.0 * ((1.0 - noise) / noise).max(LEAST_SNR).log10());
    quality
}

/// Adds the frequency error and the vector error of a tuned burst.
///
/// The vector error is that of clause 6.6.1.2: what is left after the best gain, phase and frequency for the whole
/// burst. It is taken to the nearest symbol, so it reads low once symbols are being mistaken.
pub(crate) fn measure(symbols: &Symbols, tuning: Tuning, mut quality: Quality) -> Quality {
    let (phase, slope) = carrier(symbols);
    let (rms, peak) = vector_error(symbols, phase, slope);
    quality.frequency_error_hz = Some(hertz(tuning.radians + if tuning.swapped { -slope } else { slope }));
    quality.vector_error_rms = rms.is_finite().then_some(rms);
    quality.vector_error_peak = peak.is_finite().then_some(peak);
    quality
}

/// A tuned burst as an analyser draws it: on the eight points of π/4-DQPSK, one of which is 1.
pub(crate) fn constellation(symbols: &Symbols) -> Vec<Complex32> {
    let (phase, slope) = carrier(symbols);
    (0..symbols.len).map(|k| symbols.wave.at(k) * Complex32::cis((FRAC_PI_4 - slope) * k as f32 - phase)).collect()
}
