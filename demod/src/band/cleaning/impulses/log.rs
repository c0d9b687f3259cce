//! The impulses that have been cut out so far.

use super::Cut;
use crate::band::Impulses;
use crate::band::carriers::report::decibels;
use crate::band::plan::Plan;

/// Every frame is searched for this many after one with an impulse: about 1.5 s.
const ALERT_FRAMES: u64 = 120;
/// Fewer impulses than these, in all and in a second, are not worth telling.
const LEAST_COUNT: u64 = 8;
const LEAST_PER_SECOND: f64 = 2.0;
/// A loud impulse has this many times the power of the band, which no slip in predicting a carrier has.
const LOUD: f64 = 4.0;
/// If they are not loud, it takes so many.
const LEAST_FAINT_PER_SECOND: f64 = 40.0;

#[derive(Default)]
pub(crate) struct ImpulseLog {
    count: u64,
    loud: u64,
    peaks: f64,
    /// The frames over which they lasted.
    frames: u64,
    /// The frames since the last, up to [`ALERT_FRAMES`].
    quiet: u64,
}

impl ImpulseLog {
    /// `power` is that of the loudest frame near this one.
    pub(crate) fn add(&mut self, cut: &Cut, power: f64) {
        if cut.count == 0 {
            self.quiet = ALERT_FRAMES.min(self.quiet + 1);
            return;
        }
        self.frames += 1 + if self.count > 0 { self.quiet } else { 0 };
        self.count += cut.count;
        self.loud += if cut.peaks > LOUD * power * cut.count as f64 { cut.count } else { 0 };
        self.peaks += cut.peaks;
        self.quiet = 0;
    }

    pub(crate) fn is_alert(&self) -> bool {
        self.count > 0 && self.quiet < ALERT_FRAMES
    }

    pub(crate) fn report(&self, plan: &Plan) -> Option<Impulses> {
        let per_second = self.count as f64 * plan.rate / (self.frames as f64 * plan.hop() as f64);
        let least = if 2 * self.loud > self.count { LEAST_PER_SECOND } else { LEAST_FAINT_PER_SECOND };
        (self.count >= LEAST_COUNT && per_second >= least)
            .then(|| Impulses { per_second: per_second as f32, level_dbfs: decibels(self.peaks / self.count as f64) })
    }
}
