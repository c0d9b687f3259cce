//! The load over time, in bounded memory.

use super::figures::Ratio;

const MOST_PERIODS: usize = 1024;

/// The load of all carriers in one period. Each share runs from 0 to 1, and is absent without a sample.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Load {
    /// When the period starts, in seconds from the start of the input.
    pub start: f64,
    /// When it ends.
    pub end: f64,
    pub(crate) control: Ratio,
    pub(crate) assigned: Ratio,
    pub(crate) bad_blocks: Ratio,
}

impl Load {
    /// The figure `control_channel_load` in this period.
    pub fn control_channel_load(&self) -> Option<f64> {
        self.control.value()
    }

    /// The figure `timeslot_occupancy` in this period.
    pub fn timeslot_occupancy(&self) -> Option<f64> {
        self.assigned.value()
    }

    /// The figure `block_error_rate` in this period.
    pub fn block_error_rate(&self) -> Option<f64> {
        self.bad_blocks.value()
    }

    pub(crate) fn add_block(&mut self, crc_ok: bool) {
        self.bad_blocks.add(!crc_ok, 1);
    }

    fn joined(mut self, later: &Self) -> Self {
        self.end = later.end;
        self.control.absorb(later.control);
        self.assigned.absorb(later.assigned);
        self.bad_blocks.absorb(later.bad_blocks);
        self
    }
}

#[derive(Debug)]
pub(crate) struct History {
    /// Never empty.
    periods: Vec<Load>,
    period_seconds: f64,
}

impl Default for History {
    fn default() -> Self {
        Self { periods: vec![Load { end: 1.0, ..Load::default() }], period_seconds: 1.0 }
    }
}

impl History {
    pub(crate) fn current(&mut self) -> &mut Load {
        let last = self.periods.len() - 1;
        &mut self.periods[last]
    }

    #[inline]
    pub(crate) fn advance(&mut self, now: f64) {
        if now >= self.current().end {
            self.begin_period(now);
        }
    }

    fn begin_period(&mut self, now: f64) {
        if self.periods.len() == MOST_PERIODS {
            self.periods = self.periods.chunks_exact(2).map(|pair| pair[0].joined(&pair[1])).collect();
            self.period_seconds *= 2.0;
        }
        let aligned = (now / self.period_seconds).floor() * self.period_seconds;
        let start = aligned.max(self.current().end);
        self.periods.push(Load { start, end: aligned + self.period_seconds, ..Load::default() });
    }

    pub(crate) fn periods(&self) -> &[Load] {
        &self.periods
    }

    pub(crate) fn total(&self) -> Load {
        self.periods.iter().fold(Load::default(), Load::joined)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_week_fits_and_nothing_is_lost() {
        let mut history = History::default();
        for step in 0..7 * 86_400 / 4 {
            history.advance(f64::from(step) * 4.0);
            history.current().add_block(step % 4 != 0);
        }
        assert!(history.periods().len() <= MOST_PERIODS);
        assert!(history.periods().windows(2).all(|pair| pair[0].end <= pair[1].start));
        assert_eq!(history.total().block_error_rate(), Some(0.25));
    }
}
