//! The measurements of one burst.

use std::f32::consts::{FRAC_PI_4, TAU};

use fearless_simd::prelude::*;
use num_complex::Complex32;
use tetrascope_dissect::Quality;

use super::SYMBOL_RATE;
use super::lanes::{LANES, Phasors, below, splat, sums, vectorised};
use super::spare::SpareWave;
use super::symbols::{Symbols, Tuning, vectors};

/// The lowest signal-to-noise ratio that a burst is long enough to tell from none.
const LEAST_SNR: f32 = 0.1;

pub(super) fn hertz(radians_a_symbol: f32) -> f32 {
    radians_a_symbol * SYMBOL_RATE as f32 / TAU
}

/// The level and the signal-to-noise ratio of a burst whose share of noise is `noise`, which cost next to nothing.
pub(super) fn gauge(symbols: &Symbols, noise: f32) -> Quality {
    let mut quality = Quality::default();
    quality.level_dbfs = Some(10.0 * symbols.power.max(f32::MIN_POSITIVE).log10());
    quality.snr_db = Some(10.0 * ((1.0 - noise) / noise).max(LEAST_SNR).log10());
    quality
}

/// Adds the frequency error and the vector error of a tuned burst.
///
/// The vector error is that of clause 6.6.1.2: what is left after the best gain, phase and frequency for the whole
/// burst. It is taken to the nearest symbol, so it reads low once symbols are being mistaken.
pub(super) fn measure(symbols: &Symbols, tuning: Tuning, mut quality: Quality) -> Quality {
    let (phase, slope) = carrier(symbols);
    let (rms, peak) = vector_error(symbols, phase, slope);
    quality.frequency_error_hz = Some(hertz(tuning.radians + if tuning.swapped { -slope } else { slope }));
    quality.vector_error_rms = rms.is_finite().then_some(rms);
    quality.vector_error_peak = peak.is_finite().then_some(peak);
    quality
}

/// A tuned burst as an analyser draws it: on the eight points of π/4-DQPSK, one of which is 1.
pub(super) fn constellation(symbols: &Symbols) -> Vec<Complex32> {
    let (phase, slope) = carrier(symbols);
    (0..symbols.len).map(|k| symbols.wave.at(k) * Complex32::cis((FRAC_PI_4 - slope) * k as f32 - phase)).collect()
}

/// The phase at the first symbol, within a quadrant, and its growth from each symbol to the next.
fn carrier(symbols: &Symbols) -> (f32, f32) {
    let (re, im) = vectorised!(simd => {
        let (mut re, mut im) = ([splat(simd, 0.0); LANES], [splat(simd, 0.0); LANES]);
        for group in 0..LANES {
            Phasors { re: re[group], im: im[group] } = symbols.wave.load(simd, group * LANES).phase_quadrupled();
        }
        (sums(&re).to_array(), sums(&im).to_array())
    });
    let mut groups: [Complex32; LANES] = std::array::from_fn(|group| Complex32::new(re[group], im[group]));
    let groups = &mut groups[..symbols.len / LANES];
    let coarse = groups.windows(2).map(|pair| pair[1] * pair[0].conj()).sum::<Complex32>().arg();
    let (mut undo, turn) = (Complex32::ONE, Complex32::cis(-coarse));
    for group in groups.iter_mut() {
        *group *= undo;
        undo *= turn;
    }
    let half = groups.len() / 2;
    let (early, late): (Complex32, Complex32) = (groups[..half].iter().sum(), groups[half..].iter().sum());
    let fine = (late * early.conj()).arg() / (groups.len() as f32 / 2.0);
    let slope = (coarse + fine) / LANES as f32;
    let first_group = early.arg() - fine * (half - 1) as f32 / 2.0;
    ((first_group - slope * (LANES - 1) as f32 / 2.0) / 4.0, slope / 4.0)
}

fn vector_error(symbols: &Symbols, phase: f32, slope: f32) -> (f32, f32) {
    let mut folded = SpareWave::new();
    let (wave, folded) = (&*symbols.wave, &mut *folded);
    vectorised!(simd => {
        let (mut ramp, onward) = Phasors::ramp(simd, Complex32::cis(-phase), -slope);
        let mut total = splat(simd, 0.0);
        for at in vectors(symbols.len) {
            let turned = wave.load(simd, at) * ramp;
            let (re, im) = (turned.re.abs(), turned.im.abs());
            folded.store(at, Phasors { re: re.max(im), im: re.min(im) });
            total += re.max(im);
            ramp = ramp * onward;
        }
        let gain = total.reduce_sum() / symbols.len as f32;
        let (mut total, mut largest) = (splat(simd, 0.0), splat(simd, 0.0));
        for at in vectors(symbols.len) {
            let error = folded.load(simd, at) - Phasors::splat(simd, gain.into());
            let error = error.power() * below(simd, at, symbols.len);
            total += error;
            largest = largest.max(error);
        }
        ((total.reduce_sum() / symbols.len as f32).sqrt() / gain, largest.reduce_max().sqrt() / gain)
    })
}

#[cfg(test)]
mod tests {
    use super::super::symbols::QUADRANTS;
    use super::super::tests::twins::{assert_near, burst, on_every_level};
    use super::*;

    #[test]
    fn the_carrier_and_the_vector_error_agree_with_their_scalar_twins() {
        let symbols = burst(0.0);
        let bare = |k: usize| symbols.wave.at(k).powu(4) / symbols.wave.at(k).norm_sqr();
        let line =
            |slope: f32| (0..symbols.len).map(|k| bare(k) * Complex32::cis(-4.0 * slope * k as f32)).sum::<Complex32>();
        let slopes = (-200..200).map(|step| step as f32 * 2e-5);
        let slope = slopes.max_by(|&a, &b| line(a).norm().total_cmp(&line(b).norm())).unwrap();
        let phase = line(slope).arg() / 4.0;
        let nearest = |k: usize| {
            let symbol = symbols.wave.at(k) * Complex32::cis(-phase - slope * k as f32);
            QUADRANTS.map(|quadrant| symbol * quadrant).into_iter().max_by(|a, b| a.re.total_cmp(&b.re)).unwrap()
        };
        let gain = (0..symbols.len).map(|k| nearest(k).re).sum::<f32>() / symbols.len as f32;
        let errors = || (0..symbols.len).map(|k| (nearest(k) / gain - 1.0).norm());
        let rms = (errors().map(|error| error * error).sum::<f32>() / symbols.len as f32).sqrt();
        on_every_level(|| {
            // The kernel's estimate is a coarser one than this search.
            let found = carrier(&symbols);
            assert_near(Complex32::cis(4.0 * found.0), Complex32::cis(4.0 * phase), 0.2);
            assert_near(found.1, slope, 4e-4);
            let (found_rms, found_peak) = vector_error(&symbols, phase, slope);
            assert_near(found_rms, rms, 1e-4);
            assert_near(found_peak, errors().fold(0.0, f32::max), 1e-4);
        });
    }
}
