//! The receiver of direct mode, where each burst has its own timing, phase, frequency and level.
//!
//! The phase steps are correlated at every sample with the preamble, training sequence and tail of each kind of burst.
//! The level plays no part, since a set-up fills every slot and leaves no silence to compare it with.

use std::f32::consts::{FRAC_PI_4, PI};

use fearless_simd::prelude::*;
use num_complex::Complex32;
use tetrascope_dissect::Block;

use super::super::slot::DirectSlots;
use super::SYMBOL_RATE;
use super::frequency::Spectrum;
use super::history::{CUT_REACH, History};
use super::lanes::{LANES, Phasors, splat, store, vectorised};
use super::link::{seconds, settings, status};
use super::measure::constellation;
use super::pattern::{DIRECT, Pattern, evidence};
use super::reception::Reception;
use super::symbols::{QUADRANTS, SPAN, Symbols, Tuning};
use crate::carrier::{CarrierReceiver, Setup, Status};

/// The places that are searched at a time, and the steps that their correlations read.
const PLACES: usize = 2 * SPAN;
const STEPS: usize = PLACES + 2 * SPAN;
/// The samples of a burst that may lie before the input, which then still holds both blocks.
const LEAD: i64 = 14;
/// The squared correlation from which a place is weighed.
const LEAST_FIT: f32 = 0.36;
/// The evidence that is worth decoding, which noise reaches about once a second, and that which it never does.
const WORTH_TRYING: f32 = 11.0;
const CERTAIN: f32 = 20.0;
/// The largest frequency error, in radians a symbol: 2.9 kHz.
const MOST_RADIANS: f32 = 1.0;
/// The share of noise below which a burst is clean enough for exact timing, and for a frequency of its own.
const CLEAN: f32 = 0.1;
const LOUD: f32 = 0.2;
/// The weight of the bursts just before in finding the frequency of a weak one.
const SPECTRUM_KEPT: f32 = 0.6;
/// A radio that holds the channel is never silent for longer.
const LOCK_SECONDS: f64 = 0.4;

#[derive(Clone, Copy)]
struct Candidate {
    pattern: &'static Pattern,
    /// The sample of the first symbol.
    start: f64,
    tuning: Tuning,
    evidence: f32,
}

pub(super) struct Direct {
    setup: Setup,
    /// Samples a symbol.
    spacing: f64,
    history: History,
    /// The first place that has not been searched.
    frontier: i64,
    /// The best candidate so far, which a better one may still overlap.
    best: Option<Candidate>,
    slots: DirectSlots,
    /// The time and the tuning of the last burst that was surely of direct mode, and the spectrum up to it.
    last: Option<(f64, Tuning, Spectrum)>,
    last_symbols: Option<Symbols>,
}

impl Direct {
    pub(super) fn new(setup: &Setup) -> Self {
        let (spacing, slots) = (setup.rate / SYMBOL_RATE, DirectSlots::new(settings(setup)));
        Self {
            setup: *setup,
            spacing,
            history: History::new(),
            frontier: -LEAD,
            best: None,
            slots,
            last: None,
            last_symbols: None,
        }
    }

    /// No burst that is still to come starts before this sample, even once its timing is refined.
    fn settled(&self) -> f64 {
        self.best.map_or(self.frontier as f64, |best| best.start) - self.spacing
    }

    fn receive(&mut self, blocks: &mut Vec<Block>) {
        while self.frontier + PLACES as i64 + CUT_REACH + LANES as i64 <= self.history.end() {
            for found in self.search() {
                self.give_before(found.start, blocks);
                if self.best.is_none_or(|best| found.evidence > best.evidence) {
                    self.best = Some(found);
                }
            }
            self.frontier += PLACES as i64;
            self.give_before(self.frontier as f64, blocks);
            self.slots.advance(seconds(&self.setup, self.settled()), blocks);
        }
        self.history.forget_before(self.settled() as i64);
    }

    /// The candidates among the next places, in order.
    fn search(&self) -> Vec<Candidate> {
        let (mut re, mut im) = ([0.0; STEPS], [0.0; STEPS]);
        let (samples_re, samples_im) = self.history.from(self.frontier - 2);
        vectorised!(simd => {
            for at in (0..STEPS).step_by(LANES) {
                let step = Phasors::load(simd, samples_re, samples_im, at + 2)
                    .times_conjugate(Phasors::load(simd, samples_re, samples_im, at));
                store(step.re, &mut re, at);
                store(step.im, &mut im, at);
            }
        });
        let mut found = Vec::new();
        for pattern in &*DIRECT {
            for (fits, swapped) in fits(&re, &im, pattern, self.spacing).iter().zip([false, true]) {
                let places = (self.frontier..).zip(fits).filter(|&(_, &fit)| fit > LEAST_FIT);
                found.extend(places.filter_map(|(place, _)| self.weigh(pattern, place as f64, swapped)));
            }
        }
        found.sort_by(|a, b| a.start.total_cmp(&b.start));
        found
    }

