//! The rules of the burst search on an uplink.
//!
//! Wherever the level stands above the noise, the phase steps are correlated with the two normal training sequences;
//! the extended one contains the first. Each peak is judged as every burst that it could belong to, and of bursts that
//! overlap the best is kept. Radios keep to the slots of their cell, so a clear burst says where to expect the next
//! ones, and there a training sequence that fading or echoes have spoilt will do.

use std::collections::VecDeque;

use fearless_simd::prelude::*;
use tetrascope_dissect::TdmaTime;

use super::correlator::{Correlator, phase_steps};
use super::timing_reference::{TimingReference, fills_slot};
use super::{Candidate, Rules, SPECTRUM_KEPT, tuning_of};
use crate::carrier::Setup;
use crate::simd::{LANES, Phasors, splat, vectorised};
use crate::tetra::receiver::signal::{History, Pattern, Symbols, Tuning, UPLINK, evidence};
use crate::tetra::receiver::tracking::{CLEAN_BURST, FourthPowerSpectrum};
use crate::tetra::receiver::{detection::Reception, equalisation::Sounding};

/// The places that are searched at a time.
const CHUNK: usize = 4 * LANES;
/// The steps of a normal training sequence, and the samples that a chunk's correlations read.
const TRAINING_STEPS: usize = 11;
const CHUNK_REACH: usize = CHUNK + 2 * LANES;
/// The sequences that are correlated, each as the patterns in [`UPLINK`] that hold it and the step of their training
/// sequence at which it starts. Normal sequence 1 is x5 to x26 of the extended one.
const PROBES: [&[(usize, usize)]; 3] = [&[(0, 0), (1, 2)], &[(2, 0)], &[(3, 2)]];
/// The samples of the longest burst.
const LONGEST: f64 = 464.0;

/// The squared correlation from which a place is judged.
const LEAST_FIT: f32 = 0.3;
/// The floor follows the weakest chunks, which lie about this far below the mean of the noise, and creeps up.
const FLOOR_TO_NOISE: f32 = 1.5;
const FLOOR_CREEP: f32 = 1.001;
/// The mean fourth power over the squared mean power is 2 for noise, and below this for a clean signal.
const STEADY: f32 = 1.45;
/// The power over the noise from which a chunk is searched, and from which a burst stands out.
const WORTH_SEARCHING: f32 = 1.4;
const LEAST_CONTRAST: f32 = 1.7;
/// A score is the evidence of the known steps, and so much for each eight symbols that are on or off.
const LEAST_EVIDENCE: f32 = 6.0;
const ON_SCORE: f32 = 0.5;
const OFF_SCORE: f32 = -1.0;
const LEAST_SCORE: f32 = 12.0;
/// The evidence from which a burst shows where the subslots lie.
const CLEAR: f32 = 18.0;
/// What a burst needs where one is expected, and the score that it gains.
const EXPECTED_FIT: f32 = 0.15;
const EXPECTED_EVIDENCE: f32 = 3.0;
const SOUNDED_EVIDENCE: f32 = 4.0;
const EXPECTED_SCORE: f32 = 8.0;

pub(crate) struct UplinkRules {
    spacing: f64,
    correlator: Correlator<{ PROBES.len() }>,
    floor: f32,
    /// The last sample of the last burst given out.
    busy_until: f64,
    /// A clear burst that went before, if possible one that fills a slot.
    reference: Option<TimingReference>,
    /// Radios tune themselves to their cell, so earlier bursts help to find the frequency of a weak one.
    spectrum: FourthPowerSpectrum,
}

impl Rules for UplinkRules {
    const FIRST_PLACE: i64 = 0;
    const PLACES: usize = CHUNK;
    const MARGIN: usize = 0;
    /// A multiframe.
    const LOCK_SECONDS: f64 = 72.0 * TdmaTime::SLOT_SECONDS;

