//! Finds tones in the spectra and subtracts them, wherever they lie: one may hide a carrier, or await a burst.
//!
//! One frame in each round is searched for peaks. A peak that lasts through the round is fitted, and is a tone if the
//! fit leaves little of it and it is no part of a carrier. From then on it is followed from round to round.

mod excerpt;
mod line;
mod log;
mod ridge;

use self::excerpt::Transforms;
use self::line::Line;
use self::log::{Sighting, ToneLog};
use super::kernels::{self, STRIP};
use crate::band::channeliser::{Frame, Taper};
use crate::band::plan::{CELL, Plan, around};

/// A strip is looked into if one bin has this share of its power, as in noise one strip in 250 has.
const PEAK_SHARE: f32 = 0.25;
/// A peak with less than this share of the band's power may be no more than rounding.
const LEAST_SHARE: f32 = 3e-7;
/// A new tone shows in this many frames of a round, and a known one in this many.
const FRAMES_OF_NEW: usize = 6;
const FRAMES_OF_KNOWN: usize = 1;
/// In half of its frames, a new tone has this many times the power of a bin of what it lies on.
const STRENGTH_OF_NEW: f64 = 19.0;
/// Only the strongest are followed, and so many peaks fitted in a round.
const MOST_TONES: usize = 32;
const MOST_FITS: usize = 16;
/// A peak that is no tone is left alone for a time that doubles up to so many rounds, unless it grows by this factor.
const LONGEST_BAR: u64 = 64;
const GROWTH: f32 = 2.0;
/// In bins.
const AT_ZERO: f64 = 0.02;
const NEAR_ZERO: f64 = 4.0;

/// A tone that is being followed.
struct Track {
    /// Where it last was.
    bin: f64,
    /// The bins that it swept in that round.
    sweep: f64,
    power: f64,
}

/// What became of the last peak that was fitted in a strip, if it was no tone.
#[derive(Clone, Copy, Default)]
struct Bar {
    until: u64,
    rounds: u64,
    contrast: f32,
}

pub(super) struct ToneCanceller {
    plan: Plan,
    transforms: Transforms,
    tracks: Vec<Track>,
    bars: Vec<Bar>,
    round: u64,
    pub(super) log: ToneLog,
}

impl ToneCanceller {
    pub(super) fn new(plan: Plan, taper: &Taper) -> Self {
        let (transforms, bars) = (Transforms::new(plan.size, taper), vec![Bar::default(); plan.size.div_ceil(STRIP)]);
        Self { plan, transforms, tracks: Vec::new(), bars, round: 0, log: ToneLog::default() }
    }

    /// Subtracts the tones from a round of spectra, the strongest first. `energy` is that of its loudest frame.
    pub(super) fn cancel(&mut self, frames: &mut [Frame], energy: f32) {
        frames.iter_mut().for_each(|frame| frame.tones.clear());
        for track in std::mem::take(&mut self.tracks) {
            let ridge = ridge::follow(frames, self.plan.size, 0, track.bin);
            let line = Line::fit(&self.transforms, frames, &ridge, FRAMES_OF_KNOWN);
            if let Some(line) = line.filter(|line| !line.is_a_carriers_own()) {
                self.tracks.extend(subtract(&self.plan, line, frames, &mut self.log));
            }
        }
        self.search(frames, energy);
        self.tracks.sort_by(|a, b| b.power.total_cmp(&a.power));
        self.tracks.truncate(MOST_TONES);
        self.round += 1;
    }

    /// Whether a tone may come so near to zero hertz in the next round that it would be taken for the DC spike.
    pub(super) fn is_one_passing_zero(&self) -> bool {
        self.tracks.iter().any(|track| {
            let distance = track.bin.min(self.plan.size as f64 - track.bin);
            // One that stays at zero is the spike.
            distance + track.sweep > AT_ZERO && distance < NEAR_ZERO + 2.0 * track.sweep
        })
    }

    fn search(&mut self, frames: &mut [Frame], energy: f32) {
        let Some(last) = frames.iter().rposition(|frame| !frame.padded) else { return };
        let mut fits = 0;
        for bin in self.peaks(&frames[last], energy) {
            let ridge = ridge::follow(frames, self.plan.size, last, bin as f64);
            let mut contrasts = ridge.map(|peak| peak.contrast);
            contrasts.sort_unstable_by(|a, b| b.total_cmp(a));
            let (contrast, bar) = (contrasts[FRAMES_OF_NEW - 1], &mut self.bars[bin / STRIP]);
            if contrast <= ridge::CLEAR || (self.round < bar.until && contrast < GROWTH * bar.contrast) {
                continue;
            }
            let is_tone =
                |line: &Line| line.frames_over(STRENGTH_OF_NEW) >= frames.len() / 2 && !line.is_a_carriers_own();
            if let Some(line) = Line::fit(&self.transforms, frames, &ridge, FRAMES_OF_NEW).filter(is_tone) {
                self.tracks.extend(subtract(&self.plan, line, frames, &mut self.log));
                *bar = Bar::default();
            } else {
                let rounds = (2 * bar.rounds).clamp(1, LONGEST_BAR);
                *bar = Bar { until: self.round + rounds, rounds, contrast };
            }
            fits += 1;
            if fits == MOST_FITS {
                break;
            }
        }
    }

    /// The bins that stand out in their strip and are strong enough to be followed, the strongest first.
    fn peaks(&self, frame: &Frame, energy: f32) -> Vec<usize> {
        let (size, mut peaks) = (self.plan.size, Vec::new());
        let weakest = self.tracks.get(MOST_TONES - 1).map_or(0.0, |track| track.power * (size as f64).powi(2)) as f32;
        let least = weakest.max(LEAST_SHARE * energy * size as f32);
        // The last strip ends with the band, and may overlap the one before.
        let tail = (!size.is_multiple_of(STRIP)).then_some(size - STRIP);
        for start in std::iter::once(0).chain(tail) {
            kernels::strips(&frame.data[start..size], |index, strip| {
                if strip.peak > least.max(PEAK_SHARE * strip.power) {
                    peaks.push((start + index * STRIP, strip.peak));
                }
            });
        }
        peaks.sort_by(|a, b| b.1.total_cmp(&a.1));
        let power = |bin: &usize| frame.data[*bin].norm_sqr();
        peaks
            .into_iter()
            .filter_map(|(start, _)| (start..start + STRIP).max_by(|a, b| power(a).total_cmp(&power(b))))
            .collect()
    }
}

fn subtract(plan: &Plan, line: Line, frames: &mut [Frame], log: &mut ToneLog) -> Option<Track> {
    let chirps = line.subtract(frames);
    let bin = chirps.last()?.1.bin;
    let (mut power, mut low, mut high) = (0.0, bin, bin);
    for (frame, chirp) in &chirps {
        let cell = around(chirp.bin.round() as isize, plan.size) / CELL;
        frames[*frame].tones.push((cell, chirp.amplitude.norm_sqr()));
        (power, low, high) =
            (power + chirp.amplitude.norm_sqr() / chirps.len() as f64, low.min(chirp.bin), high.max(chirp.bin));
    }
    let low_hz = plan.wrap(low * plan.bin_hz());
    log.add(Sighting { low_hz, high_hz: low_hz + (high - low) * plan.bin_hz(), power, rounds: 1 });
    Some(Track { bin: bin.rem_euclid(plan.size as f64), sweep: high - low, power })
}
