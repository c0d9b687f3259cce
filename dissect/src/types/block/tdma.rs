//! Slots and their numbers.

use std::fmt;

/// The part of a slot that a block fills.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum SlotPart {
    /// All of it; also used for the AACH.
    Whole,
    /// The first half slot or subslot.
    First,
    /// The second half slot or subslot.
    Second,
}

/// The number of a slot within the hyperframe (clause 9.3). Each part counts from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct TdmaTime {
    /// 1 to 60. Direct mode sends none, so there the receiver counts from 1.
    pub multiframe: u8,
    /// 1 to 18.
    pub frame: u8,
    /// 1 to 4.
    pub timeslot: u8,
}

impl TdmaTime {
    /// The length of a slot: 510 bits at 36 kbit/s.
    pub const SLOT_SECONDS: f64 = 510.0 / 36_000.0;
    /// The slots in a hyperframe, after which the numbers repeat.
    pub const HYPERFRAME_SLOTS: u32 = 60 * 18 * 4;

    /// The time that lies `slots` after the first slot of a hyperframe.
    pub const fn from_slot_index(slots: i64) -> Self {
        let index = slots.rem_euclid(Self::HYPERFRAME_SLOTS as i64) as u16;
        Self { multiframe: (index / 72) as u8 + 1, frame: (index / 4 % 18) as u8 + 1, timeslot: (index % 4) as u8 + 1 }
    }

    /// Slots since the start of the hyperframe.
    pub const fn slot_index(self) -> i64 {
        (self.multiframe as i64 - 1) * 72 + (self.frame as i64 - 1) * 4 + self.timeslot as i64 - 1
    }

    /// The time `slots` later, or earlier if negative.
    #[inline]
    pub const fn advanced(self, slots: i64) -> Self {
        Self::from_slot_index(self.slot_index() + slots % Self::HYPERFRAME_SLOTS as i64)
    }
}

impl fmt::Display for TdmaTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:02}/{:02}/{}", self.multiframe, self.frame, self.timeslot)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tdma_time_wraps_at_the_hyperframe_in_both_directions() {
        let last = TdmaTime { multiframe: 60, frame: 18, timeslot: 4 };
        assert_eq!(last.advanced(1).to_string(), "01/01/1");
        assert_eq!(last.advanced(1).advanced(-2).to_string(), "60/18/3");
        assert_eq!(TdmaTime { multiframe: 1, frame: 19, timeslot: 1 }.advanced(1).to_string(), "02/01/2");
    }
}
