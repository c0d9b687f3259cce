//! Finds the bursts of cells that share a carrier. They keep to one grid of slots, but each comes from its own site,
//! with its own level, delay and frequency.

use std::f32::consts::FRAC_PI_4;

use num_complex::Complex32;

use crate::carrier::Passes;
use crate::tetra::burst::SLOT_BITS;
use crate::tetra::receiver::SYMBOL_RATE;
use crate::tetra::receiver::detection::Reception;
use crate::tetra::receiver::signal::{DISCONTINUOUS, History, Pattern, Tuning, evidence};
use crate::tetra::receiver::tracking::echo_fit::is_smooth;
use crate::tetra::receiver::tracking::{CUT_REACH, FourthPowerSpectrum, Guess, recover_through_echoes, recover_timing};

/// How many samples a burst may lie off the grid: about the guard between two, or 115 km of path.
const REACH: i32 = 14;
/// How far a cell's frequency may lie from that of the others, in radians a symbol: 1.7 kHz.
const MOST_RADIANS: f32 = 0.6;
/// The evidence that is worth decoding, which one empty slot in a hundred reaches, and that which none does.
const WORTH_TRYING: f32 = 7.0;
const CERTAIN: f32 = 18.0;
/// What a burst gains by lying within so many samples of the one a frame before.
const USUAL_PLACE: (f32, f64) = (4.0, 1.5);
/// The share of noise below which symbols are surely a signal's, and below which they need no help to be tuned.
const SHAPELY: f32 = 0.3;
const LOUD: f32 = 0.2;
/// The weight of the earlier bursts of a timeslot in finding the frequency of a weak one.
const SPECTRUM_KEPT: f32 = 0.6;
/// After so many empty slots the grid may have slipped, and the whole of each slot is searched.
const ADRIFT_AFTER: u32 = 8;
/// The weight of a burst in the grid's place and the carrier's frequency.
const NEWS: f32 = 0.125;
/// A multiframe.
const UNLOCKED_AFTER: u32 = 72;

#[derive(Clone, Copy)]
struct Find {
    pattern: &'static Pattern,
    start: f64,
    radians: f32,
    evidence: f32,
}

/// The last burst in one of the four timeslots.
struct Turn {
    /// From the grid, in samples.
    lateness: f64,
    radians: f32,
    spectrum: FourthPowerSpectrum,
}

pub(crate) struct SharedSearch {
    spacing: f64,
    /// The sample at which the next slot is expected.
    grid: f64,
    /// The mean of the cells'.
    tuning: Tuning,
    /// That of the next slot first.
    turns: [Option<Turn>; 4],
    misses: u32,
}

impl SharedSearch {
    pub(crate) fn new(rate: f64, grid: f64, tuning: Tuning) -> Self {
        Self { spacing: rate / SYMBOL_RATE, grid, tuning, turns: Default::default(), misses: 0 }
    }

    fn slot_samples(&self) -> f64 {
        self.spacing * (SLOT_BITS / 2) as f64
    }

    /// No burst that is still to come starts before this sample.
    pub(crate) fn settled(&self) -> f64 {
        self.grid - self.slot_samples() / 2.0 - f64::from(REACH)
    }

    pub(crate) fn is_locked(&self) -> bool {
        self.misses < UNLOCKED_AFTER
    }

    pub(crate) fn tuning(&self) -> Tuning {
        self.tuning
    }

    /// The next burst that the samples complete, and the sample at which its slot starts.
    pub(crate) fn next(&mut self, history: &History, passes: Passes) -> Option<(f64, Reception)> {
        while (self.grid + self.slot_samples() / 2.0) as i64 + CUT_REACH + i64::from(2 * REACH) <= history.end() {
            let found = self.receive(history, passes);
            self.misses = self.misses.saturating_add(1);
            if let Some((start, burst)) = found.as_ref().filter(|(_, burst)| burst.certain) {
                let lateness = start - self.grid;
                self.grid += if self.misses > ADRIFT_AFTER { lateness } else { f64::from(NEWS) * lateness };
                self.tuning.radians += NEWS * (burst.tuning.radians - self.tuning.radians);
                self.misses = 0;
            }
            self.grid += self.slot_samples();
            self.turns.rotate_left(1);
            if found.is_some() {
                return found;
            }
        }
        None
    }

