//! Works out how far the receiver is off tune, from the first carriers that it hears.
//!
//! Either the tuner shares the crystal of the sample clock, and the clock error says where a carrier belongs; or it does
//! not, and the nearest channel is the best guess. Each channel that a carrier may be on is weighed under both.

use std::f64::consts::TAU;

use tetrascope_dissect::System;

use super::raster::{self, NARROW_RATE};
use super::symbol_clock::ClockError;
use crate::band::Config;
use crate::band::systems::Waveform;

/// The largest clock error that is looked for before it has been measured.
pub(super) const MOST_CLOCK_ERROR: f64 = 110e-6;
const UNMEASURED: ClockError = ClockError { share: 0.0, deviation: 50e-6 };
/// The channels that are weighed on either side.
const MOST_STEPS: f64 = 200.0;

/// The odds that one crystal drives both.
const SHARED_ODDS: f64 = 3.0;
/// The odds that it takes to move a carrier from where it seems to be.
const CLEAR_ODDS: f64 = 2.0;
/// How often a tuner with a crystal of its own is exact, and how near that is.
const EXACT_SHARE: f64 = 0.4;
const EXACT_HZ: f64 = 15.0;
/// How often a shared crystal explains a frequency exactly; up to the tuner's steps and the transmitter's own error;
/// only if the clock was measured four times worse than it seemed; and not at all, as behind a converter.
const SHARES: [f64; 4] = [0.55, 0.35, 0.05, 0.05];
const STEP_HZ: f64 = 120.0;
/// A radio in direct mode has no base station to tune itself to.
const DIRECT_MODE_HZ: f64 = 250.0;

/// The weight of a channel that puts a carrier where its cell says, at the centre of a narrow recording, on a chosen
/// channel, or off the usual spacings.
const NAMED: f64 = 1000.0;
const CENTRED: f64 = 30.0;
const CHOSEN: f64 = 2.0;
const UNUSUAL: f64 = 0.15;

/// A carrier that waits for its frequency.
pub(super) struct Clue {
    pub(super) system: System,
    /// Where it lies on the air, from the centre.
    pub(super) hz: f64,
    /// The frequencies that its cell gives it.
    pub(super) named_hz: Vec<f64>,
}

/// What is made of the first clue.
#[derive(Debug, Clone, Copy)]
pub(super) struct Verdict {
    /// How far the clock error has moved it; absent if it is on the channel that it seems to be on.
    pub(super) shift_hz: Option<f64>,
    /// The chance that this is right, and how far away the next best channel is.
    pub(super) chance: f64,
    pub(super) rival_hz: f64,
    /// Whether the tuner seems to share the clock's error.
    pub(super) is_shared: bool,
    /// Whether the clock error is known to be too small to move it to another channel.
    pub(super) is_harmless: bool,
    /// Whether the clock error stands out from the noise of its measurement.
    pub(super) is_significant: bool,
}

/// A channel that the first clue may be on.
struct Candidate {
    /// Its place, and its nominal offset, which is that of a chosen channel nearby.
    hz: f64,
    nominal_hz: f64,
    is_named: bool,
    /// Its weight if the tuner has its own crystal, and if not.
    own: f64,
    shared: f64,
}

impl Candidate {
    fn weight(&self) -> f64 {
        self.own + self.shared
    }
}

