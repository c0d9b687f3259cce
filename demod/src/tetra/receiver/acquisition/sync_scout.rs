//! Finds synchronization bursts one by one, whatever the slots around them hold.
//!
//! The slot search lays slots over each other, which may show nothing true where they come from several cells.

use std::f32::consts::FRAC_PI_4;

use num_complex::Complex32;

use super::burst_search::correlator::{Correlator, phase_steps};
use crate::simd::LANES;
use crate::tetra::receiver::SYMBOL_RATE;
use crate::tetra::receiver::detection::Reception;
use crate::tetra::receiver::signal::{DISCONTINUOUS, History, Pattern, Tuning};
use crate::tetra::receiver::tracking::{CUT_REACH, FourthPowerSpectrum, recover_timing};

/// The places that are searched at a time, and the steps that their correlations read.
const PLACES: usize = 16 * LANES;
const STEPS: usize = PLACES + 3 * LANES;
/// The squared correlation that noise reaches a few times a minute.
const LEAST_FIT: f32 = 0.55;

pub(crate) struct SyncScout {
    pattern: &'static Pattern,
    spacing: f64,
    correlator: Correlator<1>,
    /// The first place that has not been searched.
    frontier: i64,
}

impl SyncScout {
    pub(crate) fn new(rate: f64) -> Self {
        let ([pattern, ..], spacing) = (&*DISCONTINUOUS, rate / SYMBOL_RATE);
        let correlator = Correlator::new([&pattern.training], pattern.training[0].0, spacing);
        Self { pattern, spacing, correlator, frontier: -(LANES as i64) }
    }

    /// No burst that is still to come starts before about this sample.
    pub(crate) fn settled(&self) -> f64 {
        self.frontier as f64
    }

    /// The next burst that starts before the sample `horizon`, with the sample at which its slot starts.
    pub(crate) fn next(&mut self, history: &History, horizon: f64) -> Option<(f64, Reception)> {
        let last = (horizon as i64).min(history.end() - CUT_REACH - LANES as i64);
        while self.frontier + PLACES as i64 <= last {
            let training = self.frontier + (self.pattern.training[0].0 as f64 * self.spacing).round() as i64;
            let [re, im] = &phase_steps::<STEPS>(history, training);
            let [fits] = self.correlator.fits::<PLACES>(re, im);
            let good = fits.as_flattened().iter().enumerate().filter(|(_, fit)| **fit > LEAST_FIT);
            let best = good.max_by(|a, b| a.1.total_cmp(b.1)).map(|(index, _)| index);
            let first = self.frontier;
            self.frontier += PLACES as i64;
            if let Some(index) = best {
                return Some(self.receive(history, (first + (index % PLACES) as i64) as f64, index >= PLACES));
            }
        }
        None
    }

    fn receive(&self, history: &History, start: f64, swapped: bool) -> (f64, Reception) {
        let (pattern, lead) = (self.pattern, self.pattern.active.start as f64 * self.spacing);
        let radians = (pattern.correlate(history, start, self.spacing, swapped).0 * Complex32::cis(-FRAC_PI_4)).arg();
        let (first, mut symbols) = recover_timing(history, start + lead, self.spacing, pattern.active.len());
        let (noise, guess) = (symbols.noise(), Tuning { radians: if swapped { -radians } else { radians }, swapped });
        let tuning = FourthPowerSpectrum::new().tune(&mut symbols, guess, 0.0);
        (first - lead, Reception::new(pattern, symbols, tuning, noise, true))
    }
}