    fn patterns() -> &'static [Pattern] {
        &*UPLINK
    }

    fn new(_: &Setup, spacing: f64) -> Self {
        let probes = PROBES.map(|probe| &UPLINK[probe[0].0].training[probe[0].1..][..TRAINING_STEPS]);
        let (correlator, spectrum) = (Correlator::new(probes, probes[0][0].0, 2.0), FourthPowerSpectrum::new());
        Self { spacing, correlator, floor: f32::INFINITY, busy_until: f64::MIN, reference: None, spectrum }
    }

    fn propose(&mut self, history: &History, frontier: i64, pending: &mut VecDeque<Candidate>) {
        let (power, spikiness) = moments(history, frontier - 2 * LANES as i64, 2 * CHUNK);
        // The start of the samples and gaps in them are zeros, which say nothing of the noise.
        if power > 0.0 && spikiness < 3.0 {
            self.floor = (self.floor * FLOOR_CREEP).min(power);
        }
        if !(power > WORTH_SEARCHING * FLOOR_TO_NOISE * self.floor || spikiness < STEADY) {
            return;
        }
        pending.extend(UPLINK.iter().filter_map(|pattern| self.sound(history, frontier, pattern)));
        let [re, im] = &phase_steps::<{ CHUNK_REACH + LANES }>(history, frontier + 2);
        for (index, fits) in self.correlator.fits::<{ CHUNK + LANES }>(re, im).as_flattened().iter().enumerate() {
            let (probe, swapped) = (PROBES[index / 2], index % 2 == 1);
            for (place, around) in fits[..CHUNK + 2].windows(3).enumerate() {
                if around[1] > EXPECTED_FIT && around[1] >= around[0] && around[1] > around[2] {
                    let training = (frontier + place as i64 + 1) as f64;
                    for &(pattern, first) in probe {
                        let pattern = &UPLINK[pattern];
                        let start = training - (pattern.training[first].0 - 1) as f64 * self.spacing;
                        let expected = self.reference.filter(|reference| reference.expects(pattern, start, swapped));
                        if around[1] > LEAST_FIT || expected.is_some() {
                            pending.extend(self.judge(history, pattern, [start, training], swapped, expected));
                        }
                    }
                }
            }
        }
    }

    fn select(&self, pending: &mut VecDeque<Candidate>, frontier: f64) -> Option<Candidate> {
        // Whatever overlaps a burst has its training sequence within half a burst of its end.
        while let Some(candidate) = pending.pop_front_if(|candidate| self.end(candidate) < frontier - LONGEST / 2.0) {
            let overlaps = |other: &Candidate| other.start < self.end(&candidate) && candidate.start < self.end(other);
            let beats = |other: &Candidate| overlaps(other) && other.score > candidate.score;
            if candidate.start > self.busy_until && !pending.iter().any(beats) {
                return Some(candidate);
            }
        }
        None
    }

    fn accept(&mut self, candidate: Candidate, start: f64, mut symbols: Symbols) -> Option<Reception> {
        let (Candidate { pattern, tuning, evidence, expected, .. }, noise) = (candidate, symbols.noise());
        if !(candidate.stands_out || noise < 2.0 * CLEAN_BURST && evidence > LEAST_SCORE) {
            return None;
        }
        let tells_its_own = noise < if expected { CLEAN_BURST } else { 2.0 * CLEAN_BURST };
        let tuning = self.spectrum.tune(&mut symbols, tuning, if tells_its_own { 0.0 } else { SPECTRUM_KEPT });
        self.busy_until = self.end(&candidate);
        if evidence > CLEAR && (!expected || fills_slot(pattern)) {
            self.reference = Some(TimingReference { pattern, start, spacing: self.spacing, tuning });
        }
        Some(Reception::new(pattern, symbols, tuning, noise, true))
    }

    fn settled(&self, pending: &VecDeque<Candidate>, frontier: f64) -> f64 {
        pending.iter().map(|candidate| candidate.start).fold(frontier - LONGEST / 2.0, f64::min) - 2.0
    }
}