    fn receive(&mut self, history: &History, passes: Passes) -> Option<(f64, Reception)> {
        let reach = if self.misses < ADRIFT_AFTER { REACH } else { (self.slot_samples() / 2.0) as i32 };
        let plain = self.find(history, reach).and_then(|find| self.accept(history, find));
        if plain.as_ref().is_some_and(|(_, burst)| is_smooth(burst)) || passes < Passes::Equaliser {
            return plain;
        }
        let (start, tuning) = (self.grid, self.tuning);
        let guesses = DISCONTINUOUS.iter().map(|pattern| Guess { pattern, start, tuning, handicap: 0.0 });
        recover_through_echoes(history, self.spacing, guesses, plain.as_ref()).or(plain)
    }

    /// The training sequence that fits best within `reach` samples of the grid.
    fn find(&self, history: &History, reach: i32) -> Option<Find> {
        let Tuning { radians: usual, swapped } = self.tuning;
        let sense = if swapped { -1.0 } else { 1.0 };
        let undo = Complex32::cis(-FRAC_PI_4 - sense * usual);
        let weigh = |pattern: &'static Pattern, offset: i32| {
            let start = self.grid.round() + f64::from(offset);
            let (sum, energy) = pattern.correlate(history, start, self.spacing, swapped);
            let is_usual = |turn: &Turn| (start - self.grid - turn.lateness).abs() < USUAL_PLACE.1;
            let bonus = if self.turns[0].as_ref().is_some_and(is_usual) { USUAL_PLACE.0 } else { 0.0 };
            let evidence = evidence(sum.norm_sqr().sqrt(), energy, pattern.steps.len()) + bonus;
            if evidence < if offset.abs() > REACH { CERTAIN } else { WORTH_TRYING } {
                return None;
            }
            let radians = (sum * undo).arg();
            (radians.abs() < MOST_RADIANS).then_some(Find {
                pattern,
                start,
                radians: usual + sense * radians,
                evidence,
            })
        };
        let finds = (-reach..=reach).flat_map(|offset| DISCONTINUOUS.iter().map(move |pattern| (pattern, offset)));
        finds.filter_map(|(pattern, offset)| weigh(pattern, offset)).max_by(|a, b| a.evidence.total_cmp(&b.evidence))
    }

    fn accept(&mut self, history: &History, find: Find) -> Option<(f64, Reception)> {
        let (pattern, lead) = (find.pattern, find.pattern.active.start as f64 * self.spacing);
        let (first, mut symbols) = recover_timing(history, find.start + lead, self.spacing, pattern.active.len());
        let (start, noise) = (first - lead, symbols.noise());
        let (lateness, certain) = (start - self.grid, noise < SHAPELY || find.evidence > CERTAIN + USUAL_PLACE.0);
        if lateness.abs() > f64::from(REACH + 2) && noise > SHAPELY {
            return None;
        }
        let is_same_cell = |turn: &Turn| noise > LOUD && (lateness - turn.lateness).abs() < USUAL_PLACE.1;
        let (radians, mut spectrum) = match self.turns[0].as_ref().filter(|turn| is_same_cell(turn)) {
            Some(turn) => (turn.radians, turn.spectrum.clone()),
            None => (find.radians, FourthPowerSpectrum::new()),
        };
        let tuning = spectrum.tune(&mut symbols, Tuning { radians, ..self.tuning }, SPECTRUM_KEPT);
        if certain || find.evidence > CERTAIN - USUAL_PLACE.0 {
            self.turns[0] = Some(Turn { lateness, radians: tuning.radians, spectrum });
        }
        Some((start, Reception::new(pattern, symbols, tuning, noise, certain)))
    }
}
