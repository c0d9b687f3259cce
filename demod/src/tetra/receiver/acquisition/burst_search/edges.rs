//! Where bursts may lie by their level alone, for when a strong echo hides their phase steps.

use fearless_simd::prelude::*;

use crate::simd::{LANES, Phasors, vectorised};
use crate::tetra::burst::SLOT_BITS;
use crate::tetra::receiver::signal::{History, Pattern};

/// The level is followed in groups of samples that fit into the guard between two bursts.
const GROUP: i64 = LANES as i64;
/// The groups over which the level beside an edge is taken.
const BESIDE: usize = 4;
/// A burst has this many times the power of the silence around it.
const CONTRAST: f32 = 5.0;
/// The samples from a rising edge to the first symbol, and from the last symbol to a falling edge.
const RISE: f64 = 3.0;
const FALL: f64 = 4.0;
/// A transmitter may be on for so many samples before or after its burst.
const RAMP: i64 = 56;
/// Places this many samples apart belong to one burst, and those this near need only one fit.
pub(super) const SAME_BURST: f64 = 40.0;
const SAME_PLACE: f64 = 5.0;
/// The samples from a burst's start up to which its edges may lie.
const LOOK_AHEAD: f64 = 500.0 + SAME_BURST;
/// The earliest start of a burst whose blocks are in the input.
const EARLIEST: f64 = -14.0;

/// The sample at which a burst of this pattern may start.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) pattern: &'static Pattern,
    pub(super) start: f64,
    /// Whether it lies a slot behind a burst, which a transmitter may follow up without a break.
    follows: bool,
}

pub(super) struct Edges {
    patterns: &'static [Pattern],
    spacing: f64,
    /// The first sample of the next group, and the power of those before it.
    next: i64,
    powers: [f32; BESIDE + 1],
    /// In order of their starts.
    places: Vec<Place>,
}

impl Edges {
    pub(super) fn new(patterns: &'static [Pattern], spacing: f64) -> Self {
        Self { patterns, spacing, next: 0, powers: [0.0; _], places: Vec::new() }
    }

    /// Follows the level far enough to know of every place before the sample `horizon`.
    pub(super) fn scan(&mut self, history: &History, horizon: f64) {
        let end = ((horizon + LOOK_AHEAD) as i64).min(history.end());
        while self.next + GROUP <= end {
            let [_, a, b, c, d] = self.powers;
            let newest = power(history, self.next, 1);
            self.powers = [a, b, c, d, newest];
            self.next += GROUP;
            if CONTRAST * BESIDE as f32 * a < b + c + d + newest {
                self.add_edge(history, true);
            } else if CONTRAST * BESIDE as f32 * newest < a + b + c + d {
                self.add_edge(history, false);
            }
        }
    }

    /// Puts an edge where the power within the last groups, less a share of the loud side's, sums to its extreme.
    fn add_edge(&mut self, history: &History, is_rising: bool) {
        let (first, len) = (self.next - (BESIDE as i64 + 1) * GROUP, (BESIDE + 1) * LANES);
        let threshold = self.powers.into_iter().fold(0.0, f32::max) / CONTRAST;
        let ((re, im), sense) = (history.from(first), if is_rising { -1.0 } else { 1.0 });
        let (mut sum, mut best) = (0.0, (0.0, 0));
        for (index, (re, im)) in re[..len].iter().zip(im).enumerate() {
            sum += sense * (re * re + im * im - threshold);
            best = if sum > best.0 { (sum, index + 1) } else { best };
        }
        let edge = (first + best.1 as i64) as f64;
        for pattern in self.patterns {
            let start = if is_rising { edge + RISE } else { edge - FALL - self.length(pattern) };
            self.add(Place { pattern, start, follows: false });
        }
    }

    /// Expects another burst a slot behind the one that starts at this sample.
    pub(super) fn follow(&mut self, start: f64) {
        let start = start + self.spacing * (SLOT_BITS / 2) as f64;
        self.patterns.iter().for_each(|pattern| self.add(Place { pattern, start, follows: true }));
    }

    fn add(&mut self, place: Place) {
        let is_same = |other: &&mut Place| {
            std::ptr::eq(other.pattern, place.pattern) && (other.start - place.start).abs() < SAME_PLACE
        };
        if let Some(same) = self.places.iter_mut().find(is_same) {
            same.follows |= place.follows;
        } else if place.start > EARLIEST {
            self.places.insert(self.places.partition_point(|other| other.start <= place.start), place);
        }
    }

    fn length(&self, pattern: &Pattern) -> f64 {
        (pattern.active.len() - 1) as f64 * self.spacing
    }

    /// Drops the places of bursts that would overlap the samples from `start` to `end`.
    pub(super) fn rule_out(&mut self, start: f64, end: f64) {
        let mut places = std::mem::take(&mut self.places);
        places.retain(|place| place.start >= end || place.start + self.length(place.pattern) <= start);
        self.places = places;
    }

    /// Takes out the places of the next burst that may start before the sample `horizon`.
    pub(super) fn next_before(&mut self, history: &History, horizon: f64) -> Option<Vec<Place>> {
        loop {
            let first = self.places.first().map(|place| place.start).filter(|&start| start < horizon)?;
            let count = self.places.partition_point(|place| place.start < first + SAME_BURST);
            let mut places: Vec<_> = self.places.drain(..count).collect();
            places.retain(|place| self.looks_like_a_burst(history, place));
            if !places.is_empty() {
                return Some(places);
            }
        }
    }

    /// Noise has a short dip now and then, but hardly a long one, or one at each end.
    fn looks_like_a_burst(&self, history: &History, place: &Place) -> bool {
        let (start, end) = (place.start as i64, (place.start + self.length(place.pattern)) as i64);
        let pairs = (end - start) / (2 * GROUP);
        let levels = || (0..pairs).map(|pair| power(history, start + 2 * GROUP * pair, 2));
        let silence = levels().sum::<f32>() / pairs as f32 / CONTRAST;
        let dips = |first: i64| {
            let starts = (first..=first + RAMP - GROUP).step_by(LANES / 2);
            starts.filter(|&at| power(history, at, 1) < silence).count()
        };
        let (before, after) = (dips(start - RAMP), dips(end));
        // An echo may cancel the tone in a synchronisation burst.
        4 * levels().filter(|&level| level <= silence).count() as i64 <= pairs
            && (place.follows || before.min(after) > 0 || before.max(after) > 3)
    }
}

/// The mean power of so many groups from the sample `position` on.
#[inline(always)]
fn power(history: &History, position: i64, groups: usize) -> f32 {
    let (re, im) = history.from(position);
    let total: f32 = vectorised!(simd => (0..groups).map(|group| Phasors::load(simd, re, im, group * LANES).power().reduce_sum()).sum());
    total / (groups * LANES) as f32
}
