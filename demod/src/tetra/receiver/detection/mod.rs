//! Detection: from a burst's symbols to soft bits, differentially at first and coherently where that fails.

pub(crate) mod coherent;
mod differential;
mod iterative;
mod traffic;

use tetrascope_dissect::Quality;

use super::equalisation::{Equaliser, STEADY_AGILITY, Sounding};
use super::measurement::{level_and_snr, measure};
use super::signal::{Pattern, Steps, Symbols, Tuning};
use crate::carrier::Passes;
use crate::tetra::burst::SLOT_BITS;
use crate::tetra::slot;

/// The size of a differential soft bit of a clean signal at the burst's mean level.
const SOFT_MEAN: f32 = 32.0;
/// The size of an equalised soft bit whose log-likelihood ratio is 1.
const EQUALISED_UNIT: f32 = 3.0;

/// A burst that has been cut from the samples and tuned.
#[derive(Clone)]
pub(crate) struct Reception {
    pub(crate) pattern: &'static Pattern,
    pub(crate) tuning: Tuning,
    /// The pattern's active symbols.
    pub(crate) symbols: Symbols,
    /// The share of the power that is noise or echo.
    pub(crate) noise: f32,
    /// Whether it is surely more than noise.
    pub(crate) certain: bool,
    /// Whether its carrier has echoes that differential detection cannot bear.
    pub(crate) echoes: bool,
    /// What may be spent on it where the cheap pass fails.
    pub(crate) passes: Passes,
}

impl Reception {
    /// A burst without lasting echoes, on which every pass may be spent.
    pub(crate) fn new(pattern: &'static Pattern, symbols: Symbols, tuning: Tuning, noise: f32, certain: bool) -> Self {
        Self { pattern, tuning, symbols, noise, certain, echoes: false, passes: Passes::default() }
    }

    /// Every measurement.
    pub(crate) fn quality(&self) -> Quality {
        measure(&self.symbols, self.tuning, level_and_snr(&self.symbols, self.noise))
    }

    /// Hands `take` the burst with the soft bits of differential detection, which cost next to nothing.
    ///
    /// With echoes they are the equaliser's, since neither the AACH nor traffic gets a second pass.
    pub(crate) fn offer<T>(&self, time: f64, quality: Quality, take: impl FnOnce(&slot::Burst<'_>) -> T) -> T {
        let soft = &if self.echoes { self.equalised_bits() } else { self.differential_bits(SOFT_MEAN) };
        take(&slot::Burst { time, kind: self.pattern.kind, soft, quality, certain: self.certain, rescue: Some(self) })
    }

    #[inline(never)]
    fn equalised_bits(&self) -> [i8; SLOT_BITS] {
        let (sounding, known, mut steps) =
            (Sounding::new(&self.symbols, self.pattern), &self.pattern.known, Steps::UNKNOWN);
        Equaliser::new(&self.symbols, &sounding, known, STEADY_AGILITY).detect(known, &mut steps);
        self.soft_bits(&steps, EQUALISED_UNIT)
    }
}
