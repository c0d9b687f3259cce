//! Counts a cell's slots across hyperframes, which only some SYSINFOs name (TS 100 392-2 clause 21.4.4.1).

use crate::{Direction, TdmaTime};

const PERIOD: i64 = TdmaTime::HYPERFRAME_SLOTS as i64;
const UPLINK_DELAY: i64 = 2;
/// After a step of more slots than this, the hyperframe has to be heard again.
const LONGEST_STEP: i64 = 72;
/// Times are fit to judge small steps by once they have kept to the slots so often. Those of live captures don't.
const STEADY_BLOCKS: u32 = 16;
/// A longer pause counts as this long, so that the count cannot overflow.
const LONGEST_PAUSE_SLOTS: f64 = 1e7;

/// A stretch of the input within which the count of slots is unbroken.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Stretch {
    number: u64,
    /// What turns a count into slots since hyperframe 0.
    base: Option<i64>,
}

#[derive(Debug, Default)]
pub(super) struct Counter {
    /// The time and the count of the latest downlink block.
    last: Option<(f64, i64)>,
    steady_blocks: u32,
    pub(super) stretch: Stretch,
    /// How often slots have turned out to be misnumbered.
    pub(super) steps: u64,
}

impl Counter {
    /// The count of a slot, which agrees with its TDMA number. An uplink slot has that of its number, not of its time.
    pub(super) fn count(&mut self, time: f64, tdma: TdmaTime, direction: Direction) -> i64 {
        let delay = if direction == Direction::Uplink { UPLINK_DELAY } else { 0 };
        let (before, last) = self.last.unwrap_or((time, tdma.slot_index() + delay));
        let passed =
            ((time - before) * TdmaTime::SLOT_SECONDS.recip()).clamp(-LONGEST_PAUSE_SLOTS, LONGEST_PAUSE_SLOTS);
        let expected = last + (passed + 0.5f64.copysign(passed)) as i64 - delay;
        let step = (tdma.slot_index() - expected + PERIOD / 2).rem_euclid(PERIOD) - PERIOD / 2;
        let count = expected + step;
        if direction == Direction::Downlink {
            if step.abs() > LONGEST_STEP {
                self.begin_stretch(None);
            } else if step != 0 && self.steady_blocks >= STEADY_BLOCKS {
                self.steps += 1;
            }
            self.steady_blocks = if step == 0 { self.steady_blocks.saturating_add(1) } else { 0 };
            self.last = Some((time, count));
        }
        count
    }

    fn begin_stretch(&mut self, base: Option<i64>) {
        (self.stretch, self.steps) = (Stretch { number: self.stretch.number + 1, base }, self.steps + 1);
    }

    /// The slot at `count` lies in `hyperframe`. Tells whether that is news.
    pub(super) fn hear(&mut self, hyperframe: u16, count: i64) -> bool {
        // The IV has only the low 15 bits.
        let base = (i64::from(hyperframe) - count.div_euclid(PERIOD)).rem_euclid(1 << 15) * PERIOD;
        match self.stretch.base {
            Some(known) if known == base => return false,
            Some(_) => self.begin_stretch(Some(base)),
            None => self.stretch.base = Some(base),
        }
        true
    }

    /// The base of an earlier block's `stretch`, which may have been heard since.
    pub(super) fn base(&self, stretch: Stretch) -> Option<i64> {
        stretch.base.or(self.stretch.base.filter(|_| self.may_learn(stretch)))
    }

    pub(super) fn may_learn(&self, stretch: Stretch) -> bool {
        stretch.number == self.stretch.number
    }
}