/// Weighs the channels of the first clue, which without a clock error would be on the one at `plain_hz`.
pub(super) fn weigh(config: &Config, center: f64, clues: &[Clue], plain_hz: f64, clock: Option<ClockError>) -> Verdict {
    let (first, clock) = (&clues[0], clock.unwrap_or(UNMEASURED));
    let (waveform, frequency) = (Waveform::of(first.system), center + first.hz);
    let (raster_hz, shift, deviation) = (waveform.raster_hz, clock.share * frequency, clock.deviation * frequency);
    let loose_hz = if first.system == System::Dmo { DIRECT_MODE_HZ } else { STEP_HZ };
    let candidate = |hz: f64, own: f64, shared: f64| {
        let nominal_hz = raster::nominal(config, waveform, hz, 0.0);
        let (weight, is_named) = support(config, center, clues, first.hz - hz);
        Candidate { hz, nominal_hz, is_named, own: weight * own, shared: weight * shared }
    };
    let own = EXACT_SHARE * normal(first.hz - plain_hz, EXACT_HZ) + (1.0 - EXACT_SHARE) / raster_hz;
    let mut candidates = vec![candidate(plain_hz, own, 0.0)];
    let nearest = ((frequency + shift) / raster_hz).round() * raster_hz - center;
    let steps = ((12.0 * deviation).min(MOST_CLOCK_ERROR * frequency) / raster_hz).clamp(1.0, MOST_STEPS) as i32;
    candidates.extend((-steps..=steps).map(|step| {
        let hz = nearest + f64::from(step) * raster_hz;
        let widths = [deviation.hypot(EXACT_HZ), deviation.hypot(loose_hz), (4.0 * deviation).hypot(EXACT_HZ)];
        let explained: f64 =
            widths.iter().zip(SHARES).map(|(&width, share)| share * normal(first.hz + shift - hz, width)).sum();
        let unexplained = if step == 0 { SHARES[3] / raster_hz } else { 0.0 };
        candidate(hz, 0.0, SHARED_ODDS * (explained + unexplained))
    }));

    let total = |of: &Candidate, part: fn(&Candidate) -> f64| -> f64 {
        candidates.iter().filter(|other| other.nominal_hz == of.nominal_hz).map(part).sum()
    };
    let better = |a: &&Candidate, b: &&Candidate| {
        total(a, Candidate::weight).total_cmp(&total(b, Candidate::weight)).then(a.weight().total_cmp(&b.weight()))
    };
    let (plain, is_significant) = (&candidates[0], shift.abs() > 3.0 * deviation);
    let is_harmless = shift.abs() + 3.0 * deviation < raster_hz / 2.0;
    let may_win = |candidate: &&Candidate| {
        let is_clear = total(candidate, Candidate::weight) > CLEAR_ODDS * total(plain, Candidate::weight);
        !is_harmless && (is_significant || candidate.is_named) && is_clear
    };
    let best = candidates.iter().filter(may_win).chain([plain]).max_by(better).unwrap_or(plain);
    let rival = candidates.iter().filter(|other| other.nominal_hz != best.nominal_hz).max_by(better).unwrap_or(best);
    let all: f64 = candidates.iter().map(Candidate::weight).sum();
    Verdict {
        shift_hz: (best.nominal_hz != plain.nominal_hz).then_some(first.hz - best.hz),
        chance: if is_harmless { 1.0 } else { total(best, Candidate::weight) / all },
        rival_hz: rival.nominal_hz - best.nominal_hz,
        is_shared: total(best, |candidate| candidate.shared) > total(best, |candidate| candidate.own),
        is_harmless,
        is_significant,
    }
}

/// How much speaks for all carriers lying `error_hz` above their channels, and whether a cell does.
fn support(config: &Config, center: f64, clues: &[Clue], error_hz: f64) -> (f64, bool) {
    let nominal = |clue: &Clue| raster::nominal(config, Waveform::of(clue.system), clue.hz - error_hz, 0.0);
    let is_named = clues.iter().any(|clue| clue.named_hz.contains(&(center + nominal(clue)).round()));
    let is_taken =
        |hz: &f64| clues.iter().any(|clue| (clue.hz - error_hz - hz).abs() < Waveform::of(clue.system).raster_hz / 2.0);
    let is_centred = config.rate < NARROW_RATE && is_taken(&0.0);
    let is_chosen = config.channels.iter().any(is_taken);
    let is_usual = |spacing: &f64| (center + clues[0].hz - error_hz).round() % spacing == 0.0;
    let is_unusual = !Waveform::of(clues[0].system).spacings_hz.iter().any(is_usual);
    let weights = [(is_named, NAMED), (is_centred, CENTRED), (is_chosen, CHOSEN), (is_unusual, UNUSUAL)];
    (weights.iter().filter(|(holds, _)| *holds).map(|(_, weight)| weight).product(), is_named)
}

fn normal(value: f64, deviation: f64) -> f64 {
    (-0.5 * (value / deviation).powi(2)).exp() / (deviation * TAU.sqrt())
}
