//! The rules of the burst search in direct mode, which go by the preamble, training sequence and tail of each burst.
//!
//! The level plays no part, since a set-up fills every slot and leaves no silence to compare it with.

use std::collections::VecDeque;

use super::correlator::{Correlator, phase_steps};
use super::{Candidate, Rules, SPECTRUM_KEPT, tuning_of};
use crate::carrier::Setup;
use crate::simd::LANES;
use crate::tetra::receiver::signal::{DIRECT, History, Pattern, SPAN, Symbols, evidence};
use crate::tetra::receiver::{detection::Reception, seconds, tracking::FourthPowerSpectrum};

/// The steps that the correlations at one frontier read.
const STEPS: usize = DirectRules::PLACES + 2 * SPAN;
/// The squared correlation from which a place is weighed.
const LEAST_FIT: f32 = 0.36;
/// The evidence that is worth decoding, which noise reaches about once a second, and that which it never does.
const WORTH_TRYING: f32 = 11.0;
const CERTAIN: f32 = 20.0;
/// The share of noise below which a burst is clean enough for a frequency of its own.
const LOUD: f32 = 0.2;

pub(crate) struct DirectRules {
    setup: Setup,
    spacing: f64,
    correlators: [Correlator<1>; 3],
    /// The time of the last burst and the spectrum up to it, and the same for the last that was surely of direct mode.
    accepted: Option<(f64, FourthPowerSpectrum)>,
    confirmed: Option<(f64, FourthPowerSpectrum)>,
}

impl DirectRules {
    fn weigh(&self, history: &History, pattern: &'static Pattern, start: f64, swapped: bool) -> Option<Candidate> {
        let (sum, energy) = pattern.correlate(history, start, self.spacing, swapped);
        let evidence = evidence(sum.norm(), energy, pattern.steps.len());
        let tuning = tuning_of(sum, swapped).filter(|_| evidence > WORTH_TRYING)?;
        Some(Candidate { pattern, start, tuning, evidence, score: evidence, stands_out: false, expected: false })
    }
}

impl Rules for DirectRules {
    /// The input still holds both blocks of a burst that starts so early.
    const FIRST_PLACE: i64 = -14;
    const PLACES: usize = 2 * SPAN;
    const MARGIN: usize = LANES;
    /// A radio that holds the channel is never silent for longer.
    const LOCK_SECONDS: f64 = 0.4;

    fn patterns() -> &'static [Pattern] {
        &*DIRECT
    }

    fn new(setup: &Setup, spacing: f64) -> Self {
        let correlators = DIRECT.each_ref().map(|pattern| Correlator::new([&pattern.steps], 0, spacing));
        Self { setup: *setup, spacing, correlators, accepted: None, confirmed: None }
    }

    fn propose(&mut self, history: &History, frontier: i64, pending: &mut VecDeque<Candidate>) {
        let [re, im] = &phase_steps::<STEPS>(history, frontier);
        for (pattern, correlator) in DIRECT.iter().zip(&self.correlators) {
            for (fits, swapped) in correlator.fits::<{ DirectRules::PLACES }>(re, im)[0].iter().zip([false, true]) {
                let places = (frontier..).zip(fits).filter(|&(_, &fit)| fit > LEAST_FIT);
                pending.extend(places.filter_map(|(place, _)| self.weigh(history, pattern, place as f64, swapped)));
            }
        }
        pending.make_contiguous().sort_by(|a, b| a.start.total_cmp(&b.start));
    }

    fn select(&self, pending: &mut VecDeque<Candidate>, frontier: f64) -> Option<Candidate> {
        loop {
            let (best, next) = (pending.front()?, pending.get(1));
            if best.start + best.pattern.active.len() as f64 * self.spacing <= next.map_or(frontier, |next| next.start)
            {
                return pending.pop_front();
            }
            pending.remove(if next?.score > best.score { 0 } else { 1 });
        }
    }

    fn accept(&mut self, candidate: Candidate, start: f64, mut symbols: Symbols) -> Option<Reception> {
        let (pattern, time, noise) = (candidate.pattern, seconds(&self.setup, start), symbols.noise());
        let recent = self.confirmed.as_ref().filter(|(then, _)| noise > LOUD && time - then < Self::LOCK_SECONDS);
        let mut spectrum = recent.map_or_else(FourthPowerSpectrum::new, |(_, spectrum)| spectrum.clone());
        let tuning = spectrum.tune(&mut symbols, candidate.tuning, SPECTRUM_KEPT);
        self.accepted = Some((time, spectrum));
        Some(Reception::new(pattern, symbols, tuning, noise, candidate.evidence > CERTAIN))
    }

    fn confirm(&mut self) {
        self.confirmed = self.accepted.take();
    }

    fn settled(&self, pending: &VecDeque<Candidate>, frontier: f64) -> f64 {
        pending.front().map_or(frontier, |best| best.start) - self.spacing
    }
}
