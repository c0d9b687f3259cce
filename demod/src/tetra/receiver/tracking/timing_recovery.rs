//! Timing recovery: fed forward for a single burst, and by a Kalman filter from slot to slot of a downlink.

use std::f32::consts::PI;

use super::Timing;
use super::slot_clock::{CLEAN, FAINT_RIPPLE, NEWS, Observation, SlotClock};
use crate::tetra::receiver::signal::{History, Symbols};

/// The share of noise below which a single burst is clean enough for exact timing.
pub(crate) const CLEAN_BURST: f32 = 0.1;
/// A clock is steady after so many bursts, while they are clean and lie within so many samples of it.
const SETTLING_BURSTS: u32 = 32;
const STEADY_LATENESS: f32 = 0.06;

/// The sample at which a single burst of `len` symbols near `start` really starts, and its symbols.
pub(crate) fn recover_timing(history: &History, mut start: f64, spacing: f64, len: usize) -> (f64, Symbols) {
    let (rough, timing) = history.cut(start, spacing, len);
    // In heavy noise the training sequence's word on the timing counts too.
    start += f64::from((timing.ripple + rough.noise()).arg() / PI);
    let (symbols, timing) = history.cut(start, spacing, len);
    let exact = start + f64::from(timing.evenest);
    if symbols.noise() > CLEAN_BURST { (start, symbols) } else { (exact, history.cut(exact, spacing, len).0) }
}

impl SlotClock {
    /// Cuts the burst again if it lies well off its slot.
    pub(super) fn follow_timing(&mut self, history: &History, slot: &mut Observation) {
        let Some(Timing { ripple, evenest }) = slot.timing else { return };
        self.usual_ripple += NEWS * (ripple - self.usual_ripple);
        let (lateness, variance) = if slot.noise < CLEAN || self.usual_ripple.norm_sqr() < FAINT_RIPPLE * FAINT_RIPPLE {
            (evenest, 1e-5 + 0.04 * slot.noise)
        } else {
            (ripple.arg() / PI, (0.004 + 0.03 * slot.noise) / ripple.norm_sqr().max(1e-3))
        };
        if lateness.powi(2) > (9.0 * variance).max(0.002) {
            let again = self.observe_later(history, lateness);
            if again.noise < slot.noise / 2.0 {
                *slot = again;
                self.doubt[0] += lateness.powi(2) * NEWS;
            }
        }
        let is_steady = slot.noise < CLEAN && lateness.abs() < STEADY_LATENESS && self.bursts >= SETTLING_BURSTS;
        self.steady_noise = is_steady.then_some(slot.noise);
        self.correct(lateness, variance);
    }

    pub(super) fn correct(&mut self, lateness: f32, variance: f32) {
        let [position, both, length] = self.doubt;
        let (position_gain, length_gain) = (position / (position + variance), both / (position + variance));
        self.position += f64::from(position_gain * lateness);
        self.slot_samples += f64::from(length_gain * lateness);
        self.doubt = [position * (1.0 - position_gain), both * (1.0 - position_gain), length - length_gain * both];
    }
}