    fn weigh(&self, pattern: &'static Pattern, start: f64, swapped: bool) -> Option<Candidate> {
        let (sum, energy) = pattern.correlate(&self.history, start, self.spacing, swapped);
        let evidence = evidence(sum.norm(), energy, pattern.steps.len());
        let radians = (sum * Complex32::cis(-FRAC_PI_4)).arg();
        let tuning = Tuning { radians: if swapped { -radians } else { radians }, swapped };
        (evidence > WORTH_TRYING && radians.abs() < MOST_RADIANS).then_some(Candidate {
            pattern,
            start,
            tuning,
            evidence,
        })
    }

    /// Refines the timing and the frequency of the best candidate and decodes it, if it ends by the sample `place`.
    fn give_before(&mut self, place: f64, blocks: &mut Vec<Block>) {
        let has_ended = |best: &mut Candidate| best.start + best.pattern.active.len() as f64 * self.spacing <= place;
        let Some(Candidate { pattern, mut start, mut tuning, evidence }) = self.best.take_if(has_ended) else { return };
        let cut = |start| self.history.cut(start, self.spacing, pattern.active.len());
        let (rough, timing) = cut(start);
        // In heavy noise the training sequence's word on the timing counts too.
        start += f64::from((timing.ripple + rough.noise()).arg() / PI);
        let (mut symbols, timing) = cut(start);
        if symbols.noise() < CLEAN {
            start += f64::from(timing.evenest);
            symbols = cut(start).0;
        }
        let (time, noise) = (seconds(&self.setup, start), symbols.noise());
        let recent = self.last.as_ref().filter(|(then, ..)| noise > LOUD && time - then < LOCK_SECONDS);
        let mut spectrum = recent.map_or_else(Spectrum::new, |(.., spectrum)| spectrum.clone());
        spectrum.absorb(&symbols, SPECTRUM_KEPT);
        tuning.radians = spectrum.frequency(tuning.radians);
        symbols.tune(tuning);
        let reception = Reception { pattern, symbols, tuning, noise, certain: evidence > CERTAIN, echoes: false };
        reception.offer(time, reception.quality(), |burst| {
            if self.slots.push(burst, blocks) {
                self.last = Some((time, tuning, spectrum));
                self.last_symbols = Some(reception.symbols.clone());
            }
        });
    }
}

/// The squared correlation of a pattern with the steps from each place on, as it is and with I and Q exchanged.
pub(super) fn fits(re: &[f32; STEPS], im: &[f32; STEPS], pattern: &Pattern, spacing: f64) -> [[f32; PLACES]; 2] {
    let known = |&(k, step): &(usize, u8)| ((k as f64 * spacing).round() as usize, QUADRANTS[usize::from(step)]);
    let known: Vec<_> = pattern.steps.iter().map(known).collect();
    let mut fits = [[0.0; PLACES]; 2];
    vectorised!(simd => {
        for at in (0..PLACES).step_by(LANES) {
            let (mut along, mut across) = (Phasors::zero(simd), Phasors::zero(simd));
            let mut energy = splat(simd, f32::MIN_POSITIVE);
            for &(offset, sent) in &known {
                let step = Phasors::load(simd, re, im, at + offset);
                along = along.plus_scaled(step, splat(simd, sent.re));
                across = across.plus_scaled(step, splat(simd, sent.im));
                energy += step.power();
            }
            let scale = (energy * known.len() as f32).recip();
            store((along - across.turned()).power() * scale, &mut fits[0], at);
            store((along + across.turned()).power() * scale, &mut fits[1], at);
        }
    });
    fits
}

impl CarrierReceiver for Direct {
    fn push(&mut self, samples: &[Complex32], blocks: &mut Vec<Block>) {
        for piece in samples.chunks(4 * PLACES) {
            self.history.extend(piece);
            self.receive(blocks);
        }
    }

    fn finish(&mut self, blocks: &mut Vec<Block>) {
        self.history.extend_with_silence(2 * STEPS);
        self.receive(blocks);
        self.slots.finish(blocks);
    }

    fn constellation(&self) -> Vec<Complex32> {
        self.last_symbols.as_ref().map_or_else(Vec::new, constellation)
    }

    fn status(&self) -> Status {
        let now = seconds(&self.setup, self.settled());
        let locked = self.last.as_ref().is_some_and(|(time, ..)| now - time < LOCK_SECONDS);
        status(locked, self.last.as_ref().map(|&(_, tuning, _)| tuning), self.slots.settled_until(now))
    }
}
