//! Keeps a drifting carrier within its receiver's range, by a second mixer that glides after it.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use num_complex::{Complex32, Complex64};

/// The share of the way to its goal that the mixer goes in a round.
const PACE: f64 = 0.25;
/// The rounds that are remembered, for blocks that come late: about 8 s.
const REMEMBERED: usize = 72;

/// It stays out of the samples' way until the carrier first strays.
pub(crate) struct DriftMixer {
    /// How far from zero a carrier is left to the receiver, and the range that this comes to once it is found.
    slack_hz: f64,
    range: Option<[f64; 2]>,
    goal_hz: f64,
    /// The time and the frequency at the end of each round.
    course: VecDeque<(f64, f64)>,
    turns: f64,
    mixed: Vec<Complex32>,
}

impl DriftMixer {
    pub(crate) fn new(slack_hz: f64) -> Self {
        Self { slack_hz, range: None, goal_hz: 0.0, course: VecDeque::new(), turns: 0.0, mixed: Vec::new() }
    }

    /// Goes after a carrier that lies at `hz` before the mixer.
    pub(crate) fn follow(&mut self, hz: f64) {
        // Gliding is drift to the receiver, so a carrier that was merely found far off is left there.
        let (slack_hz, room_hz) = (self.slack_hz, self.slack_hz / 4.0);
        let [low, high] = *self.range.get_or_insert([(hz - room_hz).min(-slack_hz), (hz + room_hz).max(slack_hz)]);
        self.goal_hz = self.goal_hz.max(hz - high).min(hz - low);
    }

    /// What was taken off the samples at `time`.
    pub(crate) fn hz_at(&self, time: f64) -> f64 {
        let next = self.course.partition_point(|&(end, _)| end < time);
        match (self.course.get(next.wrapping_sub(1)), self.course.get(next)) {
            (Some(from), Some(to)) => from.1 + (to.1 - from.1) * (time - from.0) / (to.0 - from.0),
            (from, to) => from.or(to).map_or(0.0, |&(_, hz)| hz),
        }
    }

    /// Mixes a round that starts at `time`. Neither phase nor frequency ever steps.
    pub(crate) fn mix<'a>(&'a mut self, samples: &'a [Complex32], time: f64, rate: f64) -> &'a [Complex32] {
        if samples.is_empty() || (self.course.is_empty() && self.goal_hz == 0.0) {
            return samples;
        }
        if self.course.is_empty() {
            self.course.push_back((time, 0.0));
        }
        let (from, seconds) = (self.hz_at(f64::INFINITY), samples.len() as f64 / rate);
        let glide = PACE * (self.goal_hz - from);
        let turn = |turns: f64| Complex64::cis(-TAU * turns);
        let (mut phase, mut step, bend) = (turn(self.turns), turn(from / rate), turn(glide / seconds / rate / rate));
        self.mixed.clear();
        self.mixed.extend(samples.iter().map(|sample| {
            let mixed = sample * Complex32::new(phase.re as f32, phase.im as f32);
            (phase, step) = (phase * step, step * bend);
            mixed
        }));
        self.turns = -phase.arg() / TAU;
        self.course.drain(..self.course.len().saturating_sub(REMEMBERED));
        self.course.push_back((time + seconds, from + glide));
        &self.mixed
    }
}