impl UplinkRules {
    /// The sample of a candidate's last symbol.
    fn end(&self, candidate: &Candidate) -> f64 {
        candidate.start + (candidate.pattern.active.len() - 1) as f64 * self.spacing
    }

    /// Weighs a burst where the reference expects one, if its training sequence is in this chunk and fits with echoes.
    fn sound(&self, history: &History, frontier: i64, pattern: &'static Pattern) -> Option<Candidate> {
        let (reference, lead) = (self.reference?, (pattern.training[0].0 - 1) as f64 * self.spacing);
        let earliest = frontier as f64 - lead;
        let start = reference.next_start(pattern, earliest).filter(|&start| start < earliest + CHUNK as f64)?;
        let (mut symbols, _) = history.cut(start, self.spacing, pattern.active.len());
        symbols.tune(reference.tuning);
        let evidence = Sounding::new(&symbols, pattern).evidence;
        (evidence > SOUNDED_EVIDENCE)
            .then(|| self.candidate(history, pattern, [start, start + lead], reference.tuning, evidence, true))
    }

    /// Weighs a burst from sample `start` on, whose training sequence is near the sample `training`.
    fn judge(
        &self,
        history: &History,
        pattern: &'static Pattern,
        [start, training]: [f64; 2],
        swapped: bool,
        expected: Option<TimingReference>,
    ) -> Option<Candidate> {
        let (sum, energy) = pattern.correlate(history, start, self.spacing, swapped);
        let evidence = evidence(sum.norm_sqr().sqrt(), energy, pattern.steps.len());
        if evidence < if expected.is_some() { EXPECTED_EVIDENCE } else { LEAST_EVIDENCE } {
            return None;
        }
        let own = tuning_of(sum, swapped)?;
        let tuning = expected.filter(|_| evidence < LEAST_SCORE).map_or(own, |reference| reference.tuning);
        Some(self.candidate(history, pattern, [start, training], tuning, evidence, expected.is_some()))
    }

    /// Adds what the level says to the evidence of the training sequence.
    fn candidate(
        &self,
        history: &History,
        pattern: &'static Pattern,
        [start, training]: [f64; 2],
        tuning: Tuning,
        evidence: f32,
        expected: bool,
    ) -> Candidate {
        // A burst is on from end to end, so stretches at the level of the noise count against it.
        let groups = 2 * pattern.active.len() / LANES;
        let levels = (0..groups).map(|group| moments(history, start as i64 + (group * LANES) as i64, LANES).0);
        let noise = FLOOR_TO_NOISE * self.floor;
        let middle = moments(history, training as i64 - LANES as i64 / 2, 3 * LANES).0;
        let off = (middle * noise).sqrt().min(middle / 2.0);
        let (total, score) = levels.fold((0.0, evidence), |(total, score), level| {
            (total + level, score + if level > off { ON_SCORE } else { OFF_SCORE })
        });
        let score = score + if expected { EXPECTED_SCORE } else { 0.0 };
        let stands_out = total / groups as f32 / noise > LEAST_CONTRAST && score > LEAST_SCORE;
        Candidate { pattern, start, tuning, evidence, score, stands_out, expected }
    }
}

/// The mean power of `count` samples, and their mean fourth power over its square.
fn moments(history: &History, position: i64, count: usize) -> (f32, f32) {
    let (re, im) = history.from(position);
    let (second, fourth) = vectorised!(simd => {
        let (mut second, mut fourth) = (splat(simd, 0.0), splat(simd, 0.0));
        for at in (0..count).step_by(LANES) {
            let power = Phasors::load(simd, re, im, at).power();
            second += power;
            fourth = power.mul_add(power, fourth);
        }
        (second.reduce_sum() / count as f32, fourth.reduce_sum() / count as f32)
    });
    (second, fourth / (second * second))
}
