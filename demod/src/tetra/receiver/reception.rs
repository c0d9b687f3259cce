//! One burst as it was received, and its soft bits.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i16x32, i32x16};
use tetrascope_dissect::Quality;

use super::super::burst::SLOT_BITS;
use super::super::slot;
use super::equaliser::{Equaliser, Sounding};
use super::lanes::{LANES, vectorised};
use super::measure::{gauge, measure};
use super::pattern::Pattern;
use super::symbols::{SPAN, Steps, Symbols, Tuning};

/// The size of a differential soft bit of a clean signal at the burst's mean level.
const SOFT_MEAN: f32 = 32.0;
/// The size of an equalised soft bit whose log-likelihood ratio is 1, and how quickly lasting echoes are tracked.
const EQUALISED_UNIT: f32 = 3.0;
const AGILITY: f32 = 0.1;

/// A burst that has been cut from the samples and tuned.
#[derive(Clone)]
pub(super) struct Reception {
    pub(super) pattern: &'static Pattern,
    pub(super) tuning: Tuning,
    /// The pattern's active symbols.
    pub(super) symbols: Symbols,
    /// The share of the power that is noise or echo.
    pub(super) noise: f32,
    /// Whether it is surely more than noise.
    pub(super) certain: bool,
    /// Whether its carrier has echoes that differential detection cannot bear.
    pub(super) echoes: bool,
}

impl Reception {
    /// Every measurement.
    pub(super) fn quality(&self) -> Quality {
        measure(&self.symbols, self.tuning, gauge(&self.symbols, self.noise))
    }

    /// Hands `take` the burst with the soft bits of differential detection, which cost next to nothing.
    ///
    /// With echoes they are the equaliser's, since neither the AACH nor traffic gets a second pass.
    pub(super) fn offer(&self, time: f64, quality: Quality, take: impl FnOnce(&slot::Burst<'_>)) {
        let soft = &if self.echoes { self.equalised_bits() } else { self.differential_bits(SOFT_MEAN) };
        take(&slot::Burst { time, kind: self.pattern.kind, soft, quality, certain: self.certain, rescue: Some(self) });
    }

    #[inline(never)]
    fn equalised_bits(&self) -> [i8; SLOT_BITS] {
        let (sounding, known, mut steps) =
            (Sounding::new(&self.symbols, self.pattern), &self.pattern.known, Steps::UNKNOWN);
        Equaliser::new(&self.symbols, &sounding, known, AGILITY).detect(known, &mut steps);
        self.soft_bits(&steps, EQUALISED_UNIT)
    }

    /// Differential detection, times `scale`: each symbol is the phase reference of the next.
    pub(super) fn differential_bits(&self, scale: f32) -> [i8; SLOT_BITS] {
        let (wave, mut pairs) = (&*self.symbols.wave, [0; 2 * SPAN]);
        vectorised!(simd => {
            for (at, pairs) in (0..SPAN).step_by(2 * LANES).zip(pairs.as_chunks_mut::<{ 4 * LANES }>().0) {
                let early = wave.load(simd, at).times_conjugate(wave.delayed(simd, at, 1));
                let late = wave.load(simd, at + LANES).times_conjugate(wave.delayed(simd, at + LANES, 1));
                let early = soft_pairs(early.re + early.im, early.re - early.im, scale);
                early.saturating_narrow(soft_pairs(late.re + late.im, late.re - late.im, scale)).store_slice(pairs);
            }
        });
        self.placed(&pairs)
    }

    /// `steps` times `scale`, at their places in the burst.
    pub(super) fn soft_bits(&self, steps: &Steps, scale: f32) -> [i8; SLOT_BITS] {
        let mut pairs = [0; 2 * SPAN];
        vectorised!(simd => {
            for (at, pairs) in (0..SPAN).step_by(2 * LANES).zip(pairs.as_chunks_mut::<{ 4 * LANES }>().0) {
                let early = soft_pairs(steps.first.load(simd, at), steps.second.load(simd, at), scale);
                let late = soft_pairs(steps.first.load(simd, at + LANES), steps.second.load(simd, at + LANES), scale);
                early.saturating_narrow(late).store_slice(pairs);
            }
        });
        self.placed(&pairs)
    }

    fn placed(&self, pairs: &[i8; 2 * SPAN]) -> [i8; SLOT_BITS] {
        let mut soft = [0; SLOT_BITS];
        let first = 2 * self.pattern.active.start;
        let heard = &pairs[self.pattern.step_bit(first)..2 * self.symbols.len];
        soft[first..first + heard.len()].copy_from_slice(heard);
        soft
    }
}

/// The soft bits of sixteen steps, in the order in which they were sent.
#[inline(always)]
fn soft_pairs<S: Simd>(first: f32x16<S>, second: f32x16<S>, scale: f32) -> i16x32<S> {
    let first = (first * scale).max(-127.0).min(127.0).round_ties_even().to_int::<i32x16<S>>();
    let second = (second * scale).max(-127.0).min(127.0).round_ties_even().to_int::<i32x16<S>>();
    first.zip_low(second).saturating_narrow(first.zip_high(second))
}
