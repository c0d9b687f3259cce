//! Where uplink bursts are to be expected: radios keep to the subslots and the frequency of their cell.

use crate::tetra::receiver::signal::{Pattern, Tuning};

const SUBSLOT_SYMBOLS: f64 = 127.5;
/// The samples for which a burst is relied on: a second.
const RELIED_ON: f64 = 36_000.0;
/// The samples by which distance and clock error may move a burst.
const LEEWAY: f64 = 4.0;

/// A burst that was clear enough to show where the subslots lie.
#[derive(Clone, Copy)]
pub(crate) struct TimingReference {
    pub(crate) pattern: &'static Pattern,
    /// The sample of its first symbol, and the samples in a symbol.
    pub(crate) start: f64,
    pub(crate) spacing: f64,
    pub(crate) tuning: Tuning,
}

impl TimingReference {
    /// The first sample from `earliest` on at which a burst of this pattern is expected to start.
    pub(crate) fn next_start(&self, pattern: &Pattern, earliest: f64) -> Option<f64> {
        let subslots = if fills_slot(pattern) && fills_slot(self.pattern) { 2.0 } else { 1.0 };
        let (period, since) = (subslots * SUBSLOT_SYMBOLS * self.spacing, earliest - self.start);
        (since < RELIED_ON).then(|| self.start + (since / period).ceil() * period)
    }

    pub(crate) fn expects(&self, pattern: &Pattern, start: f64, swapped: bool) -> bool {
        self.tuning.swapped == swapped && self.next_start(pattern, start - LEEWAY).is_some_and(|at| at < start + LEEWAY)
    }
}

/// Only such a burst tells the first subslot from the second.
pub(crate) fn fills_slot(pattern: &Pattern) -> bool {
    pattern.active.len() as f64 > SUBSLOT_SYMBOLS
}
