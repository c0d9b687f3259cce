//! Keeps an uplink on the slots of a downlink that was recorded by another clock.
//!
//! Two crystals 50 ppm apart part by a quarter of a slot in 70 s. So the downlink's blocks are moved to the uplink's
//! time as they come in, and the uplink's back to the downlink's as they go out.

use std::collections::VecDeque;

/// The skew moves in steps of about half a millisecond, which a time takes on and gives up without rounding.
const STEP_SECONDS: f64 = 1.0 / 2048.0;
/// Radios lie at different distances, so it takes bursts this far apart to show how fast the clocks part.
const LEAST_BASE_SECONDS: f64 = 3.0;
/// No two crystals part faster.
const MOST_RATE: f64 = 300e-6;

/// How far the uplink's clock is ahead of the downlink's.
#[derive(Default)]
pub(super) struct Skew {
    /// The time of the first burst and of the latest, each with how late it was against the downlink's own time.
    first: Option<(f64, f64)>,
    last: (f64, f64),
    /// The skews that have been given to the downlink's blocks, each with the uplink's time from which it holds.
    steps: VecDeque<(f64, f64)>,
}

impl Skew {
    /// Notes that a burst came `lateness` seconds after its place in the slot at `time`.
    pub(super) fn hear(&mut self, time: f64, lateness: f64) {
        self.last = (time, self.at(time) + lateness);
        self.first.get_or_insert(self.last);
    }

    /// The skew that the downlink's blocks were given at the uplink's `time`.
    pub(super) fn at(&self, time: f64) -> f64 {
        self.steps.iter().rfind(|&&(from, _)| from <= time).map_or(0.0, |&(_, skew)| skew)
    }

    /// Brings the skew up to date for a slot of the downlink at its own `time`, and gives the uplink's time for that.
    pub(super) fn shift(&mut self, time: f64) -> f64 {
        let (skew, (latest, lateness)) = (self.at(f64::INFINITY), self.last);
        let base = self.first.filter(|&(first, _)| latest - first > LEAST_BASE_SECONDS);
        let rate =
            base.map_or(0.0, |(first, then)| ((lateness - then) / (latest - first)).clamp(-MOST_RATE, MOST_RATE));
        let miss = lateness + rate * (time + skew - latest) - skew;
        // The blocks of a slot keep one time, and so do the slots of a cell's carriers.
        let from = time + skew - 2.0 * STEP_SECONDS;
        if miss.abs() > STEP_SECONDS && self.steps.back().is_none_or(|&(last, _)| from > last + 16.0 * STEP_SECONDS) {
            self.steps.push_back((from, skew + STEP_SECONDS.copysign(miss)));
        }
        time + self.at(f64::INFINITY)
    }

    /// The downlink's time before which nothing is to come, if nothing is before the uplink's `time`.
    pub(super) fn settle(&mut self, time: f64) -> f64 {
        while self.steps.get(1).is_some_and(|&(from, _)| from < time) {
            self.steps.pop_front();
        }
        time - self.steps.iter().map(|&(_, skew)| skew).fold(self.at(time), f64::max)
    }
}
